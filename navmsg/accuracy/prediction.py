"""Errors by day of prediction, in the manner of Montenbruck et al. (2021)."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from navmsg.accuracy.positioning import DEFAULT_SITE, OUTLIER_LIMIT, Site, fix_errors
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.arrays import Floats, Ints
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, format_time

FIGURES = {
    "radial": "radial",
    "along": "along",
    "cross": "cross",
    "clock": "clock",
    "orbit_sisre": "orbit SISRE",
    "sisre": "SISRE",
    "aligned_sisre": "aligned",
    "fix": "3D fix",
}
"""What a day may have, with its heading in a table."""

_LEAST_SPAN = DAY // 2  # of samples: less of a day would flatter it
_LEAST_TO_ALIGN = 4  # satellites


@dataclass(frozen=True)
class Day:
    """One day of prediction from one epoch."""

    figures: dict[str, float]
    """Those of FIGURES that are known: the RMS in metres, without the screened satellites."""
    satellites: int
    screened: list[str]
    """The satellites whose SISRE, with the clock or without, is beyond the outlier limit."""


class Percentiles(NamedTuple):
    """Of one figure over the epochs, in metres."""

    p05: float
    median: float
    p95: float


def score_days(
    epoch: int, pairs: Mapping[str, tuple[Track, Track]], site: Site | None
) -> dict[int, Day]:
    """Each satellite's tested and true track, by day; day 1 is the 24 hours from the epoch."""
    errors_by_day: dict[int, dict[str, RangeErrors]] = defaultdict(dict)
    for name, (tested, truth) in pairs.items():
        errors = RangeErrors.between(tested, truth)
        day_of_sample = _day_numbers(truth.times, epoch)
        for number in np.unique(day_of_sample[day_of_sample >= 1]).tolist():
            that_day = errors[day_of_sample == number]
            if np.ptp(that_day.times) >= _LEAST_SPAN:
                errors_by_day[number][name] = that_day
    fix_times, position_errors = fix_errors(pairs.values(), site or DEFAULT_SITE)
    day_of_fix = _day_numbers(fix_times, epoch)
    return {
        number: _score_day(errors_by_day[number], position_errors[day_of_fix == number])
        for number in sorted(errors_by_day)
    }


def _day_numbers(times: Ints, epoch: int) -> Ints:
    return (times - epoch) // DAY + 1


def _score_day(errors: dict[str, RangeErrors], position_errors: Floats) -> Day:
    """The orbit's figures are screened by the orbit's SISRE, and the others by that with clock."""
    sound_orbits, sound_clocks = [], []
    screened = set()
    for name, satellite in errors.items():
        if rms(satellite.orbit_sisre) <= OUTLIER_LIMIT:
            sound_orbits.append(satellite)
        else:
            screened.add(name)
        clocked = satellite.with_known_clock()
        if len(clocked) == 0:
            continue
        if rms(clocked.sisre) <= OUTLIER_LIMIT:
            sound_clocks.append(clocked)
        else:
            screened.add(name)
    figures = _rms_figures(sound_orbits, ("radial", "along", "cross", "orbit_sisre"))
    figures |= _rms_figures(sound_clocks, ("clock", "sisre"))
    if len(sound_clocks) >= _LEAST_TO_ALIGN:
        figures["aligned_sisre"] = rms(_without_common_clock(sound_clocks).sisre)
    if len(position_errors):
        figures["fix"] = rms(position_errors)
    return Day(figures, len(errors), sorted(screened))


def _rms_figures(satellites: list[RangeErrors], names: tuple[str, ...]) -> dict[str, float]:
    if not satellites:
        return {}
    errors = RangeErrors.concatenate(satellites)
    return {name: rms(getattr(errors, name)) for name in names}


def _without_common_clock(satellites: list[RangeErrors]) -> RangeErrors:
    """The mean clock error of an epoch goes into the receiver's clock, and harms no position."""
    errors = RangeErrors.concatenate(satellites)
    _, epoch_of_sample, samples = np.unique(errors.times, return_inverse=True, return_counts=True)
    mean_clock = np.bincount(epoch_of_sample, weights=errors.clock) / samples
    return replace(errors, clock=errors.clock - mean_clock[epoch_of_sample])


@dataclass(frozen=True)
class Prediction:
    windows: dict[int, dict[int, Day]]
    """By epoch in GPS nanoseconds, and by day of prediction."""
    site: Site

    @classmethod
    def of(cls, windows: dict[int, dict[int, Day]], site: Site | None) -> "Prediction | None":
        """Without the epochs that have no scored day; None if that leaves none."""
        scored = {epoch: days for epoch, days in windows.items() if days}
        return cls(scored, site or DEFAULT_SITE) if scored else None

    def _by_day(self) -> dict[int, list[Day]]:
        """For each day's number, in order, that day of every epoch."""
        by_day = defaultdict(list)
        for days in self.windows.values():
            for number, day in days.items():
                by_day[number].append(day)
        return {number: by_day[number] for number in sorted(by_day)}

    def percentiles(self, figure: str) -> dict[int, Percentiles]:
        """One of FIGURES, for each day that has it."""
        percentiles = {}
        for number, days in self._by_day().items():
            if values := [day.figures[figure] for day in days if figure in day.figures]:
                percentiles[number] = Percentiles(*np.percentile(values, [5, 50, 95]).tolist())
        return percentiles

    def medians(self) -> list[dict[str, Any]]:
        """A row for each day, with the median over the epochs of each figure."""
        percentiles = {figure: self.percentiles(figure) for figure in FIGURES}
        rows = []
        for number, days in self._by_day().items():
            row: dict[str, Any] = {"day": number, "epochs": len(days)}
            for figure, by_day in percentiles.items():
                row[f"{figure}_m"] = by_day[number].median if number in by_day else None
            row["screened"] = sorted(set().union(*(day.screened for day in days)))
            rows.append(row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "screen_m": OUTLIER_LIMIT,
            "site_deg": [math.degrees(angle) for angle in self.site],
            "days": self.medians(),
            "epochs": {format_time(epoch): _rows(days) for epoch, days in self.windows.items()},
        }


def _rows(days: dict[int, Day]) -> list[dict[str, Any]]:
    """The days of one epoch, for JSON."""
    rows = []
    for number, day in days.items():
        figures = {f"{figure}_m": day.figures.get(figure) for figure in FIGURES}
        rows.append(
            {"day": number, "satellites": day.satellites, **figures, "screened": day.screened}
        )
    return rows
