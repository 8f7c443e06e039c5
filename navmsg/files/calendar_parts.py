"""Epochs as SP3 and RINEX write them: six numbers with spaces between."""

from typing import NamedTuple


class CalendarParts(NamedTuple):
    year: int
    month: int
    day: int
    hour: int
    minute: int
    second: str  # as written, so that no digit of its fraction is lost


def calendar_parts(text: str) -> CalendarParts | None:
    """None if the text is no epoch.

    >>> calendar_parts("2024  3  1  0 15 30.000").minute
    15
    """
    words = text.split()
    if len(words) != len(CalendarParts._fields):
        return None
    second = words.pop()
    if not "".join(words).isdecimal():
        return None
    year, month, day, hour, minute = map(int, words)
    return CalendarParts(year, month, day, hour, minute, second)
