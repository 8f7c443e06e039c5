"""The numbers that the shared building blocks in templates/blocks/ print."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_GM

_DOUBLES_UP_TO_DEGREE = 20  # above it the C's table is of floats, to halve its flash


class Harmonic(NamedTuple):
    """The fully normalised coefficients of degree n and order m."""

    n: int
    m: int
    cosine: float
    sine: float

    @property
    def scale(self) -> float:
        """To the C's form: unnormalised, and times (2m − 1)!!."""
        n, m = self.n, self.m
        two_unless_zonal = 1 if m == 0 else 2
        double_factorial = math.prod(range(1, 2 * m, 2))
        numerator = two_unless_zonal * (2 * n + 1) * math.factorial(n - m) * double_factorial**2
        return math.sqrt(numerator / math.factorial(n + m))

    @property
    def scaled_cosine(self) -> float:
        return self.cosine * self.scale

    @property
    def scaled_sine(self) -> float:
        return self.sine * self.scale


@dataclass(frozen=True)
class Geopotential:
    gm: float  # m³/s²
    radius: float  # m
    degree: int
    harmonics: list[Harmonic]

    @property
    def scaled_c20(self) -> float:
        return next((h.scaled_cosine for h in self.harmonics if (h.n, h.m) == (2, 0)), 0.0)

    @property
    def c_type(self) -> str:
        return "double" if self.degree <= _DOUBLES_UP_TO_DEGREE else "float"

    def c_literal(self, value: float) -> str:
        return f"{value:.16e}" if self.c_type == "double" else f"{value:.8e}f"


def egm2008(degree: float, order: float = math.inf) -> Geopotential:
    """The field up to a degree, with zeros above the order."""
    from navmsg.dynamics.gravity import REFERENCE_RADIUS, coefficients  # loads numba

    cosines, sines = coefficients()
    harmonics = []
    for n in range(int(degree) + 1):
        for m in range(n + 1):
            if m <= order:
                harmonics.append(Harmonic(n, m, cosines[n, m], sines[n, m]))
            else:
                harmonics.append(Harmonic(n, m, 0.0, 0.0))
    return Geopotential(EARTH_GM, REFERENCE_RADIUS, int(degree), harmonics)


class ButcherTableau(NamedTuple):
    nodes: Floats
    weights: Floats
    dense_weights: Floats


def dormand_prince() -> ButcherTableau:
    from navmsg.dynamics.runge_kutta import DENSE_WEIGHTS, NODES, WEIGHTS  # loads numba

    return ButcherTableau(NODES, WEIGHTS, DENSE_WEIGHTS)
