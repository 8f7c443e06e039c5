"""The user algorithm of the `ntn-orbital` model, line by line."""

from math import cos, sin, sqrt

import numpy as np

from navmsg.models.base import STATE
from navmsg.models.ntn_state import plain as ntn_state
from navmsg.models.plain_math import R1, R3, Note, Numbers, State, eccentric_anomaly, ignore


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the epoch."""
    a, e = values["a"], values["e"]
    E = eccentric_anomaly(values["m0"], e)
    E_dot = sqrt(constants["gm"] / a**3) / (1 - e * cos(E))
    b = a * sqrt(1 - e**2)

    # At the epoch, the inertial axes are the Earth-fixed ones.
    R = R3(-values["node0"]) @ R1(-values["i0"]) @ R3(-values["perigee"])
    r = R @ np.array([a * (cos(E) - e), b * sin(E), 0])
    v_inertial = R @ np.array([-a * sin(E), b * cos(E), 0]) * E_dot
    v = v_inertial - np.cross([0, 0, constants["earth_rate"]], r)

    note({"E (rad)": E, "Ė (rad/s)": E_dot, "b (m)": b})
    note({"position at t = 0 (m)": r, "velocity at t = 0 (m/s)": v})
    return ntn_state.state(dict(zip(STATE, [*r, *v], strict=True)), constants, t, note)


TRACED = state
