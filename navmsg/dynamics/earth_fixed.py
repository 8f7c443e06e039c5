"""Motion in a gravity field, integrated in a frame that turns evenly about its z axis."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.gravity import gravity
from navmsg.dynamics.runge_kutta import STAGES, stage_state


@kernel
def _slope(field: Floats, rate: float, state: Floats, out: Floats) -> None:
    ax, ay, az = gravity(field, state[0], state[1], state[2])
    out[0], out[1], out[2] = state[3], state[4], state[5]
    out[3] = ax + rate * (rate * state[0] + 2 * state[4])
    out[4] = ay + rate * (rate * state[1] - 2 * state[3])
    out[5] = az


@compiled
def propagate(field: Floats, rate: float, start: Floats, step: float, steps: int) -> Floats:
    """Position and velocity (steps + 1, 6) at every step, from the start on."""
    states = np.empty((steps + 1, 6))
    states[0] = start
    slopes = np.zeros((STAGES, 6))
    _slope(field, rate, start, slopes[-1])
    for k in range(steps):
        for axis in range(6):
            slopes[0, axis] = slopes[-1, axis]
        for stage in range(1, STAGES):
            stage_state(states[k], slopes, stage, step, states[k + 1])
            _slope(field, rate, states[k + 1], slopes[stage])
    return states
