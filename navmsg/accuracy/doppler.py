"""The error of the range rate that users on the ground compute from a coarse orbit."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import orbital_axes, unit
from navmsg.geo.orbits import Track

_USERS = 64
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # rad, which spreads a spiral's points evenly


def _users_in_view(truth: Track) -> Floats:
    """Earth-fixed (samples, users, 3), spread evenly over the sphere within the horizon."""
    radius = np.linalg.norm(truth.positions, axis=1, keepdims=True)
    area_share = (np.arange(_USERS) + 0.5) / _USERS
    cos_angle = 1 - area_share * (1 - EARTH_RADIUS / radius)  # from the subsatellite point
    sin_angle = np.sqrt(1 - cos_angle**2)
    azimuth = _GOLDEN_ANGLE * np.arange(_USERS)
    local = np.stack([cos_angle, sin_angle * np.cos(azimuth), sin_angle * np.sin(azimuth)], -1)
    return EARTH_RADIUS * local @ orbital_axes(truth.positions, truth.velocities)


def _range_rates(track: Track, users: Floats) -> Floats:
    lines_of_sight = unit(track.positions[:, None] - users)
    return np.einsum("nuj,nj->nu", lines_of_sight, track.velocities)


def range_rate_errors(tested: Track, truth: Track) -> Floats:
    """Tested less true in m/s, (samples, users). Times f/c, it is the error of the Doppler shift.

    In a low orbit it comes mostly from the error in position, which turns the line of sight.
    """
    users = _users_in_view(truth)
    return _range_rates(tested, users) - _range_rates(truth, users)
