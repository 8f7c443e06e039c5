"""Motion in a gravity field, integrated in a frame that turns evenly about its z axis."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.compiled import compiled, kernel
from navmsg.dynamics.gravity import gravity
from navmsg.dynamics.runge_kutta import STAGES, stage_state
from navmsg.dynamics.vectors import POSITION, STATE_SIZE, VELOCITY, vector_at

# A node is a state and then its acceleration.
_ACCELERATION = STATE_SIZE
_NODE_SIZE = STATE_SIZE + 3


@kernel
def _derivative(field: Floats, rate: float, state: Floats, out: Floats) -> None:
    """Gravity, with the centrifugal and Coriolis terms: Montenbruck et al. (2021), Eq. 4."""
    x, y, z = vector_at(state, POSITION)
    vx, vy, vz = vector_at(state, VELOCITY)
    gx, gy, gz = gravity(field, x, y, z)
    velocity = (vx, vy, vz)
    acceleration = (gx + rate * (rate * x + 2 * vy), gy + rate * (rate * y - 2 * vx), gz)
    for axis in range(3):
        out[POSITION + axis] = velocity[axis]
        out[VELOCITY + axis] = acceleration[axis]


@kernel
def _integrate(field: Floats, rate: float, step: float, nodes: Floats, derivatives: Floats) -> None:
    """Fill the nodes from the state in the middle one: backwards, and then forwards."""
    steps = len(nodes) // 2
    at_node = derivatives[STAGES - 1]  # a step's last stage is taken at the node that it reaches
    for sign in range(-1, 2, 2):
        _derivative(field, rate, nodes[steps], at_node)
        for done in range(steps + 1):
            row = steps + sign * done
            for axis in range(3):
                nodes[row, _ACCELERATION + axis] = at_node[VELOCITY + axis]
            if done == steps:
                break
            for k in range(STATE_SIZE):
                derivatives[0, k] = at_node[k]
            for stage in range(1, STAGES):
                stage_state(nodes[row], derivatives, stage, sign * step, nodes[row + sign])
                _derivative(field, rate, nodes[row + sign], derivatives[stage])


@kernel
def _hermite(before: Floats, after: Floats, step: float, x: float, out: Floats) -> None:
    """Write the state a fraction x of the way between two nodes.

    The position is the quintic c₀ + c₁·x + … + c₅·x⁵ that has the position, velocity and
    acceleration of both.
    """
    for axis in range(3):
        c0 = before[POSITION + axis]
        c1 = step * before[VELOCITY + axis]
        c2 = step * step * before[_ACCELERATION + axis] / 2
        # What that parabola lacks at x = 1: in value, first derivative and half the second.
        d0 = after[POSITION + axis] - c0 - c1 - c2
        d1 = step * after[VELOCITY + axis] - c1 - 2 * c2
        d2 = step * step * after[_ACCELERATION + axis] / 2 - c2
        c3 = 10 * d0 - 4 * d1 + d2
        c4 = 7 * d1 - 15 * d0 - 2 * d2
        c5 = 6 * d0 - 3 * d1 + d2
        out[POSITION + axis] = c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * c5))))
        out[VELOCITY + axis] = (c1 + x * (2 * c2 + x * (3 * c3 + x * (4 * c4 + x * 5 * c5)))) / step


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
    """States (n, 6) in windows that are integrated from their middle outwards.

    Args:
        field: From `gravity_field`.
        rate: Of the frame's rotation, in rad/s.
        steps: The number to each side of a window's middle.
        starts: For each set, the state at the middle of its window.
        halves: For each set, half the length of its window, in s.
        sets: For each time, its set. A run of times of one set shares one integration.
        times: In s from the middle of the window.
    """
    states = np.empty((len(times), STATE_SIZE))
    nodes = np.empty((2 * steps + 1, _NODE_SIZE))
    derivatives = np.zeros((STAGES, STATE_SIZE))
    for k in range(len(times)):
        step = halves[sets[k]] / steps
        if k == 0 or sets[k] != sets[k - 1]:
            derivatives.fill(0.0)  # an earlier set may have left NaN
            for component in range(STATE_SIZE):
                nodes[steps, component] = starts[sets[k], component]
            _integrate(field, rate, step, nodes, derivatives)
        node_index = times[k] / step + steps
        row = int(min(node_index, 2 * steps - 1)) if node_index > 0 else 0
        _hermite(nodes[row], nodes[row + 1], step, node_index - row, states[k])
    return states
