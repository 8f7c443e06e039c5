"""BeiDou's user algorithm for geostationary satellites, after the B1I interface document.

Up to the position in the tilted frame it is that of `kepler`, but for the node, which leaves out
the Earth's rotation since the reference time.
"""

from collections.abc import Callable
from functools import partial
from math import radians

from navmsg.arrays import Floats
from navmsg.models.kepler import plain as kepler
from navmsg.models.plain_math import R1, R3, Note, Numbers, State, ignore, with_velocity

Algorithm = Callable[[Numbers, Numbers, float, Note], Floats]


def state(values: Numbers, constants: Numbers, t: float) -> State:
    """Earth-fixed, `t` seconds after the reference time."""
    return with_velocity(lambda t_k: geo_position(kepler.position, values, constants, t_k), t)


def geo_position(
    of_other_orbits: Algorithm, values: Numbers, constants: Numbers, t_k: float, note: Note = ignore
) -> Floats:
    Omega_e_dot = constants["earth_rate"]
    # Ω_k = Ω_0 + Ω̇·t_k − Ω̇_e·t_oe: this puts back the Ω̇_e·t_k that other orbits take off.
    with_inertial_node = {**values, "node0": values["node0"] + Omega_e_dot * t_k}
    XYZ_GK = of_other_orbits(with_inertial_node, constants, t_k, note)
    note({"x_G, y_G, z_G (m)": XYZ_GK})
    return R3(Omega_e_dot * t_k) @ R1(radians(-5)) @ XYZ_GK


TRACED = partial(geo_position, kepler.position)
