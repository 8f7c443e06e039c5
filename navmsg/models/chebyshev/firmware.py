"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from navmsg.codec.spec_data import SpecData
from navmsg.geo.constants import EARTH_GM
from navmsg.models.chebyshev.model import AXES, MAX_DEGREE, TERMS, highest_degree

_LOWEST_RADIUS_M = 6.8e6
_SHARE_OF_RANGE = 0.88  # of the field x0, for the radius
_TYPICAL_DEGREE = 3  # higher terms keep the kit's values, which are large enough to be missed
# Two orthogonal unit vectors with no small component, so that every coefficient counts
_TO_MID_WINDOW = np.array([2, -1, 2]) / 3
_ALONG_TRACK = np.array([-1, 2, 2]) / 3


def template_context(spec: SpecData) -> dict[str, Any]:
    """`coefficients`: for each degree up to the spec's highest, its three parameters."""
    degrees = range(highest_degree(spec.orbit_fields) + 1)
    return {"coefficients": {n: [f"{axis}{n}" for axis in AXES] for n in degrees}}


def typical_values(spec: SpecData) -> dict[str, float]:
    """The first terms of an arc of a circle, flown at orbital speed."""
    _, largest_x0 = spec.carriers["x0"].range
    radius = max(_SHARE_OF_RANGE * largest_x0, _LOWEST_RADIUS_M)
    half_arc = math.sqrt(EARTH_GM / radius**3) * spec.validity_s / 2  # rad
    s = chebyshev.chebpts1(MAX_DEGREE + 1)
    angle = half_arc * s[:, None]
    path = radius * (np.cos(angle) * _TO_MID_WINDOW + np.sin(angle) * _ALONG_TRACK)
    series = chebyshev.chebfit(s, path, MAX_DEGREE)
    return {
        name: float(round(series[degree, axis]))  # whole metres are the same on every machine
        for name, (axis, degree) in TERMS.items()
        if degree <= _TYPICAL_DEGREE and name in spec.carriers
    }


def likely_mistakes(
    spec: SpecData, values: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Many textbooks write the series with half its first coefficient."""
    halved = {f"{axis}0": values[f"{axis}0"] / 2 for axis in AXES}
    yield "the coefficients of degree 0 are halved", halved
