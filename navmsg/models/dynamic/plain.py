"""The user algorithm of the `dynamic` model, line by line.

Its definition is the interface document (`navmsg icd --spec leo-dynamic`), whose four steps are
numbered here as there.
"""

from math import ceil, copysign
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from navmsg.arrays import Floats
from navmsg.models.plain_math import Note, Numbers, State, ignore, unit
from navmsg.models.plain_motion import dormand_prince_step, gravity

_CORRECTION_DEGREES = range(2, 11)


class Node(NamedTuple):
    r: Floats
    v: Floats
    a: Floats


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the reference time, which is the middle of the window."""
    r0 = np.array([values["x"], values["y"], values["z"]])
    v0 = np.array([values["vx"], values["vy"], values["vz"]])
    omega = np.array([0, 0, constants["earth_rate"]])
    V = values["validity"]
    steps = int(constants["steps"])

    # 1. Step towards t, but no further than the end of the valid span.
    h = copysign(V / (2 * steps), t)
    steps_taken = min(max(ceil(t / h), 1), steps)
    *_, before, after = integrate(constants, r0, v0, h, steps_taken)

    # 2. The path between the two nodes.
    r, v = quintic(before, after, h, t - (steps_taken - 1) * h)
    note({"h (s)": h, "σ": t / h - (steps_taken - 1)})
    for name, node in (("a", before), ("b", after)):
        note({f"r_{name} (m)": node.r, f"v_{name} (m/s)": node.v, f"g_{name} (m/s²)": node.a})
    note({"r_p (m)": r, "v_p (m/s)": v})

    # 3. The axes of mid-window.
    radial = unit(r0)
    cross = unit(np.cross(r0, v0 + np.cross(omega, r0)))
    along = np.cross(cross, radial)
    note({"e_R": radial, "e_A": along, "e_C": cross})

    # 4. The corrections. One that the spec does not carry is zero.
    s = 2 * t / V
    for name, axis in (("radial", radial), ("along", along), ("cross", cross)):
        for degree in _CORRECTION_DEGREES:
            amplitude = values.get(f"{name}{degree}", 0.0)
            P = Legendre.basis(degree)
            r = r + amplitude * axis * P(s)
            v = v + amplitude * axis * P.deriv()(s) * 2 / V
    return State(r, v)


def integrate(constants: Numbers, r0: Floats, v0: Floats, h: float, steps: int) -> list[Node]:
    """The nodes at t = 0, h, ..., steps·h."""
    omega = np.array([0, 0, constants["earth_rate"]])
    degree, order = int(constants["gravity_degree"]), int(constants["gravity_order"])

    def acceleration(r: Floats, v: Floats) -> Floats:
        coriolis = -2 * np.cross(omega, v)
        centrifugal = -np.cross(omega, np.cross(omega, r))
        return gravity(r, degree, order) + coriolis + centrifugal

    def F(_t: float, y: Floats) -> Floats:
        r, v = y
        return np.array([v, acceleration(r, v)])

    y = np.array([r0, v0])
    nodes = [Node(r0, v0, acceleration(r0, v0))]
    for step in range(steps):
        y, _ = dormand_prince_step(F, step * h, y, h)
        r, v = y
        nodes.append(Node(r, v, acceleration(r, v)))
    return nodes


def quintic(before: Node, after: Node, h: float, tau: float) -> State:
    """The polynomial of degree 5 that has r, v and a of both nodes, `tau` seconds after the first.

    It is r = Σ c_k·xᵏ with x = tau/h, and the six conditions are solved for the c_k.
    """
    conditions = [
        [1, 0, 0, 0, 0, 0],  # r at x = 0
        [0, 1, 0, 0, 0, 0],  # dr/dx
        [0, 0, 2, 0, 0, 0],  # d²r/dx²
        [1, 1, 1, 1, 1, 1],  # r at x = 1
        [0, 1, 2, 3, 4, 5],  # dr/dx
        [0, 0, 2, 6, 12, 20],  # d²r/dx²
    ]
    known = [before.r, h * before.v, h**2 * before.a, after.r, h * after.v, h**2 * after.a]
    c0, c1, c2, c3, c4, c5 = np.linalg.solve(conditions, known)
    x = tau / h
    r = c0 + c1 * x + c2 * x**2 + c3 * x**3 + c4 * x**4 + c5 * x**5
    v = (c1 + 2 * c2 * x + 3 * c3 * x**2 + 4 * c4 * x**3 + 5 * c5 * x**4) / h
    return State(r, v)


TRACED = state
