"""Pre-elimination of receiver clocks, ambiguities and code biases from the least squares.

These unknowns are many, but each touches few observations, so their design matrix B is sparse.
Eliminating them from a weighted column a leaves a − B·(BᵀB)⁻¹·Bᵀ·a.

The columns of B are the clocks t_r, then the carrier biases λ·N + X, then the code biases: see
Li et al. (2023), Eq. 1. Its rows are the code, then the carrier, then the steps of X.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from navmsg.arrays import Floats, Ints
from navmsg.determination.ranging import CodeAndCarrier, Ranges
from navmsg.geo.time import SECOND
from navmsg.groups import earlier_rows, renumbered

_REGULARISATION = 1e-10  # holds a clock or ambiguity that nothing measures


def eliminate_biases(
    ranges: Ranges, code_biases: Ints, weights: CodeAndCarrier, process_noise: float, dense: Floats
) -> tuple[Floats, Floats]:
    """What the clocks and biases leave of each column, and the carrier biases that fit the last.

    `dense` has weighted rows of code, then of carrier. Without process noise (m/√s) a pass has one
    carrier bias. With it each row has its own, and the result gains a row for each step of those.
    """
    clock_columns = renumbered(ranges.receiver_clocks)
    bias_numbers = np.arange(len(ranges)) if process_noise else renumbered(ranges.passes)
    bias_columns = clock_columns.max() + 1 + bias_numbers
    code_bias_columns = bias_columns.max() + code_biases  # they count from 1
    width = int(code_bias_columns.max()) + 1

    code = _one_entry_a_row(clock_columns, weights.code, width)
    if code_biases.any():
        biased_weights = np.where(code_biases > 0, weights.code, 0)
        code += _one_entry_a_row(code_bias_columns, biased_weights, width)
    carrier = _one_entry_a_row(clock_columns, weights.carrier, width)
    carrier += _one_entry_a_row(bias_columns, weights.carrier, width)
    blocks = [code, carrier]
    if process_noise:
        steps = _random_walk_steps(ranges, bias_columns, process_noise, width)
        blocks.append(steps)
        dense = np.pad(dense, ((0, steps.shape[0]), (0, 0)))  # each step is expected to be zero

    design = sparse.vstack(blocks).tocsr()
    normal = (design.T @ design + _REGULARISATION * sparse.eye_array(width)).tocsc()
    estimates = splu(normal, diag_pivot_thresh=0).solve(design.T @ dense)
    dense -= design @ estimates  # in place, since it is large
    return dense, estimates[bias_columns, -1]


def _random_walk_steps(
    ranges: Ranges, bias_columns: Ints, process_noise: float, width: int
) -> sparse.csr_array:
    """The constraints X(t) − X(t − Δt) = 0 within each pass, each with a sigma of q·√Δt."""
    previous = earlier_rows(ranges.passes)
    later = np.flatnonzero(previous >= 0)
    earlier = previous[later]
    seconds = (ranges.times[later] - ranges.times[earlier]) / SECOND
    weights = 1 / (process_noise * np.sqrt(seconds))
    after = _one_entry_a_row(bias_columns[later], weights, width)
    before = _one_entry_a_row(bias_columns[earlier], weights, width)
    return after - before


def _one_entry_a_row(columns: Ints, values: Floats, width: int) -> sparse.csr_array:
    rows = np.arange(len(columns))
    return sparse.csr_array((values, (rows, columns)), (len(columns), width))
