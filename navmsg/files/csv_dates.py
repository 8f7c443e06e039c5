"""Dates as spreadsheets write them."""

import re

from navmsg.errors import NavmsgError

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, 1)}
_DATE = re.compile(
    r"(?P<first>\d{1,4})(?P<mark>[./ -])(?P<middle>\d\d?|[a-z]{3,9})(?P=mark)(?P<last>\d{1,4})"
    r"(?:[t ]+(?P<hour>\d\d?)(?P<after_hour>:.*))?"
)


class AmbiguousDateError(NavmsgError):
    """The order of day and month concerns every row."""


def _is_iso(text: str) -> bool:
    """By the first marks of YYYY-MM-DDThh:mm, which is quicker than a pattern."""
    return text[4:5] == "-" and text[13:14] == ":" and "," not in text


def _year_month_day(date: re.Match[str], text: str, order: str) -> tuple[int, int, int]:
    first, middle, last = date["first"], date["middle"], date["last"]
    month = int(middle) if middle.isdecimal() else _MONTHS.get(middle[:3], 0)
    starts_with_year = len(first) == 4
    if starts_with_year:
        return int(first), month, int(last)
    year, day = int(last), int(first)
    if not middle.isdecimal():
        return year, month, day
    if order == "mdy":
        return year, day, month
    if order == "dmy" or date["mark"] == ".":
        return year, month, day
    if month != day and max(month, day) <= len(_MONTHS):
        raise AmbiguousDateError(
            f"the date {text!r} may be day or month first; write the year first, or end"
            " the column's name in _dmy or _mdy"
        )
    return year, min(month, day), max(month, day)


def iso_date(text: str, order: str = "") -> str:
    """ISO 8601 for another spelling, where only one reading is possible or the order is given.

    order: "dmy", "mdy" or empty

    >>> iso_date("31 Jan 2024 7:30:00,5")
    '2024-01-31T07:30:00.5'
    """
    if _is_iso(text) or not (date := _DATE.fullmatch(text.lower())):
        return text
    year, month, day = _year_month_day(date, text, order)
    iso = f"{year:04d}-{month:02d}-{day:02d}"
    if date["hour"]:
        iso += f"T{int(date['hour']):02d}{date['after_hour'].replace(',', '.')}"
    return iso
