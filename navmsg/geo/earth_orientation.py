"""The table of Earth orientation: between its rows, beyond its ends, and as known at some time."""

from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, advice, warn
from navmsg.geo.interpolation import interpolate
from navmsg.geo.sky import Orientation
from navmsg.geo.time import DAY, SECOND, format_time

_INTERPOLATION_POINTS = 4  # as the IERS recommends
_ROW_VALIDITY = DAY  # to each side: an ERP file has the value of noon for the whole day
_LONGEST_GAP = 6 * DAY  # between rows: older bulletins have one in five days
_TREND_SPAN = 2 * DAY + DAY // 100  # the last two daily values: longer lines predict worse
_LONGEST_AGE = 2 * DAY  # the age up to which the last observed row starts a forecast
_FORECAST_DAYS = 60  # after these, the pole's circle has left any straight line


def _date(time: int) -> str:
    date, _ = format_time(time).split("T")
    return date


@dataclass(frozen=True, eq=False)
class OrientationTable:
    """About one row a day, in time order.

    Beyond a table that ends in forecasts, nothing better is known, and nominal values stand in:
    those of its nearest end. A table of observations alone must cover the times asked for.
    """

    source: str
    times: Ints
    values: Floats  # (n, 3): the parts of an Orientation
    predicted_from: int  # rows from this time on are forecasts
    installed: bool = False  # whether this is the whole IERS series, and not a user's file

    @property
    def ends_in_forecasts(self) -> bool:
        return bool(self.times[-1] >= self.predicted_from)

    def out_of_reach(self, time: int) -> NavmsgError:
        """The error for a time that the table does not cover."""
        following = int(np.searchsorted(self.times, time))
        if 0 < following < len(self.times):
            extent = (
                f"has no row between {_date(self.times[following - 1])}"
                f" and {_date(self.times[following])}"
            )
        else:
            extent = f"runs from {_date(self.times[0])} to {_date(self.times[-1])}"
        return NavmsgError(
            f"{format_time(time)} is beyond the Earth-orientation table of {self.source}, which"
            f" {extent}"
            + advice(
                "--eop",
                "give --eop a file that covers it, or leave --eop out",
                library="give eop= a file that covers it, or leave it out",
            )
        )

    def at(self, times: Ints) -> Orientation:
        """The pole and UT1R at GPS times in nanoseconds; a warning says when they are nominal."""
        self._check_cover(times)
        first, last = self.times[0], self.times[-1]
        clipped = np.clip(times, first - _ROW_VALIDITY, last + _ROW_VALIDITY)
        values, _ = interpolate(self.times, self.values, clipped, _INTERPOLATION_POINTS)
        outside = (times < first) | (times > last)
        if outside.any():  # a cubic would magnify the rows' noise
            values[outside], _ = interpolate(self.times, self.values, clipped[outside], points=2)
        return Orientation(*values.T)

    def trend(self, time: int) -> tuple[Floats, Floats]:
        """Values at a time and rates per second, of straight lines through the rows before it."""
        known = int(np.searchsorted(self.times, time))
        if known == 0 or time - self.times[known - 1] > _LONGEST_AGE:
            if not self._nominal_allowed(time):
                raise self.out_of_reach(time)
            return np.concatenate(self.at(np.array([time]))), np.zeros(3)
        if known == 1:
            return self.values[0], np.zeros(3)
        first_recent = int(np.searchsorted(self.times, time - _TREND_SPAN))
        rows = slice(min(first_recent, known - 2), known)  # a line needs two
        rates, values = np.polyfit((self.times[rows] - time) / SECOND, self.values[rows], deg=1)
        return values, rates

    def known_at(self, time: int) -> "OrientationTable":
        """The table that one could have had at a GPS time, in nanoseconds.

        Rows observed later give way to the `trend`. So do forecasts that follow such rows, since
        they were made from them. The days that the IERS takes to publish a row are not counted.
        """
        observed_later = (self.times >= time) & (self.times < self.predicted_from)
        forecasts_known = self.ends_in_forecasts and not observed_later.any()
        if forecasts_known or self._nominal_allowed(time):
            return self
        known = self.times < time
        if not known.any():
            raise NavmsgError(
                f"{self.source} has no Earth orientation from before {format_time(time)}, and a"
                " prediction uses none that was observed later; the file needs the days before"
            )
        values, rates = self.trend(time)
        forecast_times = self.times[known][-1] + DAY * np.arange(1, _FORECAST_DAYS + 1)
        forecasts = values + np.outer((forecast_times - time) / SECOND, rates)
        return replace(
            self,
            source=f"{self.source} (as known when the prediction starts)",
            times=np.concatenate([self.times[known], forecast_times]),
            values=np.vstack([self.values[known], forecasts]),
            predicted_from=int(forecast_times[0]),
        )

    def _nominal_allowed(self, time: int) -> bool:
        """Whether the values at the table's end may stand in for a time beyond it."""
        if time > self.times[-1]:
            return self.installed or self.ends_in_forecasts
        return self.installed and bool(time < self.times[0])

    def _check_cover(self, times: Ints) -> None:
        """Raise an error for times without a row, or warn if nominal values may stand in."""
        following = np.searchsorted(self.times, times)
        before = self.times[np.maximum(following - 1, 0)]
        after = self.times[np.minimum(following, len(self.times) - 1)]
        near_a_row = np.minimum(np.abs(times - before), np.abs(after - times)) <= _ROW_VALIDITY
        bridged = (before < after) & (after - before <= _LONGEST_GAP)
        uncovered = times[~near_a_row & ~bridged]
        if len(uncovered) == 0:
            return
        for time in (int(uncovered.min()), int(uncovered.max())):
            if not self._nominal_allowed(time):
                raise self.out_of_reach(time)
        # The text names no time of the data, so that a run has one note however often it asks.
        warn(
            f"the Earth-orientation table of {self.source} runs from {_date(self.times[0])} to"
            f" {_date(self.times[-1])}; beyond it, nominal values are used (the pole and UT1 of its"
            " end), which can turn Earth-fixed axes against inertial ones by 15″, or 500 m in LEO"
        )
