"""Solar and geomagnetic activity, as it was known at some time."""

from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.geo.time import DAY, SECOND, format_time, gps_minus_utc

AP_A_DAY = 8
_OLDEST = 32  # days: far ahead, a forecast has one row a month
_BURST = 2.0  # times the mean: such a flux is a radio burst, which does not heat the air


@dataclass(frozen=True)
class SolarActivity:
    """What the density of the air depends on. The default is moderate."""

    f107: float = 150.0  # solar flux at 10.7 cm, in 1e-22 W/m²/Hz
    ap: float = 12.0  # geomagnetic index
    mean_f107: float | None = None  # over 81 days; by default the same as the day's


@dataclass(frozen=True, eq=False)
class SpaceWeather:
    """A row for each day, in time order."""

    source: str
    days: Ints  # UTC, since the GPS epoch
    f107: Floats  # as observed, not adjusted to 1 AU
    mean_f107: Floats  # of the 81 days that end with this one
    ap: Floats  # (days, 8), for every three hours; NaN in a monthly forecast

    def known_at(self, time: int) -> SolarActivity:
        """Yesterday's flux and its trailing mean, and the mean of the last eight whole ap."""
        today, time_of_day = divmod(time - gps_minus_utc(time // DAY) * SECOND, DAY)
        row = int(np.searchsorted(self.days, today)) - 1
        is_monthly = row >= 0 and bool(np.isnan(self.ap[row]).all())
        before_monthly = 0 <= row < len(self.days) - 1 and bool(np.isnan(self.ap[row + 1]).all())
        oldest = _OLDEST if is_monthly or before_monthly else 1
        if row < 0 or today - self.days[row] > oldest:
            first, last = (format_time(day * DAY)[:10] for day in self.days[[0, -1]])
            raise NavmsgError(
                f"{self.source}: there is no space weather for the day before"
                f" {format_time(time)[:10]}; its rows run from {first} to {last}"
            )
        ap = self.ap[row]
        if row + 1 < len(self.days) and self.days[row + 1] == today:
            so_far = self.ap[row + 1, : time_of_day * AP_A_DAY // DAY]
            ap = np.append(ap, so_far[~np.isnan(so_far)])[-AP_A_DAY:]
        flux, mean = float(self.f107[row]), float(self.mean_f107[row])
        return SolarActivity(
            f107=mean if flux > _BURST * mean else flux,
            ap=SolarActivity().ap if is_monthly else float(np.nanmean(ap)),
            mean_f107=mean,
        )
