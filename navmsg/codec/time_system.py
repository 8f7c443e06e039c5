"""The clock and the calendar in which a spec states its times."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from navmsg.geo.time import DAY, SECOND, WEEK, gps_minus_utc

GLONASS = "GLONASS"
WEEK_ZERO = {
    "GPS": 0,
    "GST": 1024 * WEEK,  # 22 August 1999, with the seconds of GPS time
    "BDT": 1356 * WEEK + 14 * SECOND,  # 1 January 2006, 00:00 UTC
    GLONASS: 0,  # it counts no weeks; navmsg counts them on its clock from 6 January 1980
}
"""By system, the GPS nanoseconds at which its week 0 begins."""
MOSCOW_MINUS_UTC = 3 * 3600 * SECOND


def _leap_nanoseconds(utc: Any) -> Any:
    """GPS − UTC at one reading of UTC, or at an array of them."""
    if not isinstance(utc, np.ndarray):
        return gps_minus_utc(utc // DAY) * SECOND
    seconds = [gps_minus_utc(day) for day in (utc // DAY).ravel().tolist()]
    return np.array(seconds, dtype=np.int64).reshape(utc.shape) * SECOND


@dataclass(frozen=True)
class TimeSystem:
    """A spec's table [time]. Times are integer nanoseconds, one or an array.

    The small offsets between systems, which satellites broadcast, are left out.

    >>> bdt = TimeSystem("BDT", WEEK_ZERO["BDT"])
    >>> bdt.week_and_seconds(2296 * WEEK + 20 * SECOND)
    (940, 6.0)
    """

    name: str = "GPS"
    week_zero: int = 0
    """The GPS nanoseconds at which week 0 begins."""
    epoch_is_outside: bool = False
    """Whether the reference time travels outside the message, so that no field states it."""
    valid_from_reference: bool = False
    """Whether a set's validity starts at its reference time, and is not centred on it."""

    @property
    def counts_days(self) -> bool:
        """Whether it states times of day on the clock of UTC + 3 h, and no weeks."""
        return self.name == GLONASS

    @property
    def is_gps(self) -> bool:
        """Whether its weeks and seconds are those of GPS."""
        return self.week_zero == 0 and not self.counts_days

    def reading(self, gps_time: Any) -> Any:
        """What its clock shows at a GPS time, in ns since the start of its week 0."""
        if self.counts_days:
            nearly_utc = gps_time - _leap_nanoseconds(gps_time)  # tells the day of UTC
            return gps_time - _leap_nanoseconds(nearly_utc) + MOSCOW_MINUS_UTC
        return gps_time - self.week_zero

    def gps_time(self, reading: Any) -> Any:
        """The inverse of `reading`."""
        if self.counts_days:
            utc = reading - MOSCOW_MINUS_UTC
            return utc + _leap_nanoseconds(utc)
        return reading + self.week_zero

    def week_and_seconds(self, gps_time: Any) -> tuple[Any, Any]:
        """Its own week, and the seconds of that week."""
        week, nanoseconds = divmod(self.reading(gps_time), WEEK)
        return week, nanoseconds / SECOND

    def at(self, week: float, seconds: float) -> int:
        """The GPS nanoseconds of its own week and seconds of the week."""
        return int(self.gps_time(int(week) * WEEK + round(seconds * SECOND)))


GPS_TIME = TimeSystem()
