"""The user algorithm of B-CNAV2, after the B2a interface document.

Once the semi-major axis is known it is that of GPS CNAV. A geostationary satellite then takes the
last steps of the B1I document.
"""

from math import nan

from navmsg.arrays import Floats
from navmsg.models.beidou_geo.plain import geo_position
from navmsg.models.cnav import plain as cnav
from navmsg.models.plain_math import Note, Numbers, State, ignore, with_velocity

GEO, IGSO, MEO = 1.0, 2.0, 3.0
A_REF = {GEO: 42_162_200.0, IGSO: 42_162_200.0, MEO: 27_906_100.0}  # m


def state(values: Numbers, constants: Numbers, t: float) -> State:
    """Earth-fixed, `t` seconds after the reference time."""
    return with_velocity(lambda t_k: position(values, constants, t_k), t)


def position(values: Numbers, constants: Numbers, t_k: float, note: Note = ignore) -> Floats:
    A_0 = A_REF.get(values["sat_type"], nan) + values["delta_a"]
    values = {**values, "a": A_0}
    if values["sat_type"] == GEO:
        return geo_position(cnav.position, values, constants, t_k, note)
    return cnav.position(values, constants, t_k, note)


TRACED = position
