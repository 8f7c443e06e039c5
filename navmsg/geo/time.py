"""GPS time as integer nanoseconds since 1980-01-06, and the scales that files use."""

import re
from bisect import bisect_right
from calendar import monthrange
from collections.abc import Iterator, Set
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError

SECOND = 10**9
DAY = 86_400 * SECOND
WEEK = 7 * DAY
GPS_EPOCH_MJD = 44_244

Duration = str | float | timedelta
"""Text such as "20min", a number of seconds, or a timedelta."""

_EPOCH = np.datetime64("1980-01-06", "ns")
_EPOCH_ORDINAL = date(1980, 1, 6).toordinal()
_YEARS = range(1972, 2200)  # from the first leap second to well inside 64-bit nanoseconds
TAI_MINUS_GPS = 19  # s
_SCALE_MINUS_GPS = {  # ns
    "GPS": 0,
    "GAL": 0,
    "QZS": 0,
    "IRN": 0,
    "BDT": -14 * SECOND,
    "TAI": TAI_MINUS_GPS * SECOND,
    "TT": 51_184_000_000,
}
# SP3 and RINEX tag GLONASS time as UTC, without the three hours of Moscow time.
_UTC_SCALES = ("UTC", "GLO")
SCALES = (*_SCALE_MINUS_GPS, *_UTC_SCALES)

_LONGEST_DURATION = 10_000 * DAY
_UNITS = {"d": DAY, "h": 3600 * SECOND, "min": 60 * SECOND, "s": SECOND, "ms": SECOND // 1000}
_DURATION = re.compile(r"(?P<number>\d+\.?\d*|\.\d+)\s*(?P<unit>[a-z]+)")
_SECONDS = re.compile(r"\d+\.?\d*|\.\d+")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?")


@cache
def _leap_seconds() -> tuple[list[int], list[int]]:
    """UTC days since the GPS epoch on which GPS − UTC changed, and its values in seconds."""
    from astropy_iers_data import IERS_LEAP_SECOND_FILE

    days, offsets = [], []
    for line in Path(IERS_LEAP_SECOND_FILE).read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            mjd, _day, _month, _year, tai_minus_utc = line.split()
            days.append(int(float(mjd)) - GPS_EPOCH_MJD)
            offsets.append(int(tai_minus_utc) - TAI_MINUS_GPS)
    return days, offsets


def gps_minus_utc(utc_day: int) -> int:
    """Leap seconds in force on a UTC day, which is counted from the GPS epoch."""
    days, offsets = _leap_seconds()
    return offsets[max(bisect_right(days, utc_day) - 1, 0)]


def _check_year(year: int) -> None:
    if year not in _YEARS:
        raise NavmsgError(f"the year {year} is outside {_YEARS[0]} to {_YEARS[-1]}")


def _days_in(year: int, month: int) -> int:
    _, days = monthrange(year, month)
    return days


def _day_number(year: int, month: int, day: int) -> int:
    """Days since the GPS epoch. The month, or the day, may be the one after the last."""
    _check_year(year)
    if (month, day) == (13, 1):
        month, day = 12, 32
    if not (1 <= month <= 12 and 1 <= day <= _days_in(year, month) + 1):
        raise NavmsgError(f"{year}-{month}-{day} is not a date")
    return date(year, month, 1).toordinal() + day - 1 - _EPOCH_ORDINAL


def from_calendar(
    year: int, month: int, day: int, hour: int, minute: int, second: str, scale: str = "GPS"
) -> int:
    """GPS time of a date in a file. The second is text, so that no digit is lost.

    Producers that round the second upwards write second 60, minute 60, hour 24 or 32 December,
    so each part may be one beyond its range, and is carried over.
    """
    if not _SECONDS.fullmatch(second):
        raise NavmsgError(f"{second!r} is not a number of seconds")
    days = _day_number(year, month, day)
    nanoseconds = round(Decimal(second) * SECOND)
    if not (0 <= hour <= 24 and 0 <= minute <= 60 and nanoseconds < 61 * SECOND):
        raise NavmsgError(f"{hour}:{minute}:{second} is not a time of day")
    # The minute decides the UTC day, since a leap second belongs to the day that it ends.
    minute_start = days * DAY + (hour * 60 + minute) * 60 * SECOND
    if scale in _UTC_SCALES:
        return minute_start + nanoseconds + gps_minus_utc(minute_start // DAY) * SECOND
    return minute_start + nanoseconds - _SCALE_MINUS_GPS[scale]


def _iso_parts(text: str) -> tuple[int, int, int, int, int, str]:
    match = _ISO.match(text.strip())
    if match is None or match.end() != len(text.strip()):
        zoned = match is not None and text.strip()[match.end()] in "Zz+-"
        cause = "has a time zone" if zoned else "is not ISO 8601"
        raise NavmsgError(f"time {text!r} {cause}; write GPS time such as 2024-01-11T06:30:00")
    *whole, second = match.groups(default="0")
    year, month, day, hour, minute = map(int, whole)
    return year, month, day, hour, minute, second


def parse_file_time(text: str, scale: str = "GPS") -> int:
    """GPS time from ISO 8601 in a file, with parts carried over as by `from_calendar`."""
    return from_calendar(*_iso_parts(text), scale)


def parse_time(text: str, scale: str = "GPS") -> int:
    """GPS time from ISO 8601 as a user types it. A zone is refused, since it would mean UTC."""
    year, month, day, hour, minute, second = _iso_parts(text)
    time = from_calendar(year, month, day, hour, minute, second, scale)
    if month > 12 or day > _days_in(year, month):
        raise NavmsgError(f"{year}-{month}-{day} is not a date")
    if minute == 60 or (hour == 24 and (minute or float(second))):
        raise NavmsgError(f"{hour}:{minute}:{second} is not a time of day")
    return time


def _from_datetime64(array: Any) -> Ints:
    if np.isnat(array).any():
        raise NavmsgError("a time is missing (NaT)")
    unit, _ = np.datetime_data(array.dtype)
    if unit in ("ps", "fs", "as"):  # these reach only 1970
        raise NavmsgError(f"{array.dtype} cannot hold a GPS time")
    for end in (array.min(), array.max()):  # the cast to nanoseconds would wrap in silence
        _check_year(1970 + int(end.astype("datetime64[Y]").astype(np.int64)))
    return (array.astype("datetime64[ns]") - _EPOCH).astype(np.int64)


def _one_time(item: Any) -> int:
    if isinstance(item, np.datetime64):
        return int(_from_datetime64(np.array([item]))[0])
    if isinstance(item, str | date):
        if str(item) == "NaT":
            raise NavmsgError("a time is missing (NaT)")
        return parse_time(str(item))
    if isinstance(item, int | np.integer) and not isinstance(item, bool | np.timedelta64):
        if abs(int(item)) >= 2**63:
            raise NavmsgError(f"{item} is too large for GPS nanoseconds")
        return int(item)
    raise NavmsgError(
        "times must be integer GPS nanoseconds, ISO 8601 text, datetime or datetime64,"
        f" not {type(item).__name__} such as {str(item)[:40]}"
    )


def as_times(times: Any) -> Ints:
    """An array of GPS nanoseconds, in the order given.

    times: one or many, as integer nanoseconds since 1980-01-06, ISO 8601 text, datetime, date,
        datetime64 of any unit, or their like in pandas. All are read as GPS time, so a time zone
        is refused. So are NaT and floats, whose unit cannot be known.

    >>> as_times(["1980-01-06T00:00:01", np.datetime64("1980-01-06"), 5]).tolist()
    [1000000000, 0, 5]
    """
    if isinstance(times, Iterator | Set):
        times = list(times)
    # numpy would turn a list of mixed kinds into text, or its integers into floats.
    is_mixed = isinstance(times, list | tuple) and len(set(map(type, times))) > 1
    array = np.atleast_1d(np.asarray(times, dtype=object if is_mixed else None))
    if array.size == 0 or array.dtype.kind == "i":
        return array.astype(np.int64)
    if array.dtype.kind == "M":
        return _from_datetime64(array)
    return np.array([_one_time(item) for item in array.flat], np.int64).reshape(array.shape)


def as_time(time: Any) -> int:
    """One time in GPS nanoseconds, from any of the kinds that `as_times` takes."""
    times = as_times(time)
    if times.size != 1:
        raise NavmsgError(f"one time is needed, not {times.size}")
    return int(times.item())


def to_datetime64(times: Any) -> Any:
    """GPS nanoseconds as numpy dates, still in GPS time."""
    return _EPOCH + np.asarray(times, dtype=np.int64).astype("timedelta64[ns]")


def format_times(times: Ints) -> list[str]:
    """ISO 8601 with as many decimals as the finest of the times needs."""
    steps = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
    unit: Any = next(name for name, step in steps.items() if not np.any(times % step))
    return np.datetime_as_string(to_datetime64(times), unit=unit).tolist()


def format_time(time: int | np.integer[Any]) -> str:
    return format_times(np.array([time], dtype=np.int64))[0]


def parse_duration(duration: Duration) -> int:
    """A positive duration in nanoseconds."""
    if isinstance(duration, str):
        match = _DURATION.fullmatch(duration.strip().lower())
        if match is None or match["unit"] not in _UNITS:
            raise NavmsgError(f"{duration!r} is not a duration; write it like 30s, 20min, 4h or 2d")
        length = float(match["number"]) * _UNITS[match["unit"]]
    else:
        seconds = duration.total_seconds() if isinstance(duration, timedelta) else duration
        length = seconds * SECOND
    if not 1 <= length <= _LONGEST_DURATION:
        raise NavmsgError(f"the duration {duration} must be above zero and at most 10000d")
    return round(length)


def format_duration(nanoseconds: int | np.integer[Any]) -> str:
    """In the largest unit that divides it, such as "20min"."""
    for name in ("d", "h", "min"):
        if nanoseconds and nanoseconds % _UNITS[name] == 0:
            return f"{nanoseconds // _UNITS[name]}{name}"
    return f"{nanoseconds / SECOND:.9g}s"
