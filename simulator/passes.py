"""When a user sees a satellite, to the second, whatever the step of the scenario."""

import math

import numpy as np
from numpy.typing import NDArray

from navmsg import Track
from navmsg.arrays import Ints
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import unit
from navmsg.geo.time import SECOND

from .light_time import covering_flight
from .scenario import Setting, User
from .truth import HIGH_ALTITUDE

_LONGEST_FLIGHT = SECOND // 2
# A pass that is shorter than these only grazes the mask, and may be missed.
_LOW_SEARCH_STEP = 10 * SECOND
_HIGH_SEARCH_STEP = 120 * SECOND


def in_view(truth: Track, user: User, times: Ints) -> NDArray[np.bool_]:
    """Above the mask, with a truth that holds both then and when the signal left."""
    satellite = covering_flight(truth, times, _LONGEST_FLIGHT)
    sin_elevation = unit(satellite.positions - user.position) @ user.zenith
    return np.isin(times, satellite.times[sin_elevation >= math.sin(user.mask)])


def _seconds_around_crossings(setting: Setting, user: User, truth: Track) -> Ints:
    """The start, and each second of the search steps in which the satellite rises or sets."""
    is_low = np.linalg.norm(truth.positions, axis=1).min() < EARTH_RADIUS + HIGH_ALTITUDE
    step = _LOW_SEARCH_STEP if is_low else _HIGH_SEARCH_STEP
    coarse = np.append(np.arange(setting.start, setting.stop, step), setting.stop)
    crossings = np.flatnonzero(np.diff(in_view(truth, user, coarse)))
    fine = [np.arange(coarse[k], coarse[k + 1] + 1, SECOND) for k in crossings]
    times = np.unique(np.concatenate([[setting.start], *fine]))
    return times[times < setting.stop]


def find_passes(setting: Setting, user: User, truth: Track) -> list[tuple[int, int]]:
    """The start of each pass and the time after its end. A restart begins a new pass."""
    times = _seconds_around_crossings(setting, user, truth)
    visible = np.pad(in_view(truth, user, times), 1)  # not before the run, nor after it
    crossings = np.append(times, setting.stop)[np.flatnonzero(np.diff(visible))].tolist()
    rises, ends = crossings[::2], crossings[1::2]
    passes: list[tuple[int, int]] = []
    for rise, end in zip(rises, ends, strict=True):
        next_restart = setting.last_restart(user, rise) + user.restart
        restarts = range(next_restart, end, user.restart)
        passes += zip([rise, *restarts], [*restarts, end], strict=True)
    return passes
