"""Predicted orbits, and messages fitted to them as an operator must."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from navmsg.errors import FitError, NavmsgError, NavmsgWarning, count, warn
from navmsg.fitting.prediction import predict_track
from navmsg.fitting.results import FittedSets, Flag
from navmsg.fitting.windows import MIN_STEPS, Schedule
from navmsg.formats.eop import read_orientation
from navmsg.formats.files import PathLike, as_paths
from navmsg.geo.antenna import Antenna, oriented, shifted
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, Duration, format_duration, parse_duration
from navmsg.progress import Progress, part_of

ARC, SPAN = 4 * 3600 * SECOND, 3600 * SECOND
UNPREDICTABLE = "no smooth arc to predict from"
_MOST_EPOCHS = 2_000_000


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
    """Each satellite from its last sample on, by a dynamic fit to its last `arc`."""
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
        if progress:
            progress(done / len(chosen))
    if not tracks:
        raise FitError(failures[0])
    for failure in failures:
        warn(failure)
    return Orbits(tracks, f"prediction of {orbits.source}")


@dataclass(frozen=True)
class Operator:
    """Predicts an hour from the last four, fits the windows within it, and does so again."""

    schedule: Schedule
    fit: Callable[[Orbits], FittedSets]
    orientation: OrientationTable
    antenna: Antenna | None = None

    def run(self, orbits: Orbits, progress: Progress) -> FittedSets:
        result = FittedSets()
        for done, (name, track) in enumerate(orbits.items()):
            self._add(name, track, result, part_of(progress, done, len(orbits)))
        if not result:
            need = format_duration(ARC + self.schedule.window)
            raise FitError(
                f"{orbits.source}: no set can be predicted; that needs {need} of unbroken orbit"
            )
        if result.skipped:
            warn(
                f"{orbits.source}: {count(len(result.skipped), 'window')} gave no set"
                f" ({UNPREDICTABLE})"
            )
        return result

    def _add(self, name: str, track: Track, result: FittedSets, progress: Progress) -> None:
        antenna, half = self.antenna, self.schedule.window // 2
        track, angles = oriented(antenna, track) if antenna else (track, np.empty(0))
        result.truth[name] = shifted(antenna, track, angles) if antenna else track
        references = self.schedule.references(int(track.times[0]) + ARC, int(track.times[-1]))
        at_once = max((SPAN - 2 * half) // self.schedule.update, 0) + 1
        for first in range(0, len(references), at_once):
            middles = references[first : first + at_once]
            start, stop = int(middles[0]) - half, int(middles[-1]) + half
            known = int(np.searchsorted(track.times, start, side="right"))
            times = np.r_[np.arange(start, stop, half // MIN_STEPS), stop]
            try:
                ahead = predict_track(track[:known], ARC, times, self.orientation)
            except FitError:
                result.skipped += [
                    Flag(name, t - half, t + half, UNPREDICTABLE) for t in middles.tolist()
                ]
                continue
            if antenna:
                ahead = shifted(antenna, ahead, np.tile(angles[known - 1], (len(ahead), 1)))
            with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
                sets = self.fit(Orbits({name: ahead}, "the prediction"))
            result += sets
            result.floats += sets.floats
            result.held_at_edge += sets.held_at_edge
            result.predicted |= dict.fromkeys(sets, ahead)
            progress((first + len(middles)) / len(references))
