"""Motion in a gravity field, integrated in a frame that turns evenly about its z axis."""

import numpy as np

from navmsg.arrays import Floats, Ints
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


@kernel
def _integrate(field: Floats, rate: float, step: float, nodes: Floats, slopes: Floats) -> None:
    """From the state in the middle row outwards. Rows are position, velocity and acceleration."""
    steps = len(nodes) // 2
    for sign in range(-1, 2, 2):
        _slope(field, rate, nodes[steps], slopes[-1])
        for done in range(steps + 1):
            row = steps + sign * done
            for axis in range(3):
                nodes[row, 6 + axis] = slopes[-1, 3 + axis]
                slopes[0, axis], slopes[0, 3 + axis] = slopes[-1, axis], slopes[-1, 3 + axis]
            for stage in range(1, STAGES if done < steps else 0):
                stage_state(nodes[row], slopes, stage, sign * step, nodes[row + sign])
                _slope(field, rate, nodes[row + sign], slopes[stage])


@kernel
def _hermite(before: Floats, after: Floats, step: float, x: float, out: Floats) -> None:
    """The quintic that has the position, velocity and acceleration of two nodes."""
    for axis in range(3):
        speed, pull = step * before[3 + axis], step * step * before[6 + axis] / 2
        gap = after[axis] - before[axis] - speed - pull
        slant = step * after[3 + axis] - speed - 2 * pull
        bend = step * step * after[6 + axis] / 2 - pull
        c3, c4, c5 = (
            10 * gap - 4 * slant + bend,
            7 * slant - 15 * gap - 2 * bend,
            6 * gap - 3 * slant + bend,
        )
        out[axis] = before[axis] + x * (speed + x * (pull + x * (c3 + x * (c4 + x * c5))))
        out[3 + axis] = (speed + x * (2 * pull + x * (3 * c3 + x * (4 * c4 + x * 5 * c5)))) / step


@compiled
def window_states(
    field: Floats,
    rate: float,
    steps: int,
    starts: Floats,
    halves: Floats,
    sets: Ints,
    times: Floats,
) -> Floats:
    """States (n, 6) in windows that are integrated in `steps` steps to each side of their middle.

    Each time belongs to one of the `sets`; a run of times of one set shares one integration.
    """
    states, nodes = np.empty((len(times), 6)), np.empty((2 * steps + 1, 9))
    slopes = np.zeros((STAGES, 6))
    for k in range(len(times)):
        step = halves[sets[k]] / steps
        if k == 0 or sets[k] != sets[k - 1]:
            slopes.fill(0.0)  # an earlier set may have left NaN
            for axis in range(6):
                nodes[steps, axis] = starts[sets[k], axis]
            _integrate(field, rate, step, nodes, slopes)
        place = times[k] / step + steps
        row = int(min(place, 2 * steps - 1)) if place > 0 else 0
        _hermite(nodes[row], nodes[row + 1], step, place - row, states[k])
    return states
