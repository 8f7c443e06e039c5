"""The user algorithm of the `glonass` model, line by line.

It is the simplified algorithm of the GLONASS ICD, edition 5.1, A.3.1.2. That edition misprints the
sign of the Coriolis term in y and the 3 of the J2 term in z.
"""

from math import copysign

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.plain_math import Note, Numbers, State, ignore, norm


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the reference time tb."""
    mu, a_e, J2 = constants["gm"], constants["earth_radius"], constants["j2"]
    omega = constants["earth_rate"]
    ax, ay, az = (values.get(name, 0.0) for name in ("ax", "ay", "az"))

    def F(s: Floats) -> Floats:
        x, y, z, vx, vy, vz = s
        r = norm(np.array([x, y, z]))
        A = mu / r**3
        B = 3 / 2 * J2 * mu * a_e**2 / r**5
        dvx = -A * x - B * x * (1 - 5 * z**2 / r**2) + omega**2 * x + 2 * omega * vy + ax
        dvy = -A * y - B * y * (1 - 5 * z**2 / r**2) + omega**2 * y - 2 * omega * vx + ay
        dvz = -A * z - B * z * (3 - 5 * z**2 / r**2) + az
        return np.array([vx, vy, vz, dvx, dvy, dvz])

    s = np.array([values[name] for name in ("x", "y", "z", "vx", "vy", "vz")])
    note({"acceleration at t = 0 (m/s²)": F(s)[3:]})
    remaining = t
    while remaining != 0:
        h = copysign(min(constants["step_s"], abs(remaining)), t)
        k1 = F(s)
        k2 = F(s + h / 2 * k1)
        k3 = F(s + h / 2 * k2)
        k4 = F(s + h * k3)
        s = s + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        if remaining == t:
            note({"position after the first step (m)": s[:3]})
            note({"velocity after the first step (m/s)": s[3:]})
        remaining -= h
    position, velocity = np.split(s, 2)
    return State(position, velocity)


TRACED = state
