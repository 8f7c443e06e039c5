"""Predicting an orbit from its last hours, as in Wang et al. (2024)."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.dynamics.force_model import ForceModel, mean_altitude
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import FitError
from navmsg.fitting.dynamic_fit import fit_arc
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.interpolation import POINTS
from navmsg.geo.obstacles import find_obstacles, smooth_arcs
from navmsg.geo.orbits import Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND, format_duration, format_time
from navmsg.models.base import STATE
from navmsg.provider.clock_prediction import predict_clock

SHORTEST_ARC = 5400 * SECOND  # about a low orbit's revolution
_FIT_SPACING = 60 * SECOND  # denser samples are thinned to this
_BRIDGED_GAP = 600 * SECOND  # a shorter gap does not end the arc
_KNOT_SPACING = 900.0  # s, of the piecewise linear empirical accelerations
_POSITION_SIGMA = 0.01  # m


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
    smooth = _last_smooth_arc(track[track.times >= end - arc])
    return _predicted_states(smooth, times, orientation.known_at(end), forces)


def _last_smooth_arc(track: Track) -> Track:
    """The samples after the last gap or manoeuvre. It is an error if they are too few."""
    end = int(track.times[-1])
    obstacles = find_obstacles(track, _BRIDGED_GAP)
    arc = smooth_arcs(track, obstacles)[-1]
    length = end - arc.times[0]
    if length >= SHORTEST_ARC and len(arc) > POINTS:
        return arc
    message = (
        f"a prediction needs {format_duration(SHORTEST_ARC)} of orbit without a gap or manoeuvre"
        f" before {format_time(end)}, and there is {format_duration(length)}"
    )
    if obstacles:
        latest = max(obstacles, key=lambda obstacle: obstacle.before)
        message += (
            f": a {latest.cause} lies between {format_time(latest.after)} and"
            f" {format_time(latest.before)}"
        )
    raise FitError(message)


def _thinned(arc: Track) -> Track:
    """About one sample in `_FIT_SPACING`, the last among them."""
    stride = max(_FIT_SPACING // int(np.median(np.diff(arc.times))), 1)
    first = (len(arc) - 1) % stride
    return arc[first::stride]


def _predicted_states(
    arc: Track, times: Ints, orientation: OrientationTable, forces: ForceFiles
) -> Floats:
    """Earth-fixed states (times, 6) in m and m/s, from a dynamic fit to the arc."""
    epoch = int(arc.times[-1])
    arc_start = (arc.times[0] - epoch) / SECOND
    arc_span = (arc_start, 0.0)
    elapsed = (times - epoch) / SECOND
    sky = precise_sky(epoch, arc_start, elapsed.max(), orientation.at)
    altitude = mean_altitude(arc.positions)

    model = ForceModel(sky, altitude, arc_span, _KNOT_SPACING, forces)
    fit = fit_arc(_thinned(arc), sky, model.integrator, model.sigmas, _POSITION_SIGMA, model.rough)
    if fit is None:
        raise FitError(f"the orbit before {format_time(epoch)} does not follow the laws of motion")

    # The accelerations at the knots, which are the last parameters, took up what the force model
    # lacks. That is not known in advance, so the prediction has none.
    force_parameters = fit.unknowns[len(STATE) :]
    model_without_knots = ForceModel(sky, altitude, arc_span)
    lasting_parameters = force_parameters[: len(model_without_knots.sigmas)]
    inertial = model.integrator(lasting_parameters).states(0, fit.end_state, elapsed)
    return to_fixed(sky, elapsed, inertial)
