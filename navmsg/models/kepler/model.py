"""The GPS algorithm with the 18 optional terms of Xie (2018)."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values
from navmsg.models.elements import ElementModel, Placement, harmonic_names, rate_units

_HARMONICS = harmonic_names("rui")
WORTH_COMPILING = 20_000  # positions
MIN_INCLINATION = math.radians(1)
"""Nearer the equator, the node swings faster than its rates can follow."""


class Kepler(ElementModel):
    basic_spec: ClassVar[str | None] = "leo-kepler16"
    harmonics = _HARMONICS
    tilts = ("i", "node")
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
        **{name: "m" if name[1] == "r" else "rad" for name in _HARMONICS},
        **rate_units("a", "m"),
        "n_dot": "rad/s^2",
        "n_ddot": "rad/s^3",
    }
    required = (
        ("sqrt_a", "a"),
        *((name,) for name in ("e", "i0", "node0", "perigee", "m0", "delta_n")),
        *((name,) for name in ("node_dot", "i_dot", "crc", "crs", "cuc", "cus", "cic", "cis")),
    )
    angles = frozenset({"node0", "perigee", "m0"})
    replaced: ClassVar[Mapping[str, str]] = {
        "sqrt_a": "a",
        "e": "ex",
        "perigee": "ey",
        "m0": "lambda0",
    }

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        if len(sets) < WORTH_COMPILING:
            return super().states(values, sets, elapsed)
        from navmsg.models.kepler.batch import batch_states  # loads numba

        return batch_states(
            self.to_unknowns(values), sets, elapsed, self.constants, self.cnav_rates
        )

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        """Xie Eq. 1. The node becomes a longitude at the reference time, not the week's start."""
        kept = {name: values[name] for name in self.parameters if name not in self.replaced}
        return kept | {
            "a": values["a"] if "a" in self.parameters else values["sqrt_a"] ** 2,
            "ex": values["e"] * np.cos(values["perigee"]),
            "ey": values["e"] * np.sin(values["perigee"]),
            "lambda0": values["perigee"] + values["m0"],
            "node0": values["node0"] - self.constants["earth_rate"] * values["time_of_week"],
        }

    def from_unknowns(self, unknowns: Values, time_of_week: Floats) -> dict[str, Floats]:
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

    def bend_radii(self, values: Values) -> dict[str, tuple[Floats, Floats]]:
        """Against M0, the perigee turns the eccentricity vector on a circle of radius a·e."""
        circle = self.to_unknowns(values)["a"] * np.maximum(values["e"], 1e-9)
        return {"perigee": (circle, circle), "m0": (circle, circle)}

    def singularity(self, unknowns: Values) -> str | None:
        flattest = unknowns["i0"][np.argmin(np.sin(unknowns["i0"]))]
        if math.sin(flattest) >= 0.99 * math.sin(MIN_INCLINATION):  # 1% for the osculating swing
            return None
        return (
            f"Kepler elements are singular at an inclination of {math.degrees(flattest):.3f}°"
            f" (within {math.degrees(MIN_INCLINATION):g}° of the equator)"
        )

    def plane_of(self, normal: Floats) -> tuple[Floats, Floats, Floats]:
        node = np.arctan2(normal[:, 0], -normal[:, 1])
        inclination = np.arctan2(np.hypot(normal[:, 0], normal[:, 1]), normal[:, 2])
        return inclination, node, np.column_stack([np.cos(node), np.sin(node), 0 * node])

    def place(
        self, radius: Floats, longitude: Floats, out: Floats, tilts: list[Floats], spin: Floats
    ) -> Placement:
        inclination, node = tilts[0] + out, tilts[1] - spin
        cos_u, sin_u = np.cos(longitude), np.sin(longitude)
        cos_i, sin_i = np.cos(inclination), np.sin(inclination)
        cos_node, sin_node = np.cos(node), np.sin(node)
        zero = np.zeros_like(radius)
        to_node = np.array([cos_node, sin_node, zero])
        ahead = np.array([-cos_i * sin_node, cos_i * cos_node, sin_i])
        outward = to_node * cos_u + ahead * sin_u
        position = outward * radius
        by_inclination = np.array([sin_i * sin_node, -sin_i * cos_node, cos_i]) * (radius * sin_u)
        return Placement(
            position,
            (outward, (ahead * cos_u - to_node * sin_u) * radius, by_inclination),
            (by_inclination, np.array([-position[1], position[0], zero])),
        )


MODEL = Kepler
