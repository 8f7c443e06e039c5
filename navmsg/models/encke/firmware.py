"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from navmsg.codec.spec_data import SpecData
from navmsg.models.encke.fields import truncations
from navmsg.models.encke.model import AXES, TERMS

PRECOMPUTES = True
ADVANCES = True
FLASH_LIMIT_BYTES = 32 * 1024
# Over the pole, in a field of 20×20, with the accelerations of a thrust
SPECIAL_VALUES = {"latitude": math.pi / 2, "gravity_field": 3, "scale": 5}


def template_context(spec: SpecData) -> dict[str, Any]:
    """`terms`: for each Legendre degree up to the spec's highest, its three parameters."""
    highest = max((term.degree for name, term in TERMS.items() if name in spec.carriers), default=0)
    terms = [[f"{axis}_a{degree}" for axis in AXES] for degree in range(highest + 1)]
    return {"terms": terms, "truncations": truncations(spec.constants)}


def typical_values(spec: SpecData) -> dict[str, float]:
    """Low enough for the highest degrees of gravity to show."""
    return {"radius": 6.85e6, "gravity_field": 0, "scale": 1}


def likely_mistakes(
    spec: SpecData, values: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    yield "the heading is counted from east", {"heading": math.pi / 2 - values["heading"]}
    if "gravity_field" in spec.carriers:
        yield "gravity beyond J2 is left out", {"gravity_field": 1}
