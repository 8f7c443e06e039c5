"""Predicting an orbit from its last hours, as in Wang et al. (2024)."""

import numpy as np

from navmsg.arrays import Ints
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
from navmsg.provider.clock_prediction import predict_clock

SHORTEST_ARC = 5400 * SECOND  # about a low orbit's revolution
_SPACING = 60 * SECOND
_KNOT_SPACING = 900.0  # s
_POSITION_SIGMA = 0.01  # m


def predict_track(track: Track, arc: int, times: Ints, orientation: OrientationTable) -> Track:
    """The track at later times, from as much of its last `arc` as has no gap or manoeuvre.

    Times and `arc` are in nanoseconds. Of `orientation`, only what was known at the track's end
    is used.
    """
    end = int(track.times[-1])
    recent = track[track.times >= end - arc]
    obstacles = find_obstacles(recent, 10 * _SPACING)
    past = smooth_arcs(recent, obstacles)[-1]
    if end - past.times[0] < SHORTEST_ARC or len(past) <= POINTS:
        latest = max(obstacles, key=lambda one: one.before, default=None)
        cause = (
            f": a {latest.cause} lies between {format_time(latest.after)} and"
            f" {format_time(latest.before)}"
            if latest
            else ""
        )
        raise FitError(
            f"a prediction needs {format_duration(SHORTEST_ARC)} of orbit without a gap"
            " or manoeuvre"
            f" before {format_time(end)}, and there is {format_duration(end - past.times[0])}"
            f"{cause}"
        )
    span, ahead = ((past.times[0] - end) / SECOND, 0.0), (times - end) / SECOND
    sky = precise_sky(end, span[0], ahead.max(), orientation.known_at(end).at)
    model = ForceModel(sky, mean_altitude(past.positions), span, _KNOT_SPACING)
    stride = max(_SPACING // int(np.median(np.diff(past.times))), 1)
    sigmas = model.sigmas
    fitted = fit_arc(
        past[::-stride][::-1], sky, model.integrator, sigmas, _POSITION_SIGMA, model.rough
    )
    if fitted is None:
        raise FitError(f"the orbit before {format_time(end)} does not follow the laws of motion")
    # The knots took up what the models miss. That is not known ahead, so the prediction has none.
    lasting = fitted.unknowns[6 : 6 + len(ForceModel(sky, model.altitude, span).sigmas)]
    states = to_fixed(sky, ahead, model.integrator(lasting).states(0, fitted.end_state, ahead))
    return Track(times, states[:, :3], states[:, 3:], predict_clock(recent, times))
