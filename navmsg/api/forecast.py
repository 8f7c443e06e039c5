"""Predicted orbits, and messages fitted to them as an operator must."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats, Ints
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError, NavmsgError, NavmsgWarning, count, warn
from navmsg.fitting.prediction import predict_track
from navmsg.fitting.results import FittedSets, Flag, Progress, part_of
from navmsg.fitting.windows import MIN_STEPS, Schedule
from navmsg.formats.attitude import read_quaternions
from navmsg.formats.eop import read_orientation
from navmsg.formats.files import PathLike, as_paths
from navmsg.geo.antenna import Antenna, Attitude, angles_of
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND, Duration, format_duration, parse_duration

ARC, SPAN = 4 * 3600 * SECOND, 3600 * SECOND
UNPREDICTABLE = "no smooth arc to predict from"
_MOST_EPOCHS = 2_000_000
_LEADS = (10, 20, 30, 40, 50, 60)  # minutes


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


def read_attitude(path: PathLike) -> Attitude:
    """For an Antenna: quaternions from CSV or CCSDS AEM."""
    from scipy.spatial.transform import Rotation

    times, quaternions = read_quaternions(path)

    def angles(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        seen = track.at(times)
        if len(seen) < 2:
            raise NavmsgError(f"{path}: the attitude covers no sample of the orbit")
        elapsed = (seen.times - seen.times[0]) / SECOND
        sky = precise_sky(int(seen.times[0]), 0, elapsed[-1], read_orientation().at)
        inertial = Rotation.from_quat(
            quaternions[np.isin(times, seen.times)][:, [1, 2, 3, 0]]
        ).as_matrix()
        columns = [
            to_fixed(sky, elapsed, np.pad(inertial[..., k], ((0, 0), (0, 3))))[:, :3]
            for k in range(3)
        ]
        return seen.times, angles_of(np.stack(columns, axis=-1), seen, nominal)

    return angles


def held_attitude_errors(antenna: Antenna, orbits: Orbits) -> dict[int, RangeErrors]:
    """By minutes ahead: what holding the last known angles costs, over all starts."""
    errors: dict[int, list[RangeErrors]] = {lead: [] for lead in _LEADS}
    for track, angles in map(antenna.oriented, orbits.values()):
        for lead, parts in errors.items():
            before = track.times - lead * 60 * SECOND
            held, later = (
                np.searchsorted(track.times, before, side="right") - 1,
                before >= track.times[0],
            )
            stale, true = (antenna.shifted(track[later], a[later]) for a in (angles[held], angles))
            parts.append(RangeErrors.between(stale, true))
    joined = {lead: RangeErrors.concatenate(parts) for lead, parts in errors.items()}
    return {lead: part for lead, part in joined.items() if len(part)}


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
        track, angles = antenna.oriented(track) if antenna else (track, np.empty(0))
        result.truth[name] = antenna.shifted(track, angles) if antenna else track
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
                ahead = antenna.shifted(ahead, np.tile(angles[known - 1], (len(ahead), 1)))
            with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
                sets = self.fit(Orbits({name: ahead}, "the prediction"))
            result += sets
            result.floats += sets.floats
            result.held_at_edge += sets.held_at_edge
            result.predicted |= dict.fromkeys(sets, ahead)
            progress((first + len(middles)) / len(references))
