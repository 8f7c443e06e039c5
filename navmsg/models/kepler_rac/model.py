"""A Kepler ellipse with Legendre corrections along its moving axes: on arrays, with its partials.

plain.py has the same algorithm as the interface document writes it.
"""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values
from navmsg.models.dynamic.model import AXES, MAX_DEGREE, TERMS
from navmsg.models.elements import ElementModel, Motion, Quadratic
from navmsg.models.harmonics import Harmonic
from navmsg.models.kepler.model import Kepler

_ELLIPSE_UNITS = {name: unit for name, unit in Kepler.units.items() if name not in Kepler.harmonics}


class _Correction(NamedTuple):
    """The Legendre series of one axis, each array (sets, times)."""

    value: Floats  # m
    rate: Floats  # m/s
    partials: dict[str, Floats]  # by each coefficient


def _corrections(unknowns: Values, t: Floats) -> list[_Correction]:
    """Radial, along-track and cross-track."""
    half_window = unknowns["validity"][:, None] / 2
    s = t / half_window
    polynomials: Any = legendre.legvander(s, MAX_DEGREE)
    derivatives = polynomials[..., :MAX_DEGREE] @ legendre.legder(np.eye(MAX_DEGREE + 1))
    corrections = [_Correction(np.zeros_like(s), np.zeros_like(s), {}) for _ in AXES]
    for name, (axis, degree) in TERMS.items():
        if name not in unknowns:
            continue
        coefficient = unknowns[name][:, None]
        value, rate, partials = corrections[axis]
        partials[name] = polynomials[..., degree]
        value += coefficient * polynomials[..., degree]
        rate += coefficient * derivatives[..., degree] / half_window
    return corrections


class _Axes(NamedTuple):
    """Earth-fixed unit vectors."""

    radial: Floats
    along: Floats
    cross: Floats
    to_node: Floats


def _moving_axes(u: Floats, i: Floats, node: Floats) -> _Axes:
    """From the argument of latitude, the inclination and the longitude of the node."""
    cos_u, sin_u = np.cos(u), np.sin(u)
    cos_i, sin_i = np.cos(i), np.sin(i)
    cos_node, sin_node = np.cos(node), np.sin(node)
    to_node = np.array([cos_node, sin_node, np.zeros_like(node)])
    to_apex = np.array([-cos_i * sin_node, cos_i * cos_node, sin_i])  # where u is 90°
    return _Axes(
        radial=to_node * cos_u + to_apex * sin_u,
        along=to_apex * cos_u - to_node * sin_u,
        cross=np.array([sin_i * sin_node, -sin_i * cos_node, cos_i]),
        to_node=to_node,
    )


class KeplerRac(Kepler):
    """The elements and rates are those of `kepler`. Polynomials take the place of its harmonics."""

    basic_spec = "leo-kepler-rac"
    harmonics: ClassVar[Mapping[str, Harmonic]] = {}
    units: ClassVar[Mapping[str, str]] = {**_ELLIPSE_UNITS, **dict.fromkeys(TERMS, "m")}

    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        ellipse = self.elliptic_motion(unknowns, t)
        inclination = Quadratic(unknowns, ("i0", "i_dot", "i_ddot"), t)
        node = Quadratic(unknowns, ("node0", "node_dot", "node_ddot"), t)
        node_longitude = node.value - self.constants["earth_rate"] * t
        axes = _moving_axes(ellipse.point.true_longitude, inclination.value, node_longitude)
        radial, along, cross = _corrections(unknowns, t)
        r = ellipse.radius + radial.value
        position = axes.radial * r + axes.along * along.value + axes.cross * cross.value

        # Each angle turns the corrections too: about the normal, the line of nodes or the pole.
        by_u = axes.along * r - axes.radial * along.value
        by_i = np.cross(axes.to_node, position, axis=0)
        x, y, z = position
        by_node = np.array([-y, x, np.zeros_like(z)])

        motion = ellipse.motion(position, axes.radial, by_u)
        motion.add("i", by_i, inclination.partials)
        motion.add("node", by_node, node.partials)
        motion.add("radial", axes.radial, radial.partials)
        motion.add("along", axes.along, along.partials)
        motion.add("cross", axes.cross, cross.partials)
        motion.rates |= {"i": inclination.rate, "node": node.rate}
        motion.rates |= {"radial": radial.rate, "along": along.rate, "cross": cross.rate}
        return motion

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        """Always in numpy: the compiled version of `kepler` knows no polynomials."""
        return ElementModel.states(self, values, sets, elapsed)

    def to_unknowns(self, values: Values) -> dict[str, Floats]:
        """The validity goes with them where it is given, since it scales the polynomials' time."""
        unknowns = super().to_unknowns(values)
        if "validity" in values:
            unknowns["validity"] = values["validity"]
        return unknowns

    def term_groups(self) -> list[tuple[str, ...]]:
        """None: a series is chosen by its degree, not term by term."""
        return []


MODEL = KeplerRac
