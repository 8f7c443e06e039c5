"""Sets made as an operator must: predict from the last hours, fit that, and do so again.

Each upload and each clock set uses the orbit, clock, attitude and Earth orientation up to a
latency before it is sent, and nothing later. One that fails costs only its own time; it is an
error if most uploads do.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.dynamics.force_files import ForceFiles
from navmsg.errors import FitError, NavmsgError, RangeError, warn
from navmsg.fitting.clocks.set_clocks import always_states_a_clock
from navmsg.fitting.results import FittedSets, Origin
from navmsg.fitting.windows import long_gap_flags
from navmsg.formats.earth.forces import read_forces
from navmsg.geo.antenna import Antenna, oriented, shifted
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import format_duration
from navmsg.progress import silent
from navmsg.provider.accuracy_index import state_predicted_accuracy
from navmsg.provider.clock_prediction import ClockForecast, ClockPredictor
from navmsg.provider.clock_sets import ClockSets, clock_timing, warn_of_lost_clocks
from navmsg.provider.held_attitude import HeldAttitude, held_attitude
from navmsg.provider.input_noise import with_noise
from navmsg.provider.orbit_prediction import predict_states
from navmsg.provider.orbits_to_sets import chosen_orbits, fit_with_notes
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_log import PREDICTION_SOURCE, UploadLog
from navmsg.provider.upload_plan import ARC, STALE, Upload, plan_uploads, spans_with_data

# Why an upload gives no set.
UNPREDICTABLE = "no smooth arc to predict from"
NO_ORIENTATION = "no Earth orientation"
NOT_FITTED = "the prediction cannot be fitted"

_CLOCK_NODES = 7  # times of a clock set's turn, at which its polynomial follows the prediction


class _Satellite(NamedTuple):
    """What the operator has of one satellite."""

    track: Track  # of the centre of mass, with any noise
    clock: ClockPredictor
    first_clock: float  # GPS ns of the first sample with a clock; infinite if no clock is sent


def fit_uploads(
    orbits: Orbits,
    request: FitRequest,
    antenna: Antenna | None = None,
    forces: ForceFiles | None = None,
) -> FittedSets:
    """Ephemerides and clock sets from predictions of the orbits, or of the antenna's centre.

    forces: in place of the files that the request names.
    """
    orbits = chosen_orbits(orbits, request)
    schedule, operation = request.schedule, request.operation
    clock_timing(request)  # refuses now what no clock set could state
    forces = forces or read_forces(operation.tides, operation.gravity, operation.space_weather)
    log = UploadLog(orbits.source)
    operator = _Operator(replace(request, satellites=None, progress=silent), forces, antenna, log)
    plans = {
        name: list(plan_uploads(name, track, schedule, operation)) for name, track in orbits.items()
    }
    planned = sum(len(uploads) for uploads in plans.values())
    done = 0
    known = {}
    for name, track in orbits.items():
        known[name] = with_noise(track, name, operation.noise) if operation.noise else track
        satellite = _satellite(known[name], request.clock)
        log.sets.truth[name] = shifted(antenna, *oriented(antenna, track)) if antenna else track
        log.sets.skipped += long_gap_flags(name, schedule.long_gaps(track.times))
        for upload in plans[name]:
            operator.make(upload, satellite)
            if len(log.failures) > planned / 2:
                raise log.first_error()
            done += 1
            request.progress(done / planned)
        operator.make_clock_sets(name, satellite)
    too_short = [name for name, uploads in plans.items() if not uploads]
    _report(log, too_short)
    state_predicted_accuracy(log.sets, known, operator.attitudes, request)
    log.sets.force_notes = forces.notes()
    return log.sets


def _satellite(track: Track, with_clock: bool) -> _Satellite:
    clock_times = track.times[np.isfinite(track.clocks)]
    first_clock = int(clock_times[0]) if with_clock and len(clock_times) else math.inf
    return _Satellite(track, ClockPredictor(track), first_clock)


def _report(log: UploadLog, too_short: list[str]) -> None:
    """An error if there is no ephemeris at all, and else warnings of what was lost."""
    need = f"more than {format_duration(ARC)} of unbroken orbit"
    if not log.sets.predicted and log.failures:
        raise log.first_error()
    if not log.sets.predicted:
        raise FitError(f"{log.source}: no set can be predicted; that needs {need}")
    if too_short:
        warn(f"{log.source}: no set for {', '.join(too_short)}: a prediction needs {need}")
    log.warn_of_all()
    warn_of_lost_clocks(log.sets, log.source)


def _known_at(track: Track, time: int) -> Track:
    """The samples and the flagged events up to a time."""
    return replace(
        track[: int(np.searchsorted(track.times, time, side="right"))],
        manoeuvres=track.manoeuvres[track.manoeuvres <= time],
        clock_jumps=track.clock_jumps[track.clock_jumps <= time],
    )


def _sigmas(forecast: ClockForecast | None, made: ParameterSet) -> tuple[float, float]:
    if forecast is None:
        return math.nan, math.nan
    at_start, at_end = forecast.sigmas(np.array(made.valid_span)).tolist()
    return at_start, at_end


@dataclass(frozen=True)
class _Operator:
    request: FitRequest
    forces: ForceFiles
    antenna: Antenna | None
    log: UploadLog
    attitudes: dict[ParameterSet, HeldAttitude] = field(default_factory=dict)
    """By ephemeris, if there is an antenna."""

    def make(self, upload: Upload, satellite: _Satellite) -> None:
        """Predict and fit one upload, and log its sets or why there are none."""
        past = _known_at(satellite.track, upload.known_until)
        prediction = self._predict(upload, past)
        if prediction is None:
            return
        predicted, attitude = prediction
        spec = self.request.spec
        forecast = None
        if "af0" in spec.carriers and satellite.first_clock <= upload.known_until:
            forecast = satellite.clock.forecast(upload.known_until)
            predicted = replace(predicted, clocks=forecast.clocks(predicted.times))
        clock_loss = forecast.cause if forecast else None
        if clock_loss and always_states_a_clock(spec):  # receivers would take zeros for a clock
            self.log.skip(upload, clock_loss)
            return
        orbits = Orbits({upload.satellite: predicted}, PREDICTION_SOURCE)
        try:
            sets, notes = fit_with_notes(orbits, self.request, upload.known_until)
        except (FitError, RangeError) as error:
            self.log.fail(upload, NOT_FITTED, error)
            return
        if clock_loss:
            sets.without_clock = upload.flags(upload.due, clock_loss)
        # All windows are fitted, so that none is judged by where the input ends.
        sets.keep([index for index, each in enumerate(sets) if each.valid_span[0] < upload.horizon])
        sets.skipped = [flag for flag in sets.skipped if flag.start < upload.horizon]
        for ephemeris in (each for each in sets if each.kind == EPHEMERIS):
            sent, until = ephemeris.valid_span
            sets.predicted[ephemeris] = predicted
            if attitude:
                self.attitudes[ephemeris] = attitude
            sets.origins[ephemeris] = Origin(
                sent, upload.known_until, int(past.times[-1]), until, _sigmas(forecast, ephemeris)
            )
        self.log.add(upload, sets, notes)

    def _predict(self, upload: Upload, past: Track) -> tuple[Track, HeldAttitude | None] | None:
        """The point that the sets describe, and the attitude held for that; None on failure."""
        if len(past) == 0 or upload.known_until - past.times[-1] > STALE:
            self.log.skip(upload, UNPREDICTABLE)
            return None
        times, antenna, orientation = upload.times, self.antenna, self.request.orientation
        try:
            attitude = held_attitude(antenna, past, upload.known_until) if antenna else None
            states = predict_states(past, ARC, times, orientation, self.forces)
        except FitError:
            self.log.skip(upload, UNPREDICTABLE)
            return None
        except NavmsgError as error:
            self.log.fail(upload, NO_ORIENTATION, error)
            return None
        predicted = Track.of(times, *np.hsplit(states, 2))
        return attitude.apply(predicted) if attitude else predicted, attitude

    def make_clock_sets(self, name: str, satellite: _Satellite) -> None:
        """One at each clock update, whatever became of the uploads."""
        timing, operation = clock_timing(self.request), self.request.operation
        if timing is None:
            return
        sets = self.log.sets
        maker = ClockSets(self.request, timing, name, sets)
        nodes = np.linspace(0, timing.update, _CLOCK_NODES).astype(np.int64)
        for toc in maker.times(spans_with_data(satellite.track, self.request.schedule, operation)):
            known_until, until = toc - operation.latency, toc + timing.update
            if known_until < satellite.first_clock:
                continue
            forecast = satellite.clock.forecast(known_until)
            if forecast.cause:
                made = maker.lose(toc, forecast.cause)
            else:
                made = maker.add(toc, toc + nodes, forecast.clocks(toc + nodes))
            if made is None:
                continue
            newest = known_until if forecast.last_sample is None else forecast.last_sample
            sigmas = _sigmas(forecast, made)
            sets.origins[made] = Origin(toc, known_until, newest, until, sigmas, forecast.clocks)
