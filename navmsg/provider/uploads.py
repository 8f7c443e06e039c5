"""Predicted orbits, and messages fitted to them as an operator must."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import FitError, NavmsgError, NavmsgWarning, RangeError, count, warn
from navmsg.files.io import PathLike, as_paths
from navmsg.fitting.results import CLOCK_GAP, CLOCK_JUMP, FittedSets, Flag, tally
from navmsg.fitting.windows import MIN_STEPS, Schedule, long_gap_flags
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.antenna import Antenna, oriented, shifted
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, Duration, format_duration, format_time, parse_duration
from navmsg.progress import Progress
from navmsg.provider.clock_prediction import has_recent_clock
from navmsg.provider.orbit_prediction import predict_track

ARC, SPAN = 4 * 3600 * SECOND, 3600 * SECOND
UNPREDICTABLE = "no smooth arc to predict from"
NO_ORIENTATION, NOT_FITTED = "no Earth orientation", "the prediction cannot be fitted"
_MOST_EPOCHS = 2_000_000
_INNER_SOURCE = "the prediction"
_TOTALLED = re.compile(r"gave no set|no clock in")  # warnings of a fit that a run sums up itself


def _lost_clock(past: Track, ahead: Track) -> str | None:
    """Why a prediction has no clock, although the satellite has had one."""
    if np.isfinite(ahead.clocks).all() or np.isnan(past.clocks).all():
        return None
    clocked = past[np.isfinite(past.clocks)]
    return CLOCK_JUMP if has_recent_clock(past) and len(clocked) > 1 else CLOCK_GAP


def predict(
    orbits: Orbits,
    span: Duration = "1h",
    step: Duration = "60s",
    *,
    arc: Duration = "4h",
    satellites: str | Iterable[str] | None = None,
    eop: Iterable[PathLike] | PathLike = (),
    progress: Progress | None = None,
) -> Orbits:
    """Each satellite from its last sample on, by a dynamic fit to its last `arc`.

    `span` is how far to predict and `step` the time between samples. Like `arc`, they are text
    such as "30min", or seconds. `satellites` chooses by name or system letter. `eop` names
    Earth-orientation files in place of the installed table; either way, nothing that was observed
    after a satellite's last sample is used. `progress` is called with the share done.

    A satellite that cannot be predicted is left out with a warning, and so is a clock that ends
    in a gap or a step. For example, `predict(read_orbits("past.sp3"), "2h", "30s")`.
    """
    length, interval, past = map(parse_duration, (span, step, arc))
    if not 1 <= length // interval <= _MOST_EPOCHS:
        raise NavmsgError(f"the span must hold from 1 to {_MOST_EPOCHS} steps")
    chosen, orientation, tracks = orbits.select(satellites), read_orientation(as_paths(eop)), {}
    failures = []
    for done, (name, track) in enumerate(chosen.items(), 1):
        try:
            times = track.times[-1] + np.arange(0, length + 1, interval)
            tracks[name] = predict_track(track, past, times, orientation)
        except FitError as error:
            failures.append(f"{orbits.source}: {name}: {error}")
        else:
            if cause := _lost_clock(track, tracks[name]):
                warn(f"{orbits.source}: {name}: no clock is predicted: the input ends in a {cause}")
        if progress:
            progress(done / len(chosen))
    if not tracks:
        raise FitError(failures[0] if failures else f"{orbits.source}: there is no orbit")
    for failure in failures:
        warn(failure)
    return Orbits(tracks, f"prediction of {orbits.source}")


@dataclass(frozen=True)
class _Upload:
    """The windows of one satellite that one prediction serves."""

    satellite: str
    references: Ints
    half_window: int

    @property
    def start(self) -> int:
        return int(self.references[0]) - self.half_window

    @property
    def times(self) -> Ints:
        stop = int(self.references[-1]) + self.half_window
        return np.r_[np.arange(self.start, stop, self.half_window // MIN_STEPS), stop]

    def flags(self, references: Iterable[int], cause: str) -> list[Flag]:
        half = self.half_window
        return [Flag(self.satellite, int(t) - half, int(t) + half, cause) for t in references]

    def __str__(self) -> str:
        return f"the upload of {self.satellite} at {format_time(self.start)}"


@dataclass
class _Log:
    """The sets of all uploads, and what went wrong with them."""

    sets: FittedSets = field(default_factory=FittedSets)
    errors: list[tuple[_Upload, NavmsgError]] = field(default_factory=list)
    notes: dict[str, list[tuple[_Upload, str]]] = field(default_factory=lambda: defaultdict(list))
    """The warnings of the fits; those that differ only in their numbers are kept together."""

    def add(self, upload: _Upload, sets: FittedSets, notes: Iterable[str]) -> None:
        self.sets.extend(sets)
        self.sets.floats += sets.floats
        self.sets.skipped += sets.skipped
        self.sets.without_clock += sets.without_clock
        self.sets.held_at_edge += sets.held_at_edge
        for note in notes:
            if not _TOTALLED.search(note):
                self.notes[re.sub(r"[\d.]+|s\b", "", note)].append((upload, _unnamed(note)))

    def lose(self, upload: _Upload, cause: str, error: NavmsgError | None = None) -> None:
        self.sets.skipped += upload.flags(upload.references, cause)
        if error is not None:
            self.errors.append((upload, error))

    def first_error(self, source: str) -> NavmsgError:
        upload, error = self.errors[0]
        error.args = (f"{source}: {upload}: {_unnamed(str(error))}",)
        return error

    def report(self, source: str) -> None:
        if skipped := self.sets.skipped:
            warn(f"{source}: {count(len(skipped), 'window')} gave no set ({tally(skipped)})")
        if self.errors:
            warn(f"{self.first_error(source)} ({count(len(self.errors), 'upload')} failed)")
        if clockless := self.sets.without_clock:
            warn(f"{source}: no clock in {count(len(clockless), 'set')} ({tally(clockless)})")
        for alike in self.notes.values():
            upload, note = alike[0]
            others = f" and {count(len(alike) - 1, 'other')}" if len(alike) > 1 else ""
            warn(f"{source}: in {upload}{others}: {note}")


def _unnamed(message: str) -> str:
    return message.removeprefix(f"{_INNER_SOURCE}: ")


@dataclass(frozen=True)
class Operator:
    """Predicts an hour from the last four, fits the windows within it, and does so again.

    Each upload uses the orbit, clock, attitude and Earth orientation up to its start, and nothing
    later. One that fails costs its own windows; it is an error if most do.
    """

    schedule: Schedule
    fit: Callable[[Orbits], FittedSets]
    orientation: OrientationTable
    antenna: Antenna | None = None

    def run(self, orbits: Orbits, progress: Progress) -> FittedSets:
        plans = {name: self._uploads(name, track) for name, track in orbits.items()}
        planned, done, log = sum(map(len, plans.values())), 0, _Log()
        for name, track in orbits.items():
            log.sets.truth[name], angles = self._truth(track)
            log.sets.skipped += long_gap_flags(name, self.schedule.long_gaps(track.times))
            for upload in plans[name]:
                self._upload(upload, track, angles, log)
                if len(log.errors) > planned / 2:
                    raise log.first_error(orbits.source)
                done += 1
                progress(done / planned)
        need = f"{format_duration(ARC + self.schedule.window)} of unbroken orbit"
        if not log.sets and log.errors:
            raise log.first_error(orbits.source)
        if not log.sets:
            raise FitError(f"{orbits.source}: no set can be predicted; that needs {need}")
        if short := [name for name, uploads in plans.items() if not uploads]:
            warn(f"{orbits.source}: no set for {', '.join(short)}: a prediction needs {need}")
        log.report(orbits.source)
        return log.sets

    def _uploads(self, name: str, track: Track) -> list[_Upload]:
        window = self.schedule.window
        gaps = self.schedule.long_gaps(track.times)
        runs = self.schedule.reference_runs(int(track.times[0]) + ARC, int(track.times[-1]), gaps)
        at_once = max((SPAN - window) // self.schedule.update, 0) + 1
        return [
            _Upload(name, references[first : first + at_once], window // 2)
            for references in runs
            for first in range(0, len(references), at_once)
        ]

    def _truth(self, track: Track) -> tuple[Track, Floats]:
        """The point that the sets describe, and the attitude's angles at its samples."""
        if self.antenna is None:
            return track, np.zeros((len(track), 3))
        track, angles = oriented(self.antenna, track)
        return shifted(self.antenna, track, angles), angles

    def _upload(self, upload: _Upload, track: Track, angles: Floats, log: _Log) -> None:
        past = track[: np.searchsorted(track.times, upload.start, side="right")]
        truth_times = log.sets.truth[upload.satellite].times
        latest = int(np.searchsorted(truth_times, upload.start, side="right")) - 1
        if latest < 0 or upload.start - truth_times[latest] > SPAN:  # in a long gap
            return log.lose(upload, UNPREDICTABLE)
        try:
            ahead = predict_track(past, ARC, upload.times, self.orientation)
        except FitError:
            return log.lose(upload, UNPREDICTABLE)
        except NavmsgError as error:
            return log.lose(upload, NO_ORIENTATION, error)
        if self.antenna:
            ahead = shifted(self.antenna, ahead, np.tile(angles[latest], (len(ahead), 1)))
        try:
            sets, notes = self._fit(upload.satellite, ahead)
        except (FitError, RangeError) as error:
            return log.lose(upload, NOT_FITTED, error)
        if cause := _lost_clock(past, ahead):
            sets.without_clock = upload.flags((one.reference_time for one in sets), cause)
        log.sets.predicted |= dict.fromkeys(sets, ahead)
        return log.add(upload, sets, notes)

    def _fit(self, name: str, ahead: Track) -> tuple[FittedSets, list[str]]:
        """The sets, and the texts of the fit's warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", NavmsgWarning)
            sets = self.fit(Orbits({name: ahead}, _INNER_SOURCE))
        notes = []
        for one in caught:
            if issubclass(one.category, NavmsgWarning):
                notes.append(str(one.message))
            else:
                warnings.warn(one.message, stacklevel=2)
        return sets, notes
