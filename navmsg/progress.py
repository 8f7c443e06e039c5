"""Telling the caller how far the work is."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Told the share of the work that is done, from 0 to 1."""


def silent(share: float) -> None:
    """The progress that nobody watches."""


def part_of(progress: Progress, done: int, parts: int) -> Progress:
    """The progress of the next of some equal parts."""
    return lambda share: progress((done + share) / parts)
