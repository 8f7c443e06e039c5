"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

from navmsg.codec.spec_data import SpecData
from navmsg.models.equinoctial.model import Equinoctial

CORRECTION_LIMIT_M = 20_000.0
SPECIAL_VALUES = {"ex": 0.0, "ey": 0.0}  # a circular orbit
_PLACE_IN_RANGE = 0.63  # of the semi-major axis: any that is no round number of steps


def template_context(spec: SpecData) -> dict[str, bool]:
    return {"with_harmonics": any(name in spec.carriers for name in Equinoctial.harmonics)}


def typical_values(spec: SpecData) -> dict[str, float]:
    low, high = spec.carriers["a"].range
    return {
        "a": low + _PLACE_IN_RANGE * (high - low),
        "ex": 0.012,
        "ey": -0.016,
        "ix0": 0.3,
        "iy0": -0.4,
        "lambda0": -2.2,
    }
