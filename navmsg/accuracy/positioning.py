"""What orbit and clock errors do to a single-point fix: Montenbruck et al. (2021), 5.3."""

import math
from collections.abc import Iterable

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import site_axes, unit
from navmsg.geo.orbits import Track

Site = tuple[float, float]
"""Latitude and longitude in radians."""

DEFAULT_SITE = (math.radians(48.1), math.radians(11.6))
MASK = math.radians(5)
MAX_PDOP = 10
SCREEN = 100.0  # m: a receiver's integrity monitor would find a larger range error


def fix_errors(pairs: Iterable[tuple[Track, Track]], site: Site) -> tuple[Ints, Floats]:
    """The times at which tested and true tracks give a fix, and its 3D error."""
    place, up = site_axes(*site)
    times, rows, errors = [], [], []
    for tested, truth in pairs:
        sight = unit(truth.positions - place)
        error = np.sum(sight * (tested.positions - truth.positions), axis=1)
        error -= SPEED_OF_LIGHT * (tested.clocks - truth.clocks)
        used = (sight @ up >= math.sin(MASK)) & (np.abs(error) <= SCREEN)
        times.append(truth.times[used])
        rows.append(np.pad(sight[used], ((0, 0), (0, 1)), constant_values=1))
        errors.append(error[used])
    epochs, index = np.unique(np.concatenate(times), return_inverse=True)
    design = np.concatenate(rows)
    normal, right = np.zeros((len(epochs), 4, 4)), np.zeros((len(epochs), 4, 1))
    np.add.at(normal, index, design[:, :, None] * design[:, None])
    np.add.at(right[..., 0], index, design * np.concatenate(errors)[:, None])
    solvable = np.linalg.det(normal) > 1e-9
    inverse = np.linalg.inv(normal[solvable])
    good = np.trace(inverse[:, :3, :3], axis1=1, axis2=2) <= MAX_PDOP**2
    return epochs[solvable][good], np.linalg.norm((inverse @ right[solvable])[good, :3, 0], axis=1)
