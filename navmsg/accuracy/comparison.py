"""One orbit against another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from navmsg.accuracy.positioning import Site
from navmsg.accuracy.prediction import Prediction, score_days
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import LengthUnit, Table, satellite_table, statistics_table
from navmsg.errors import NavmsgError, count
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.names import listed
from navmsg.geo.obstacles import with_found_manoeuvres
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import DAY, as_time, format_time


@dataclass(frozen=True, eq=False)
class Comparison(Report):
    """Errors by satellite, with their statistics."""

    satellites: dict[str, RangeErrors]
    interpolated: int = 0
    """Samples at which one side was interpolated, since the two share too few epochs."""
    left_out: int = 0
    """Samples of the reference that the tested side does not cover."""
    unmatched: tuple[str, ...] = ()
    """Satellites that could not be compared at all."""
    prediction: Prediction | None = None
    source: str = ""

    def headings(self) -> tuple[str, str]:
        return "Comparison", self.source

    @cached_property
    def errors(self) -> RangeErrors:
        return RangeErrors.concatenate(list(self.satellites.values()))

    @property
    def orbit_sisre(self) -> float:
        """RMS over all samples, in metres."""
        return rms(self.errors.orbit_sisre)

    def to_dict(self) -> dict[str, Any]:
        return self.statistics() | {
            "compared": self.source,
            "samples_with_clock": self._samples_with_clock,
            "prediction": self.prediction and self.prediction.to_dict(),
        }

    @property
    def _samples_with_clock(self) -> int:
        return int(np.sum(~np.isnan(self.errors.clock)))

    def _legend(self) -> Table:
        """What the figures are."""
        clock = "left out: no sample has one on both sides, so all figures are of the orbit alone"
        if self._samples_with_clock:
            clock = (
                f"on both sides at {self._samples_with_clock} of {len(self.errors)} samples;"
                " no common offset is removed"
            )
        rows = [
            ["files", self.source],
            [
                "figures",
                "the first less the second, whose own errors they include; nothing is fitted",
            ],
            ["clock", clock],
        ]
        return Table("What is compared", ["", ""], rows, text_columns=2)

    def statistics(self) -> dict[str, Any]:
        return {
            "samples": len(self.errors),
            "interpolated": self.interpolated,
            "left_out": self.left_out,
            "unmatched": list(self.unmatched),
            **self.errors.summary(),
            "satellites": {
                name: {"samples": len(part), **part.summary()}
                for name, part in self.satellites.items()
            },
        }

    def tables(self, title: str = "Differences") -> list[Table]:
        unit = LengthUnit.suiting(self.errors)
        scope = f"{count(len(self.errors), 'sample')} of {count(len(self.satellites), 'satellite')}"
        tables = [statistics_table(f"{title}, {scope}", self.errors, unit)]
        if len(self.satellites) > 1:
            tables.append(satellite_table(self.satellites, unit))
        if self.prediction:
            tables += self.prediction.tables()
        notes = {
            "samples with one side interpolated": self.interpolated,
            "reference samples not covered": self.left_out,
            "satellites not compared": " ".join(self.unmatched),
        }
        if rows := [[label, str(value)] for label, value in notes.items() if value]:
            tables.append(Table("Coverage", ["", ""], rows, text_columns=2))
        if self.source:
            tables.append(self._legend())
        return tables

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import comparison_figures

        return comparison_figures(self)


def _aligned(tested: Track, truth: Track) -> tuple[Track, Track, int]:
    """Both tracks at the epochs of the sparser one, and at how many the other has no sample."""
    steps = [np.median(np.diff(t.times)) if len(t) > 1 else np.inf for t in (tested, truth)]
    times = tested.times if steps[0] > steps[1] else truth.times
    shared = np.intersect1d(tested.times, truth.times, assume_unique=True)
    if len(shared) < len(times):
        tested, truth = (
            t if t.times is times else with_found_manoeuvres(t) for t in (tested, truth)
        )
    tested = tested.at(times)
    truth = truth.at(tested.times)
    tested = tested[np.isin(tested.times, truth.times)]
    moving = ~(np.isnan(tested.velocities[:, 0]) & np.isnan(truth.velocities[:, 0]))
    return tested[moving], truth[moving], int(np.sum(~np.isin(truth.times[moving], shared)))


def _uncovered(truth: Track, compared: Track) -> int:
    """How many samples of the truth are further than one step from all that were compared."""
    step = np.median(np.diff(compared.times)) if len(compared) > 1 else 1
    after = np.searchsorted(compared.times, truth.times).clip(0, len(compared) - 1)
    near = np.abs(compared.times[[after, np.maximum(after - 1, 0)]] - truth.times).min(axis=0)
    return int(np.sum(near >= step))


def _span(orbits: Orbits) -> str:
    times, names = orbits.times, list(orbits)
    if not names:
        return f"{orbits.source} has no positions"
    span = f"from {format_time(times[0])} to {format_time(times[-1])}"
    return f"{orbits.source} has {listed(names, 3)} {span}"


def compare(
    tested: Orbits, reference: Orbits, *, epoch: Any = None, site: Site | None = None
) -> Comparison:
    """Errors of the first orbits against the second, wherever both cover a satellite.

    epoch: a GPS time of any kind that `Track.of` takes; errors are also given by day since then.
        For more than a day of high orbits it defaults to the first tested time.
    site: latitude and longitude in radians, for the position error by day

    For example, `compare(read_orbits("rapid.sp3"), read_orbits("final.sp3")).orbit_sisre`.
    """
    errors, pairs, interpolated, left_out = {}, {}, 0, 0
    for name in (name for name in reference if name in tested):
        ours, truth, between = _aligned(tested[name], reference[name])
        if len(truth):
            errors[name] = RangeErrors.between(ours, truth)
            pairs[name] = ours, truth
            interpolated += between
            left_out += _uncovered(reference[name], truth)
    if not errors:
        raise NavmsgError(f"nothing to compare: {_span(tested)}, and {_span(reference)}")
    unmatched = sorted({*tested, *reference} - errors.keys())
    high = all(part.radius.min() > 2 * EARTH_RADIUS for part in errors.values())
    prediction = None
    if epoch is not None or (high and np.ptp(tested.times) > DAY):
        start = int(tested.times[0]) if epoch is None else as_time(epoch)
        prediction = Prediction.of({start: score_days(start, pairs, site)}, site)
    source = f"{tested.source} against {reference.source}"
    return Comparison(errors, interpolated, left_out, tuple(unmatched), prediction, source)
