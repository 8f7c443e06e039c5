"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

from collections.abc import Iterator, Mapping

from navmsg.codec.spec_data import SpecData
from navmsg.models.kepler.model import Kepler

CORRECTION_LIMIT_M = 20_000.0
SPECIAL_VALUES = {"e": 0.0}  # a circular orbit, whose perigee is arbitrary
_PLACE_IN_RANGE = 0.63  # of the semi-major axis: any that is no round number of steps


def template_context(spec: SpecData) -> dict[str, bool]:
    return {"with_harmonics": any(name in spec.carriers for name in Kepler.harmonics)}


def typical_values(spec: SpecData) -> dict[str, float]:
    axis = "a" if "a" in spec.carriers else "sqrt_a"
    low, high = spec.carriers[axis].range
    return {
        axis: low + _PLACE_IN_RANGE * (high - low),
        "e": 0.02,
        "i0": 1.0,
        "node0": 2.0,
        "perigee": -1.1,
        "m0": 0.7,
    }


def likely_mistakes(
    spec: SpecData, values: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    rotation = spec.constants["earth_rate"] * values["time_of_week"]
    yield (
        "field node0: the Earth's rotation since the start of the week is left out",
        {"node0": values["node0"] + rotation},
    )
