"""Cutting a track into fit windows, each with samples enough to tell the truth about its fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import Flag
from navmsg.geo.interpolation import POINTS, interpolate, interpolation_error
from navmsg.geo.obstacles import GAP, Obstacle, find_obstacles, smooth_arcs
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND, WEEK, format_duration, format_time
from navmsg.progress import Progress, silent

SPARSE = "too few samples"
MIN_STEPS = 20
"""With fewer steps a window, a fit can bend to its samples and look better than it is."""
MAX_FIT_SAMPLES = 121  # more do not change the fit; all are scored
_EDGE_SLACK = 100  # a window's edge needs a sample within this fraction of its length
_MAX_WINDOWS = 10**7
_LISTED_IN_GAP = 100  # windows; a gap that holds more, and lasts over a day, is listed as one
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

    def long_gaps(self, times: Ints) -> list[Obstacle]:
        """The gaps whose windows are too many to go through, as after a mistyped year."""
        longest = self.window + self.tick + max(DAY, _LISTED_IN_GAP * self.update)
        rows = np.flatnonzero(np.diff(times) > longest)
        return [Obstacle(int(times[k]), int(times[k + 1]), GAP) for k in rows]

    def updates(self, start: int, stop: int, gaps: Sequence[Obstacle], behind: int) -> list[Ints]:
        """A time for each update from `start` to `stop`, in runs that the long gaps separate.

        A time's window begins `behind` it. Those that lie wholly within a gap are left out.
        """
        firsts = [start, *(gap.before + behind - self.window - self.tick for gap in gaps)]
        lasts = [*(gap.after + behind for gap in gaps), stop]
        runs = [
            range(
                max(math.ceil(Fraction(first - start, self.update)), 0),
                (min(last, stop) - start) // self.update + 1,
            )
            for first, last in zip(firsts, lasts, strict=True)
        ]
        if (number := sum(map(len, runs))) > _MAX_WINDOWS:
            raise FitError(f"a set every {format_duration(self.update)} would make {number} sets")
        return [self.statable(start + self.update * np.arange(r.start, r.stop)) for r in runs]

    def reference_runs(self, first: int, last: int, gaps: Sequence[Obstacle]) -> list[Ints]:
        """The middles of the windows within a span, in runs that the long gaps separate."""
        half = self.window // 2
        start = int(self.statable(np.array([first + half]))[0])
        runs = self.updates(start, last - half, gaps, behind=half)
        return [np.unique(middles[middles <= last - half]) for middles in runs]

    def references(self, first: int, last: int, gaps: Sequence[Obstacle] = ()) -> Ints:
        """The middles of the windows that lie within a span, but not within a long gap."""
        return np.unique(np.concatenate(self.reference_runs(first, last, gaps)))


def long_gap_flags(name: str, gaps: Sequence[Obstacle]) -> list[Flag]:
    """One entry for all the windows within each long gap."""
    detail = "no sample until {}; the windows in between count as one"
    return [
        Flag(name, after, before, cause, detail.format(format_time(before)))
        for after, before, cause in gaps
    ]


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
    long_gaps = schedule.long_gaps(track.times)
    middles = schedule.references(int(track.times[0]), int(track.times[-1]), long_gaps)
    obstacles = sorted({*find_obstacles(track, schedule.window // (2 * MIN_STEPS)), *long_gaps})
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
    skipped = [Flag(name, time - half, time + half, cause) for time, cause in causes.items()]
    return Windows(
        name,
        np.concatenate(kept) - schedule.lead,
        schedule.window,
        schedule.lead,
        Track.concatenate(pieces),
        np.concatenate(errors),
        sorted(skipped + long_gap_flags(name, long_gaps), key=lambda flag: flag.start),
    )
