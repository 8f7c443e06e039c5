"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

import math
from collections.abc import Iterator, Mapping

from navmsg.codec.spec_data import SpecData
from navmsg.models.base import STATE
from navmsg.models.glonass.model import LUNISOLAR

CORRECTION_LIMIT_M = 20_000.0
_RADIUS_M = 25.51e6  # of GLONASS's orbits
_LOWEST_RADIUS_M = 6.8e6
_SHARE_OF_RANGE = 0.88  # of the field x, where that is too short for them
# Two orthogonal unit vectors with no small component, so that every term of J2 counts
_RADIAL = (2 / 3, -1 / 3, 2 / 3)
_ALONG_TRACK = (-1 / 3, 2 / 3, 2 / 3)


def typical_values(spec: SpecData) -> dict[str, float]:
    """The Earth-fixed state of a circular orbit."""
    _, largest_x = spec.carriers["x"].range
    radius = max(min(_RADIUS_M, _SHARE_OF_RANGE * largest_x), _LOWEST_RADIUS_M)
    speed = math.sqrt(spec.constants["gm"] / radius)
    omega = spec.constants["earth_rate"]
    x, y, z = (radius * share for share in _RADIAL)
    vx, vy, vz = (speed * share for share in _ALONG_TRACK)
    return dict(zip(STATE, (x, y, z, vx + omega * y, vy - omega * x, vz), strict=True))


def likely_mistakes(
    spec: SpecData, values: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    if carried := [name for name in LUNISOLAR if name in spec.carriers]:
        yield "the accelerations of Sun and Moon are left out", dict.fromkeys(carried, 0.0)
