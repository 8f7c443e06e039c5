"""Clock polynomials over fit windows."""

import numpy as np

from navmsg.arrays import Floats, Mask

_LONGEST_HOLE = 0.25  # of the window


def covers_window(elapsed: Floats, known: Mask, half: float) -> Mask:
    """Whether each window's clock samples (sets, times) leave no long stretch unseen."""
    seen = np.maximum.accumulate(np.where(known, elapsed, -half), axis=1)
    holes = np.diff(seen, axis=1, prepend=-half, append=half)
    return holes.max(axis=1) <= _LONGEST_HOLE * 2 * half


def fit_polynomials(
    elapsed: Floats, clocks: Floats, known: Mask, powers: list[int]
) -> tuple[Floats, Floats]:
    """Coefficients (sets, powers), of which the first is the offset, and the residuals' RMS."""
    span = np.abs(elapsed).max()
    design = (elapsed[..., None] / span) ** np.array(powers) * known[..., None]
    observed = np.where(known, clocks, 0.0)[..., None]
    q, r = np.linalg.qr(design)
    solution = np.linalg.solve(r, q.transpose(0, 2, 1) @ observed)
    squares = np.sum((observed - design @ solution) ** 2, axis=(1, 2))
    return solution[..., 0] / span ** np.array(powers), np.sqrt(squares / known.sum(axis=1))
