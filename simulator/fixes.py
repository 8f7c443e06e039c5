"""Single-point positions from a user's measurements."""

from typing import NamedTuple

import numpy as np

from navmsg.accuracy.positioning import MAX_PDOP, solve_fixes
from navmsg.arrays import Floats
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, unit

from .columns import SATELLITE_POSITION, Measurement

_A_PRIORI_ERROR = np.array([3e3, -2e3, 1e3])  # m: the solution does not start from the truth
_ITERATIONS = 5
_XYZ, _CLOCK = slice(3), 3  # the unknowns of a fix


class Fixes(NamedTuple):
    times: Floats  # s from the start of the run
    errors: Floats  # m, 3D
    explained: Floats  # m: what the errors of the sets alone give, to first order
    pdops: Floats


def single_point_fixes(measurements: Floats, site: Floats) -> Fixes:
    """With light time and the Earth's rotation, from the pseudoranges that have a clock."""
    measurements = measurements[~np.isnan(measurements[:, Measurement.PSEUDORANGE])]
    satellites = measurements[:, SATELLITE_POSITION]
    pseudoranges = measurements[:, Measurement.PSEUDORANGE]
    times, epoch = np.unique(measurements[:, Measurement.TIME], return_inverse=True)

    positions = np.tile(site + _A_PRIORI_ERROR, (len(times), 1))
    clocks = np.zeros(len(times))  # m
    for _ in range(_ITERATIONS):
        flight_times = np.linalg.norm(satellites - positions[epoch], axis=1) / SPEED_OF_LIGHT
        lines_of_sight = earth_turned(satellites, flight_times) - positions[epoch]
        residuals = pseudoranges - np.linalg.norm(lines_of_sight, axis=1) - clocks[epoch]
        corrections, pdops = solve_fixes(epoch, -unit(lines_of_sight), residuals, len(times))
        positions += corrections[:, _XYZ]
        clocks += corrections[:, _CLOCK]

    range_errors = measurements[:, Measurement.RANGE_ERROR]
    explained, _ = solve_fixes(epoch, unit(lines_of_sight), range_errors, len(times))
    good = pdops <= MAX_PDOP
    return Fixes(
        times=times[good],
        errors=np.linalg.norm(positions[good] - site, axis=1),
        explained=np.linalg.norm(explained[good, _XYZ], axis=1),
        pdops=pdops[good],
    )
