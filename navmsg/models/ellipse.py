"""The Kepler ellipse in non-singular elements, which stay regular at zero eccentricity.

Longitudes count from an axis in the orbital plane that the user algorithm chooses. With ϖ the
longitude of perigee, the elements are ex = e·cos ϖ, ey = e·sin ϖ and the mean longitude λ = ϖ + M.
If the axis points to the ascending node, the true longitude is the argument of latitude.
"""

from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.frames import spin_velocity

_KEPLER_TOLERANCE = 1e-8  # rad: Newton's next step is then below the rounding of a double
_KEPLER_ITERATIONS = 30
_LONGEST_STEP = 1.0  # rad: at high eccentricity, Newton's first steps overshoot


class PolarPartials(NamedTuple):
    """The partials of a point of the ellipse by one element."""

    radius: Floats  # of r/a
    longitude: Floats  # of the true longitude


class EllipsePoint:
    """The point at a mean longitude, on an ellipse whose semi-major axis is 1."""

    def __init__(self, ex: Floats, ey: Floats, mean_longitude: Floats) -> None:
        self.ex, self.ey = ex, ey
        self.eta = np.sqrt(1 - ex * ex - ey * ey)
        """η = √(1 − e²)."""
        e_sin_E, sin, cos = _solve_kepler(ex, ey, mean_longitude)
        self.radius = 1 - ex * cos - ey * sin
        """r/a."""
        # Of the true longitude: Meng (2021), Eq. 9 and 10.
        self.cos = (cos - ex + ey * e_sin_E / (1 + self.eta)) / self.radius
        self.sin = (sin - ey - ex * e_sin_E / (1 + self.eta)) / self.radius

    @property
    def true_longitude(self) -> Floats:
        return np.arctan2(self.sin, self.cos)

    def partials(self) -> tuple[PolarPartials, PolarPartials, PolarPartials]:
        """By the mean longitude, by ex and by ey.

        They follow by the chain rule from those by M and e, with ν the true anomaly:
        ∂(r/a)/∂M = e·sin ν/η, ∂ν/∂M = η·(a/r)², ∂(r/a)/∂e = −cos ν, ∂ν/∂e = (2 + e·cos ν)·sin ν/η².
        The terms are arranged so that none divides by e.
        """
        ex, ey, eta = self.ex, self.ey, self.eta
        cos, sin = self.cos, self.sin
        e_cos_nu = ex * cos + ey * sin
        e_sin_nu = ex * sin - ey * cos
        k1 = e_sin_nu / (eta * (1 + eta))
        k2 = (2 + e_cos_nu) / eta**3
        k3 = e_sin_nu / (1 + eta)
        k4 = (1 + eta + eta**2) / ((1 + eta) * eta**3)
        return (
            PolarPartials(radius=e_sin_nu / eta, longitude=eta / self.radius**2),
            PolarPartials(radius=ey * k1 - cos, longitude=k2 * (sin - ex * k3) + ey * k4),
            PolarPartials(radius=-ex * k1 - sin, longitude=-k2 * (cos + ey * k3) - ex * k4),
        )


def _solve_kepler(ex: Floats, ey: Floats, mean_longitude: Floats) -> tuple[Floats, Floats, Floats]:
    """F − λ = e·sin E, sin F and cos F, where F is the eccentric longitude.

    Newton's method on F − ex·sin F + ey·cos F = λ: Meng (2021), Eq. 7.
    """
    e_sin_E = np.zeros_like(mean_longitude)
    for _ in range(_KEPLER_ITERATIONS):
        eccentric_longitude = mean_longitude + e_sin_E
        sin, cos = np.sin(eccentric_longitude), np.cos(eccentric_longitude)
        step = (ex * sin - ey * cos - e_sin_E) / (1 - ex * cos - ey * sin)
        e_sin_E += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        if not np.any(np.abs(step) > _KEPLER_TOLERANCE):
            return e_sin_E, sin + step * cos, cos - step * sin  # first order is exact enough
    return e_sin_E, sin, cos


class OsculatingOrbit:
    """The two-body orbits through Earth-fixed states (sets, 3), in those states' own axes."""

    def __init__(self, positions: Floats, velocities: Floats, gm: float, earth_rate: float) -> None:
        inertial_velocities = velocities + spin_velocity(positions, earth_rate)
        radius = np.linalg.norm(positions, axis=1)
        momentum = np.cross(positions, inertial_velocities)
        self._positions = positions
        self._a = 1 / (2 / radius - _dot(inertial_velocities, inertial_velocities) / gm)
        self._eccentricity_vector = (
            np.cross(inertial_velocities, momentum) / gm - positions / radius[:, None]
        )
        self._normal = momentum / np.linalg.norm(momentum, axis=1, keepdims=True)
        normal_x, normal_y, normal_z = self._normal.T
        self.inclination = np.arctan2(np.hypot(normal_x, normal_y), normal_z)
        self.node = np.arctan2(normal_x, -normal_y)

    def in_plane_elements(self, x_axis: Floats) -> dict[str, Floats]:
        """a, ex, ey and lambda0, if longitudes count from the unit vectors `x_axis` (sets, 3)."""
        y_axis = np.cross(self._normal, x_axis)
        ex = _dot(self._eccentricity_vector, x_axis)
        ey = _dot(self._eccentricity_vector, y_axis)
        e = np.hypot(ex, ey)
        perigee = np.arctan2(ey, ex)
        nu = np.arctan2(_dot(self._positions, y_axis), _dot(self._positions, x_axis)) - perigee
        E = np.arctan2(np.sqrt(1 - e * e) * np.sin(nu), e + np.cos(nu))
        return {"a": self._a, "ex": ex, "ey": ey, "lambda0": perigee + E - e * np.sin(E)}


def _dot(first: Floats, second: Floats) -> Floats:
    return np.sum(first * second, axis=1)
