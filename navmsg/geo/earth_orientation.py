"""Observed Earth orientation."""

from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.geo.interpolation import interpolate
from navmsg.geo.sky import Orientation
from navmsg.geo.time import DAY, format_time

_INTERPOLATION_POINTS = 4  # as the IERS recommends


@dataclass(frozen=True, eq=False)
class OrientationTable:
    """About one row a day, in time order."""

    source: str
    times: Ints
    values: Floats  # (n, 3): the parts of an Orientation
    predicted_from: int  # rows from this time on are forecasts

    def out_of_reach(self, time: int) -> NavmsgError:
        return NavmsgError(
            f"{format_time(time)} is beyond the Earth-orientation table of {self.source}, which"
            f" runs from {format_time(self.times[0])[:10]} to {format_time(self.times[-1])[:10]};"
            " give another file with --eop, or upgrade the package astropy-iers-data"
        )

    def at(self, times: Ints) -> Orientation:
        for time in (int(times.min()), int(times.max())):
            if np.abs(self.times - time).min() > DAY:
                raise self.out_of_reach(time)
        return Orientation(*interpolate(self.times, self.values, times, _INTERPOLATION_POINTS)[0].T)
