"""Osculating Kepler elements, which give the state that `ntn-state` integrates.

Their inertial axes are the Earth-fixed ones at the epoch: 3GPP TS 38.331, EphemerisInfo.
"""

import math
from collections.abc import Iterable, Mapping
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import spin_velocity
from navmsg.models.base import STATE, Values
from navmsg.models.ellipse import EllipsePoint, OsculatingOrbit
from navmsg.models.ntn_state.model import NtnState
from navmsg.models.short_arc import Curvature, Linearisation

_STEPS = {"a": 100.0, **dict.fromkeys(("e", "i0", "node0", "perigee", "m0"), 1e-5)}
"""Of the central differences, in SI. Each moves the satellite by about 100 m."""
_LEAST_ECCENTRICITY = 1e-9  # keeps a radius of curvature above zero


class NtnOrbital(NtnState):
    """It is fitted as a state, which stays regular on a circular or an equatorial orbit."""

    units: ClassVar[Mapping[str, str]] = {
        "a": "m",
        "e": "1",
        **dict.fromkeys(("i0", "node0", "perigee", "m0"), "rad"),
    }
    required = tuple((name,) for name in units)
    replaced: ClassVar[Mapping[str, str]] = dict(zip(units, STATE, strict=True))
    angles = frozenset({"node0", "perigee", "m0"})
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {"e": (0, 1), "i0": (0, math.pi)}
    magnitudes = ("e",)
    curved = True
    turning_vectors = ()
    basic_spec = "ntn-orbital"

    def __init__(self, parameters: Iterable[str], constants: Mapping[str, float]) -> None:
        super().__init__(parameters, constants)
        self._motion = NtnState(STATE, constants)

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        return self._motion.states(self.to_unknowns(values), sets, elapsed)

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        return self._motion.positions(unknowns, t)

    def linearise(self, unknowns: Values, t: Floats) -> Linearisation:
        return self._motion.linearise(unknowns, t)

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        """The Earth-fixed state at the epoch."""
        a, e, i, node, perigee = (values[name] for name in ("a", "e", "i0", "node0", "perigee"))
        ex, ey = e * np.cos(perigee), e * np.sin(perigee)
        point = EllipsePoint(ex, ey, perigee + values["m0"])
        # The axes of the orbital plane: to the ascending node, and 90° on from it.
        x_axis = np.array([np.cos(node), np.sin(node), np.zeros_like(node)])
        y_axis = np.array([-np.cos(i) * np.sin(node), np.cos(i) * np.cos(node), np.sin(i)])
        position = (a * point.radius * (point.cos * x_axis + point.sin * y_axis)).T
        speed = np.sqrt(self.constants["gm"] / a) / point.eta
        inertial_velocity = (speed * ((point.cos + ex) * y_axis - (point.sin + ey) * x_axis)).T
        velocity = inertial_velocity - spin_velocity(position, self.constants["earth_rate"])
        return dict(zip(STATE, np.hstack([position, velocity]).T, strict=True))

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        position, velocity = np.hsplit(np.column_stack([unknowns[name] for name in STATE]), 2)
        gm, earth_rate = self.constants["gm"], self.constants["earth_rate"]
        orbit = OsculatingOrbit(position, velocity, gm, earth_rate)
        node = orbit.node
        to_node = np.column_stack([np.cos(node), np.sin(node), np.zeros_like(node)])
        in_plane = orbit.in_plane_elements(to_node)
        perigee = np.arctan2(in_plane["ey"], in_plane["ex"])
        return {
            "a": in_plane["a"],
            "e": np.hypot(in_plane["ex"], in_plane["ey"]),
            "i0": orbit.inclination,
            "node0": node,
            "perigee": perigee,
            "m0": in_plane["lambda0"] - perigee,
        }

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        partials: dict[tuple[str, str], Floats | float] = {}
        for element, step in _STEPS.items():
            above = self.to_unknowns({**values, element: values[element] + step})
            below = self.to_unknowns({**values, element: values[element] - step})
            for name in STATE:
                partials[name, element] = (above[name] - below[name]) / (2 * step)
        return partials

    def curvature_radii(self, values: Values) -> dict[str, Curvature]:
        """Against M0, the perigee turns the eccentricity vector on a circle of radius a·e."""
        radius = values["a"] * np.maximum(values["e"], _LEAST_ECCENTRICITY)
        circle = Curvature(metres_per_unit=radius, radius=radius)
        return {"perigee": circle, "m0": circle}


MODEL = NtnOrbital
