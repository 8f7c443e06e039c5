"""The unsteady attitudes A to F of Wang et al. (2024)."""

import math

import numpy as np

from navmsg import NavmsgError, Track
from navmsg.arrays import Floats, Ints
from navmsg.errors import suggestion
from navmsg.geo.antenna import Attitude
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.time import SECOND

_OFFSETS = (0.002, 0.07, -0.05)  # Δα about x, y and z, in degrees
_AMPLITUDES = {"A": 0.15, "B": 0.3, "C": 0.75}  # A_S, in degrees
_WALK_SIGMAS = {"D": 3.3e-4, "E": 5e-4, "F": 1.3e-3}  # σ_S, in degrees a step of one second
SCENARIOS = (*_AMPLITUDES, *_WALK_SIGMAS)


def _periodic(amplitude: float, track: Track, seconds: Ints) -> Floats:
    mean_radius = np.linalg.norm(track.positions, axis=1).mean()
    phase = seconds * math.sqrt(EARTH_GM / mean_radius**3)  # 2πt/T
    about_x = np.sin(phase)  # Eq. 17
    about_y = np.sin(math.pi / 3 + phase)  # Eq. 18
    about_z = np.sin(2 * math.pi / 3 + 2 * phase) + np.sin(2 * math.pi / 3 + phase)  # Eq. 19
    return amplitude * np.column_stack([about_x, about_y, about_z])


def _random_walk(sigma: float, steps: int, seed: int) -> Floats:
    """Eq. 20 to 22."""
    return np.random.default_rng(seed).normal(0, sigma, (steps, 3)).cumsum(axis=0)


def attitude_scenario(name: str, seed: int = 0) -> Attitude:
    """An attitude for an Antenna, from Wang et al. (2024).

    Args:
        name: "A" to "C" swing with the orbit by 0.15°, 0.3° and 0.75°. "D" to "F" are random walks.
        seed: Of the random walk.

    Example:
        antenna = navmsg.Antenna((1.0, 0.0, 1.2), attitude=attitude_scenario("C"))
    """
    if name not in SCENARIOS:
        raise NavmsgError(f"unknown attitude {name!r}; {suggestion(name, SCENARIOS)}")

    def angles(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        first, last = track.times[0], track.times[-1]
        seconds = np.arange((last - first) // SECOND + 2)  # the last of these is beyond the track
        if name in _WALK_SIGMAS:
            variation = _random_walk(_WALK_SIGMAS[name], len(seconds), seed)
        else:
            variation = _periodic(_AMPLITUDES[name], track, seconds)
        return first + seconds * SECOND, np.radians(variation + _OFFSETS)

    return angles
