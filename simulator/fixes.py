"""Single-point positions from a user's measurements."""

from typing import NamedTuple

import numpy as np

from navmsg.accuracy.positioning import MAX_PDOP, solve_fixes
from navmsg.arrays import Floats
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, unit

from .reception import EXPLAINED, POSITION, RANGE, TIME

_FIRST_GUESS_OFF = np.array([3e3, -2e3, 1e3])  # m
_ITERATIONS = 5


class Fixes(NamedTuple):
    times: Floats
    errors: Floats  # m, 3D
    explained: Floats  # what the errors of the sets alone give, to first order
    pdops: Floats


def single_point_fixes(rows: Floats, place: Floats) -> Fixes:
    """With light time and the Earth's rotation, from the ranges that a clock could correct."""
    rows = rows[~np.isnan(rows[:, RANGE])]
    times, epoch = np.unique(rows[:, TIME], return_inverse=True)
    estimates = np.tile(np.r_[place + _FIRST_GUESS_OFF, 0.0], (len(times), 1))
    for _ in range(_ITERATIONS):
        own = estimates[epoch]
        delays = np.linalg.norm(rows[:, POSITION] - own[:, :3], axis=1) / SPEED_OF_LIGHT
        lines = earth_turned(rows[:, POSITION], delays) - own[:, :3]
        misses = rows[:, RANGE] - np.linalg.norm(lines, axis=1) - own[:, 3]
        change, pdops = solve_fixes(epoch, -unit(lines), misses, len(times))
        estimates += change
    explained, _ = solve_fixes(epoch, unit(lines), rows[:, EXPLAINED], len(times))
    good = pdops <= MAX_PDOP
    errors = np.linalg.norm(estimates[good, :3] - place, axis=1)
    return Fixes(times[good], errors, np.linalg.norm(explained[good, :3], axis=1), pdops[good])
