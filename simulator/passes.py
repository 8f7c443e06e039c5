"""When a user sees a satellite, to the second, whatever the step of the scenario."""

import math

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Ints
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import site_axes, unit
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND

from .scenario import Setting, User

_LONGEST_FLIGHT = SECOND // 2
_HIGH_ORBIT = EARTH_RADIUS + 5e6  # m
# A pass that is shorter than these only grazes the mask, and may be missed.
_LOW_SEARCH_STEP, _HIGH_SEARCH_STEP = 10 * SECOND, 120 * SECOND


def in_view(truth: Track, user: User, times: Ints) -> NDArray[np.bool_]:
    """Above the mask, with a truth that holds both then and when the signal left."""
    place, up = site_axes(user.latitude, user.longitude, user.height)
    seen = truth.at(truth.at(times - _LONGEST_FLIGHT).times + _LONGEST_FLIGHT)
    return np.isin(times, seen.times[unit(seen.positions - place) @ up >= math.sin(user.mask)])


def find_passes(setting: Setting, user: User, truth: Track) -> list[tuple[int, int]]:
    """The start of each pass and the time after its end. A restart begins a new pass."""
    is_low = np.linalg.norm(truth.positions, axis=1).min() < _HIGH_ORBIT
    step = _LOW_SEARCH_STEP if is_low else _HIGH_SEARCH_STEP
    coarse = np.r_[np.arange(setting.start, setting.stop, step), setting.stop]
    changes = np.flatnonzero(np.diff(in_view(truth, user, coarse)))
    fine = (np.arange(coarse[k], coarse[k + 1] + 1, SECOND) for k in changes)
    times = np.unique(np.concatenate([coarse[:1], *fine]))
    times = times[times < setting.stop]
    visible = np.r_[False, in_view(truth, user, times), False]
    edges = np.r_[times, setting.stop][np.flatnonzero(np.diff(visible))].tolist()
    passes: list[tuple[int, int]] = []
    for rise, end in zip(edges[::2], edges[1::2], strict=True):
        next_restart = rise + user.restart - (rise - setting.start) % user.restart
        starts = [rise, *range(next_restart, end, user.restart)]
        passes += zip(starts, [*starts[1:], end], strict=True)
    return passes
