"""Gravity and the Runge-Kutta step, for the plain versions that integrate an orbit.

They follow the sections "Gravity" and "A step" of the interface document. The field is summed in
spherical coordinates, where the compiled version uses Cunningham's recursion.
"""

from collections.abc import Callable
from math import atan2, cos, hypot, sin, sqrt, tan

from navmsg.arrays import Floats
from navmsg.dynamics.gravity import REFERENCE_RADIUS, coefficients
from navmsg.geo.constants import EARTH_GM
from navmsg.models.plain_math import R2, R3, norm

# Dormand and Prince (1980): for each stage j, its time c_j and its weights a_jl.
_STAGES: list[tuple[float, list[float]]] = [
    (0, []),
    (1 / 5, [1 / 5]),
    (3 / 10, [3 / 40, 9 / 40]),
    (4 / 5, [44 / 45, -56 / 15, 32 / 9]),
    (8 / 9, [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729]),
    (1, [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656]),
    (1, [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84]),
]


def dormand_prince_step(
    F: Callable[[float, Floats], Floats], t: float, y: Floats, h: float
) -> tuple[Floats, list[Floats]]:
    """For dy/dt = F(t, y): the state at t + h, and the derivatives k_1 to k_7 of the stages."""
    k: list[Floats] = []
    for c_j, a_j in _STAGES:
        y_j = y + h * sum(a_jl * k_l for a_jl, k_l in zip(a_j, k, strict=True))
        k.append(F(t + c_j * h, y_j))
    return y_j, k


def gravity(position: Floats, degree: int, order: int) -> Floats:
    """The Earth-fixed gradient of U = GM/r · Σ (Rₑ/r)ⁿ·Pnm(sin φ)·(Cnm·cos mλ + Snm·sin mλ)."""
    C, S = coefficients()
    x, y, z = position
    r = norm(position)
    phi = atan2(z, hypot(x, y))
    lam = atan2(y, x)
    P = _legendre_functions(degree, phi)

    dU_dr = dU_dphi = dU_dlam = 0.0
    for n in range(degree + 1):
        scale = EARTH_GM / r * (REFERENCE_RADIUS / r) ** n
        for m in range(min(n, order) + 1):
            harmonic = C[n, m] * cos(m * lam) + S[n, m] * sin(m * lam)
            dharmonic_dlam = m * (S[n, m] * cos(m * lam) - C[n, m] * sin(m * lam))
            if m == 0:
                dP_dphi = sqrt(n * (n + 1) / 2) * P[n][1]
            else:
                dP_dphi = sqrt((n - m) * (n + m + 1)) * P[n][m + 1] - m * tan(phi) * P[n][m]
            dU_dr -= scale * (n + 1) / r * P[n][m] * harmonic
            dU_dphi += scale * dP_dphi * harmonic
            dU_dlam += scale * P[n][m] * dharmonic_dlam

    up, east, north = R2(-phi) @ R3(lam)
    return dU_dr * up + dU_dphi / r * north + dU_dlam / (r * cos(phi)) * east


def _legendre_functions(degree: int, phi: float) -> list[list[float]]:
    """The fully normalised P[n][m] of sin φ; zero for m > n."""
    sin_phi, cos_phi = sin(phi), cos(phi)
    P = [[0.0] * (degree + 2) for _ in range(degree + 2)]
    P[0][0] = 1.0
    P[1][0] = sqrt(3) * sin_phi
    P[1][1] = sqrt(3) * cos_phi
    for n in range(2, degree + 1):
        for m in range(n):
            a = sqrt((2 * n - 1) * (2 * n + 1) / (n * n - m * m))
            b = sqrt(((n - 1) ** 2 - m * m) / ((2 * n - 3) * (2 * n - 1)))
            P[n][m] = a * (sin_phi * P[n - 1][m] - b * P[n - 2][m])
        P[n][n] = sqrt((2 * n + 1) / (2 * n)) * cos_phi * P[n - 1][n - 1]
    return P
