"""Cutting a track into fit windows, each with samples enough to tell the truth about its fit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.time_system import GPS_TIME, TimeSystem
from navmsg.errors import FitError
from navmsg.fitting.least_squares import Samples
from navmsg.fitting.results import Flag
from navmsg.geo.interpolation import POINTS, interpolate, interpolation_error
from navmsg.geo.obstacles import GAP, Obstacle, find_obstacles, smooth_arcs
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND, WEEK, format_duration, format_time
from navmsg.progress import Progress, silent

TOO_FEW_SAMPLES = "too few samples"
MIN_STEPS = 20
"""With fewer steps a window, a fit can follow its samples and err between them unseen."""
_MAX_FIT_SAMPLES = 121  # more do not change the fit; all are scored
_EDGE_DIVISOR = 100  # a window's edge needs a sample within its length divided by this
_MAX_WINDOWS = 10**7
_LISTED_IN_GAP = 100  # windows; a gap that holds more, and lasts over a day, is listed as one
_BATCH = 64  # windows at a time, so that the work stays in the cache


@dataclass(frozen=True)
class Schedule:
    """When sets are made, in nanoseconds."""

    window: int  # the length of the fit interval
    update: int  # from one set to the next
    toe_step: int = SECOND  # the LSB of the reference time
    lead: int = 0  # from a set's reference time to the middle of its window
    first_toe: int = 0  # the first reference time of each week
    time: TimeSystem = GPS_TIME  # whose weeks those are

    def next_toe(self, times: Ints) -> Ints:
        """For each time, the first from then on that a set can have as its reference time."""
        week, time_of_week = np.divmod(self.time.reading(times), WEEK)
        toe = time_of_week + (self.first_toe - time_of_week) % self.toe_step
        first_of_next_week = WEEK + self.first_toe
        return np.asarray(self.time.gps_time(week * WEEK + np.minimum(toe, first_of_next_week)))

    def long_gaps(self, times: Ints) -> list[Obstacle]:
        """The gaps whose windows are too many to go through, as after a mistyped year."""
        longest = self.window + self.toe_step + max(DAY, _LISTED_IN_GAP * self.update)
        rows = np.flatnonzero(np.diff(times) > longest)
        return [Obstacle(int(times[row]), int(times[row + 1]), GAP) for row in rows]

    def updates(
        self, start: int, stop: int, gaps: Sequence[Obstacle], look_back: int
    ) -> list[Ints]:
        """A time for each update from `start` to `stop`, in runs that the long gaps separate.

        A time's window begins `look_back` before it. Those wholly within a gap are left out.
        """
        resumptions = [gap.before + look_back - self.window - self.toe_step for gap in gaps]
        interruptions = [gap.after + look_back for gap in gaps]
        runs = []  # the updates' numbers, counted from `start`
        for first, last in zip([start, *resumptions], [*interruptions, stop], strict=True):
            first_number = max(math.ceil(Fraction(first - start, self.update)), 0)
            last_number = (min(last, stop) - start) // self.update
            runs.append(range(first_number, last_number + 1))
        total = sum(len(run) for run in runs)
        if total > _MAX_WINDOWS:
            raise FitError(f"a set every {format_duration(self.update)} would make {total} sets")
        return [self.next_toe(start + self.update * np.arange(run.start, run.stop)) for run in runs]

    def reference_runs(self, first: int, last: int, gaps: Sequence[Obstacle]) -> list[Ints]:
        """The middles of the windows within a span, in runs that the long gaps separate."""
        half = self.window // 2
        start = int(self.next_toe(np.array([first + half])).item())
        runs = self.updates(start, last - half, gaps, look_back=half)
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
    references: Ints  # the toe of each, GPS ns
    length: int  # ns
    lead: int  # as in the schedule
    truth: Track
    """The samples of all those windows, interpolated ones included."""
    sample_errors: Floats
    """The estimated 3D error of each interpolated sample in metres; NaN for the others."""
    skipped: list[Flag]
    """The satellite's other windows."""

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

    def among(self, indices: Iterable[int]) -> Mask:
        """Which windows have one of these indices."""
        return np.isin(np.arange(len(self)), list(indices))

    def batches(self, progress: Progress = silent) -> Iterator[slice]:
        for start in range(0, len(self), _BATCH):
            yield slice(start, start + _BATCH)
            progress(min((start + _BATCH) / len(self), 1))

    def flag(self, index: int, cause: str, detail: str = "") -> Flag:
        middle = int(self.references[index]) + self.lead
        half = self.length // 2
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
        windows_begun = first.searchsorted(rows, side="right")
        windows_ended = end.searchsorted(rows, side="right")
        return windows_begun > windows_ended

    @property
    def interpolation_error(self) -> float:
        """The RMS over the interpolated samples of all windows, in metres."""
        return _known_rms(self.sample_errors[self.covered])

    def interpolation_errors(self) -> Floats:
        """The same for each window."""
        spans = zip(*self._row_spans(), strict=True)
        return np.array([_known_rms(self.sample_errors[first:end]) for first, end in spans])

    def rows(self, sets: slice | Ints, most: int | None = None) -> tuple[Ints, Mask]:
        """Rows of the truth (sets, times), and which of them are no padding.

        Each window is thinned evenly to `most` samples, and then padded with its last.
        """
        first, end = self[sets]._row_spans()
        available = (end - first)[:, None]
        taken = available if most is None else np.minimum(available, most)
        columns = np.arange(taken.max())
        offsets = np.minimum(columns, taken - 1) * (available - 1) // (taken - 1)
        return first[:, None] + offsets, columns < taken

    def samples(self, sets: slice | Ints = slice(None)) -> Samples:
        """What these windows are fitted to."""
        rows, used = self.rows(sets, _MAX_FIT_SAMPLES)
        elapsed = (self.truth.times[rows] - self.references[sets, None]) / SECOND
        return Samples(elapsed, self.truth.positions[rows], used, self.length / SECOND)


def _known_rms(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return math.sqrt(np.mean(known**2)) if len(known) else 0.0


def _times_between_sparse_samples(times: Ints, window: int) -> Ints:
    """Times that divide each step evenly, so that a window has MIN_STEPS or more."""
    steps = np.diff(times)
    added = [np.empty(0, dtype=np.int64)]
    for step in np.unique(steps[steps * MIN_STEPS > window]).tolist():
        parts = math.ceil(step * MIN_STEPS / window)
        step_starts = times[:-1][steps == step]
        added.append((step_starts[:, None] + step * np.arange(1, parts) // parts).ravel())
    return np.concatenate(added)


def _unsampled_edges(times: Ints, middles: Ints, window: int) -> Ints:
    """The windows' starts and stops that have no sample near them on the inner side."""
    starts, stops = middles - window // 2, middles + window // 2
    to_first_sample = times[np.searchsorted(times, starts)] - starts
    from_last_sample = stops - times[np.searchsorted(times, stops, side="right") - 1]
    bare_starts = starts[to_first_sample * _EDGE_DIVISOR > window]
    bare_stops = stops[from_last_sample * _EDGE_DIVISOR > window]
    return np.concatenate([bare_starts, bare_stops])


def _densified(arc: Track, middles: Ints, window: int) -> tuple[Track, Floats]:
    """The arc with the positions that its windows lack, and each row's estimated error."""
    between = _times_between_sparse_samples(arc.times, window)
    edges = _unsampled_edges(np.sort(np.concatenate([arc.times, between])), middles, window)
    added = np.union1d(between, edges)
    errors = np.full(len(arc), np.nan)
    if len(added) == 0:
        return arc, errors
    positions, velocities = interpolate(arc.times, arc.positions, added)
    whole = Track.concatenate([arc, Track.of(added, positions, velocities)])
    errors = np.concatenate([errors, interpolation_error(arc.times, arc.positions, added)])
    order = np.argsort(whole.times)
    return whole[order], errors[order]


def _times_within(times: Ints, first: int, last: int) -> Ints:
    """Of sorted times, those from `first` to `last` inclusive."""
    return times[times.searchsorted(first) : times.searchsorted(last, side="right")]


def cut_windows(name: str, track: Track, schedule: Schedule) -> Windows:
    """The windows that lie within a smooth arc of the track, and a flag for each other."""
    half = schedule.window // 2
    long_gaps = schedule.long_gaps(track.times)
    middles = schedule.references(int(track.times[0]), int(track.times[-1]), long_gaps)
    harmless_step = schedule.window // (2 * MIN_STEPS)
    obstacles = sorted({*find_obstacles(track, harmless_step), *long_gaps})
    causes: dict[int, str] = {}  # by the middle of the window
    for after, before, cause in obstacles:
        overlapping = _times_within(middles, after - half + 1, before + half - 1)
        causes |= dict.fromkeys(overlapping.tolist(), cause)

    # Each list starts with an empty part, for a track that has no usable window.
    usable, dense_arcs, sample_errors = [middles[:0]], [track[:0]], [np.empty(0)]
    for arc in smooth_arcs(track, obstacles):
        inside = _times_within(middles, arc.times[0] + half, arc.times[-1] - half)
        if len(arc) <= POINTS:
            causes |= dict.fromkeys(inside.tolist(), TOO_FEW_SAMPLES)
        elif len(inside):
            dense_arc, errors = _densified(arc, inside, schedule.window)
            usable.append(inside)
            dense_arcs.append(dense_arc)
            sample_errors.append(errors)
    skipped = [Flag(name, middle - half, middle + half, cause) for middle, cause in causes.items()]
    return Windows(
        satellite=name,
        references=np.concatenate(usable) - schedule.lead,
        length=schedule.window,
        lead=schedule.lead,
        truth=Track.concatenate(dense_arcs),
        sample_errors=np.concatenate(sample_errors),
        skipped=sorted(skipped + long_gap_flags(name, long_gaps), key=lambda flag: flag.start),
    )
