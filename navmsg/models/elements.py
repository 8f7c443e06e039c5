"""What the Kepler and the equinoctial algorithm share.

Both move a point round an ellipse given by a, (ex, ey) and a mean longitude, add harmonics of the
true longitude in three directions, and tilt the plane by two angles that are polynomials in time.
They differ in how the plane is placed. The derivatives of position by these few quantities give
both the velocity and the partials of the fit.

Vectors here have their components first: (3, sets, times).
"""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import spin_velocity
from navmsg.models.base import Values
from navmsg.models.short_arc import Linearisation, ShortArcModel

_KEPLER_TOLERANCE = 1e-8  # rad: Newton's next step is then below the rounding of a double
_KEPLER_ITERATIONS = 30
_BATCH = 4096  # positions at a time, so that the work stays in the cache
_RATE_SUFFIXES = ("_dot", "_ddot")


def harmonic_names(letters: str) -> dict[str, tuple[int, int, int]]:
    """Names such as "crs3", with their direction, multiple, and 0 for cosine or 1 for sine."""
    return {
        f"c{letter}{trig}{'' if multiple == 2 else multiple}": (direction, multiple, phase)
        for multiple in (2, 1, 3)
        for direction, letter in enumerate(letters)
        for phase, trig in enumerate("cs")
    }


def rate_units(name: str, unit: str) -> dict[str, str]:
    return {f"{name}_dot": f"{unit}/s", f"{name}_ddot": f"{unit}/s^2"}


@dataclass
class Placement:
    """A position and its derivatives."""

    position: Floats
    by_direction: tuple[Floats, Floats, Floats]  # radius, longitude, out of plane
    by_tilt: tuple[Floats, Floats]


@dataclass
class Motion(Linearisation):
    rates: dict[str, Floats | float]
    """How fast the quantities behind `vectors` change."""


class ElementModel(ShortArcModel):
    """An algorithm on orbital elements, which is fitted in non-singular ones."""

    constant_limits: ClassVar[Mapping[str, tuple[float, float]]] = {
        "gm": (3.9e14, 4.1e14),
        "earth_rate": (7.2e-5, 7.4e-5),
    }
    harmonics: ClassVar[Mapping[str, tuple[int, int, int]]]
    cnav_rates: ClassVar[bool] = False
    """GPS CNAV takes half of ṅ·t into the mean motion, and a as at the reference time."""
    tilts: ClassVar[tuple[str, str]]
    """The two quantities that place the plane. Their parameters end in 0, _dot and _ddot."""

    @abstractmethod
    def plane_of(self, normal: Floats) -> tuple[Floats, Floats, Floats]:
        """The two tilts for unit normals (sets, 3), and the direction of zero longitude."""

    @abstractmethod
    def place(
        self, radius: Floats, longitude: Floats, out: Floats, tilts: list[Floats], spin: Floats
    ) -> Placement:
        """The Earth-fixed position, after the Earth has turned by `spin`."""

    def term_groups(self) -> list[tuple[str, ...]]:
        """Harmonics come as cosine and sine together."""
        groups: dict[object, tuple[str, ...]] = {}
        for name in self.units:
            if name not in self.parameters and not any(name in group for group in self.required):
                key = self.harmonics[name][:2] if name in self.harmonics else name
                groups[key] = (*groups.get(key, ()), name)
        return list(groups.values())

    def may_combine(self, terms: Collection[str]) -> bool:
        """A second rate needs its first."""
        first_rates = (name.replace("_ddot", "_dot") for name in terms)
        return all(name in terms or name in self.parameters for name in first_rates)

    def osculating(self, positions: Floats, velocities: Floats) -> dict[str, Floats]:
        gm = self.constants["gm"]
        velocities = velocities + spin_velocity(positions, self.constants["earth_rate"])
        radius = np.linalg.norm(positions, axis=1)
        axis = 1 / (2 / radius - np.sum(velocities**2, axis=1) / gm)
        momentum = np.cross(positions, velocities)
        normal = momentum / np.linalg.norm(momentum, axis=1, keepdims=True)
        first, second, x_axis = self.plane_of(normal)
        y_axis = np.cross(normal, x_axis)
        vector = np.cross(velocities, momentum) / gm - positions / radius[:, None]
        ex, ey = np.sum(vector * x_axis, axis=1), np.sum(vector * y_axis, axis=1)
        true = np.arctan2(np.sum(positions * y_axis, axis=1), np.sum(positions * x_axis, axis=1))
        e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
        anomaly = np.arctan2(
            np.sqrt(1 - e * e) * np.sin(true - perigee), e + np.cos(true - perigee)
        )
        return {
            "a": axis,
            "ex": ex,
            "ey": ey,
            "lambda0": perigee + anomaly - e * np.sin(anomaly),
            f"{self.tilts[0]}0": first,
            f"{self.tilts[1]}0": second,
        }

    def states(self, values: Values, sets: Ints, elapsed: Floats) -> tuple[Floats, Floats]:
        unknowns = self.to_unknowns(values)
        positions, velocities = np.empty((2, len(sets), 3))
        for start in range(0, len(sets), _BATCH):
            rows = slice(start, start + _BATCH)
            chosen = {name: value[sets[rows]] for name, value in unknowns.items()}
            line = self.linearise(chosen, elapsed[rows, None])
            motion = np.sum([line.vectors[key] * rate for key, rate in line.rates.items()], axis=0)
            positions[rows], velocities[rows] = line.position[..., 0].T, motion[..., 0].T
        return positions, velocities - spin_velocity(positions, self.constants["earth_rate"])

    def linearise(self, unknowns: Values, t: Floats) -> Motion:
        """Xie (2018) Eq. 3 to 12 and Meng (2021) Eq. 3 to 26, with all first derivatives."""
        x = {name: value[:, None] for name, value in unknowns.items()}
        powers = (t, t * t / 2)

        def polynomial(start: str, stem: str) -> tuple[Floats, Floats]:
            rate, change = (x.get(stem + suffix, 0.0) for suffix in _RATE_SUFFIXES)
            return x[start] + rate * t + change * powers[1], rate + change * t

        axis, axis_rate = polynomial("a", "a")
        extra_motion, extra_motion_rate = polynomial("delta_n", "n")
        kepler_motion = np.sqrt(self.constants["gm"] / (x["a"] if self.cnav_rates else axis) ** 3)
        share = 0.5 if self.cnav_rates else 1.0
        extra_motion = x["delta_n"] + share * (extra_motion - x["delta_n"])
        motion = kepler_motion + extra_motion
        ellipse = _Ellipse(x["ex"], x["ey"], x["lambda0"] + motion * t)

        waves = ellipse.waves()
        columns: dict[str, tuple[str, Floats | float]] = {}
        shifts, slopes = np.zeros((2, 3, *t.shape))
        for name, (direction, multiple, phase) in self.harmonics.items():
            if name in x:
                wave = waves[multiple - 1]
                shifts[direction] += x[name] * wave[phase]
                slopes[direction] += (x[name] * multiple * (2 * phase - 1)) * wave[1 - phase]
                columns[name] = (f"direction{direction}", wave[phase])

        tilts = [polynomial(f"{stem}0", stem) for stem in self.tilts]
        placed = self.place(
            axis * ellipse.radius + shifts[0],
            np.arctan2(ellipse.sin, ellipse.cos) + shifts[1],
            shifts[2],
            [tilt for tilt, _ in tilts],
            self.constants["earth_rate"] * t,
        )
        outward, onward, aside = placed.by_direction
        by_true = outward * slopes[0] + onward * (1 + slopes[1]) + aside * slopes[2]
        vectors = {
            name: outward * (axis * by_radius) + by_true * by_longitude
            for name, (by_radius, by_longitude) in ellipse.derivatives().items()
        }
        widening = outward * ellipse.radius
        slowing = 1.5 * kepler_motion / (x["a"] if self.cnav_rates else axis) * t
        vectors["a"] = widening - vectors["mean"] * slowing
        growth = "widening" if self.cnav_rates else "a"
        vectors[growth] = widening if self.cnav_rates else vectors["a"]
        vectors |= {f"direction{k}": vector for k, vector in enumerate(placed.by_direction)}
        vectors |= dict(zip(self.tilts, placed.by_tilt, strict=True))

        columns |= {"a": ("a", 1.0), "ex": ("ex", 1.0), "ey": ("ey", 1.0)}
        columns |= {"lambda0": ("mean", 1.0), "delta_n": ("mean", t)}
        columns |= {f"{stem}0": (stem, 1.0) for stem in self.tilts}
        for suffix, power in zip(_RATE_SUFFIXES, powers, strict=True):
            columns |= {stem + suffix: (stem, power) for stem in self.tilts}
            columns |= {"a" + suffix: (growth, power), "n" + suffix: ("mean", share * power * t)}
        rates: dict[str, Floats | float] = {growth: axis_rate}
        rates["mean"] = motion + share * extra_motion_rate * t
        rates |= {stem: rate for stem, (_, rate) in zip(self.tilts, tilts, strict=True)}
        return Motion(placed.position, vectors, columns, rates)


class _Ellipse:
    """The point of a unit ellipse at a mean longitude: Meng (2021) Eq. 7 to 10."""

    def __init__(self, ex: Floats, ey: Floats, mean: Floats) -> None:
        self.ex, self.ey, self.root = ex, ey, np.sqrt(1 - ex * ex - ey * ey)
        lead = np.zeros_like(mean)  # eccentric less mean longitude
        for _ in range(_KEPLER_ITERATIONS):
            sin, cos = np.sin(mean + lead), np.cos(mean + lead)
            step = (ex * sin - ey * cos - lead) / (1 - ex * cos - ey * sin)
            lead += np.clip(step, -1, 1)
            if not np.any(np.abs(step) > _KEPLER_TOLERANCE):
                sin, cos = sin + step * cos, cos - step * sin
                break
        self.radius = 1 - ex * cos - ey * sin
        self.cos = (cos - ex + ey * lead / (1 + self.root)) / self.radius
        self.sin = (sin - ey - ex * lead / (1 + self.root)) / self.radius

    def waves(self) -> list[tuple[Floats, Floats]]:
        """Cosine and sine of once, twice and three times the true longitude."""
        cos, sin = self.cos, self.sin
        cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
        return [(cos, sin), (cos2, sin2), (cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin)]

    def derivatives(self) -> dict[str, tuple[Floats, Floats]]:
        """Of radius and true longitude, by mean longitude, ex and ey; regular at e = 0."""
        ex, ey, root, cos, sin = self.ex, self.ey, self.root, self.cos, self.sin
        e_cos, e_sin = ex * cos + ey * sin, ex * sin - ey * cos  # of the true anomaly
        bend = e_sin / (root * (1 + root))
        wide, lean = (2 + e_cos) / root**3, (1 + root + root**2) / ((1 + root) * root**3)
        turn = e_sin / (1 + root)
        return {
            "mean": (e_sin / root, root / self.radius**2),
            "ex": (ey * bend - cos, wide * (sin - ex * turn) + ey * lean),
            "ey": (-ex * bend - sin, -wide * (cos + ey * turn) - ex * lean),
        }
