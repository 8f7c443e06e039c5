"""A state that is integrated under J2: GLONASS, and the two forms of 3GPP."""

import math

from .document import Document
from .kepler import ellipse
from .vectors import State, Values, Vector, runge_kutta, turn_x, turn_z

MU = 398600441800000.0
NTN_OMEGA = 7.2921151467e-05


def integrate(
    p: Values, state: Vector, t: float, step: float, radius: float, j2: float, omega: float
) -> State:
    def derivative(_: float, s: Vector) -> Vector:
        x, y, z, vx, vy, vz = s
        r = math.hypot(x, y, z)
        a, b, c = MU / r**3, 1.5 * j2 * MU * radius**2 / r**5, 5 * z**2 / r**2
        ax = -a * x - b * x * (1 - c) + omega**2 * x + 2 * omega * vy + p["ax"]
        ay = -a * y - b * y * (1 - c) + omega**2 * y - 2 * omega * vx + p["ay"]
        return [vx, vy, vz, ax, ay, -a * z - b * z * (3 - c) + p["az"]]

    whole, rest = divmod(abs(t), step)
    for h in [step] * int(whole) + [rest]:
        state = runge_kutta(derivative, 0, state, math.copysign(h, t))
    return state[:3], state[3:]


def sent_state(p: Values) -> Vector:
    return [p[name] for name in ("x", "y", "z", "vx", "vy", "vz")]


def glonass(document: Document, p: Values, t: float) -> State:
    return integrate(p, sent_state(p), t, 60, 6378136.0, 0.00108262575, 7.292115e-05)


def integrate_ntn(p: Values, state: Vector, t: float) -> State:
    return integrate(p, state, t, 10, 6378137.0, 0.00108262668, NTN_OMEGA)


def ntn_state(document: Document, p: Values, t: float) -> State:
    return integrate_ntn(p, sent_state(p), t)


def ntn_orbital(document: Document, p: Values, t: float) -> State:
    (r, r_rate), (true, rate) = ellipse(
        (p["a"], 0.0), p["e"], (p["m0"], math.sqrt(MU / p["a"] ** 3))
    )
    in_plane = turn_z(([r, 0.0, 0.0], [r_rate, 0.0, 0.0]), p["perigee"] + true, rate)
    position, velocity = turn_z(turn_x(in_plane, p["i0"], 0.0), p["node0"], -NTN_OMEGA)
    return integrate_ntn(p, position + velocity, t)
