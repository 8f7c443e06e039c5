"""Clock polynomials over fit windows."""

from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Mask

_LONGEST_GAP = 0.25  # of the window


class ClockPolynomials(NamedTuple):
    coefficients: Floats  # (sets, powers) in s, s/s and s/s²
    rms: Floats  # (sets) s, of the residuals


def covers_window(from_middle: Floats, known: Mask, half_window: float) -> Mask:
    """Whether each window's clock samples (sets, times) leave no long gap. Times are in s."""
    last_known = np.maximum.accumulate(np.where(known, from_middle, -half_window), axis=1)
    gaps = np.diff(last_known, axis=1, prepend=-half_window, append=half_window)
    return gaps.max(axis=1) <= _LONGEST_GAP * 2 * half_window


def fit_polynomials(
    elapsed: Floats, clocks: Floats, known: Mask, powers: list[int]
) -> ClockPolynomials:
    """Least squares on the known samples (sets, times), in these powers of the elapsed seconds."""
    time_scale = np.abs(elapsed).max()  # keeps the equations well conditioned
    weights = np.where(known, 1.0, 0.0)[..., None]
    design_matrix = (elapsed[..., None] / time_scale) ** np.array(powers) * weights
    observed = np.where(known, clocks, 0.0)[..., None]
    q, r = np.linalg.qr(design_matrix)
    solution = np.linalg.solve(r, q.mT @ observed)
    squares = np.sum((observed - design_matrix @ solution) ** 2, axis=(1, 2))
    return ClockPolynomials(
        coefficients=solution.squeeze(axis=-1) / time_scale ** np.array(powers),
        rms=np.sqrt(squares / known.sum(axis=1)),
    )
