"""The Earth's gravity field: EGM2008 by the normalised recursion of Cunningham (1970)."""

from functools import cache
from pathlib import Path

import numpy as np
from numba import njit

from navmsg.arrays import Floats
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_GM

REFERENCE_RADIUS = 6_378_136.3  # m
MAX_DEGREE = 120
_TABLE_UNIT = 1e-16

# Planes of a prepared field. The recursion's factors come first, then what each harmonic V or W
# adds to each axis.
_UP_ONE, _UP_TWO, _X_V, _X_W, _Y_V, _Y_W, _Z_V, _Z_W = range(8)


@cache
def coefficients() -> tuple[Floats, Floats]:
    """C and S by degree and order, fully normalised and tide-free."""
    table = np.loadtxt(Path(__file__).with_name("tables") / "egm2008.txt", dtype=np.int64)
    cosine, sine = np.zeros((2, MAX_DEGREE + 1, MAX_DEGREE + 1))
    cosine[0, 0] = 1.0
    cosine[table[:, 0], table[:, 1]] = table[:, 2] * _TABLE_UNIT
    sine[table[:, 0], table[:, 1]] = table[:, 3] * _TABLE_UNIT
    return cosine, sine


@cache
def gravity_field(degree: int, order: int | None = None) -> Floats:
    """EGM2008 cut at a degree and order, prepared for `gravity`."""
    order = degree if order is None else order
    if not 0 <= order <= degree <= MAX_DEGREE:
        raise NavmsgError(f"gravity {degree}×{order}: need 0 ≤ order ≤ degree ≤ {MAX_DEGREE}")
    cosine, sine = coefficients()
    field = np.zeros((degree + 2, 8, degree + 2))
    for n in range(1, degree + 2):
        m = np.arange(n)
        field[n, _UP_ONE, :n] = np.sqrt((4 * n * n - 1) / (n * n - m * m))
        field[n, _UP_ONE, n] = np.sqrt((2 * n + 1) / (2 * n) * (2 if n == 1 else 1))
        field[n, _UP_TWO, :n] = np.sqrt(
            (2 * n + 1) * ((n - 1) ** 2 - m * m) / (abs(2 * n - 3) * (n * n - m * m))
        )
    for n in range(degree + 1):
        m = np.arange(min(n, order) + 1)
        scale = EARTH_GM / REFERENCE_RADIUS**2 * np.sqrt((2 * n + 1) / (2 * n + 3))
        c, s, row = scale * cosine[n, m], scale * sine[n, m], field[n + 1]
        higher = np.sqrt((n + m + 1) * (n + m + 2) * np.where(m == 0, 2, 1)) / 2
        lower = np.sqrt((n - m + 1) * (n - m + 2) * np.where(m == 1, 2, 1)) / 2
        same = np.sqrt((n + m + 1) * (n - m + 1))
        row[_X_V : _Y_W + 1, m + 1] += higher * np.array([-c, -s, s, -c])
        row[_X_V : _Y_W + 1, m[1:] - 1] += (lower * np.array([c, s, s, -c]))[:, 1:]
        row[_Z_V:, m] -= same * np.array([c, s])
    return field


@njit(cache=True)
def gravity_scratch(field: Floats) -> Floats:
    return np.zeros((3, 2, field.shape[0]))


@njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")
def gravity(
    field: Floats, scratch: Floats, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """Acceleration at an Earth-fixed position, central term included."""
    scale = REFERENCE_RADIUS / (x * x + y * y + z * z)
    x, y, z, shrink = x * scale, y * scale, z * scale, REFERENCE_RADIUS * scale
    scratch[0, 0, 0], scratch[0, 1, 0] = np.sqrt(shrink), 0.0
    ax = ay = az = 0.0
    for n in range(1, field.shape[0]):
        # Three rows take turns. What an old row holds beyond its degree meets a zero factor.
        new, last, before = n % 3, (n + 2) % 3, (n + 1) % 3
        for m in range(n):
            one, two = field[n, _UP_ONE, m] * z, field[n, _UP_TWO, m] * shrink
            scratch[new, 0, m] = one * scratch[last, 0, m] - two * scratch[before, 0, m]
            scratch[new, 1, m] = one * scratch[last, 1, m] - two * scratch[before, 1, m]
        v, w = scratch[last, 0, n - 1], scratch[last, 1, n - 1]
        scratch[new, 0, n] = field[n, _UP_ONE, n] * (x * v - y * w)
        scratch[new, 1, n] = field[n, _UP_ONE, n] * (x * w + y * v)
        for m in range(n + 1):
            v, w = scratch[new, 0, m], scratch[new, 1, m]
            ax += field[n, _X_V, m] * v + field[n, _X_W, m] * w
            ay += field[n, _Y_V, m] * v + field[n, _Y_W, m] * w
            az += field[n, _Z_V, m] * v + field[n, _Z_W, m] * w
    return ax, ay, az
