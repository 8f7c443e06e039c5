"""Wording that the refusals of several formats share."""

from collections.abc import Iterable


def alternatives(names: Iterable[str]) -> str:
    """Names joined as a choice.

    >>> alternatives(["SP3", "OEM", "CSV"])
    'SP3, OEM or CSV'
    """
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
