"""Sets made as an operator must: predict an hour from the last four, fit it, and do so again.

Each upload uses the orbit, clock, attitude and Earth orientation up to its start, and nothing
later. One that fails costs its own windows; it is an error if most do.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import FitError, NavmsgError, RangeError, warn
from navmsg.fitting.results import FittedSets
from navmsg.fitting.windows import long_gap_flags
from navmsg.geo.antenna import Antenna, oriented, shifted
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, format_duration
from navmsg.progress import silent
from navmsg.provider.clock_prediction import cause_of_lost_clock
from navmsg.provider.orbit_prediction import predict_track
from navmsg.provider.orbits_to_sets import fit_with_notes
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_log import PREDICTION_SOURCE, UploadLog
from navmsg.provider.upload_plan import Upload, plan_uploads

ARC = 4 * 3600 * SECOND  # of orbit, that a prediction starts from
SPAN = 3600 * SECOND  # that it covers

# Why an upload gives no set.
UNPREDICTABLE = "no smooth arc to predict from"
NO_ORIENTATION = "no Earth orientation"
NOT_FITTED = "the prediction cannot be fitted"


class _Satellite(NamedTuple):
    centre_of_mass: Track
    truth: Track
    """The point that the sets describe: the antenna's phase centre, if there is an antenna."""
    angles: Floats
    """The attitude (samples of the truth, 3), in radians from the nominal one."""


def fit_uploads(orbits: Orbits, request: FitRequest, antenna: Antenna | None = None) -> FittedSets:
    """Sets fitted to predictions of the orbits, or of the antenna's phase centre."""
    orbits = orbits.select(request.satellites)
    schedule = request.schedule
    log = UploadLog(orbits.source)
    operator = _Operator(
        replace(request, satellites=None, progress=silent), request.orientation, antenna, log
    )
    plans = {name: plan_uploads(name, track, schedule, ARC, SPAN) for name, track in orbits.items()}
    planned = sum(len(uploads) for uploads in plans.values())
    done = 0
    for name, track in orbits.items():
        satellite = _with_antenna(track, antenna)
        log.sets.truth[name] = satellite.truth
        log.sets.skipped += long_gap_flags(name, schedule.long_gaps(track.times))
        for upload in plans[name]:
            operator.make(upload, satellite)
            if len(log.failures) > planned / 2:
                raise log.first_error()
            done += 1
            request.progress(done / planned)
    too_short = [name for name, uploads in plans.items() if not uploads]
    _report(log, too_short, schedule.window)
    return log.sets


def _with_antenna(centre_of_mass: Track, antenna: Antenna | None) -> _Satellite:
    if antenna is None:
        return _Satellite(centre_of_mass, centre_of_mass, np.zeros((len(centre_of_mass), 3)))
    with_attitude, angles = oriented(antenna, centre_of_mass)
    return _Satellite(centre_of_mass, shifted(antenna, with_attitude, angles), angles)


def _report(log: UploadLog, too_short: list[str], window: int) -> None:
    """An error if there is no set at all, and else warnings of what was lost."""
    need = f"{format_duration(ARC + window)} of unbroken orbit"
    if not log.sets and log.failures:
        raise log.first_error()
    if not log.sets:
        raise FitError(f"{log.source}: no set can be predicted; that needs {need}")
    if too_short:
        warn(f"{log.source}: no set for {', '.join(too_short)}: a prediction needs {need}")
    log.warn_of_all()


def _samples_until(track: Track, time: int) -> int:
    """How many samples lie at or before a time."""
    return int(np.searchsorted(track.times, time, side="right"))


@dataclass(frozen=True)
class _Operator:
    request: FitRequest
    orientation: OrientationTable
    antenna: Antenna | None
    log: UploadLog

    def make(self, upload: Upload, satellite: _Satellite) -> None:
        """Predict and fit one upload, and log its sets or why there are none."""
        past = satellite.centre_of_mass[: _samples_until(satellite.centre_of_mass, upload.start)]
        predicted = self._predict(upload, past, satellite)
        if predicted is None:
            return
        orbits = Orbits({upload.satellite: predicted}, PREDICTION_SOURCE)
        try:
            sets, notes = fit_with_notes(orbits, self.request)
        except (FitError, RangeError) as error:
            self.log.fail(upload, NOT_FITTED, error)
            return
        if cause := cause_of_lost_clock(past, predicted):
            sets.without_clock = upload.flags((fitted.reference_time for fitted in sets), cause)
        sets.predicted = dict.fromkeys(sets, predicted)
        self.log.add(upload, sets, notes)

    def _predict(self, upload: Upload, past: Track, satellite: _Satellite) -> Track | None:
        """The point that the sets describe, with the last known attitude held; None on failure."""
        latest = _samples_until(satellite.truth, upload.start) - 1
        in_long_gap = latest < 0 or upload.start - satellite.truth.times[latest] > SPAN
        if in_long_gap:
            self.log.skip(upload, UNPREDICTABLE)
            return None
        try:
            predicted = predict_track(past, ARC, upload.times, self.orientation)
        except FitError:
            self.log.skip(upload, UNPREDICTABLE)
            return None
        except NavmsgError as error:
            self.log.fail(upload, NO_ORIENTATION, error)
            return None
        if self.antenna is None:
            return predicted
        held_angles = np.tile(satellite.angles[latest], (len(predicted), 1))
        return shifted(self.antenna, predicted, held_angles)
