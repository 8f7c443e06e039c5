"""Predicting an orbit from its last hours, as in Wang et al. (2024)."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.dynamics.force_model import LOW_ORBIT, ForceModel, mean_altitude
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError, warn
from navmsg.fitting.arc_weights import reweighted
from navmsg.fitting.dynamic_fit import CONVERGED, fit_arc
from navmsg.fitting.simpler_field import find_simplification
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.interpolation import POINTS
from navmsg.geo.obstacles import GAP, Obstacle, find_obstacles, smooth_arcs, thinned, wild_samples
from navmsg.geo.orbits import Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND, format_duration, format_time
from navmsg.models.base import STATE
from navmsg.provider.clock_prediction import predict_clock

SHORTEST_ARC = 5400 * SECOND  # about a low orbit's revolution
_FIT_SPACING = 60 * SECOND  # denser samples are thinned to this
_BRIDGED_GAP = 600 * SECOND  # a shorter gap does not end the arc
_KNOT_SPACING = 900.0  # s, of the piecewise linear empirical accelerations
_POSITION_SIGMA = 0.01  # m; a low orbit is then weighted anew, by the noise that it shows
_LINEAR_WITHIN = 0.02  # m RMS: so small a correction is left to that second, linear solution
_LEAST_SIGMA = 0.003  # m: with less, the fit follows what the forces lack, and predicts it
_LEAST_SIGMA_WITHOUT_TIDES = 0.008  # m
_QUIET_SIGMA = 0.05  # m in each coordinate


class _Prediction(NamedTuple):
    states: Floats  # (times, 6), Earth-fixed, in m and m/s
    is_quiet: bool  # whether the arc shows neither unusual forces nor unusual noise


def predict_track(
    track: Track,
    arc: int,
    times: Ints,
    orientation: OrientationTable,
    forces: ForceFiles = BUILT_IN,
) -> Track:
    """The track at later times, from as much of its last `arc` as has no gap or manoeuvre.

    Times and `arc` are in nanoseconds. Of `orientation`, only what was known at the track's end
    is used.
    """
    positions, velocities = np.hsplit(predict_states(track, arc, times, orientation, forces), 2)
    return Track(times, positions, velocities, predict_clock(track, times))


def predict_states(
    track: Track,
    arc: int,
    times: Ints,
    orientation: OrientationTable,
    forces: ForceFiles = BUILT_IN,
) -> Floats:
    """As `predict_track`, but the Earth-fixed states (times, 6) alone, in m and m/s."""
    end = int(track.times[-1])
    recent = track[track.times >= end - arc]
    known = orientation.known_at(end)
    obstacles = find_obstacles(recent, _BRIDGED_GAP)
    if obstacles:
        recent = _without_wild_samples(recent)
        obstacles = find_obstacles(recent, _BRIDGED_GAP)
    smooth = smooth_arcs(recent, obstacles)[-1]
    if end - smooth.times[0] >= SHORTEST_ARC and len(smooth) > POINTS:
        return _prediction(smooth, times, known, forces).states

    # The forces carry a low orbit over a gap, unless a manoeuvre hides in it.
    with_gaps = smooth_arcs(recent, [one for one in obstacles if one.cause != GAP])[-1]
    if _can_be_bridged(with_gaps):
        with suppress(FitError):
            bridged = _prediction(with_gaps, times, known, forces)
            if bridged.is_quiet:
                return bridged.states
    raise _too_short(smooth, obstacles)


def _without_wild_samples(arc: Track) -> Track:
    """Each would else end the arc. A wild last one stays, since a burn may start with it."""
    wild = np.setdiff1d(wild_samples(arc), arc.times[-1:])
    for time in wild.tolist():
        warn(f"the position at {format_time(time)} is far off the orbit, and is left out")
    return arc[~np.isin(arc.times, wild)]


def _can_be_bridged(arc: Track) -> bool:
    steps = np.diff(arc.times)
    sampled = steps[steps <= _BRIDGED_GAP].sum()
    is_low = mean_altitude(arc.positions) < LOW_ORBIT
    return bool(is_low and sampled >= SHORTEST_ARC and len(arc) > POINTS)


def _too_short(arc: Track, obstacles: list[Obstacle]) -> FitError:
    end = int(arc.times[-1])
    message = (
        f"a prediction needs {format_duration(SHORTEST_ARC)} of orbit without a gap or manoeuvre"
        f" before {format_time(end)}, and there is {format_duration(end - arc.times[0])}"
    )
    if obstacles:
        latest = max(obstacles, key=lambda obstacle: obstacle.before)
        message += (
            f": a {latest.cause} lies between {format_time(latest.after)} and"
            f" {format_time(latest.before)}"
        )
    return FitError(message)


def _thinned(arc: Track) -> Track:
    """About one sample in `_FIT_SPACING`, the last among them."""
    return thinned(arc[::-1], _FIT_SPACING)[::-1]


def _prediction(
    arc: Track, times: Ints, orientation: OrientationTable, forces: ForceFiles
) -> _Prediction:
    """By a dynamic fit to the arc."""
    epoch = int(arc.times[-1])
    arc_start = (arc.times[0] - epoch) / SECOND
    arc_span = (arc_start, 0.0)
    elapsed = (times - epoch) / SECOND
    sky = precise_sky(epoch, arc_start, elapsed.max(), orientation.at)
    samples = _thinned(arc)
    model = ForceModel(sky, mean_altitude(arc.positions), arc_span, _KNOT_SPACING, forces)
    if model.is_low and (simplification := find_simplification(samples, model)):
        warn(f"the orbit seems to be simulated in {simplification}, and is predicted in the same")
        sky = sky.with_steady_spin() if simplification.steady_spin else sky
        model = replace(model, sky=sky, simplification=simplification)
    unknowns, is_quiet = _fitted(samples, model)
    if model.is_low and not is_quiet and (with_thrust := _fitted_with_thrust(samples, model)):
        warn("the orbit shows a steady thrust or the like, which is predicted to go on")
        model, unknowns = with_thrust
    state, force_parameters = np.split(unknowns, [len(STATE)])

    # The accelerations at the knots, which are the last parameters, took up what the force model
    # lacks. That is not known in advance, so the prediction has none.
    lasting_parameters = force_parameters[: len(replace(model, spacing=None).sigmas)]
    inertial = model.integrator(lasting_parameters).states(0, state, elapsed)
    return _Prediction(to_fixed(sky, elapsed, inertial), is_quiet)


def _fitted(samples: Track, model: ForceModel) -> tuple[Floats, bool]:
    """The inertial state at the last sample with the force parameters, and whether it is quiet."""
    sky, priors = model.sky, model.sigmas
    tolerance = _LINEAR_WITHIN if model.is_low else CONVERGED
    fit = fit_arc(samples, sky, model.integrator, priors, _POSITION_SIGMA, model.rough, tolerance)
    if fit is None:
        end = format_time(sky.epoch)
        raise FitError(f"the orbit before {end} does not follow the laws of motion")
    if not model.is_low:  # its few samples cannot tell noise from forces
        return fit.at_epoch(np.zeros_like(fit.unknowns)), False
    elapsed = (samples.times - sky.epoch) / SECOND
    least_sigma = _LEAST_SIGMA if model.files.tides else _LEAST_SIGMA_WITHOUT_TIDES
    best = reweighted(fit, elapsed, priors, model.is_empirical, least_sigma)
    return fit.at_epoch(best.change), best.prior_factor <= 1 and best.sigma <= _QUIET_SIGMA


def _fitted_with_thrust(samples: Track, model: ForceModel) -> tuple[ForceModel, Floats] | None:
    """If a constant thrust explains the arc, or else its last revolution."""
    last_revolution = samples[samples.times >= model.sky.epoch - SHORTEST_ARC]
    for arc in (samples, last_revolution):
        if len(arc) <= POINTS:
            continue
        span = ((arc.times[0] - model.sky.epoch) / SECOND, 0.0)
        thrusting = replace(model, span=span, thrust=True)
        with suppress(FitError):
            unknowns, is_quiet = _fitted(arc, thrusting)
            if is_quiet and thrusting.shows_thrust(unknowns[len(STATE) :]):
                return thrusting, unknowns
    return None
