"""Cutting a track into fit windows, each with samples enough to tell the truth about its fit."""

import math
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import Flag
from navmsg.geo.interpolation import POINTS, interpolate, interpolation_error
from navmsg.geo.obstacles import find_obstacles, smooth_arcs
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, format_duration

SPARSE = "too few samples"
MIN_STEPS = 20
"""With fewer steps a window, a fit can bend to its samples and look better than it is."""
MAX_FIT_SAMPLES = 121  # more do not change the fit; all are scored
_EDGE_SLACK = 100  # a window's edge needs a sample within this fraction of its length
_MAX_WINDOWS = 10**7


@dataclass(frozen=True)
class Schedule:
    """When sets are made, in nanoseconds."""

    window: int
    update: int
    tick: int = SECOND  # reference times are multiples of this

    def references(self, first: int, last: int) -> Ints:
        """The middles of the windows that lie within a span."""
        half = self.window // 2
        start = -(-(first + half) // self.tick) * self.tick
        number = max((last - half - start) // self.update + 1, 0)
        if number > _MAX_WINDOWS:
            raise FitError(f"a set every {format_duration(self.update)} would make {number} sets")
        return start + self.update * np.arange(number)


@dataclass(frozen=True)
class Windows:
    """The usable windows of one satellite."""

    references: Ints
    length: int
    truth: Track
    """The samples of all those windows, interpolated ones included."""
    interpolation_error: float
    skipped: list[Flag]

    def rows(self, sets: slice | Ints, most: int | None = None) -> tuple[Ints, Ints]:
        """Rows of the truth (sets, times), thinned and then padded, and each window's number."""
        middles, half = self.references[sets], self.length // 2
        first = np.searchsorted(self.truth.times, middles - half)
        available = np.searchsorted(self.truth.times, middles + half, side="right") - first
        taken = np.minimum(available, most or available)
        rank = np.minimum(np.arange(taken.max()), taken[:, None] - 1)
        return first[:, None] + rank * (available[:, None] - 1) // (taken[:, None] - 1), taken

    def samples(self, sets: slice | Ints = slice(None)) -> Samples:
        rows, taken = self.rows(sets, MAX_FIT_SAMPLES)
        return Samples(
            (self.truth.times[rows] - self.references[sets, None]) / SECOND,
            self.truth.positions[rows],
            np.arange(rows.shape[1]) < taken[:, None],
            self.length / SECOND,
        )


def _missing_times(times: Ints, references: Ints, window: int) -> Ints:
    """The times that an arc lacks: between sparse samples, and at the windows' edges."""
    steps = np.diff(times)
    extra = [np.empty(0, dtype=np.int64)]
    sparse = steps * MIN_STEPS > window
    for step in np.unique(steps[sparse]).tolist():
        parts = math.ceil(step * MIN_STEPS / window)
        extra.append(
            (times[:-1][steps == step, None] + step * np.arange(1, parts) // parts).ravel()
        )
    filled = np.sort(np.concatenate([times, *extra]))
    starts, stops = references - window // 2, references + window // 2
    late = filled[np.searchsorted(filled, starts)] - starts
    early = stops - filled[np.searchsorted(filled, stops, side="right") - 1]
    extra += [starts[late * _EDGE_SLACK > window], stops[early * _EDGE_SLACK > window]]
    return np.unique(np.concatenate(extra))


def _filled(arc: Track, times: Ints) -> tuple[Track, Floats]:
    """The arc with positions added at these times, and their estimated errors."""
    if len(times) == 0:
        return arc, np.empty(0)
    positions, velocities = interpolate(arc.times, arc.positions, times)
    whole = Track.concatenate([arc, Track.of(times, positions, velocities)])
    return whole[np.argsort(whole.times)], interpolation_error(arc.times, arc.positions, times)


def cut_windows(name: str, track: Track, schedule: Schedule) -> Windows:
    half = schedule.window // 2
    references = schedule.references(int(track.times[0]), int(track.times[-1]))
    obstacles = find_obstacles(track, schedule.window // (2 * MIN_STEPS))
    causes: dict[int, str] = {}
    for after, before, cause in obstacles:
        hit = slice(*np.searchsorted(references, [after - half + 1, before + half]))
        causes |= dict.fromkeys(references[hit].tolist(), cause)

    kept, pieces, errors = [references[:0]], [track[:0]], [np.empty(0)]
    for arc in smooth_arcs(track, obstacles):
        ends = [arc.times[0] + half, arc.times[-1] - half + 1]
        inside = references[slice(*np.searchsorted(references, ends))]
        if len(inside) == 0:
            continue
        if len(arc) <= POINTS:
            causes |= dict.fromkeys(inside.tolist(), SPARSE)
            continue
        piece, error = _filled(arc, _missing_times(arc.times, inside, schedule.window))
        kept.append(inside)
        pieces.append(piece)
        errors.append(error)
    squares = np.concatenate(errors) ** 2
    return Windows(
        np.concatenate(kept),
        schedule.window,
        Track.concatenate(pieces),
        math.sqrt(squares.mean()) if len(squares) else 0.0,
        [Flag(name, time - half, time + half, cause) for time, cause in sorted(causes.items())],
    )
