"""Partials by central differences, for models that give none of their own."""

from collections.abc import Callable, Mapping

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.units import split_unit
from navmsg.models.base import Values

# A position is rounded to 1e-9 m, and an orbit's curvature spoils a central difference by about
# (displacement / radius)². At this displacement each costs about 1e-11 of the partial.
_DISPLACEMENT = 100.0  # m
_TRIAL_LENGTH = 1.0  # m
_TRIAL_ANGLE = 1e-7  # rad, about a metre of an orbit; also for the other units
_MOST_GROWTH = 1e4  # of a step over its trial: an unknown may have next to no effect


def numerical_partials(
    positions: Callable[[Values, Floats], Floats],
    unknowns: Values,
    units: Mapping[str, str],
    t: Floats,
    nominal: Floats,
) -> dict[str, Floats]:
    """The partials (3, sets, times) of `positions(unknowns, t)` by each unknown in `units`.

    `nominal` is the position at the unknowns as they are. A trial step, chosen by the unit, shows
    how far an unknown moves the satellite. Each set then takes the step that moves it by about
    `_DISPLACEMENT`, so that no set's partials depend on another's.
    """
    longest_time = np.abs(t).max(axis=1)
    partials = {}
    for name, unit in units.items():
        base, time_power = split_unit(unit)
        trial_step = (_TRIAL_LENGTH if base == "m" else _TRIAL_ANGLE) / longest_time**time_power
        trial = positions({**unknowns, name: unknowns[name] + trial_step}, t)
        displacement = np.linalg.norm(trial - nominal, axis=0).max(axis=1)
        step = trial_step * _DISPLACEMENT / np.maximum(displacement, _DISPLACEMENT / _MOST_GROWTH)

        above, below = unknowns[name] + step, unknowns[name] - step
        change = positions({**unknowns, name: above}, t) - positions({**unknowns, name: below}, t)
        partials[name] = change / (above - below)[:, None]
    return partials
