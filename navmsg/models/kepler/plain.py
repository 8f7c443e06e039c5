"""The user algorithm of Xie et al. (2018), line by line. Equation numbers are the paper's.

Without the paper's further terms it is that of GPS LNAV: IS-GPS-200, Table 20-IV. Any term beyond
the six elements may be absent, and is then zero.
"""

from math import atan, cos, sin, sqrt, tan

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.plain_math import (
    R1,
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
    return with_velocity(lambda time: position(values, constants, time), t)


def position(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> Floats:
    """`t` is the paper's t − tₑ."""

    def optional(name: str) -> float:
        return values.get(name, 0.0)

    GM = constants["gm"]
    e = values["e"]
    a0 = values["a"] if "a" in values else values["sqrt_a"] ** 2

    a = a0 + optional("a_dot") * t + optional("a_ddot") * t**2 / 2  # Eq. 3
    delta_n = optional("delta_n") + optional("n_dot") * t + optional("n_ddot") * t**2 / 2
    n = sqrt(GM / a**3) + delta_n  # Eq. 4
    M = values["m0"] + n * t  # Eq. 5
    E = eccentric_anomaly(M, e)  # Eq. 6
    nu = 2 * atan(sqrt(1 + e) / sqrt(1 - e) * tan(E / 2))  # Eq. 7
    u_bar = values["perigee"] + nu  # Eq. 8

    delta_u = correction(values, "cu", u_bar)  # Eq. 9
    delta_r = correction(values, "cr", u_bar)
    delta_i = correction(values, "ci", u_bar)

    u = u_bar + delta_u  # Eq. 10
    r = a * (1 - e * cos(E)) + delta_r
    i = values["i0"] + delta_i + optional("i_dot") * t + optional("i_ddot") * t**2 / 2

    Theta = constants["earth_rate"] * (values["time_of_week"] + t)  # since the start of the week
    Omega = values["node0"] + optional("node_dot") * t + optional("node_ddot") * t**2 / 2
    lambda_Omega = Omega - Theta  # Eq. 11

    note({"A (m)": a, "n (rad/s)": n, "M (rad)": M, "E (rad)": E, "f (rad)": u_bar})
    note({"δr (m)": delta_r, "δu (rad)": delta_u, "δi (rad)": delta_i})
    note({"R (m)": r, "u (rad)": u, "i (rad)": i, "Ω (rad)": lambda_Omega})
    return R3(-lambda_Omega) @ R1(-i) @ np.array([r * cos(u), r * sin(u), 0])  # Eq. 12


def correction(values: Numbers, C: str, u_bar: float) -> float:
    """One line of Eq. 9. For C = "cu", the paper's Cus1, Cus2 and Cus3 are cus1, cus and cus3."""
    return (
        values.get(f"{C}s1", 0.0) * sin(u_bar)
        + values.get(f"{C}c1", 0.0) * cos(u_bar)
        + values.get(f"{C}s", 0.0) * sin(2 * u_bar)
        + values.get(f"{C}c", 0.0) * cos(2 * u_bar)
        + values.get(f"{C}s3", 0.0) * sin(3 * u_bar)
        + values.get(f"{C}c3", 0.0) * cos(3 * u_bar)
    )


TRACED = position
