"""The unsteady attitudes A to F of Wang et al. (2024), Eq. 17 to 22."""

import math

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, suggestion
from navmsg.geo.antenna import Attitude
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND

_OFFSETS = (0.002, 0.07, -0.05)  # degrees
_AMPLITUDES = {"A": 0.15, "B": 0.3, "C": 0.75}  # degrees
_WALKS = {"D": 3.3e-4, "E": 5e-4, "F": 1.3e-3}  # degrees a step, of which there is one a second
SCENARIOS = (*_AMPLITUDES, *_WALKS)


def attitude_scenario(name: str, seed: int = 0) -> Attitude:
    """For an Antenna: A to C swing with the orbit, and D to F are random walks."""
    if name not in SCENARIOS:
        raise NavmsgError(f"unknown attitude {name!r}; {suggestion(name, SCENARIOS)}")

    def angles(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        t = np.arange((track.times[-1] - track.times[0]) // SECOND + 2)
        if name in _WALKS:
            moving = np.random.default_rng(seed).normal(0, _WALKS[name], (len(t), 3)).cumsum(axis=0)
        else:
            turn = t * math.sqrt(EARTH_GM / np.linalg.norm(track.positions, axis=1).mean() ** 3)
            about_z = np.sin(2 * math.pi / 3 + 2 * turn) + np.sin(2 * math.pi / 3 + turn)
            moving = _AMPLITUDES[name] * np.column_stack(
                [np.sin(turn), np.sin(math.pi / 3 + turn), about_z]
            )
        return track.times[0] + t * SECOND, np.radians(moving + _OFFSETS)

    return angles
