"""A Kepler ellipse with corrections along its moving axes, as the interface document writes it."""

from math import atan2, cos, sin, sqrt

import numpy as np
from numpy.polynomial import Legendre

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

_CORRECTION_DEGREES = range(2, 11)


def state(values: Numbers, constants: Numbers, t: float) -> State:
    """Earth-fixed, `t` seconds after the reference time."""
    return with_velocity(lambda time: position(values, constants, time), t)


def position(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> Floats:
    def change(name: str) -> float:
        """Of an element since the reference time."""
        return values.get(f"{name}_dot", 0.0) * t + values.get(f"{name}_ddot", 0.0) * t**2 / 2

    e = values["e"]
    a0 = values["a"] if "a" in values else values["sqrt_a"] ** 2

    A = a0 + change("a")
    n = sqrt(constants["gm"] / A**3) + values.get("delta_n", 0.0) + change("n")
    M = values["m0"] + n * t
    E = eccentric_anomaly(M, e)
    r = A * (1 - e * cos(E))
    u = values["perigee"] + atan2(sqrt(1 - e**2) * sin(E), cos(E) - e)
    i = values["i0"] + change("i")
    Omega = (
        values["node0"] + change("node") - constants["earth_rate"] * (t + values["time_of_week"])
    )

    s = 2 * t / values["validity"]
    radial = r + correction(values, "radial", s)
    along = correction(values, "along", s)
    cross = correction(values, "cross", s)
    note({"s": s, "δR (m)": correction(values, "radial", s), "δA (m)": along, "δC (m)": cross})
    note({"A (m)": A, "n (rad/s)": n, "M (rad)": M, "E (rad)": E})
    note({"u (rad)": u, "i (rad)": i, "Ω (rad)": Omega, "R (m)": radial})
    return R3(-Omega) @ R1(-i) @ R3(-u) @ np.array([radial, along, cross])


def correction(values: Numbers, axis: str, s: float) -> float:
    """In metres. For the axis "along", it is along2·P₂(s) + along3·P₃(s) + ..."""
    return float(
        sum(values.get(f"{axis}{k}", 0.0) * Legendre.basis(k)(s) for k in _CORRECTION_DEGREES)
    )


TRACED = position
