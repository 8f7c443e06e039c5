"""What the algorithms on orbital elements share: motion on an ellipse whose size drifts.

Each algorithm adds its own corrections and turns the orbital plane into Earth-fixed axes. One set
of derivatives gives it both the partials of the fit and the velocity.

Scalars are arrays (sets, times), and vectors have their components first: (3, sets, times).
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import spin_velocity
from navmsg.models.base import Values
from navmsg.models.ellipse import EllipsePoint, OsculatingOrbit, PolarPartials
from navmsg.models.harmonics import Harmonic
from navmsg.models.short_arc import Linearisation, ShortArcModel

_BATCH = 4096  # positions at a time, so that the work stays in the cache

Partials = Mapping[str, Floats | float]
"""The derivatives of one scalar quantity, by the name of each unknown."""


def rate_units(name: str, unit: str) -> dict[str, str]:
    """The names and units of an element's first and second rate."""
    return {f"{name}_dot": f"{unit}/s", f"{name}_ddot": f"{unit}/s^2"}


class Quadratic:
    """An element that drifts as x₀ + ẋ·t + ½ẍ·t². A term that the spec does not carry is zero."""

    def __init__(self, unknowns: Values, names: tuple[str, str, str], t: Floats) -> None:
        start_name, dot_name, ddot_name = names
        start, dot, ddot = (unknowns[name][:, None] if name in unknowns else 0.0 for name in names)
        half_t_squared = t * t / 2
        self.start = start
        self.value = self.start + dot * t + ddot * half_t_squared
        self.rate = dot + ddot * t
        self.rate_partials: Partials = {dot_name: t, ddot_name: half_t_squared}
        self.partials: Partials = {start_name: 1.0, **self.rate_partials}


class MeanMotion(NamedTuple):
    """n in rad/s, and its derivatives."""

    value: Floats
    by_a0: Floats | float  # by the semi-major axis at the reference time
    by_a_change: Floats | float  # by a(t) − a₀
    rate: Floats  # by time, at a fixed semi-major axis
    partials: Partials  # by Δn and its rates


@dataclass
class Motion(Linearisation):
    """A linearisation that also knows the velocity."""

    rates: dict[str, Floats | float]
    """By time, of the quantities behind `vectors` that time enters directly."""

    def add(self, quantity: str, vector: Floats, partials: Partials) -> None:
        """Enter the position's derivative by a quantity, and the quantity's by the unknowns."""
        self.vectors[quantity] = vector
        for unknown, factor in partials.items():
            self.columns[unknown] = (quantity, factor)

    def inertial_velocity(self) -> Floats:
        """In Earth-fixed axes, by the chain rule."""
        return np.sum([self.vectors[name] * rate for name, rate in self.rates.items()], axis=0)


class EllipticMotion:
    """The satellite in its plane, before any harmonic correction."""

    def __init__(self, unknowns: Values, a: Quadratic, n: MeanMotion, t: Floats) -> None:
        self._a, self._n, self._t = a, n, t
        ex, ey, lambda0 = (unknowns[name][:, None] for name in ("ex", "ey", "lambda0"))
        self.point = EllipsePoint(ex, ey, lambda0 + n.value * t)
        self.radius = a.value * self.point.radius

    def motion(self, position: Floats, by_radius: Floats, by_true_longitude: Floats) -> Motion:
        """The partials by the ellipse's elements, from the position's derivatives by these two."""
        a, n, t = self._a, self._n, self._t

        def of_position(polar: PolarPartials) -> Floats:
            return by_radius * (a.value * polar.radius) + by_true_longitude * polar.longitude

        by_mean_longitude, by_ex, by_ey = map(of_position, self.point.partials())
        by_size = by_radius * self.point.radius
        mean_partials = {name: partial * t for name, partial in n.partials.items()}
        rates: dict[str, Floats | float] = {"a_change": a.rate, "lambda": n.value + n.rate * t}

        motion = Motion(position, vectors={}, columns={}, rates=rates)
        motion.add("lambda", by_mean_longitude, {"lambda0": 1.0, **mean_partials})
        motion.add("ex", by_ex, {"ex": 1.0})
        motion.add("ey", by_ey, {"ey": 1.0})
        motion.add("a", by_size + by_mean_longitude * (n.by_a0 * t), {"a": 1.0})
        motion.add("a_change", by_size + by_mean_longitude * (n.by_a_change * t), a.rate_partials)
        return motion


class ElementModel(ShortArcModel):
    """An algorithm on orbital elements. Its unknowns include a, ex, ey and lambda0."""

    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gm": (3.9e14, 4.1e14),  # m³/s²
        "earth_rate": (7.2e-5, 7.4e-5),  # rad/s
    }
    harmonics: ClassVar[Mapping[str, Harmonic]]

    @abstractmethod
    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        """The algorithm itself, with all first derivatives."""

    def mean_motion(self, a: Quadratic, delta_n: Quadratic) -> MeanMotion:
        """n = √(GM/a(t)³) + Δn + ṅ·t + ½n̈·t²: Xie (2018), Eq. 4, and Meng (2021), Eq. 24."""
        n0 = np.sqrt(self.constants["gm"] / a.value**3)
        by_a = -1.5 * n0 / a.value
        return MeanMotion(n0 + delta_n.value, by_a, by_a, delta_n.rate, delta_n.partials)

    def elliptic_motion(self, unknowns: Values, t: Floats) -> EllipticMotion:
        a = Quadratic(unknowns, ("a", "a_dot", "a_ddot"), t)
        delta_n = Quadratic(unknowns, ("delta_n", "n_dot", "n_ddot"), t)
        return EllipticMotion(unknowns, a, self.mean_motion(a, delta_n), t)

    def osculating_orbit(self, positions: Floats, velocities: Floats) -> OsculatingOrbit:
        constants = self.constants
        return OsculatingOrbit(positions, velocities, constants["gm"], constants["earth_rate"])

    def positions(self, unknowns: Values, t: Floats) -> Floats:
        return self.linearise(unknowns, t).position

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        unknowns = self.to_unknowns(values)
        positions, velocities = np.empty((2, len(sets), 3))
        for start in range(0, len(sets), _BATCH):
            rows = slice(start, start + _BATCH)
            # Each row counts as a set of its own, at a single time.
            by_row = {name: value[sets[rows]] for name, value in unknowns.items()}
            motion = self.linearise(by_row, elapsed[rows, None])
            positions[rows] = motion.position.squeeze(axis=-1).T
            velocities[rows] = motion.inertial_velocity().squeeze(axis=-1).T
        return positions, velocities - spin_velocity(positions, self.constants["earth_rate"])

    def term_groups(self) -> list[tuple[str, ...]]:
        """Harmonics come as cosine and sine together."""
        taken = set(self.parameters).union(*self.required)
        groups: dict[str | tuple[int, int], list[str]] = {}
        for name in self.units:
            if name in taken:
                continue
            harmonic = self.harmonics.get(name)
            group = name if harmonic is None else (harmonic.direction, harmonic.multiple)
            groups.setdefault(group, []).append(name)
        return [tuple(names) for names in groups.values()]

    def may_combine(self, terms: Collection[str]) -> bool:
        """A second rate needs its first."""
        first_rates = (name.replace("_ddot", "_dot") for name in terms)
        return all(name in terms or name in self.parameters for name in first_rates)
