"""Dividing the observations into overlapping arcs, and joining the arcs' orbits."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Ints, Mask
from navmsg.determination.estimator import Noise, determine_arc
from navmsg.determination.observations import Observations
from navmsg.determination.options import OVERLAP, Options
from navmsg.determination.post_fit import post_fit_signals, warn_of_weak_arc
from navmsg.determination.ranging import Ranges
from navmsg.determination.result import FailedArc
from navmsg.determination.signal_quality import Signals
from navmsg.errors import FitError, warn
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Track
from navmsg.geo.time import format_time
from navmsg.progress import Progress

_NO_OBSERVATIONS = "it has no observations"


class SolvedArc(NamedTuple):
    """An arc that converged, from its first observation to its last."""

    track: Track
    signals: Signals
    unsplit_passes: Ints  # of the signals, before cycle slips were found
    antenna_height: float | None  # m, if it was estimated


def arc_spans(first: int, last: int, length: int) -> list[tuple[int, int]]:
    """The start and stop of each arc, in GPS nanoseconds. The last arc takes what is left."""
    stride = length - OVERLAP
    number = max(round((last - first - OVERLAP) / stride), 1)
    starts = [first + arc * stride for arc in range(number)]
    spans = [(start, start + length) for start in starts[:-1]]
    return [*spans, (starts[-1], last)]


@dataclass(frozen=True)
class ArcSolver:
    """Runs the estimator on each arc. `observations` and `ranges` have the same rows."""

    observations: Observations
    ranges: Ranges
    noise: Noise
    orientation: OrientationTable
    options: Options

    def solve_all(self, progress: Progress) -> tuple[list[SolvedArc], list[FailedArc]]:
        """The arcs that converge, and those that do not. It is an error if most do not."""
        times = self.observations.times
        spans = arc_spans(int(times[0]), int(times[-1]), self.options.arc_length)
        solved: list[SolvedArc] = []
        failed: list[FailedArc] = []
        for done, (start, stop) in enumerate(spans, 1):
            rows = (times >= start) & (times <= stop)
            first_pass = len(solved) * len(times)  # so that no two arcs share a pass number
            try:
                solved.append(self._solve(rows, first_pass))
            except FitError as error:
                failed.append(FailedArc(start, stop, str(error)))
            progress(done / len(spans))
        _report_failures(self.observations.source, failed, len(solved))
        return solved, failed

    def _solve(self, rows: Mask, first_pass: int) -> SolvedArc:
        observations, ranges = self.observations[rows], self.ranges[rows]
        if not len(observations):
            raise FitError(_NO_OBSERVATIONS)
        output_times = self._output_times(observations.times[0], observations.times[-1])
        times = np.union1d(output_times, observations.times)
        code_biases = observations.code_biases()
        try:
            solution = determine_arc(
                ranges,
                code_biases,
                self.noise,
                times,
                self.orientation,
                self.options.antenna,
                self.options.forces,
            )
        except np.linalg.LinAlgError:
            raise FitError("the observations do not determine an orbit") from None
        signals = post_fit_signals(observations, ranges, solution, first_pass)
        warn_of_weak_arc(observations.source, signals, self.noise)
        track = solution.track[np.isin(times, output_times)]
        return SolvedArc(track, signals, ranges.passes, solution.antenna_height)

    def _output_times(self, start: int, stop: int) -> Ints:
        """Whole steps from the first observation of all, so that the arcs share one grid."""
        step = self.options.step
        first = start + (self.observations.times[0] - start) % step
        return np.arange(first, stop + 1, step)


def _report_failures(source: str, failed: list[FailedArc], solved: int) -> None:
    causes = [arc.cause for arc in failed if arc.cause != _NO_OBSERVATIONS]
    if len(causes) > solved:
        tried = solved + len(causes)
        share = f" ({len(causes)} of {tried} arcs fail)" if tried > 1 else ""
        raise FitError(causes[0] + share)
    for arc in failed:
        warn(
            f"{source}: the arc from {format_time(arc.start)} to"
            f" {format_time(arc.stop)} is left out: {arc.cause}"
        )


def join_arcs(arcs: list[SolvedArc]) -> tuple[Track, Signals, int]:
    """One track, its signals, and the number of cycle slips among them."""
    tracks, signals = [], []
    cycle_slips = 0
    for arc, (start, stop) in zip(arcs, _kept_spans(arcs), strict=True):
        tracks.append(arc.track[(arc.track.times >= start) & (arc.track.times < stop)])
        rows = (arc.signals.times >= start) & (arc.signals.times < stop)
        signals.append(arc.signals[rows])
        # Each slip has split a pass in two.
        cycle_slips += len(set(arc.signals.passes[rows])) - len(set(arc.unsplit_passes[rows]))
    return Track.concatenate(tracks), Signals.concatenate(signals), cycle_slips


def _kept_spans(arcs: list[SolvedArc]) -> list[tuple[int, int]]:
    """The part of each arc that goes into the result: arcs meet in the middle of their overlap."""
    joins = [
        (int(earlier.track.times[-1]) + int(later.track.times[0]) + 1) // 2
        for earlier, later in pairwise(arcs)
    ]
    return list(pairwise([0, *joins, np.iinfo(np.int64).max]))


def overlap_differences(arcs: list[SolvedArc]) -> RangeErrors | None:
    """Each arc minus the one before it, at the epochs that they share; None if there are none."""
    differences = []
    for earlier, later in pairwise(arc.track for arc in arcs):
        shared = np.intersect1d(earlier.times, later.times)
        if len(shared):
            differences.append(
                RangeErrors.between(
                    later[np.isin(later.times, shared)], earlier[np.isin(earlier.times, shared)]
                )
            )
    return RangeErrors.concatenate(differences) if differences else None
