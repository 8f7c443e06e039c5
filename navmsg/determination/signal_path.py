"""The geometry of a signal from a GNSS satellite to a receiver in space."""

import math

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.geo.constants import EARTH_GM, SPEED_OF_LIGHT
from navmsg.geo.frames import unit

NADIR_MASK = math.radians(17.5)  # Li et al. (2023), Table 1: keeps 2000 km above the Earth


def angle_between(first: Floats, second: Floats) -> Floats:
    return np.arccos(np.clip(np.sum(unit(first) * unit(second), axis=-1), -1, 1))


def nadir_angles(transmitters: Floats, receivers: Floats) -> Floats:
    """At each transmitter, from the centre of the Earth to the receiver, in radians."""
    return angle_between(-transmitters, receivers - transmitters)


def passes_the_earth(transmitters: Floats, receivers: Floats) -> Mask:
    """Whether the point of the path nearest the Earth lies between its ends."""
    line = receivers - transmitters
    return (np.sum(line * transmitters, axis=-1) < 0) & (np.sum(line * receivers, axis=-1) > 0)


def shapiro_delay(transmitters: Floats, receivers: Floats, ranges: Floats) -> Floats:
    """In metres: Petit and Luzum (2010), Eq. 11.17."""
    radii = np.linalg.norm(transmitters, axis=-1) + np.linalg.norm(receivers, axis=-1)
    return 2 * EARTH_GM / SPEED_OF_LIGHT**2 * np.log((radii + ranges) / (radii - ranges))
