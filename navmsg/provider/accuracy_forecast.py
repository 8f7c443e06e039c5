"""How large a predicted set's range error may become, from what its operator knew at the time.

The bound is the root sum of squares of three:

- the orbit's, from the errors of earlier uploads at the same age and the set's residuals, or, if
  that is more, from what the orbit on the air is already seen to err by;
- the clock's, from its predictor's sigma;
- that of what the operator cannot see: the noise of its input, and an attitude that it holds.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.sets import ParameterSet
from navmsg.fitting.results import FittedSets, Origin
from navmsg.geo.antenna import shifted
from navmsg.geo.constants import EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND
from navmsg.provider.held_attitude import HeldAttitude
from navmsg.provider.operation import InputNoise, parse_delay
from navmsg.provider.own_errors import (
    NO_SET,
    ephemeris_in_use,
    in_service,
    rows_within,
)

_HOUR = 3600 * SECOND

# Tuned on Sentinel-6A and Swarm-A, and on the first half of GRACE-FO's clock.
_CLOCK_SIGMAS = 3.8  # an oscillator's errors have long tails
_NOISE_SIGMAS = 2.6  # 99% of a normal error
_ORBIT_SIGMAS = 2.4  # a SISRE has three components, and so shorter tails
_WATCHED_ORBIT_SIGMAS = 1.2  # an orbit's error is smooth, so a large one is seen coming
_WATCH_HOLDS = 180 * SECOND  # after the last sample
_YOUNG_SHARE = 0.25  # of the error after an hour, that a fresh prediction has
_GROWTH_POWER = 1.25
_MEMORY = DAY  # of earlier uploads
_UPLOAD_QUANTILE = 0.75  # unlike a mean, it forgets a burn at once
_WATCHED = 60 * SECOND  # the latest stretch, in which the orbit on the air is checked
_WATCH_MARGIN = 1.4

_LEAST_INPUT_ERROR = 0.02  # m in 3D: not even a precise orbit is the true one

# Before any upload has been checked: the SISRE in m after an hour, by the altitude in m.
_FIRST_ERRORS = {400e3: 0.25, 800e3: 0.12, 1300e3: 0.07}


def _growth(age: Floats) -> Floats:
    """A prediction's error at an age in ns, relative to about that after an hour."""
    return np.hypot(_YOUNG_SHARE, (age / _HOUR) ** _GROWTH_POWER)


def _orbit_errors(
    ephemerides: Sequence[ParameterSet],
    known: Track,
    attitudes: Mapping[ParameterSet, HeldAttitude],
) -> tuple[RangeErrors, Ints]:
    """In service and less that of the attitude, with the index of the ephemeris in use."""
    samples, broadcast, in_use = in_service(ephemerides, known)
    # A velocity that is interpolated from the input would depend on later samples.
    samples = replace(samples, velocities=broadcast.velocities)
    if attitudes:
        held = [attitudes[ephemeris] for ephemeris in ephemerides]
        angles = np.array([attitude.angles for attitude in held])
        samples = shifted(held[0].antenna, samples, angles[in_use])
    return RangeErrors.between(broadcast, samples), in_use


class _CheckedUpload(NamedTuple):
    checked_at: int  # GPS ns, of the first sample that a later upload serves
    error: float  # m, per unit of `_growth`


class AccuracyForecast:
    """For the predicted sets of one satellite. A bound uses no sample later than its set may.

    ephemerides: the satellite's, in the order of sending.
    known: the operator's input, of the centre of mass.
    attitudes: by ephemeris, if those describe an antenna.
    """

    def __init__(
        self,
        sets: FittedSets,
        ephemerides: Sequence[ParameterSet],
        known: Track,
        attitudes: Mapping[ParameterSet, HeldAttitude],
        noise: InputNoise | None,
    ) -> None:
        self._sets, self._ephemerides = sets, ephemerides
        self._noise = noise or InputNoise()
        self._valid_from, self._valid_until = np.array([e.valid_span for e in ephemerides]).T
        self._attitudes = attitudes
        errors, in_use = _orbit_errors(ephemerides, known, attitudes)
        is_known = np.isfinite(errors.orbit_sisre)
        self._times, self._errors = errors.times[is_known], errors.orbit_sisre[is_known]
        # An upload is known by the newest sample that it was predicted from.
        uploads = np.array([sets.origins[ephemeris].newest_sample for ephemeris in ephemerides])
        self._uploads = uploads[in_use[is_known]]
        self._checked = self._check_uploads()
        self._altitude = float(np.linalg.norm(known.positions[0])) - EARTH_RADIUS
        self._hourly_errors: dict[int, float] = {}  # by the number of checked uploads

    def _check_uploads(self) -> list[_CheckedUpload]:
        growth = _growth((self._times - self._uploads).astype(float))
        checked, first = [], 0
        for stop in (np.flatnonzero(np.diff(self._uploads)) + 1).tolist():
            rows = slice(first, stop)
            error = math.sqrt(np.sum(self._errors[rows] ** 2) / np.sum(growth[rows] ** 2))
            checked.append(_CheckedUpload(int(self._times[stop]), error))
            first = stop
        return checked

    def _hourly_error(self, known_until: int) -> float:
        """In m, per unit of `_growth`."""
        past = self._checked[: bisect_right(self._checked, (known_until, math.inf))]
        if not past:
            altitudes, errors = zip(*_FIRST_ERRORS.items(), strict=True)
            return float(np.interp(self._altitude, altitudes, errors))
        if len(past) not in self._hourly_errors:
            recent = [
                each.error for each in past if past[-1].checked_at - each.checked_at < _MEMORY
            ]
            doubt = 1 + 1 / len(recent)  # a few uploads say little of the next
            self._hourly_errors[len(past)] = doubt * float(np.quantile(recent, _UPLOAD_QUANTILE))
        return self._hourly_errors[len(past)]

    def _watch(self, upload: int, known_until: int, times: Floats) -> tuple[Floats, Mask]:
        """What an upload's latest errors would grow to, and at which times they are fresh."""
        last = self._times.searchsorted(known_until, side="right") - 1
        if last < 0 or self._uploads[last] != upload:
            return np.zeros_like(times), np.zeros_like(times, dtype=bool)
        seen_at = self._times[last]
        rows = rows_within(self._times, (seen_at - _WATCHED, seen_at))
        seen = float(self._errors[rows][self._uploads[rows] == upload].max())
        grown = seen * _growth(times - upload) / _growth(np.array(float(seen_at - upload)))
        return grown, times - seen_at <= _WATCH_HOLDS

    def _orbit_bounds(self, ephemeris: ParameterSet, known_until: int, times: Floats) -> Floats:
        upload = self._sets.origins[ephemeris].newest_sample
        seen, is_watched = self._watch(upload, known_until, times)
        sigmas = self._hourly_error(known_until) * _growth(times - upload)
        expected = np.hypot(
            np.where(is_watched, _WATCHED_ORBIT_SIGMAS, _ORBIT_SIGMAS) * sigmas,
            _ORBIT_SIGMAS * self._sets.residuals[ephemeris].integers,
        )
        wander = self._attitudes[ephemeris].wander if self._attitudes else 0.0
        of_input = max(self._noise.orbit, _LEAST_INPUT_ERROR)
        # SISRE has about a third of the variance in 3D.
        unseen = _ORBIT_SIGMAS * math.hypot(of_input, wander) / math.sqrt(3)
        return np.hypot(np.maximum(expected, _WATCH_MARGIN * seen), unseen)

    def _clock_bounds(self, origin: Origin, times: Floats) -> Floats:
        """The predictor's sigma is against the input, and the bound against the true clock.

        With noise n of correlation ρ over the age, the two variances differ by (2ρ − 1)·n²: the
        prediction inherits slow noise unseen, while white noise only seems to be its error.
        """
        correlation = parse_delay(self._noise.correlation)
        ages = times - origin.newest_sample
        rho = np.exp(-ages / correlation) if correlation else np.zeros_like(ages)
        excess = (2 * rho - 1) * self._noise.clock**2
        against_input = np.square(origin.clock_sigmas)
        seen = np.maximum(against_input + np.minimum(excess, 0), against_input / 4)
        unseen = np.maximum(excess, 0)
        return SPEED_OF_LIGHT * np.sqrt(_CLOCK_SIGMAS**2 * seen + _NOISE_SIGMAS**2 * unseen)

    def _ephemeris_at(self, time: int) -> ParameterSet | None:
        valid = np.flatnonzero((self._valid_from <= time) & (time <= self._valid_until)).tolist()
        (chosen,) = ephemeris_in_use([self._ephemerides[i] for i in valid], np.array([time]))
        return None if chosen == NO_SET else self._ephemerides[valid[chosen]]

    def bounds(self, parameter_set: ParameterSet) -> tuple[float, float]:
        """In m, at the start and at the end of an ephemeris's or a clock set's validity.

        NaN for a clock set with no clock, or with no orbit to go with it.
        """
        first, last = parameter_set.valid_span
        ephemeris = self._ephemeris_at(first) if parameter_set.is_clock else parameter_set
        if ephemeris is None or (parameter_set.is_clock and not parameter_set.has_clock):
            return math.nan, math.nan
        origin = self._sets.origins[parameter_set]
        times = np.array([first, last], dtype=float)
        bounds = self._orbit_bounds(ephemeris, origin.known_until, times)
        if parameter_set.has_clock:
            bounds = np.hypot(bounds, self._clock_bounds(origin, times))
        at_start, at_end = bounds.tolist()
        return at_start, at_end
