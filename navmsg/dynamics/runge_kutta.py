"""The fifth-order method of Dormand and Prince (1980), at a fixed step.

A propagator loops over the stages itself and calls its own force model between them: numba cannot
cache a function that takes another as an argument.
"""

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.vectors import STATE_SIZE

STAGES = 7
"""The last stage is the new state, and its derivative is the first of the next step."""

# The Butcher tableau: the nodes c and the matrix a, whose last row is also the weights b.
NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
WEIGHTS = np.array(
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
# The weights d of the dense output.
DENSE_WEIGHTS = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)


@kernel
def stage_state(state: Floats, derivatives: Floats, stage: int, step: float, out: Floats) -> None:
    """Write the state at which the derivative of a stage is taken: y + h·Σ a_ij·k_j."""
    for k in range(STATE_SIZE):
        change = 0.0
        for earlier in range(STAGES - 1):  # a fixed count unrolls; later stages have no weight
            change += WEIGHTS[stage, earlier] * derivatives[earlier, k]
        out[k] = state[k] + step * change


@kernel
def dense_state(
    start: Floats, end: Floats, derivatives: Floats, step: float, fraction: float, out: Floats
) -> None:
    """Write the state a fraction θ of the way through a step: Hairer et al. (1993), order four.

    y₀ + θ·(r₁ + (1 − θ)·(r₂ + θ·(r₃ + (1 − θ)·h·Σ d_i·k_i))). Up to r₃ this is the cubic through
    the states and derivatives at both ends.
    """
    rest = 1 - fraction
    for k in range(len(start)):
        quartic = 0.0
        for stage in range(STAGES):
            quartic += DENSE_WEIGHTS[stage] * derivatives[stage, k]
        r1 = end[k] - start[k]
        r2 = step * derivatives[0, k] - r1
        r3 = r1 - step * derivatives[STAGES - 1, k] - r2
        out[k] = start[k] + fraction * (r1 + rest * (r2 + fraction * (r3 + rest * step * quartic)))
