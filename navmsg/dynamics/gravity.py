"""The Earth's gravity field: EGM2008 by the recursion of Cunningham (1970).

The symbols are those of Montenbruck and Gill (2000), section 3.2, but fully normalised. For degree
n and order m, the solid harmonics are V_nm + i·W_nm = (R/r)ⁿ⁺¹ · P_nm(sin φ) · e^(i·m·λ). With
(x₀, y₀, z₀) = (x, y, z)·R/r² and ρ = R²/r², they follow from V_00 = R/r and W_00 = 0:

    V_mm + i·W_mm = a_mm · (x₀ + i·y₀) · (V + i·W)_m−1,m−1                    Eq. 3.29
    V_nm = a_nm·z₀·V_n−1,m − b_nm·ρ·V_n−2,m    and the same for W             Eq. 3.30

The acceleration by C_nm and S_nm is linear in the harmonics of degree n + 1 and of the orders
m − 1, m and m + 1 (Eq. 3.33). `prepared_field` gathers these terms by harmonic, once, so that
`gravity` has only to run the recursion and add.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.gravity_model import MAX_DEGREE as MAX_DEGREE
from navmsg.dynamics.gravity_model import REFERENCE_RADIUS as REFERENCE_RADIUS
from navmsg.dynamics.lanes import multiply_add, packed, unpacked
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_GM

_TABLE_UNIT = 1e-16  # the file holds C and S as integers

# The numbers that a prepared field holds for each harmonic: a_nm and b_n+1,m of the recursion, then
# the acceleration along x, y and z for each unit of V_nm and of W_nm.
_SLOTS = 8
_A, _NEXT_B, _X_V, _X_W, _Y_V, _Y_W, _Z_V, _Z_W = range(_SLOTS)


@cache
def coefficients() -> tuple[Floats, Floats]:
    """C and S by degree and order, fully normalised and tide-free."""
    table = np.loadtxt(Path(__file__).with_name("tables") / "egm2008.txt", dtype=np.int64)
    cosine, sine = np.zeros((2, MAX_DEGREE + 1, MAX_DEGREE + 1))
    cosine[0, 0] = 1.0
    n, m, c, s = table.T
    cosine[n, m] = c * _TABLE_UNIT
    sine[n, m] = s * _TABLE_UNIT
    return cosine, sine


@cache
def gravity_field(degree: int, order: int | None = None) -> Floats:
    """EGM2008 cut at a degree and order, prepared for `gravity`."""
    order = degree if order is None else order
    if not 0 <= order <= degree <= MAX_DEGREE:
        raise NavmsgError(f"gravity {degree}×{order}: need 0 ≤ order ≤ degree ≤ {MAX_DEGREE}")
    return prepared_field(*coefficients(), degree, order)


def prepared_field(cosine: Floats, sine: Floats, degree: int, order: int) -> Floats:
    """From C and S, the slots of each harmonic at [m, n − m], the order in which they are used.

    C and S may have a leading axis, which the result then has too.
    """
    several = cosine.shape[:-2]
    size = degree + 2  # the harmonics go one degree beyond the coefficients
    by_degree = np.zeros((size, _SLOTS, *several, size))
    _set_recursion_factors(by_degree)
    for n in range(degree + 1):
        orders = slice(min(n, order) + 1)
        _add_accelerations(by_degree[n + 1], n, cosine[..., n, orders], sine[..., n, orders])
    by_order = np.zeros((*several, size, size, _SLOTS))
    slots_last = np.moveaxis(by_degree, (-1, 0, 1), (-3, -2, -1))
    for m in range(size):
        by_order[..., m, : size - m, :] = slots_last[..., m, m:, :]
    return by_order


def _set_recursion_factors(by_degree: Floats) -> None:
    """a and b of Eq. 3.29 and 3.30. Order zero is normalised by a factor √2 less than the rest."""
    for n in range(1, len(by_degree)):
        m = np.arange(n)
        by_degree[n, _A, ..., n] = math.sqrt(3) if n == 1 else math.sqrt((2 * n + 1) / (2 * n))
        by_degree[n, _A, ..., :n] = np.sqrt((4 * n * n - 1) / (n * n - m * m))
        if n >= 2:
            by_degree[n - 1, _NEXT_B, ..., :n] = np.sqrt(
                (2 * n + 1) * ((n - 1) ** 2 - m * m) / ((2 * n - 3) * (n * n - m * m))
            )


def _add_accelerations(slots: Floats, n: int, cosine: Floats, sine: Floats) -> None:
    """Eq. 3.33 for the coefficients of degree n, into the `slots` (8, orders) of degree n + 1."""
    orders = cosine.shape[-1]
    m = np.arange(orders)
    same, higher, lower = np.s_[..., :orders], np.s_[..., 1 : orders + 1], np.s_[..., : orders - 1]
    scale = EARTH_GM / REFERENCE_RADIUS**2 * np.sqrt((2 * n + 1) / (2 * n + 3))
    c, s = scale * cosine, scale * sine

    same_order = np.sqrt((n + m + 1) * (n - m + 1))
    slots[_Z_V][same] -= same_order * c
    slots[_Z_W][same] -= same_order * s

    higher_order = np.sqrt((n + m + 1) * (n + m + 2) * np.where(m == 0, 2, 1)) / 2
    slots[_X_V][higher] -= higher_order * c
    slots[_X_W][higher] -= higher_order * s
    slots[_Y_V][higher] += higher_order * s
    slots[_Y_W][higher] -= higher_order * c

    m, c, s = m[1:], c[..., 1:], s[..., 1:]  # there is no order below zero
    lower_order = np.sqrt((n - m + 1) * (n - m + 2) * np.where(m == 1, 2, 1)) / 2
    slots[_X_V][lower] += lower_order * c
    slots[_X_W][lower] += lower_order * s
    slots[_Y_V][lower] += lower_order * s
    slots[_Y_W][lower] -= lower_order * c


@kernel
def gravity(field: Floats, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The acceleration in m/s² at an Earth-fixed position in m, central term included."""
    scale = REFERENCE_RADIUS / (x * x + y * y + z * z)
    x0, y0, z0 = x * scale, y * scale, z * scale
    rho = REFERENCE_RADIUS * scale
    v_mm, w_mm = math.sqrt(rho), 0.0
    ax = ay = az = 0.0
    size = len(field)
    for m in range(size):
        if m > 0:  # Eq. 3.29
            a_mm = field[m, 0, _A]
            v_mm, w_mm = a_mm * (x0 * v_mm - y0 * w_mm), a_mm * (x0 * w_mm + y0 * v_mm)

        # Eq. 3.30 is the same for V and W, so it runs once, on the ratio V_nm/V_mm = W_nm/W_mm.
        # Its term in b is formed one degree early, which leaves one multiply-add to wait for.
        ratio = 1.0
        b_term = 0.0
        sums = packed(field[m, 0])
        for k in range(1, size - m):  # k = n − m
            a_z0 = field[m, k, _A] * z0
            b_rho = field[m, k, _NEXT_B] * rho
            ratio, b_term = a_z0 * ratio - b_term, b_rho * ratio
            sums = multiply_add(sums, ratio, packed(field[m, k]))

        _, _, x_v, x_w, y_v, y_w, z_v, z_w = unpacked(sums)
        ax += x_v * v_mm + x_w * w_mm
        ay += y_v * v_mm + y_w * w_mm
        az += z_v * v_mm + z_w * w_mm
    return ax, ay, az
