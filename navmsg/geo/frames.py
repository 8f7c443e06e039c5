"""Earth-fixed and orbital axes. Vectors lie along the last axis."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_RATE


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def spin_velocity(positions: Floats, rate: float = EARTH_RATE) -> Floats:
    """ω × r: what an Earth-fixed velocity lacks of the inertial one."""
    x, y = positions[..., 0], positions[..., 1]
    return rate * np.stack([-y, x, np.zeros_like(x)], axis=-1)


def orbital_axes(positions: Floats, velocities: Floats) -> Floats:
    """Radial, along-track and cross-track unit vectors, as rows, from an Earth-fixed state."""
    radial = unit(positions)
    cross = unit(np.cross(positions, velocities + spin_velocity(positions)))
    return np.stack([radial, np.cross(cross, radial), cross], axis=-2)
