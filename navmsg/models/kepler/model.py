"""The GPS algorithm with the 18 further terms of Xie (2018), on arrays and with its partials.

plain.py has the same algorithm as the paper writes it. Equation numbers are the paper's.
"""

import math
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values
from navmsg.models.elements import ElementModel, Motion, Quadratic, rate_units
from navmsg.models.harmonics import Harmonic, harmonic_corrections, harmonic_names
from navmsg.models.short_arc import Curvature

_HARMONICS = harmonic_names("rui")  # radius, argument of latitude, inclination
WORTH_COMPILING = 20_000  # positions
MIN_INCLINATION = math.radians(1)
"""Nearer the equator, the node swings faster than its rates can follow."""
_OSCULATING_MARGIN = 0.99  # the osculating inclination swings about the mean one
_LEAST_ECCENTRICITY = 1e-9  # keeps a radius of curvature above zero


class _Position(NamedTuple):
    """Earth-fixed, with its derivatives by the four arguments of Eq. 12."""

    value: Floats
    by_r: Floats
    by_u: Floats
    by_i: Floats
    by_node: Floats


def _earth_fixed(r: Floats, u: Floats, i: Floats, node: Floats) -> _Position:
    """Eq. 12, from radius, argument of latitude, inclination and longitude of the node."""
    cos_u, sin_u = np.cos(u), np.sin(u)
    cos_i, sin_i = np.cos(i), np.sin(i)
    cos_node, sin_node = np.cos(node), np.sin(node)
    zero = np.zeros_like(r)
    # The axes of the orbital plane: to the ascending node, 90° on from it, and the normal.
    x_axis = np.array([cos_node, sin_node, zero])
    y_axis = np.array([-cos_i * sin_node, cos_i * cos_node, sin_i])
    normal = np.array([sin_i * sin_node, -sin_i * cos_node, cos_i])
    radial = x_axis * cos_u + y_axis * sin_u
    position = radial * r
    x, y, _ = position
    return _Position(
        position,
        by_r=radial,
        by_u=(y_axis * cos_u - x_axis * sin_u) * r,
        by_i=normal * (r * sin_u),
        by_node=np.array([-y, x, zero]),
    )


class Kepler(ElementModel):
    """It is fitted in the non-singular elements of Eq. 1, and broadcast in Kepler's."""

    basic_spec: ClassVar[str | None] = "leo-kepler16"
    harmonics: ClassVar[Mapping[str, Harmonic]] = _HARMONICS
    elements = ("a", "ex", "ey", "lambda0", "i0", "node0")
    units: ClassVar[Mapping[str, str]] = {
        "sqrt_a": "sqrt(m)",
        "a": "m",
        "e": "1",
        "i0": "rad",
        "node0": "rad",
        "perigee": "rad",
        "m0": "rad",
        "delta_n": "rad/s",
        **rate_units("node", "rad"),
        **rate_units("i", "rad"),
        **{name: "m" if name.startswith("cr") else "rad" for name in _HARMONICS},
        **rate_units("a", "m"),
        "n_dot": "rad/s^2",
        "n_ddot": "rad/s^3",
    }
    required: ClassVar[tuple[tuple[str, ...], ...]] = (
        ("sqrt_a", "a"),
        ("e",),
        ("i0",),
        ("node0",),
        ("perigee",),
        ("m0",),
    )
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {"e": (0, 1), "i0": (0, math.pi)}
    magnitudes = ("e",)
    angles = frozenset({"node0", "perigee", "m0"})
    replaced: ClassVar[Mapping[str, str]] = {
        "sqrt_a": "a",
        "e": "ex",
        "perigee": "ey",
        "m0": "lambda0",
    }

    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        ellipse = self.elliptic_motion(unknowns, t)  # Eq. 3 to 8
        point = ellipse.point
        dr, du, di = harmonic_corrections(self.harmonics, unknowns, point.cos, point.sin)  # Eq. 9
        inclination = Quadratic(unknowns, ("i0", "i_dot", "i_ddot"), t)
        node = Quadratic(unknowns, ("node0", "node_dot", "node_ddot"), t)
        position, by_r, by_u, by_i, by_node = _earth_fixed(  # Eq. 10 to 12
            r=ellipse.radius + dr.value,
            u=point.true_longitude + du.value,
            i=inclination.value + di.value,
            node=node.value - self.constants["earth_rate"] * t,
        )

        # ū, the uncorrected argument of latitude, also acts through the three corrections.
        by_u_bar = by_r * dr.by_longitude + by_u * (1 + du.by_longitude) + by_i * di.by_longitude
        motion = ellipse.motion(position, by_r, by_u_bar)
        motion.add("r", by_r, dr.partials)
        motion.add("u", by_u, du.partials)
        motion.add("i", by_i, {**inclination.partials, **di.partials})
        motion.add("node", by_node, node.partials)
        motion.rates |= {"i": inclination.rate, "node": node.rate}
        return motion

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        if len(sets) < WORTH_COMPILING:
            return super().states(values, sets, elapsed)
        from navmsg.models.kepler.batch import batch_states  # loads numba

        unknowns = self.to_unknowns(values)
        mean_motion_terms = self.mean_motion_terms(unknowns)
        return batch_states(unknowns, mean_motion_terms, self.constants, sets, elapsed)

    def mean_motion_terms(self, unknowns: Values) -> Values:
        """What the compiled version puts into Eq. 4 for a, Δn and their rates."""
        return unknowns

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        orbit = self.osculating_orbit(positions, velocities)
        node = orbit.node
        to_node = np.column_stack([np.cos(node), np.sin(node), np.zeros_like(node)])
        return orbit.in_plane_elements(to_node) | {"i0": orbit.inclination, "node0": node}

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        """Eq. 1. The node becomes a longitude at the reference time, not the week's start."""
        kept = {name: values[name] for name in self.parameters if name not in self.replaced}
        return kept | {
            "a": values["a"] if "a" in self.parameters else values["sqrt_a"] ** 2,
            "ex": values["e"] * np.cos(values["perigee"]),
            "ey": values["e"] * np.sin(values["perigee"]),
            "lambda0": values["perigee"] + values["m0"],
            "node0": values["node0"] - self.constants["earth_rate"] * values["time_of_week"],
        }

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
        """Eq. 2."""
        perigee = np.arctan2(unknowns["ey"], unknowns["ex"])
        values = dict(unknowns) | {
            "sqrt_a": np.sqrt(unknowns["a"]),
            "e": np.hypot(unknowns["ex"], unknowns["ey"]),
            "perigee": perigee,
            "m0": unknowns["lambda0"] - perigee,
            "node0": unknowns["node0"] + self.constants["earth_rate"] * time_of_week,
        }
        return {name: values[name] for name in self.parameters}

    def unknown_partials(self, values: Values) -> dict[tuple[str, str], Floats | float]:
        cos, sin = np.cos(values["perigee"]), np.sin(values["perigee"])
        partials: dict[tuple[str, str], Floats | float] = {
            ("ex", "e"): cos,
            ("ey", "e"): sin,
            ("ex", "perigee"): -values["e"] * sin,
            ("ey", "perigee"): values["e"] * cos,
            ("lambda0", "perigee"): 1.0,
            ("lambda0", "m0"): 1.0,
        }
        if "sqrt_a" in self.parameters:
            partials["a", "sqrt_a"] = 2 * values["sqrt_a"]
        return partials

    def curvature_radii(self, values: Values) -> dict[str, Curvature]:
        """Against M0, the perigee turns the eccentricity vector on a circle of radius a·e."""
        radius = self.to_unknowns(values)["a"] * np.maximum(values["e"], _LEAST_ECCENTRICITY)
        circle = Curvature(metres_per_unit=radius, radius=radius)
        return {"perigee": circle, "m0": circle}

    def singularity(self, unknowns: Values) -> str | None:
        flattest = unknowns["i0"][np.argmin(np.sin(unknowns["i0"]))]
        if math.sin(flattest) >= _OSCULATING_MARGIN * math.sin(MIN_INCLINATION):
            return None
        return (
            f"Kepler elements are singular at an inclination of {math.degrees(flattest):.3f}°"
            f" (within {math.degrees(MIN_INCLINATION):g}° of the equator)"
        )


MODEL = Kepler
