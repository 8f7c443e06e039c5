"""A prior on one force parameter, from the satellites that are built alike.

With the Sun low over the orbit, an arc of two days barely shows a model's `family_force`, yet it
sets the along-track error after two weeks. Satellites in the other planes show it well.
"""

from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats
from navmsg.fitting.dynamic_fit import ArcFit

_FAMILY_WIDTH = 0.35e-9  # m/s²: satellites of a system whose force is this close count as alike
_MIN_FAMILY_SIZE = 5
_FAMILY_SIGMA = 0.1e-9  # m/s²: the scatter within a family, against position errors of 1 m


def with_family_prior(arcs: Mapping[str, ArcFit], column: int) -> dict[str, Floats]:
    """Each satellite's state at the epoch and its forces, after a Kalman update.

    The observation is the family's weighted mean of the unknown in `column`.
    """
    estimates = np.array([arc.unknowns[column] for arc in arcs.values()])
    variances = np.array([arc.covariance[column, column] for arc in arcs.values()])
    innovation_variances = variances + _FAMILY_SIGMA**2
    systems = np.array([satellite[0] for satellite in arcs])
    solutions = {}
    for index, (satellite, arc) in enumerate(arcs.items()):
        is_alike = np.abs(estimates - estimates[index]) < _FAMILY_WIDTH
        family = is_alike & (systems == systems[index])
        innovation = 0.0
        if family.sum() >= _MIN_FAMILY_SIZE:
            mean = np.average(estimates[family], weights=1 / innovation_variances[family])
            innovation = mean - estimates[index]
        gain = arc.covariance[column] / innovation_variances[index]
        solutions[satellite] = arc.at_epoch(gain * innovation)
    return solutions
