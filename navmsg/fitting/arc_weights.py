"""Weighing an arc's positions against the priors of its forces, by what the arc itself shows.

The errors of the positions are a Gauss-Markov process, and the priors of the empirical
accelerations have a common factor. Noise, correlation time and factor are those under which the
positions are the most likely, with the unknowns integrated out. Real-time orbits wander for
minutes, and a fit that took that for white noise would take it for forces, and predict them.
"""

from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.fitting.dynamic_fit import FORCE_PARAMETERS, STATE_SIZE, STATE_VECTOR, ArcFit

_SIGMA_RATIOS = 1.25 ** np.arange(50)  # to the least that is allowed
_CORRELATION_TIMES = (0.0, 90.0, 270.0, 600.0, 1800.0)  # s
_PRIOR_FACTORS = (0.3, 0.55, 1.0, 10.0, 100.0)  # above 1, only for a thrust or a wrong field


class Weighted(NamedTuple):
    """A solution under one choice of weights."""

    cost: float  # −2·ln of the likelihood, less a constant
    sigma: float  # m, in each coordinate
    correlation_time: float  # s
    prior_factor: float
    change: Floats  # of the fit's unknowns


def reweighted(
    fit: ArcFit, elapsed: Floats, priors: Floats, is_empirical: Mask, least_sigma: float
) -> Weighted:
    """The most likely solution, for samples at `elapsed` seconds and the forces' prior sigmas.

    The positions get no sigma below `least_sigma`, in metres.
    """
    # The forces count from zero, which is the mean of their prior, and the state from the fit's.
    fitted_forces = np.concatenate([np.zeros(STATE_SIZE), fit.unknowns[FORCE_PARAMETERS]])
    observed = fit.residuals + fit.position_partials @ fitted_forces
    equations = np.concatenate([fit.position_partials, observed[..., None]], axis=-1)

    sigmas = least_sigma * _SIGMA_RATIOS
    solutions = []
    for correlation_time in _CORRELATION_TIMES:
        white, log_determinant = _decorrelated(equations, elapsed, correlation_time)
        triangle = _square_triangle(white)
        for factor in _PRIOR_FACTORS:
            scaled = np.where(is_empirical, factor * priors, priors)
            cost, sigma, unknowns = _most_likely(triangle, len(white), scaled, sigmas)
            change = unknowns - fitted_forces
            solutions.append(
                Weighted(cost + log_determinant, sigma, correlation_time, factor, change)
            )
    return min(solutions, key=lambda solution: solution.cost)


def _decorrelated(
    equations: Floats, elapsed: Floats, correlation_time: float
) -> tuple[Floats, float]:
    """Equations (3·samples, columns) with independent errors, and ln det of their correlation."""
    memory = np.zeros(len(elapsed) - 1)
    if correlation_time:
        memory = np.exp(-np.diff(elapsed) / correlation_time)
    new_variance = 1 - memory**2
    white = equations.copy()
    white[1:] -= memory[:, None, None] * equations[:-1]
    white[1:] /= np.sqrt(new_variance)[:, None, None]
    _, coordinates, columns = equations.shape
    return white.reshape(-1, columns), coordinates * float(np.log(new_variance).sum())


def _square_triangle(equations: Floats) -> Floats:
    """R of the QR factorisation, filled with rows of zeros if there are too few equations."""
    triangle = np.asarray(np.linalg.qr(equations, mode="r"))
    rows, columns = triangle.shape
    return np.pad(triangle, ((0, columns - rows), (0, 0)))


def _most_likely(
    triangle: Floats, equations: int, priors: Floats, sigmas: Floats
) -> tuple[float, float, Floats]:
    """The cost, the best of the `sigmas`, and the unknowns, from R of [partials | observed]."""
    matrix, right_side, unexplained = triangle[:-1, :-1], triangle[:-1, -1], triangle[-1, -1]
    state_block = matrix[STATE_VECTOR, STATE_VECTOR]

    # Along each singular vector, the forces and the noise add their variances.
    left, signal, right = np.linalg.svd(matrix[FORCE_PARAMETERS, FORCE_PARAMETERS] * priors)
    seen = left.T @ right_side[FORCE_PARAMETERS]
    variances = signal**2 + sigmas[:, None] ** 2
    costs = np.sum(seen**2 / variances + np.log(variances), axis=1)
    costs += (unexplained / sigmas) ** 2 + (equations - len(matrix)) * np.log(sigmas**2)
    costs += np.log(np.diag(state_block) ** 2).sum()  # the state has no prior
    best = int(np.argmin(costs))

    forces = priors * (right.T @ (signal * seen / variances[best]))
    left_to_state = right_side[STATE_VECTOR] - matrix[STATE_VECTOR, FORCE_PARAMETERS] @ forces
    state = np.linalg.solve(state_block, left_to_state)
    return float(costs[best]), float(sigmas[best]), np.concatenate([state, forces])
