"""Errors by day of prediction, in the manner of Montenbruck et al. (2021)."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from navmsg.accuracy.positioning import DEFAULT_SITE, SCREEN, Site, fix_errors
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.tables import Table
from navmsg.arrays import Floats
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
_LEAST_SPAN = DAY // 2  # of samples: less of a day would flatter it
_LEAST_TO_ALIGN = 4  # satellites


@dataclass(frozen=True)
class Day:
    """The RMS over all satellites that pass the screen, in metres."""

    figures: dict[str, float]
    satellites: int
    screened: list[str]


def _figures(errors: dict[str, RangeErrors]) -> Day:
    """The orbit's figures are screened by the orbit's SISRE, and the others by that with clock."""
    clocked = {name: part[~np.isnan(part.clock)] for name, part in errors.items()}
    clocked = {name: part for name, part in clocked.items() if len(part)}
    wild = [name for name, part in errors.items() if not rms(part.orbit_sisre) <= SCREEN]
    wild_clocks = [name for name, part in clocked.items() if not rms(part.sisre) <= SCREEN]
    figures: dict[str, float] = {}
    if kept := [part for name, part in errors.items() if name not in wild]:
        orbit = RangeErrors.concatenate(kept)
        figures |= {n: rms(getattr(orbit, n)) for n in ("radial", "along", "cross", "orbit_sisre")}
    if kept := [part for name, part in clocked.items() if name not in wild_clocks]:
        whole = RangeErrors.concatenate(kept)
        figures |= {"clock": rms(whole.clock), "sisre": rms(whole.sisre)}
        if len(kept) >= _LEAST_TO_ALIGN:
            _, epoch, sizes = np.unique(whole.times, return_inverse=True, return_counts=True)
            common = (np.bincount(epoch, whole.clock) / sizes)[epoch]
            figures["aligned_sisre"] = rms(replace(whole, clock=whole.clock - common).sisre)
    return Day(figures, len(errors), sorted({*wild, *wild_clocks}))


def score_days(
    epoch: int, pairs: Mapping[str, tuple[Track, Track]], site: Site | None
) -> dict[int, Day]:
    """Tested and true tracks by day; day 1 is the 24 hours from the epoch."""
    by_day: dict[int, dict[str, RangeErrors]] = defaultdict(dict)
    for name, (tested, truth) in pairs.items():
        errors, days = RangeErrors.between(tested, truth), (truth.times - epoch) // DAY + 1
        for day in np.unique(days[days > 0]).tolist():
            if np.ptp(truth.times[days == day]) >= _LEAST_SPAN:
                by_day[day][name] = errors[days == day]
    scored = {day: _figures(errors) for day, errors in sorted(by_day.items())}
    times, misses = fix_errors(pairs.values(), site or DEFAULT_SITE)
    for day in scored.keys() & set(((times - epoch) // DAY + 1).tolist()):
        scored[day].figures["fix"] = rms(misses[(times - epoch) // DAY + 1 == day])
    return scored


@dataclass(frozen=True)
class Prediction:
    windows: dict[int, dict[int, Day]]
    """By epoch and day of prediction."""
    site: Site

    @classmethod
    def of(cls, windows: dict[int, dict[int, Day]], site: Site | None) -> "Prediction | None":
        scored = {epoch: days for epoch, days in windows.items() if days}
        return cls(scored, site or DEFAULT_SITE) if scored else None

    def _days(self) -> dict[int, list[Day]]:
        numbers = sorted({number for days in self.windows.values() for number in days})
        return {n: [days[n] for days in self.windows.values() if n in days] for n in numbers}

    def spread(self, name: str) -> tuple[list[int], Floats]:
        """The days that have a figure, and its 5th, 50th and 95th percentile over the epochs."""
        values = {
            n: [d.figures[name] for d in days if name in d.figures]
            for n, days in self._days().items()
        }
        levels = [np.percentile(found, [5, 50, 95]) for found in values.values() if found]
        return [n for n, found in values.items() if found], np.reshape(levels, (-1, 3)).T

    def medians(self) -> list[dict[str, Any]]:
        spreads = {name: self.spread(name) for name in FIGURES}
        known = {
            n: dict(zip(days, levels[1].tolist(), strict=True))
            for n, (days, levels) in spreads.items()
        }
        return [
            {
                "day": number,
                "epochs": len(days),
                **{f"{name}_m": known[name].get(number) for name in FIGURES},
                "screened": sorted({name for day in days for name in day.screened}),
            }
            for number, days in self._days().items()
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "screen_m": SCREEN,
            "site_deg": [math.degrees(angle) for angle in self.site],
            "days": self.medians(),
            "epochs": {
                format_time(epoch): [
                    {
                        "day": number,
                        "satellites": day.satellites,
                        **{f"{name}_m": day.figures.get(name) for name in FIGURES},
                        "screened": day.screened,
                    }
                    for number, day in days.items()
                ]
                for epoch, days in self.windows.items()
            },
        }

    def tables(self) -> list[Table]:
        rows = [
            [
                str(day["day"]),
                str(day["epochs"]),
                *("-" if day[f"{n}_m"] is None else f"{day[f'{n}_m']:.2f}" for n in FIGURES),
                " ".join(day["screened"]),
            ]
            for day in self.medians()
        ]
        header = ["day", "epochs", *FIGURES.values(), f"screened at {SCREEN:g} m"]
        title = (
            "By day of prediction: median over the epochs of the RMS (m);"
            " SISRE, aligned and 3D fix include the clock"
        )
        return [Table(title, header, rows)]
