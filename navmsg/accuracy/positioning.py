"""What orbit and clock errors do to a single-point fix: Montenbruck et al. (2021), Section 5.3."""

import math
from collections.abc import Iterable

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import site_axes, unit
from navmsg.geo.orbits import Track

Site = tuple[float, float]
"""Latitude and longitude in radians."""

DEFAULT_SITE = (math.radians(48.1), math.radians(11.6))  # east, where the paper prints 11.6° W
ELEVATION_MASK = math.radians(5)
MAX_PDOP = 10
OUTLIER_LIMIT = 100.0  # m: a receiver's integrity monitor would find a larger range error

_UNKNOWNS = 4  # the position, and then the clock
_POSITION = slice(0, 3)
_SINGULAR = 1e-9  # a normal matrix with a smaller determinant gives no fix


def solve_fixes(
    epoch: Ints, partials: Floats, residuals: Floats, epochs: int
) -> tuple[Floats, Floats]:
    """A least-squares fix at each of a number of epochs.

    For each range, `epoch` is the index of its epoch, `partials` (n, 3) its derivative by the
    position, and `residuals` its observed less computed value in metres.

    Returns:
        The corrections to position and clock (epochs, 4) in metres, and the PDOP. Where there is
        no fix, the correction is zero and the PDOP infinite.
    """
    design = np.column_stack([partials, np.ones(len(partials))])
    normal = np.zeros((epochs, _UNKNOWNS, _UNKNOWNS))
    right_side = np.zeros((epochs, _UNKNOWNS))
    np.add.at(normal, epoch, design[:, :, None] * design[:, None, :])
    np.add.at(right_side, epoch, design * residuals[:, None])
    solvable = np.linalg.det(normal) > _SINGULAR
    covariance = np.zeros_like(normal)
    covariance[solvable] = np.linalg.inv(normal[solvable])
    position_variance = np.trace(covariance[:, _POSITION, _POSITION], axis1=1, axis2=2)
    pdops = np.where(solvable, np.sqrt(position_variance), np.inf)
    return (covariance @ right_side[:, :, None]).squeeze(axis=-1), pdops


def fix_errors(pairs: Iterable[tuple[Track, Track]], site: Site) -> tuple[Ints, Floats]:
    """The times with a fix, and its 3D error in metres, from each tested and true track."""
    receiver, up = site_axes(*site)
    times, lines_of_sight, range_errors = [], [], []
    for tested, truth in pairs:
        line_of_sight = unit(truth.positions - receiver)
        range_error = np.sum(line_of_sight * (tested.positions - truth.positions), axis=1)
        range_error -= SPEED_OF_LIGHT * (tested.clocks - truth.clocks)
        visible = line_of_sight @ up >= math.sin(ELEVATION_MASK)
        used = visible & (np.abs(range_error) <= OUTLIER_LIMIT)
        times.append(truth.times[used])
        lines_of_sight.append(line_of_sight[used])
        range_errors.append(range_error[used])
    epochs, epoch_of_range = np.unique(np.concatenate(times), return_inverse=True)
    corrections, pdops = solve_fixes(
        epoch_of_range, np.concatenate(lines_of_sight), np.concatenate(range_errors), len(epochs)
    )
    has_fix = pdops <= MAX_PDOP
    return epochs[has_fix], np.linalg.norm(corrections[has_fix, _POSITION], axis=1)
