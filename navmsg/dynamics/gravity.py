"""The Earth's gravity field: EGM2008 by the normalised recursion of Cunningham (1970)."""

import math
from functools import cache
from pathlib import Path

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.lanes import packed, plus_times, unpacked
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_GM

REFERENCE_RADIUS = 6_378_136.3  # m
MAX_DEGREE = 120
_TABLE_UNIT = 1e-16

# A prepared field has these for each order, and degree less order. The recursion's factors come
# first, then what each harmonic V or W adds to each axis.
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
    return prepared_field(*coefficients(), degree, order)


def prepared_field(cosine: Floats, sine: Floats, degree: int, order: int) -> Floats:
    field = np.zeros((degree + 2, 8, degree + 2))
    for n in range(1, degree + 2):
        m = np.arange(n)
        field[n, _UP_ONE, :n] = np.sqrt((4 * n * n - 1) / (n * n - m * m))
        field[n, _UP_ONE, n] = np.sqrt((2 * n + 1) / (2 * n) * (2 if n == 1 else 1))
        field[n - 1, _UP_TWO, :n] = np.sqrt(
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
    by_order = np.zeros((degree + 2, degree + 2, 8))
    for k in range(degree + 2):
        by_order[k, : degree + 2 - k] = field[k:, :, k]
    return by_order


@kernel
def gravity(field: Floats, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Acceleration at an Earth-fixed position, central term included."""
    scale = REFERENCE_RADIUS / (x * x + y * y + z * z)
    x, y, z, shrink = x * scale, y * scale, z * scale, REFERENCE_RADIUS * scale
    sector_v, sector_w = math.sqrt(shrink), 0.0
    ax = ay = az = 0.0
    size = len(field)
    for m in range(size):
        if m > 0:
            turned_v, turned_w = x * sector_v - y * sector_w, x * sector_w + y * sector_v
            sector_v, sector_w = field[m, 0, _UP_ONE] * turned_v, field[m, 0, _UP_ONE] * turned_w
        # Up the degrees, V and W stay the sector's times one real factor.
        # The part from two below is made a turn ahead, which leaves one multiply-add to wait for.
        factor, from_below, sums = 1.0, 0.0, packed(field[m, 0])
        for k in range(1, size - m):
            one, two = field[m, k, _UP_ONE] * z, field[m, k, _UP_TWO] * shrink
            factor, from_below = one * factor - from_below, two * factor
            sums = plus_times(sums, factor, packed(field[m, k]))
        _, _, x_v, x_w, y_v, y_w, z_v, z_w = unpacked(sums)
        ax += x_v * sector_v + x_w * sector_w
        ay += y_v * sector_v + y_w * sector_w
        az += z_v * sector_v + z_w * sector_w
    return ax, ay, az
