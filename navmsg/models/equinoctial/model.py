"""The non-singular algorithm of Meng (2021).

Where the paper slips, this follows its own derivation: the basic longitude harmonics are of twice
the longitude (Eq. 21, not 12), and the matrix of Eq. 15 is transposed, with 1 − 2ix² in its middle.
"""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.base import Values
from navmsg.models.elements import ElementModel, Placement, harmonic_names, rate_units

_HARMONICS = harmonic_names("rln")
MAX_INCLINATION = math.radians(175)


def _axes(ix: Floats, iy: Floats) -> tuple[Floats, Floats, Floats]:
    """The orbital axes: towards zero longitude, 90° on, and the normal."""
    scalar = np.sqrt(1 - ix * ix - iy * iy)
    return (
        np.array([1 - 2 * iy * iy, 2 * ix * iy, -2 * iy * scalar]),
        np.array([2 * ix * iy, 1 - 2 * ix * ix, 2 * ix * scalar]),
        np.array([2 * iy * scalar, -2 * ix * scalar, 2 * scalar * scalar - 1]),
    )


class Equinoctial(ElementModel):
    basic_spec = "leo-equinoctial16"
    harmonics = _HARMONICS
    tilts = ("ix", "iy")
    elements = ("a", "ex", "ey", "lambda0", "ix0", "iy0")
    units: ClassVar[Mapping[str, str]] = {
        "a": "m",
        "ex": "1",
        "ey": "1",
        "ix0": "1",
        "iy0": "1",
        "lambda0": "rad",
        "delta_n": "rad/s",
        **rate_units("ix", "1"),
        **rate_units("iy", "1"),
        **{name: "rad" if name[1] == "l" else "m" for name in _HARMONICS},
        **rate_units("a", "m"),
        "n_dot": "rad/s^2",
        "n_ddot": "rad/s^3",
    }
    required = (
        *((name,) for name in ("a", "ex", "ey", "ix0", "iy0", "lambda0", "delta_n")),
        *((name,) for name in ("ix_dot", "iy_dot", "crc", "crs", "clc", "cls", "cnc", "cns")),
    )
    angles = frozenset({"lambda0"})

    def singularity(self, unknowns: Values) -> str | None:
        steepest = 2 * math.asin(min(np.hypot(unknowns["ix0"], unknowns["iy0"]).max(), 1))
        if steepest <= MAX_INCLINATION:
            return None
        return (
            f"equinoctial elements are singular at an inclination of {math.degrees(steepest):.3f}°"
            f" (above {math.degrees(MAX_INCLINATION):g}°)"
        )

    def plane_of(self, normal: Floats) -> tuple[Floats, Floats, Floats]:
        node = np.arctan2(normal[:, 0], -normal[:, 1])
        size = np.sin(np.arctan2(np.hypot(normal[:, 0], normal[:, 1]), normal[:, 2]) / 2)
        ix, iy = size * np.cos(node), size * np.sin(node)
        return ix, iy, _axes(ix, iy)[0].T

    def place(
        self, radius: Floats, longitude: Floats, out: Floats, tilts: list[Floats], spin: Floats
    ) -> Placement:
        ix, iy = tilts
        cos_spin, sin_spin = np.cos(spin), np.sin(spin)
        first, second, normal = (
            np.array([cos_spin * x + sin_spin * y, cos_spin * y - sin_spin * x, z])
            for x, y, z in _axes(ix, iy)
        )
        cos, sin = np.cos(longitude), np.sin(longitude)
        outward = first * cos + second * sin
        x, y, scalar = radius * cos, radius * sin, np.sqrt(1 - ix * ix - iy * iy)

        def turned(about_x: Floats, about_y: Floats, about_z: Floats) -> Floats:
            return (
                first * (about_y * out - about_z * y)
                + second * (about_z * x - about_x * out)
                + normal * (about_x * y - about_y * x)
            )

        # (scalar, ix, iy, 0) is the plane's quaternion q, and 2 q* dq its turn in orbital axes.
        mixed = 2 * ix * iy / scalar
        return Placement(
            outward * radius + normal * out,
            (outward, second * x - first * y, normal),
            (
                turned(2 * (1 - iy * iy) / scalar, mixed, 2 * iy),
                turned(mixed, 2 * (1 - ix * ix) / scalar, -2 * ix),
            ),
        )


MODEL = Equinoctial
