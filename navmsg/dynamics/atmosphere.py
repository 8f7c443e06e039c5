"""Air density from NRLMSIS 2.1, tabulated for the integrator, and drag."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.vectors import Vector, cross, dot, norm, plus, scaled
from navmsg.geo.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.time import DAY, to_datetime64

_LOWEST, _RUNG = 80e3, 20e3  # m
_ALTITUDES, _LATITUDES, _HOURS = 122, 13, 12
VACUUM = np.empty((0, 0, 0))


@dataclass(frozen=True)
class SolarActivity:
    """Given rather than looked up, since nothing is downloaded. The default is moderate."""

    f107: float = 150.0
    ap: float = 12.0


@lru_cache(maxsize=4)
def _table(day: int, activity: SolarActivity) -> Floats:
    import pymsis

    longitudes = 360 * np.arange(_HOURS) / _HOURS  # at midnight UT, the local time as an angle
    found = pymsis.calculate(
        to_datetime64(day * DAY),
        longitudes,
        np.linspace(-90, 90, _LATITUDES),
        (_LOWEST + _RUNG * np.arange(_ALTITUDES)) / 1e3,
        [activity.f107],
        [activity.f107],
        [[activity.ap] * 7],
    )
    density = found[..., 0].reshape(_HOURS, _LATITUDES, _ALTITUDES)
    return np.ascontiguousarray(np.log(density.astype(float)))


def density_table(time: int, activity: SolarActivity) -> Floats:
    """Log density by local time, latitude and altitude on one day. Longitude is left out."""
    return _table(time // DAY, activity)


@kernel
def density(table: Floats, position: Vector, pole: Vector, sun: Vector) -> float:
    radius = norm(position)
    sine = dot(position, pole) / radius
    rung = (radius - EARTH_RADIUS * (1 - EARTH_FLATTENING * sine * sine) - _LOWEST) / _RUNG
    if not rung < _ALTITUDES - 1:
        return 0.0
    band = (math.asin(min(max(sine, -1.0), 1.0)) / math.pi + 0.5) * (_LATITUDES - 1)
    level = dot(position, sun) - dot(position, pole) * dot(sun, pole)
    hour = (math.atan2(dot(cross(sun, position), pole), level) / math.tau + 0.5) * _HOURS
    rung = max(rung, 0.0)
    i, j, k = int(hour), min(int(band), _LATITUDES - 2), int(rung)
    total = 0.0
    for di in range(2):
        for dj in range(2):
            column = table[(i + di) % _HOURS, j + dj]
            weight = (1 - abs(hour - i - di)) * (1 - abs(band - j - dj))
            total += weight * (column[k] + (rung - k) * (column[k + 1] - column[k]))
    return math.exp(total)


@kernel
def drag(table: Floats, position: Vector, velocity: Vector, pole: Vector, sun: Vector) -> Vector:
    """For Cd · A/m = 1 m²/kg, in air that turns with the Earth."""
    wind = plus(velocity, -EARTH_RATE, cross(pole, position))
    return scaled(-0.5 * density(table, position, pole, sun) * norm(wind), wind)
