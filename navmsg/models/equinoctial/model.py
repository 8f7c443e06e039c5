"""The non-singular algorithm of Meng (2021), on arrays and with its partials.

plain.py has the same algorithm as the paper writes it, and names the paper's slips. Equation
numbers are the paper's.
"""

import math
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.base import Values
from navmsg.models.elements import ElementModel, Motion, Quadratic, rate_units
from navmsg.models.harmonics import harmonic_corrections, harmonic_names

_HARMONICS = harmonic_names("rln")  # radius, true longitude, normal
MAX_INCLINATION = math.radians(175)


def _orbital_axes(ix: Floats, iy: Floats) -> tuple[Floats, Floats, Floats]:
    """The rows of Eq. 15: towards zero longitude, 90° on from it, and the normal."""
    cos_half_i = np.sqrt(1 - ix * ix - iy * iy)
    return (
        np.array([1 - 2 * iy * iy, 2 * ix * iy, -2 * iy * cos_half_i]),
        np.array([2 * ix * iy, 1 - 2 * ix * ix, 2 * ix * cos_half_i]),
        np.array([2 * iy * cos_half_i, -2 * ix * cos_half_i, 2 * cos_half_i * cos_half_i - 1]),
    )


class _Position(NamedTuple):
    """Earth-fixed, with its derivatives by the quantities of Eq. 14 and 15."""

    value: Floats
    by_r: Floats
    by_f: Floats
    by_N: Floats
    by_ix: Floats
    by_iy: Floats


def _earth_fixed(
    r: Floats, f: Floats, N: Floats, ix: Floats, iy: Floats, theta: Floats
) -> _Position:
    """Eq. 14 to 19, from radius, true longitude, distance from the plane, and the Earth's angle."""
    cos_theta, sin_theta = np.cos(theta), np.sin(theta)
    x_axis, y_axis, normal = (
        np.array([cos_theta * x + sin_theta * y, cos_theta * y - sin_theta * x, z])
        for x, y, z in _orbital_axes(ix, iy)
    )
    cos_f, sin_f = np.cos(f), np.sin(f)
    radial = x_axis * cos_f + y_axis * sin_f
    x, y = r * cos_f, r * sin_f

    def by_rotation(about_x: Floats, about_y: Floats, about_z: Floats) -> Floats:
        """The cross product of a rotation vector in orbital axes with the position (x, y, N)."""
        return (
            x_axis * (about_y * N - about_z * y)
            + y_axis * (about_z * x - about_x * N)
            + normal * (about_x * y - about_y * x)
        )

    # The plane's quaternion is q = (cos ½i, ix, iy, 0). A change dq rotates it by 2·q*·dq.
    cos_half_i = np.sqrt(1 - ix * ix - iy * iy)
    cross_term = 2 * ix * iy / cos_half_i
    return _Position(
        radial * r + normal * N,
        by_r=radial,
        by_f=y_axis * x - x_axis * y,
        by_N=normal,
        by_ix=by_rotation(2 * (1 - iy * iy) / cos_half_i, cross_term, 2 * iy),
        by_iy=by_rotation(cross_term, 2 * (1 - ix * ix) / cos_half_i, -2 * ix),
    )


class Equinoctial(ElementModel):
    basic_spec = "leo-equinoctial16"
    harmonics = _HARMONICS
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
        **{name: "rad" if name.startswith("cl") else "m" for name in _HARMONICS},
        **rate_units("a", "m"),
        "n_dot": "rad/s^2",
        "n_ddot": "rad/s^3",
    }
    required = (("a",), ("ex",), ("ey",), ("ix0",), ("iy0",), ("lambda0",))
    turning_vectors = (("ix0", "iy0"), ("ex", "ey"))
    limits: ClassVar[Mapping[str, tuple[float, float]]] = {"ix0": (-1, 1), "iy0": (-1, 1)}
    angles = frozenset({"lambda0"})

    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        ellipse = self.elliptic_motion(unknowns, t)  # Eq. 6 to 10, 23 and 24
        point = ellipse.point
        # Eq. 20 to 22
        dr, df, N = harmonic_corrections(self.harmonics, unknowns, point.cos, point.sin)
        ix = Quadratic(unknowns, ("ix0", "ix_dot", "ix_ddot"), t)  # Eq. 25
        iy = Quadratic(unknowns, ("iy0", "iy_dot", "iy_ddot"), t)  # Eq. 26
        position, by_r, by_f, by_N, by_ix, by_iy = _earth_fixed(
            r=ellipse.radius + dr.value,  # Eq. 11
            f=point.true_longitude + df.value,  # Eq. 12
            N=N.value,
            ix=ix.value,
            iy=iy.value,
            theta=self.constants["earth_rate"] * t,  # Eq. 19
        )

        # f₀, the uncorrected true longitude, also acts through the three corrections.
        by_f0 = by_r * dr.by_longitude + by_f * (1 + df.by_longitude) + by_N * N.by_longitude
        motion = ellipse.motion(position, by_r, by_f0)
        motion.add("r", by_r, dr.partials)
        motion.add("f", by_f, df.partials)
        motion.add("N", by_N, N.partials)
        motion.add("ix", by_ix, ix.partials)
        motion.add("iy", by_iy, iy.partials)
        motion.rates |= {"ix": ix.rate, "iy": iy.rate}
        return motion

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        """Eq. 1."""
        orbit = self.osculating_orbit(positions, velocities)
        sin_half_i = np.sin(orbit.inclination / 2)
        ix, iy = sin_half_i * np.cos(orbit.node), sin_half_i * np.sin(orbit.node)
        x_axis, _, _ = _orbital_axes(ix, iy)
        return orbit.in_plane_elements(x_axis.T) | {"ix0": ix, "iy0": iy}

    def singularity(self, unknowns: Values) -> str | None:
        sin_half_i = np.hypot(unknowns["ix0"], unknowns["iy0"])
        steepest = 2 * math.asin(min(sin_half_i.max(), 1))
        if steepest <= MAX_INCLINATION:
            return None
        return (
            f"equinoctial elements are singular at an inclination of {math.degrees(steepest):.3f}°"
            f" (above {math.degrees(MAX_INCLINATION):g}°)"
        )


MODEL = Equinoctial
