"""UTC from a system's time, across a leap second. IS-GPS-200, 20.3.3.5.2.4."""

from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.sets import ParameterSet
from navmsg.codec.time_system import MOSCOW_MINUS_UTC
from navmsg.geo.time import DAY, SECOND, WEEK, format_times
from navmsg.meanings.time_offset import offset_polynomial


class UtcOffset(NamedTuple):
    whole_seconds: Floats
    fraction: Floats  # s, the polynomial
    in_leap_second: Mask  # whether UTC reads 23:59:60


def offset_from_utc(utc: ParameterSet, times: Ints) -> UtcOffset:
    """System time less UTC, at times in GPS ns. An inserted second still has the old offset."""
    values = utc.values
    fraction = offset_polynomial(utc, times)
    if "leap_seconds" not in values:  # GLONASS time is UTC + 3 h
        three_hours = np.full(times.shape, MOSCOW_MINUS_UTC / SECOND)
        return UtcOffset(three_hours, fraction, np.zeros(times.shape, bool))
    before = np.full(times.shape, float(values["leap_seconds"]))
    if "leap_week" not in values:
        return UtcOffset(before, fraction, np.zeros(times.shape, bool))

    reading = utc.spec.time.reading(times)
    rollover = 2 ** utc.layout.carriers["leap_week"].bits
    rollovers = np.floor((reading // WEEK - values["leap_week"]) / rollover + 0.5).astype(np.int64)
    leap_week = int(values["leap_week"]) + rollover * rollovers
    midnight = leap_week * WEEK + int(values["leap_day"]) * DAY
    since_midnight = (reading - midnight) / SECOND - fraction  # as if there were no leap seconds
    is_after = since_midnight >= values["leap_seconds_after"]
    leap_seconds = np.where(is_after, values["leap_seconds_after"], before)
    return UtcOffset(leap_seconds, fraction, ~is_after & (since_midnight >= before))


def utc_dates(utc: ParameterSet, times: Ints) -> list[str]:
    """ISO 8601, to the nanosecond."""
    offset = offset_from_utc(utc, times)
    first_midnight = round(utc.spec.time.week_zero / DAY) * DAY  # the date on which week 0 starts
    # A calendar has no second 60, so that one is formatted as second 59.
    whole_seconds = np.where(offset.in_leap_second, offset.whole_seconds + 1, offset.whole_seconds)
    nanoseconds = np.round(whole_seconds * SECOND) + np.round(offset.fraction * SECOND)
    dates = format_times(
        first_midnight + utc.spec.time.reading(times) - nanoseconds.astype(np.int64)
    )
    return [
        date.replace("T23:59:59", "T23:59:60") if is_inserted else date
        for date, is_inserted in zip(dates, offset.in_leap_second, strict=True)
    ]
