"""Solid and pole tides as changes of the gravity field: Petit and Luzum (2010), chapter 6.

Each change is the complex number ΔC − i·ΔS of normalised coefficients.
"""

import math

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats
from navmsg.dynamics.doodson import multipliers
from navmsg.dynamics.gravity import REFERENCE_RADIUS
from navmsg.geo.constants import EARTH_GM, LOVE_K2
from navmsg.geo.series import ARCSECOND

Complexes = NDArray[np.complex128]
SOLID_DEGREE = 4

# Table 6.3, for an anelastic Earth: k_nm by degree and order, and k⁺_2m by order.
_LOVE = {
    (2, 0): 0.30190,
    (2, 1): 0.29830 - 0.00144j,
    (2, 2): 0.30102 - 0.00130j,
    (3, 0): 0.093,
    (3, 1): 0.093,
    (3, 2): 0.093,
    (3, 3): 0.094,
}
_LOVE_PLUS = (-0.00089, -0.00080, -0.00057)

# Tables 6.5b, a and c, by order: the amplitudes in and out of phase, from 1e-12 up, in that unit.
# fmt: off
_BY_FREQUENCY: tuple[dict[str, complex], ...] = (
    {
        "055.565": 16.6 - 6.7j, "056.554": -1.2 + 0.8j, "057.555": -5.5 + 4.3j,
        "065.455": -1.2 + 3.7j, "075.555": 0.6 + 6.3j, "075.565": 0.2 + 2.6j, "085.455": 0.4 + 1.1j,
    },
    {
        "145.545": -1.3 + 0.1j, "145.555": -6.8 + 0.6j, "155.655": 1.3 - 0.1j,
        "162.556": -1.9 + 0.1j, "163.555": -43.4 + 2.9j, "164.556": 1.6 - 0.1j,
        "165.545": -8.8 + 0.5j, "165.555": 470.9 - 30.2j, "165.565": 68.1 - 4.6j,
        "165.575": -1.6 + 0.1j, "166.554": -20.6 - 0.3j, "167.555": -5.0 + 0.3j,
        "175.455": -2.1 + 0.1j,
    },
    {"255.555": -1.2},
)
# fmt: on
_AMPLITUDE_UNIT = 1e-12
_ETA = (1, -1j, 1)  # η_m of Eq. 6.8


def _legendre(sin: Floats, cos: Floats) -> dict[tuple[int, int], Floats]:
    """The normalised P_nm of degrees 2 and 3, from the sine and cosine of the latitude."""
    return {
        (2, 0): math.sqrt(5) / 2 * (3 * sin**2 - 1),
        (2, 1): math.sqrt(15) * sin * cos,
        (2, 2): math.sqrt(15) / 2 * cos**2,
        (3, 0): math.sqrt(7) / 2 * (5 * sin**3 - 3 * sin),
        (3, 1): math.sqrt(21 / 8) * (5 * sin**2 - 1) * cos,
        (3, 2): math.sqrt(105) / 2 * sin * cos**2,
        (3, 3): math.sqrt(35 / 8) * cos**3,
    }


def tide_potential(body: Floats, gm: float) -> dict[tuple[int, int], Complexes]:
    """Eq. 6.6 without its Love number, for a body at Earth-fixed positions (times, 3) in m."""
    x, y, z = body.T
    distance, longitude = np.linalg.norm(body, axis=1), np.arctan2(y, x)
    potential = {}
    for (n, m), legendre in _legendre(z / distance, np.hypot(x, y) / distance).items():
        size = gm / EARTH_GM * (REFERENCE_RADIUS / distance) ** (n + 1) / (2 * n + 1)
        potential[n, m] = size * legendre * np.exp(-1j * m * longitude)
    return potential


def beyond_nominal_tide(body: Floats, gm: float) -> Complexes:
    """Eq. 6.6 and 6.7 (times, 5, 5), less the tide with LOVE_K2 that `third_body` has."""
    changes = np.zeros((len(body), SOLID_DEGREE + 1, SOLID_DEGREE + 1), dtype=complex)
    for (n, m), potential in tide_potential(body, gm).items():
        changes[:, n, m] = _LOVE[n, m] * potential
        if n == 2:
            changes[:, n, m] -= LOVE_K2 * potential
            changes[:, 4, m] = _LOVE_PLUS[m] * potential
    return changes


def frequency_dependence(arguments: Floats) -> Complexes:
    """Eq. 6.8 for degree 2 (times, 3 orders), at Doodson's arguments."""
    by_order = []
    for eta, waves in zip(_ETA, _BY_FREQUENCY, strict=True):
        amplitudes = _AMPLITUDE_UNIT * np.array(list(waves.values()))
        by_order.append(eta * amplitudes @ np.exp(1j * multipliers(waves) @ arguments))
    return np.column_stack(by_order)


def secular_pole(years: Floats) -> tuple[Floats, Floats]:
    """x_s and y_s in rad, at years since 2000: section 7.1.4 as updated in 2018."""
    milliarcsecond = ARCSECOND / 1000
    return (55.0 + 1.677 * years) * milliarcsecond, (320.5 + 3.460 * years) * milliarcsecond


def pole_tides(years: Floats, xp: Floats, yp: Floats) -> Complexes:
    """In degree 2 and order 1, of the solid Earth (section 6.4) and the ocean (Eq. 6.24)."""
    xs, ys = secular_pole(years)
    m1, m2 = (xp - xs) / ARCSECOND, -(yp - ys) / ARCSECOND
    cosine = -1.333e-9 * (m1 + 0.0115 * m2) - 2.1778e-10 * (m1 - 0.01724 * m2)
    sine = -1.333e-9 * (m2 - 0.0115 * m1) - 1.7232e-10 * (m2 - 0.03365 * m1)
    return np.asarray(cosine - 1j * sine)
