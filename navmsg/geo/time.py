"""GPS time as integer nanoseconds since 1980-01-06, and the scales that files use."""

import re
from bisect import bisect_right
from datetime import date, datetime, timedelta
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
TAI_MINUS_GPS = 19
_AHEAD_OF_GPS = {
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
SCALES = (*_AHEAD_OF_GPS, *_UTC_SCALES)

_UNITS = {"d": DAY, "h": 3600 * SECOND, "min": 60 * SECOND, "s": SECOND, "ms": SECOND // 1000}
_DURATION = re.compile(r"(\d+\.?\d*|\.\d+)\s*([a-z]+)")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?")


@cache
def _leap_seconds() -> tuple[list[int], list[int]]:
    """UTC days since the GPS epoch on which GPS − UTC changed, and its values in seconds."""
    from astropy_iers_data import IERS_LEAP_SECOND_FILE

    lines = Path(IERS_LEAP_SECOND_FILE).read_text().splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    return (
        [int(float(row[0])) - GPS_EPOCH_MJD for row in rows],
        [int(row[4]) - TAI_MINUS_GPS for row in rows],
    )


def gps_minus_utc(utc_day: int) -> int:
    """Leap seconds in force on a UTC day, which is counted from the GPS epoch."""
    days, offsets = _leap_seconds()
    return offsets[max(bisect_right(days, utc_day) - 1, 0)]


def from_calendar(
    year: int, month: int, day: int, hour: int, minute: int, second: str, scale: str = "GPS"
) -> int:
    """GPS time of a calendar date. The second is text, so that no digit is lost."""
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", second):
        raise NavmsgError(f"{second!r} is not a number of seconds")
    if year not in _YEARS:
        raise NavmsgError(f"the year {year} is outside {_YEARS[0]} to {_YEARS[-1]}")
    nanoseconds = round(Decimal(second) * SECOND)
    if not (0 <= hour < 24 and 0 <= minute < 60 and nanoseconds < 61 * SECOND):
        raise NavmsgError(f"{hour}:{minute}:{second} is not a time of day")
    try:
        days = date(year, month, day).toordinal() - _EPOCH_ORDINAL
    except (ValueError, OverflowError):
        raise NavmsgError(f"{year}-{month}-{day} is not a date") from None
    ahead = -gps_minus_utc(days) * SECOND if scale in _UTC_SCALES else _AHEAD_OF_GPS[scale]
    return days * DAY + (hour * 60 + minute) * 60 * SECOND + nanoseconds - ahead


def parse_time(text: str, scale: str = "GPS") -> int:
    """GPS time from ISO 8601. A zone is refused, since it would mean UTC."""
    match = _ISO.match(text.strip())
    if match is None or match.end() != len(text.strip()):
        zoned = match is not None and text.strip()[match.end()] in "Zz+-"
        cause = "has a time zone" if zoned else "is not ISO 8601"
        raise NavmsgError(f"time {text!r} {cause}; write GPS time such as 2024-01-11T06:30:00")
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[:5])
    return from_calendar(year, month, day, hour, minute, match[6] or "0", scale)


def as_times(times: Any) -> Ints:
    """An array of GPS nanoseconds from integers, ISO text, datetimes or datetime64."""
    array = np.atleast_1d(np.asarray(times))
    if array.size == 0 or array.dtype.kind in "iu":
        return array.astype(np.int64)
    if array.dtype.kind == "M":
        return (array.astype("datetime64[ns]") - _EPOCH).astype(np.int64)
    if all(isinstance(item, str | datetime) for item in array):
        return np.array([parse_time(str(item)) for item in array], dtype=np.int64)
    raise NavmsgError("times must be integer GPS nanoseconds, ISO 8601 text or datetime64")


def to_datetime64(times: Any) -> Any:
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
        if match is None or match[2] not in _UNITS:
            raise NavmsgError(f"{duration!r} is not a duration; write it like 30s, 20min, 4h or 2d")
        length = float(match[1]) * _UNITS[match[2]]
    else:
        seconds = duration.total_seconds() if isinstance(duration, timedelta) else duration
        length = seconds * SECOND
    if not 1 <= length <= 10_000 * DAY:
        raise NavmsgError(f"the duration {duration} must be above zero and at most 10000d")
    return round(length)


def format_duration(nanoseconds: int | np.integer[Any]) -> str:
    for name in ("d", "h", "min"):
        if nanoseconds and nanoseconds % _UNITS[name] == 0:
            return f"{nanoseconds // _UNITS[name]}{name}"
    return f"{nanoseconds / SECOND:.9g}s"
