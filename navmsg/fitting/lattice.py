"""The integers nearest to a real vector, in the metric of a triangular matrix.

The basis is reduced after Lenstra, Lenstra and Lovász (1982), and then searched after Schnorr and
Euchner (1994), whose first answer is Babai's nearest-plane one.
"""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel

_LOVASZ = 0.9
_MAX_SWAPS = 20_000  # rounding could otherwise make the reduction cycle


@kernel
def _shorten(basis: Floats, mix: Floats, column: int, by: int) -> None:
    times = np.rint(basis[column, by] / basis[by, by])
    if times != 0:
        for row in range(by + 1):
            basis[column, row] -= times * basis[by, row]
        for row in range(len(mix)):
            mix[column, row] -= times * mix[by, row]


@kernel
def reduce_basis(basis: Floats, mix: Floats, target: Floats) -> None:
    """basis[j] is column j of the triangle, and mix[j] the same vector in the first basis."""
    size, k, swaps = len(basis), 1, 0
    while k < size and swaps < _MAX_SWAPS:
        pivot = basis[k - 1, k - 1]
        above = basis[k, k - 1] - np.rint(basis[k, k - 1] / pivot) * pivot
        if _LOVASZ * pivot * pivot <= above * above + basis[k, k] ** 2:
            k += 1
            continue
        for by in range(k - 1, -1, -1):
            _shorten(basis, mix, k, by)
        for row in range(size):
            basis[k, row], basis[k - 1, row] = basis[k - 1, row], basis[k, row]
            mix[k, row], mix[k - 1, row] = mix[k - 1, row], mix[k, row]
        length = math.sqrt(basis[k - 1, k - 1] ** 2 + basis[k - 1, k] ** 2)
        cos, sin = basis[k - 1, k - 1] / length, basis[k - 1, k] / length
        for column in range(k - 1, size):
            upper, lower = basis[column, k - 1], basis[column, k]
            basis[column, k - 1], basis[column, k] = (
                cos * upper + sin * lower,
                cos * lower - sin * upper,
            )
        upper, lower = target[k - 1], target[k]
        target[k - 1], target[k] = cos * upper + sin * lower, cos * lower - sin * upper
        basis[k - 1, k] = 0.0
        k, swaps = max(k - 1, 1), swaps + 1


@kernel
def _search(basis: Floats, target: Floats, work: Floats, best: Floats, budget: int) -> float:
    """Depth first and nearest first, for `budget` steps after the first answer."""
    size = len(basis)
    trial, centre, zigzag, spent = work[0], work[1], work[2], work[3]
    level, least, descending = size - 1, math.inf, True
    spent[level] = 0.0
    for _ in range(size + budget):
        if descending:
            rest = target[level]
            for column in range(level + 1, size):
                rest -= basis[column, level] * trial[column]
            centre[level] = rest / basis[level, level]
            trial[level] = np.rint(centre[level])
            zigzag[level] = 1.0 if centre[level] > trial[level] else -1.0
        cost = spent[level] + ((trial[level] - centre[level]) * basis[level, level]) ** 2
        descending = cost < least and level > 0
        if descending:
            level -= 1
            spent[level] = cost
            continue
        if cost < least:
            least = cost
            for column in range(size):
                best[column] = trial[column]
        level += 1
        if level == size:
            break
        trial[level] += zigzag[level]
        zigzag[level] = -zigzag[level] - math.copysign(1.0, zigzag[level])
    return least


@compiled
def closest_integers(
    triangles: Floats, reals: Floats, budget: int
) -> tuple[Floats, Floats, Floats]:
    """For upper triangles (sets, n, n): the integers, their squared distance and its mean."""
    sets, size = reals.shape
    integers, distance, expected = np.empty_like(reals), np.empty(sets), np.zeros(sets)
    basis, mix, work = np.empty((size, size)), np.empty((size, size)), np.zeros((4, size))
    target, best = np.empty(size), np.zeros(size)
    for one in range(sets):
        for row in range(size):
            integers[one, row], target[row] = np.rint(reals[one, row]), 0.0
            for column in range(size):
                basis[column, row], mix[column, row] = triangles[one, row, column], column == row
                fraction = reals[one, column] - np.rint(reals[one, column])
                target[row] += triangles[one, row, column] * fraction
        reduce_basis(basis, mix, target)
        distance[one] = _search(basis, target, work, best, budget)
        for column in range(size):
            expected[one] += basis[column, column] ** 2 / 12
            for row in range(size):
                integers[one, row] += best[column] * mix[column, row]
    return integers, distance, expected
