"""The algorithm of BeiDou's B-CNAV messages: `cnav`, with two choices made by the satellite's type.

The type gives the semi-major axis from which `delta_a` counts, and a geostationary satellite has
the tilted frame of `beidou-geo`. A fit does not estimate the type: the orbit decides it.
"""

import math
from collections.abc import Iterable, Mapping
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.base import Values
from navmsg.models.beidou_geo.model import GEO_TILT, BeidouGeo
from navmsg.models.cnav.model import Cnav

GEO, IGSO, MEO = 1, 2, 3  # the values of sat_type; 0 is reserved
MEO_AXIS = 27_906_100.0  # m
GEOSYNCHRONOUS_AXIS = 42_162_200.0  # m
_STEEPEST_GEO = math.radians(20)  # with the tilt or without; an IGSO has 55°


def _type_of_orbit(unknowns: Values) -> Floats:
    if "sat_type" in unknowns:
        return unknowns["sat_type"]
    is_medium = unknowns["a"] < (MEO_AXIS + GEOSYNCHRONOUS_AXIS) / 2
    is_flat = unknowns["i0"] < _STEEPEST_GEO
    return np.select([is_medium, is_flat], [MEO, GEO], IGSO).astype(float)


def _reference_axis(sat_type: Floats) -> Floats:
    """NaN for the reserved type, which describes no orbit."""
    is_geosynchronous = np.isin(sat_type, (GEO, IGSO))
    return np.select([sat_type == MEO, is_geosynchronous], [MEO_AXIS, GEOSYNCHRONOUS_AXIS], np.nan)


class BeidouCnav(BeidouGeo, Cnav):
    units: ClassVar[Mapping[str, str]] = {
        "sat_type": "1",
        "delta_a": "m",
        **{name: unit for name, unit in Cnav.units.items() if name not in ("a", "sqrt_a")},
    }
    required = (("sat_type",), ("delta_a",), ("e",), ("i0",), ("node0",), ("perigee",), ("m0",))
    replaced: ClassVar[Mapping[str, str]] = {**Cnav.replaced, "delta_a": "a"}

    def __init__(self, parameters: Iterable[str], constants: Mapping[str, float]) -> None:
        super().__init__((name for name in parameters if name != "sat_type"), constants)

    def tilts(self, unknowns: Values) -> Floats:
        return np.where(_type_of_orbit(unknowns) == GEO, GEO_TILT, 0.0)

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        a = _reference_axis(values["sat_type"]) + values["delta_a"]
        unknowns = super().to_unknowns({**values, "sqrt_a": np.sqrt(a)})
        return unknowns | {"a": a, "sat_type": values["sat_type"]}

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        sat_type = _type_of_orbit(unknowns)
        delta_a = unknowns["a"] - _reference_axis(sat_type)
        values = super().from_unknowns({**unknowns, "delta_a": delta_a}, time_of_week)
        return values | {"sat_type": sat_type}

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        return super().unknown_partials(values) | {("a", "delta_a"): 1.0}


MODEL = BeidouCnav
