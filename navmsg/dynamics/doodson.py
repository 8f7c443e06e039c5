"""The phases of tidal waves, from their Doodson numbers."""

import math
from collections.abc import Iterable

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.series import mean_arguments

# Of Doodson's arguments τ, s, h, p, N′ and p_s, in degrees an hour.
_SPEEDS = np.array([14.4920521, 0.5490165, 0.0410686, 0.0046418, 0.0022064, 0.0000020])
_DIGIT_OFFSETS = np.array([0, 5, 5, 5, 5, 5])
_DIGITS = "0123456789XE"  # Doodson wrote X for ten and E for eleven


def multipliers(numbers: Iterable[str]) -> Floats:
    """Of the six arguments, a row for each Doodson number.

    >>> multipliers(["255.555", "55.565"]).tolist()
    [[2.0, 0.0, 0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]]
    """
    digits = [[_DIGITS.index(d) for d in number.replace(".", "").zfill(6)] for number in numbers]
    return np.array(digits, dtype=float).reshape(-1, len(_SPEEDS)) - _DIGIT_OFFSETS


def speeds(numbers: Iterable[str]) -> Floats:
    """In degrees an hour."""
    return multipliers(numbers) @ _SPEEDS


def doodson_arguments(t: Floats, sidereal_angle: Floats) -> Floats:
    """τ, s, h, p, N′ and p_s (6, times) in rad, at TT in Julian centuries and GMST in rad."""
    moon_anomaly, sun_anomaly, latitude_argument, elongation, node, *_ = mean_arguments(t)
    s = latitude_argument + node  # the Moon's mean longitude
    h = s - elongation  # the Sun's
    return np.array([sidereal_angle + math.pi - s, s, h, s - moon_anomaly, -node, h - sun_anomaly])
