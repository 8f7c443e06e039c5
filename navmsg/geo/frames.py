"""Earth-fixed and orbital axes. Vectors lie along the last axis."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def spin_velocity(positions: Floats, rate: float = EARTH_RATE) -> Floats:
    """ω × r: what an Earth-fixed velocity lacks of the inertial one."""
    x, y = positions[..., 0], positions[..., 1]
    return rate * np.stack([-y, x, np.zeros_like(x)], axis=-1)


def orbital_axes(positions: Floats, velocities: Floats, rate: float = EARTH_RATE) -> Floats:
    """Radial, along-track and cross-track unit vectors, as rows, from an Earth-fixed state."""
    radial = unit(positions)
    cross = unit(np.cross(positions, velocities + spin_velocity(positions, rate)))
    return np.stack([radial, np.cross(cross, radial), cross], axis=-2)


def site_axes(latitude: float, longitude: float, height: float = 0.0) -> tuple[Floats, Floats]:
    """The Earth-fixed position of a geodetic place on WGS 84, and its vertical; rad and m."""
    cos, sin = np.cos(latitude), np.sin(latitude)
    up = np.array([cos * np.cos(longitude), cos * np.sin(longitude), sin])
    e_squared = EARTH_FLATTENING * (2 - EARTH_FLATTENING)
    prime_vertical = EARTH_RADIUS / np.sqrt(1 - e_squared * sin * sin)  # its radius N
    return (prime_vertical + height) * up - [0, 0, e_squared * prime_vertical * sin], up


def earth_turned(positions: Floats, seconds: Floats) -> Floats:
    """Earth-fixed positions of some seconds ago, in those axes of now: the Sagnac correction."""
    cos, sin = np.cos(EARTH_RATE * seconds), np.sin(EARTH_RATE * seconds)
    x, y, z = positions.T
    return np.column_stack([cos * x + sin * y, cos * y - sin * x, z])
