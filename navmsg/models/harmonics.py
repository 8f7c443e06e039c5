"""Harmonic corrections such as Crc·cos 2u, at once, twice and three times the true longitude."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.models.base import Values

COSINE, SINE = 0, 1
_ENDINGS = {2: "", 1: "1", 3: "3"}  # by multiple; as in GPS, that of twice the longitude has none


class Harmonic(NamedTuple):
    direction: int  # 0 radial, 1 along the orbit, 2 out of its plane
    multiple: int  # of the true longitude
    phase: int  # COSINE or SINE


class Correction(NamedTuple):
    """The sum of the harmonics of one direction, each array (sets, times)."""

    value: Floats
    by_longitude: Floats
    partials: dict[str, Floats]  # by each coefficient


def harmonic_names(letters: str) -> dict[str, Harmonic]:
    """Names such as "crs3", given the letter of each of the three directions."""
    harmonics = {}
    for multiple, ending in _ENDINGS.items():
        for direction, letter in enumerate(letters):
            harmonics[f"c{letter}c{ending}"] = Harmonic(direction, multiple, COSINE)
            harmonics[f"c{letter}s{ending}"] = Harmonic(direction, multiple, SINE)
    return harmonics


def harmonic_corrections(
    harmonics: Mapping[str, Harmonic], coefficients: Values, cos: Floats, sin: Floats
) -> list[Correction]:
    """Of each direction, given cosine and sine of the true longitude (sets, times)."""
    cos2, sin2 = cos * cos - sin * sin, 2 * sin * cos
    cos3, sin3 = cos2 * cos - sin2 * sin, sin2 * cos + cos2 * sin
    by_multiple = {1: (cos, sin), 2: (cos2, sin2), 3: (cos3, sin3)}
    corrections = [Correction(np.zeros_like(cos), np.zeros_like(cos), {}) for _ in range(3)]
    for name, (direction, multiple, phase) in harmonics.items():
        if name not in coefficients:
            continue
        coefficient = coefficients[name][:, None]
        cos_multiple, sin_multiple = by_multiple[multiple]
        value, by_longitude, partials = corrections[direction]
        if phase == COSINE:
            partials[name] = cos_multiple
            by_longitude -= coefficient * multiple * sin_multiple
        else:
            partials[name] = sin_multiple
            by_longitude += coefficient * multiple * cos_multiple
        value += coefficient * partials[name]
    return corrections
