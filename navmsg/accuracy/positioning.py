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


def solve_fixes(epoch: Ints, slopes: Floats, misses: Floats, epochs: int) -> tuple[Floats, Floats]:
    """Position and clock (epochs, 4) by least squares, and the PDOP, which is infinite
    for no fix.
    """
    design = np.pad(slopes, ((0, 0), (0, 1)), constant_values=1)
    normal, right = np.zeros((epochs, 4, 4)), np.zeros((epochs, 4, 1))
    np.add.at(normal, epoch, design[:, :, None] * design[:, None])
    np.add.at(right[..., 0], epoch, design * misses[:, None])
    solvable = np.linalg.det(normal) > 1e-9
    inverse = np.zeros_like(normal)
    inverse[solvable] = np.linalg.inv(normal[solvable])
    pdops = np.where(solvable, np.sqrt(np.trace(inverse[:, :3, :3], axis1=1, axis2=2)), np.inf)
    return (inverse @ right)[..., 0], pdops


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
        rows.append(sight[used])
        errors.append(error[used])
    epochs, index = np.unique(np.concatenate(times), return_inverse=True)
    shifts, pdops = solve_fixes(index, np.concatenate(rows), np.concatenate(errors), len(epochs))
    return epochs[pdops <= MAX_PDOP], np.linalg.norm(shifts[pdops <= MAX_PDOP, :3], axis=1)
