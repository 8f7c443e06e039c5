"""Compact RINEX: Hatanaka (2008). Each epoch is stored as a difference from the one before."""

import re
import warnings
from contextlib import suppress

from navmsg.errors import NavmsgError, warn
from navmsg.files.io import PathLike, as_text

_LONGEST_EPOCH = 200  # lines


def is_compact(text: str) -> bool:
    return "COMPACT RINEX" in text[:100]


def expand(text: str, path: PathLike) -> str:
    """Plain RINEX. Damage costs all epochs up to the next fresh start, or else to the end."""
    import hatanaka

    try:
        return as_text(hatanaka.crx2rnx(text.encode("latin-1", "replace")))
    except hatanaka.HatanakaException as error:
        damage = f"{path}: the Hatanaka data is damaged: {error}"

    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    whole_lines = len(lines) if text.endswith("\n") else len(lines) - 1
    plain = _try_to_expand(lines[:whole_lines], skip_damage=True)
    if plain is not None:
        warn(f"{damage}; the epochs up to the next fresh start are left out")
        return plain

    # Go back from the damage to the end of the last whole epoch.
    named_line = re.search(r"line +(?P<number>\d+)", damage)
    readable = min(int(named_line["number"]), whole_lines) if named_line else whole_lines
    for end in range(readable, max(readable - _LONGEST_EPOCH, 0), -1):
        plain = _try_to_expand(lines[:end], skip_damage=False)
        if plain is not None:
            warn(f"{damage}; the epochs in the {len(lines) - end} last lines are left out")
            return plain
    raise NavmsgError(damage)


def _try_to_expand(lines: list[str], skip_damage: bool) -> str | None:
    import hatanaka

    compact = "".join(lines).encode("latin-1", "replace")
    with (
        suppress(hatanaka.HatanakaException),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        return as_text(hatanaka.crx2rnx(compact, skip_strange_epochs=skip_damage))
    return None
