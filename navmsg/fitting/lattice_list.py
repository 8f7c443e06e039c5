"""The several integer vectors nearest to a real one, for when the nearest will not do."""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled, kernel
from navmsg.fitting.lattice import reduce_basis


@kernel
def _list_nearest(
    basis: Floats, target: Floats, work: Floats, points: Floats, distances: Floats, budget: int
) -> None:
    """Schnorr and Euchner's search, in a sphere that shrinks to the farthest point of the list."""
    size = len(basis)
    trial, centre, zigzag, spent = work[0], work[1], work[2], work[3]
    level, farthest, descending = size - 1, 0, True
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
        in_sphere = cost < distances[farthest]
        descending = in_sphere and level > 0
        if descending:
            level -= 1
            spent[level] = cost
            continue
        if in_sphere:
            distances[farthest] = cost
            for column in range(size):
                points[farthest, column] = trial[column]
            for other in range(len(distances)):
                if distances[other] > distances[farthest]:
                    farthest = other
        else:
            level += 1
            if level == size:
                break
        trial[level] += zigzag[level]
        zigzag[level] = -zigzag[level] - math.copysign(1.0, zigzag[level])


@compiled
def nearby_integers(triangles: Floats, reals: Floats, number: int, budget: int) -> Floats:
    """For upper triangles (sets, n, n): the `number` nearest vectors (sets, number, n), unsorted.

    Each search ends after `budget` steps, with the nearest that it has seen.
    """
    sets, size = reals.shape
    integers = np.empty((sets, number, size))
    basis, mix, work = np.empty((size, size)), np.empty((size, size)), np.zeros((4, size))
    target, points, distances = np.empty(size), np.zeros((number, size)), np.empty(number)
    for one in range(sets):
        for row in range(size):
            target[row] = 0.0
            for column in range(size):
                basis[column, row], mix[column, row] = triangles[one, row, column], column == row
                fraction = reals[one, column] - np.rint(reals[one, column])
                target[row] += triangles[one, row, column] * fraction
        for point in range(number):
            distances[point] = math.inf
        reduce_basis(basis, mix, target)
        _list_nearest(basis, target, work, points, distances, budget)
        for point in range(number):
            for row in range(size):
                total = np.rint(reals[one, row])
                for column in range(size):
                    total += points[point, column] * mix[column, row]
                integers[one, point, row] = total
    return integers
