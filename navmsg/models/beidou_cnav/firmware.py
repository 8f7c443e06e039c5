"""What the firmware kit needs of this model, beyond what kepler/firmware.py gives."""

from navmsg.codec.spec_data import SpecData
from navmsg.models.beidou_cnav.model import GEO, MEO

SPECIAL_VALUES = {"sat_type": GEO, "e": 0.0}  # the other reference axis, and the tilted frame


def typical_values(spec: SpecData) -> dict[str, float]:
    return {"sat_type": MEO, "e": 0.02, "i0": 1.0, "node0": 2.0, "perigee": -1.1, "m0": 0.7}
