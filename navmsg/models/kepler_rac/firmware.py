"""What the firmware kit needs of this model, beyond what kepler/firmware.py gives."""

from typing import Any

from navmsg.codec.spec_data import SpecData
from navmsg.models.dynamic import firmware as dynamic


def template_context(spec: SpecData) -> dict[str, Any]:
    """`corrections`: for each Legendre degree up to the spec's highest, its three parameters."""
    return dynamic.template_context(spec) | {"with_harmonics": False}
