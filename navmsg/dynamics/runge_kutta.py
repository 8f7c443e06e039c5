"""The fifth-order method of Dormand and Prince (1980), at a fixed step.

A propagator loops over the stages itself and calls its own force model between them: numba cannot
cache a function that takes another as an argument.
"""

import numpy as np
from numba import njit

from navmsg.arrays import Floats

STAGES = 7
"""The last stage is the new state, and its slope is the first of the next step."""

NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)


@njit(cache=True)
def stage_state(state: Floats, slopes: Floats, stage: int, step: float, out: Floats) -> None:
    """Write the state at which the slope of a stage is taken."""
    for k in range(len(state)):
        change = 0.0
        for earlier in range(stage):
            change += _WEIGHTS[stage, earlier] * slopes[earlier, k]
        out[k] = state[k] + step * change
