"""The user algorithm of GPS CNAV, line by line: IS-GPS-200, Table 30-II.

The table has no equation numbers, so each line carries its quantity's name. A_REF and Ω̇_REF are
the offsets of the spec's fields: `a` and `node_dot` include them.

GPS sends no second rates and no harmonics of Φ or 3Φ. As for `kepler`, a spec may add them, and
may leave out any term beyond the six elements.
"""

from math import atan, cos, sin, sqrt, tan

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.kepler.plain import correction
from navmsg.models.plain_math import Note, Numbers, State, eccentric_anomaly, ignore, with_velocity


def state(values: Numbers, constants: Numbers, t: float) -> State:
    """Earth-fixed, `t` seconds after the reference time."""
    return with_velocity(lambda t_k: position(values, constants, t_k), t)


def position(values: Numbers, constants: Numbers, t_k: float, note: Note = ignore) -> Floats:
    def change(name: str) -> float:
        """Of an element since the reference time. For GPS it is the first rate times t_k."""
        return values.get(f"{name}_dot", 0.0) * t_k + values.get(f"{name}_ddot", 0.0) * t_k**2 / 2

    mu = constants["gm"]
    Omega_e_dot = constants["earth_rate"]
    t_oe = values["time_of_week"]
    e = values["e"]

    A_0 = values["a"] if "a" in values else values["sqrt_a"] ** 2  # semi-major axis at t_oe
    A_k = A_0 + change("a")  # semi-major axis
    n_0 = sqrt(mu / A_0**3)  # computed mean motion
    delta_n_A = values.get("delta_n", 0.0) + change("n") / 2  # mean motion difference
    n_A = n_0 + delta_n_A  # corrected mean motion
    M_k = values["m0"] + n_A * t_k  # mean anomaly
    E_k = eccentric_anomaly(M_k, e)
    nu_k = 2 * atan(sqrt((1 + e) / (1 - e)) * tan(E_k / 2))  # true anomaly
    Phi_k = nu_k + values["perigee"]  # argument of latitude

    delta_u_k = correction(values, "cu", Phi_k)  # Cus·sin 2Φ + Cuc·cos 2Φ
    delta_r_k = correction(values, "cr", Phi_k)  # Crs·sin 2Φ + Crc·cos 2Φ
    delta_i_k = correction(values, "ci", Phi_k)  # Cis·sin 2Φ + Cic·cos 2Φ

    u_k = Phi_k + delta_u_k  # corrected argument of latitude
    r_k = A_k * (1 - e * cos(E_k)) + delta_r_k  # corrected radius
    i_k = values["i0"] + change("i") + delta_i_k  # corrected inclination

    x_prime = r_k * cos(u_k)  # position in the orbital plane
    y_prime = r_k * sin(u_k)
    # corrected longitude of the ascending node
    Omega_k = values["node0"] + change("node") - Omega_e_dot * t_k - Omega_e_dot * t_oe

    x_k = x_prime * cos(Omega_k) - y_prime * cos(i_k) * sin(Omega_k)  # Earth-fixed coordinates
    y_k = x_prime * sin(Omega_k) + y_prime * cos(i_k) * cos(Omega_k)
    z_k = y_prime * sin(i_k)
    note({"A (m)": A_k, "n (rad/s)": n_A, "M (rad)": M_k, "E (rad)": E_k, "f (rad)": Phi_k})
    note({"δr (m)": delta_r_k, "δu (rad)": delta_u_k, "δi (rad)": delta_i_k})
    note({"R (m)": r_k, "u (rad)": u_k, "i (rad)": i_k, "Ω (rad)": Omega_k})
    return np.array([x_k, y_k, z_k])


TRACED = position
