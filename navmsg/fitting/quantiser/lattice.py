"""Integer least squares: the integers z that minimise |R (z − ẑ)|², for a float solution ẑ.

R is the upper triangular square root of the information matrix, and its columns are the basis of a
lattice. As in ambiguity resolution, there are two steps:

1. LLL reduction (Lenstra, Lenstra and Lovász 1982) decorrelates the basis by a unimodular
   transformation.
2. The search of Schnorr and Euchner (1994) enumerates the points in a shrinking ellipsoid. Its
   first point is that of Babai rounding, or integer bootstrapping.

In the kernels, basis[j] is column j of the reduced R, transform[j] is the same lattice vector in
integers of the original basis, and `target` is R ẑ in the axes of the reduced basis.
"""

import math
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel

ROUNDING_VARIANCE_DIVISOR = 12  # an error that is uniform over one step has the variance step²/12
_LOVASZ_DELTA = 0.9  # δ of the Lovász condition: nearer 1 reduces better, and takes longer
_MAX_SWAPS = 20_000  # rounding errors could otherwise make the reduction cycle


@kernel
def _size_reduce(basis: Floats, transform: Floats, column: int, earlier: int) -> None:
    """The integer Gauss transformation: subtract the nearest multiple of an earlier column."""
    multiple = np.rint(basis[column, earlier] / basis[earlier, earlier])
    if multiple != 0:
        for row in range(earlier + 1):
            basis[column, row] -= multiple * basis[earlier, row]
        for row in range(len(transform)):
            transform[column, row] -= multiple * transform[earlier, row]


@kernel
def _meets_lovasz_condition(basis: Floats, k: int) -> bool:
    """δ r²(k−1, k−1) ≤ r²(k−1, k) + r²(k, k), with column k size-reduced."""
    pivot = basis[k - 1, k - 1]
    above = basis[k, k - 1] - np.rint(basis[k, k - 1] / pivot) * pivot
    return bool(_LOVASZ_DELTA * pivot * pivot <= above * above + basis[k, k] ** 2)


@kernel
def _swap_columns(basis: Floats, transform: Floats, target: Floats, k: int) -> None:
    """Exchange the columns k − 1 and k, and restore the triangle by a Givens rotation."""
    size = len(basis)
    for row in range(size):
        basis[k, row], basis[k - 1, row] = basis[k - 1, row], basis[k, row]
        transform[k, row], transform[k - 1, row] = transform[k - 1, row], transform[k, row]
    length = math.sqrt(basis[k - 1, k - 1] ** 2 + basis[k - 1, k] ** 2)
    cos = basis[k - 1, k - 1] / length
    sin = basis[k - 1, k] / length
    for column in range(k - 1, size):
        upper, lower = basis[column, k - 1], basis[column, k]
        basis[column, k - 1] = cos * upper + sin * lower
        basis[column, k] = cos * lower - sin * upper
    upper, lower = target[k - 1], target[k]
    target[k - 1] = cos * upper + sin * lower
    target[k] = cos * lower - sin * upper
    basis[k - 1, k] = 0.0


@kernel
def _lll_reduce(basis: Floats, transform: Floats, target: Floats) -> None:
    """In place. Size reduction does not affect the search, so it is done only before a swap."""
    k = 1
    swaps = 0
    while k < len(basis) and swaps < _MAX_SWAPS:
        if _meets_lovasz_condition(basis, k):
            k += 1
            continue
        for earlier in range(k - 1, -1, -1):
            _size_reduce(basis, transform, k, earlier)
        _swap_columns(basis, transform, target, k)
        swaps += 1
        k = max(k - 1, 1)


@kernel
def _conditional_estimate(basis: Floats, target: Floats, candidate: Floats, level: int) -> float:
    """The float value of one integer, given the candidate's integers at the levels above it."""
    remainder = target[level]
    for column in range(level + 1, len(basis)):
        remainder -= basis[column, level] * candidate[column]
    return float(remainder / basis[level, level])


@kernel
def _replace_farthest(
    points: Floats, squares: Floats, farthest: int, candidate: Floats, square: float
) -> int:
    """Put the candidate in place of the farthest point, and say which is the farthest now."""
    squares[farthest] = square
    for column in range(len(candidate)):
        points[farthest, column] = candidate[column]
    for other in range(len(squares)):
        if squares[other] > squares[farthest]:
            farthest = other
    return farthest


@kernel
def _schnorr_euchner_search(
    basis: Floats,
    target: Floats,
    scratch: tuple[Floats, Floats, Floats, Floats],
    points: Floats,
    squares: Floats,
    max_steps: int,
) -> None:
    """Fill `points` with the nearest lattice points, and `squares` with their squared distances.

    The search is depth first from the last integer. At each level it tries the integer nearest to
    the conditional estimate, and then those on alternate sides of it. It ends at the latest
    `max_steps` after the Babai point.
    """
    candidate, estimate, zigzag, square_above = scratch
    size = len(basis)
    level = size - 1
    square_above[level] = 0.0
    farthest = 0
    radius_square = math.inf
    descending = True
    for _ in range(size + max_steps):
        if descending:
            estimate[level] = _conditional_estimate(basis, target, candidate, level)
            candidate[level] = np.rint(estimate[level])
            zigzag[level] = 1.0 if estimate[level] > candidate[level] else -1.0
        residual = (candidate[level] - estimate[level]) * basis[level, level]
        square = square_above[level] + residual**2
        inside = square < radius_square
        descending = inside and level > 0
        if descending:
            level -= 1
            square_above[level] = square
            continue
        if inside:
            farthest = _replace_farthest(points, squares, farthest, candidate, square)
            radius_square = squares[farthest]
        # The next integers of this level lie farther out, so only a list can still want them.
        if not inside or len(points) == 1:
            level += 1
            if level == size:
                break
        candidate[level] += zigzag[level]
        zigzag[level] = -zigzag[level] - math.copysign(1.0, zigzag[level])


@compiled
def _solve_each(
    triangles: Floats, floats: Floats, number: int, max_steps: int
) -> tuple[Floats, Floats, Floats]:
    """Each problem's `number` nearest points, their squared distances, and Babai's mean square.

    It works on the fractional part of the floats, which keeps the precision of wide fields.
    """
    problems, size = floats.shape
    integers = np.empty((problems, number, size))
    squares = np.empty((problems, number))
    mean_square = np.zeros(problems)
    basis, transform = np.empty((size, size)), np.empty((size, size))
    target = np.empty(size)
    points = np.zeros((number, size))
    scratch = (np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size))
    for problem in range(problems):
        for row in range(size):
            target[row] = 0.0
            for column in range(size):
                basis[column, row] = triangles[problem, row, column]
                transform[column, row] = 1.0 if column == row else 0.0
                fraction = floats[problem, column] - np.rint(floats[problem, column])
                target[row] += triangles[problem, row, column] * fraction
        for point in range(number):
            squares[problem, point] = math.inf

        _lll_reduce(basis, transform, target)
        _schnorr_euchner_search(basis, target, scratch, points, squares[problem], max_steps)

        for row in range(size):
            mean_square[problem] += basis[row, row] ** 2 / ROUNDING_VARIANCE_DIVISOR
            for point in range(number):  # back to the original basis
                total = np.rint(floats[problem, row])
                for column in range(size):
                    total += points[point, column] * transform[column, row]
                integers[problem, point, row] = total
    return integers, squares, mean_square


class ClosestPoints(NamedTuple):
    integers: Floats  # (problems, n)
    squared_distances: Floats  # (problems)


def closest_integers(triangles: Floats, floats: Floats, max_steps: int) -> ClosestPoints:
    """The integer solution for each triangle R (problems, n, n) and float solution (problems, n).

    A search that is cut short at `max_steps` gives the nearest point that it has seen.
    """
    integers, squares, _ = _solve_each(triangles, floats, 1, max_steps)
    return ClosestPoints(integers.squeeze(axis=1), squares.squeeze(axis=1))


def nearby_integers(triangles: Floats, floats: Floats, number: int, max_steps: int) -> Floats:
    """Likewise the `number` nearest points (problems, number, n), unsorted."""
    integers, _, _ = _solve_each(triangles, floats, number, max_steps)
    return integers


def babai_mean_square(triangles: Floats) -> Floats:
    """The squared distance that Babai rounding leaves on average, after LLL reduction."""
    problems, size, _ = triangles.shape
    _, _, mean_square = _solve_each(triangles, np.zeros((problems, size)), 1, 0)
    return mean_square
