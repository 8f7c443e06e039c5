"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

import re
from typing import Any

from navmsg.codec.spec_data import SpecData

PRECOMPUTES = True
CORRECTION_LIMIT_M = 20_000.0
FLASH_LIMIT_BYTES = 32 * 1024

_AXES = ("radial", "along", "cross")
_LOWEST_DEGREE = 2  # the state itself stands for degrees 0 and 1


def template_context(spec: SpecData) -> dict[str, Any]:
    """`corrections`: for each Legendre degree up to the spec's highest, its three parameters."""
    highest = _LOWEST_DEGREE
    for name in spec.carriers:
        if correction := re.fullmatch(rf"(?:{'|'.join(_AXES)})(?P<degree>\d+)", name):
            highest = max(highest, int(correction["degree"]))
    corrections = {}
    for degree in range(_LOWEST_DEGREE, highest + 1):
        corrections[degree] = [f"{axis}{degree}" for axis in _AXES]
    return {"corrections": corrections}
