"""The pull of a field in spherical harmonics, by Cunningham's recursion."""

import math

from .document import Document
from .vectors import Vector

GM = 398600441500000.0
RADIUS = 6378136.3


def harmonic_gravity(
    document: Document, position: Vector, degree: int, order: int, j2: bool
) -> Vector:
    """The pull in m/s² of all terms but the central one, with or without C20."""
    x, y, z = position
    rho = RADIUS / (x * x + y * y + z * z)
    columns = []  # columns[m][n] is V + iW, not normalised
    diagonal = complex(math.sqrt(rho * RADIUS))
    for m in range(order + 2):
        column, below, here = {m: diagonal}, 0j, diagonal
        for n in range(m + 1, degree + 2):
            below, here = (
                here,
                ((2 * n - 1) * z * here - (n + m - 1) * RADIUS * below) * rho / (n - m),
            )
            column[n] = here
        columns.append(column)
        diagonal *= (2 * m + 1) * rho * complex(x, y)
    horizontal, vertical = 0j, 0.0
    for (n, m), (c, s) in document.gravity.items():
        if n == 0 or n > degree or m > order or (n == 2 and m == 0 and not j2):
            continue
        term = complex(c, -s) * math.sqrt((2 if m else 1) * (2 * n + 1) / math.perm(n + m, 2 * m))
        higher = term * columns[m + 1][n + 1]
        if m:
            horizontal += (
                (n - m + 2) * (n - m + 1) * (term * columns[m - 1][n + 1]).conjugate() - higher
            ) / 2
        else:
            horizontal -= higher
        vertical -= (n - m + 1) * (term * columns[m][n + 1]).real
    return [GM / RADIUS**2 * part for part in (horizontal.real, horizontal.imag, vertical)]
