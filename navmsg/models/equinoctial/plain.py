"""The user algorithm of Meng et al. (2021), line by line. Equation numbers are the paper's.

The stars of M*, E* and f* are left out. Where the paper slips, this follows its own derivation:

- The basic harmonics of the longitude are of 2·f₀, as in Eq. 21. Eq. 12 lacks the 2.
- The middle element of Eq. 15 is 1 − 2·ix², where the paper prints iy.
- That matrix turns inertial vectors into orbital ones, so the user needs its transpose.
"""

from math import atan2, cos, hypot, sin, sqrt

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.plain_math import (
    R3,
    Note,
    Numbers,
    State,
    eccentric_anomaly,
    ignore,
    with_velocity,
)


def state(values: Numbers, constants: Numbers, t: float) -> State:
    """Earth-fixed, `t` seconds after the reference time."""
    return with_velocity(lambda t_k: position(values, constants, t_k), t)


def position(values: Numbers, constants: Numbers, t_k: float, note: Note = ignore) -> Floats:
    """The parameter `a` is the paper's A_ref + ΔA, and `lambda0` its M₀*."""

    def optional(name: str) -> float:
        return values.get(name, 0.0)

    GM = constants["gm"]
    ex, ey = values["ex"], values["ey"]

    A_k = values["a"] + optional("a_dot") * t_k + optional("a_ddot") * t_k**2 / 2  # Eq. 23
    delta_n = optional("delta_n") + optional("n_dot") * t_k + optional("n_ddot") * t_k**2 / 2
    n = sqrt(GM / A_k**3) + delta_n  # Eq. 24
    M = values["lambda0"] + n * t_k  # Eq. 6, with Δn already in n
    E = eccentric_longitude(M, ex, ey)  # Eq. 7

    r0 = A_k * (1 - ex * cos(E) - ey * sin(E))
    beta = 1 + sqrt(1 - (ex**2 + ey**2))
    sin_f0 = A_k / r0 * (sin(E) - ey + ex / beta * (-ex * sin(E) + ey * cos(E)))  # Eq. 9
    cos_f0 = A_k / r0 * (cos(E) - ex - ey / beta * (-ex * sin(E) + ey * cos(E)))  # Eq. 10
    f0 = atan2(sin_f0, cos_f0)  # Eq. 8

    r = r0 + correction(values, "cr", f0)  # Eq. 11 and 20
    f = f0 + correction(values, "cl", f0)  # Eq. 12 and 21
    N = correction(values, "cn", f0)  # Eq. 22
    in_orbital_axes = np.array([r * cos(f), r * sin(f), N])  # Eq. 14

    ix = values["ix0"] + optional("ix_dot") * t_k + optional("ix_ddot") * t_k**2 / 2  # Eq. 25
    iy = values["iy0"] + optional("iy_dot") * t_k + optional("iy_ddot") * t_k**2 / 2  # Eq. 26
    inertial = inertial_to_orbital(ix, iy).T @ in_orbital_axes

    theta_g = constants["earth_rate"] * t_k  # Eq. 19
    note({"A (m)": A_k, "n (rad/s)": n, "M + ω (rad)": M, "E + ω (rad)": E, "f (rad)": f0})
    note({"R (m)": r, "u (rad)": f, "p_x, p_y, p_z (m)": in_orbital_axes})
    note({"X": ix, "Y": iy, "q_x, q_y, q_z (m)": inertial})
    return R3(theta_g) @ inertial


def eccentric_longitude(M: float, ex: float, ey: float) -> float:
    """Eq. 7, E − ex·sin E + ey·cos E = M, is Kepler's equation with the perigee added."""
    perigee = atan2(ey, ex)
    return perigee + eccentric_anomaly(M - perigee, hypot(ex, ey))


def correction(values: Numbers, C: str, f0: float) -> float:
    """Eq. 20, 21 or 22. For C = "cl", the paper's Cλc1, Cλc and Cλc3 are clc1, clc and clc3."""
    return (
        values.get(f"{C}c1", 0.0) * cos(f0)
        + values.get(f"{C}s1", 0.0) * sin(f0)
        + values.get(f"{C}c", 0.0) * cos(2 * f0)
        + values.get(f"{C}s", 0.0) * sin(2 * f0)
        + values.get(f"{C}c3", 0.0) * cos(3 * f0)
        + values.get(f"{C}s3", 0.0) * sin(3 * f0)
    )


def inertial_to_orbital(ix: float, iy: float) -> Floats:
    """Eq. 15."""
    cos_half_i = sqrt(1 - (ix**2 + iy**2))
    cos_i = 1 - 2 * (ix**2 + iy**2)  # Eq. 18
    return np.array(
        [
            [1 - 2 * iy**2, 2 * ix * iy, -2 * iy * cos_half_i],
            [2 * ix * iy, 1 - 2 * ix**2, 2 * ix * cos_half_i],
            [2 * iy * cos_half_i, -2 * ix * cos_half_i, cos_i],
        ]
    )


TRACED = position
