"""Cutting a track into fit windows, each with samples enough to tell the truth about its fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import Flag
from navmsg.geo.interpolation import POINTS, interpolate, interpolation_error
from navmsg.geo.obstacles import find_obstacles, smooth_arcs
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, WEEK, format_duration
from navmsg.progress import Progress, silent

SPARSE = "too few samples"
MIN_STEPS = 20
"""With fewer steps a window, a fit can bend to its samples and look better than it is."""
MAX_FIT_SAMPLES = 121  # more do not change the fit; all are scored
_EDGE_SLACK = 100  # a window's edge needs a sample within this fraction of its length
_MAX_WINDOWS = 10**7
_BATCH = 64  # windows at a time, so that the work stays in the cache


@dataclass(frozen=True)
class Schedule:
    """When sets are made, in nanoseconds."""

    window: int
    update: int
    tick: int = SECOND  # the step of the reference times within a week
    lead: int = 0  # from a set's reference time to the middle of its window
    phase: int = 0  # the first reference time of each week

    def statable(self, times: Ints) -> Ints:
        """For each time, the first from then on that a set can have as its reference time."""
        week, within = np.divmod(times, WEEK)
        within += (self.phase - within) % self.tick
        return week * WEEK + np.minimum(within, WEEK + self.phase)

    def references(self, first: int, last: int) -> Ints:
        """The middles of the windows that lie within a span."""
        half = self.window // 2
        start = int(self.statable(np.array([first + half]))[0])
        number = max((last - half - start) // self.update + 1, 0)
        if number > _MAX_WINDOWS:
            raise FitError(f"a set every {format_duration(self.update)} would make {number} sets")
        middles = np.unique(self.statable(start + self.update * np.arange(number)))
        return middles[middles <= last - half]


@dataclass(frozen=True)
class Windows:
    """The usable windows of one satellite."""

    satellite: str
    references: Ints
    length: int
    lead: int  # as in the schedule
    truth: Track
    """The samples of all those windows, interpolated ones included."""
    sample_errors: Floats
    """The estimated 3D error of each interpolated sample in metres; NaN for the others."""
    skipped: list[Flag]

    def __len__(self) -> int:
        return len(self.references)

    def __getitem__(self, sets: slice | Ints | Mask) -> "Windows":
        return replace(self, references=self.references[sets])

    @property
    def starts(self) -> Ints:
        return self.references + self.lead - self.length // 2

    @property
    def stops(self) -> Ints:
        return self.references + self.lead + self.length // 2

    def batches(self, progress: Progress = silent) -> Iterator[slice]:
        for start in range(0, len(self), _BATCH):
            yield slice(start, start + _BATCH)
            progress(min((start + _BATCH) / len(self), 1))

    def flag(self, index: int, cause: str, detail: str = "") -> Flag:
        middle, half = int(self.references[index]) + self.lead, self.length // 2
        return Flag(self.satellite, middle - half, middle + half, cause, detail)

    def _row_spans(self) -> tuple[Ints, Ints]:
        """Each window's first row of the truth, and the row after its last."""
        times = self.truth.times
        return times.searchsorted(self.starts), times.searchsorted(self.stops, side="right")

    @property
    def covered(self) -> Mask:
        """Which rows of the truth lie in some window."""
        rows = np.arange(len(self.truth))
        first, end = self._row_spans()
        return first.searchsorted(rows, side="right") > end.searchsorted(rows, side="right")

    @property
    def interpolation_error(self) -> float:
        """The RMS over the interpolated samples of all windows, in metres."""
        return _known_rms(self.sample_errors[self.covered])

    def interpolation_errors(self) -> Floats:
        """The same for each window."""
        spans = zip(*self._row_spans(), strict=True)
        return np.array([_known_rms(self.sample_errors[first:end]) for first, end in spans])

    def rows(self, sets: slice | Ints, most: int | None = None) -> tuple[Ints, Ints]:
        """Rows of the truth (sets, times), thinned and then padded, and each window's number."""
        first, end = self[sets]._row_spans()
        available = end - first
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


def _known_rms(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return math.sqrt(np.mean(known**2)) if len(known) else 0.0


def _missing_times(times: Ints, middles: Ints, window: int) -> Ints:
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
    starts, stops = middles - window // 2, middles + window // 2
    late = filled[np.searchsorted(filled, starts)] - starts
    early = stops - filled[np.searchsorted(filled, stops, side="right") - 1]
    extra += [starts[late * _EDGE_SLACK > window], stops[early * _EDGE_SLACK > window]]
    return np.unique(np.concatenate(extra))


def _filled(arc: Track, times: Ints) -> tuple[Track, Floats]:
    """The arc with positions added at these times, and each row's estimated error."""
    errors = np.full(len(arc), np.nan)
    if len(times) == 0:
        return arc, errors
    positions, velocities = interpolate(arc.times, arc.positions, times)
    whole = Track.concatenate([arc, Track.of(times, positions, velocities)])
    errors = np.r_[errors, interpolation_error(arc.times, arc.positions, times)]
    order = np.argsort(whole.times)
    return whole[order], errors[order]


def cut_windows(name: str, track: Track, schedule: Schedule) -> Windows:
    half = schedule.window // 2
    middles = schedule.references(int(track.times[0]), int(track.times[-1]))
    obstacles = find_obstacles(track, schedule.window // (2 * MIN_STEPS))
    causes: dict[int, str] = {}
    for after, before, cause in obstacles:
        hit = slice(*np.searchsorted(middles, [after - half + 1, before + half]))
        causes |= dict.fromkeys(middles[hit].tolist(), cause)

    kept, pieces, errors = [middles[:0]], [track[:0]], [np.empty(0)]
    for arc in smooth_arcs(track, obstacles):
        ends = [arc.times[0] + half, arc.times[-1] - half + 1]
        inside = middles[slice(*np.searchsorted(middles, ends))]
        if len(inside) == 0:
            continue
        if len(arc) <= POINTS:
            causes |= dict.fromkeys(inside.tolist(), SPARSE)
            continue
        piece, error = _filled(arc, _missing_times(arc.times, inside, schedule.window))
        kept.append(inside)
        pieces.append(piece)
        errors.append(error)
    return Windows(
        name,
        np.concatenate(kept) - schedule.lead,
        schedule.window,
        schedule.lead,
        Track.concatenate(pieces),
        np.concatenate(errors),
        [Flag(name, time - half, time + half, cause) for time, cause in sorted(causes.items())],
    )
