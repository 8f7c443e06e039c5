"""Air density from NRLMSIS 2.1, tabulated for the integrator, and drag."""

import math
from functools import lru_cache

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import kernel
from navmsg.dynamics.space_weather import SolarActivity as SolarActivity
from navmsg.dynamics.vectors import Vector, add_scaled, cross, dot, norm, scaled
from navmsg.geo.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.time import DAY, to_datetime64

# The grid of a density table. Local time runs from midnight, and latitude from pole to pole.
_LOCAL_TIMES = 12
_LATITUDES = 13
_ALTITUDES = 122
_LOWEST_ALTITUDE = 80e3  # m
_ALTITUDE_STEP = 20e3  # m
_AP_VALUES = 7  # NRLMSIS takes the daily Ap and six of its history

VACUUM = np.empty((0, 0, 0))
"""The table that stands for no air."""


@lru_cache(maxsize=4)
def _table(day: int, activity: SolarActivity) -> Floats:
    import pymsis

    # At midnight UT, the longitude is the local time as an angle.
    atmosphere = pymsis.calculate(
        to_datetime64(day * DAY),
        lons=360 * np.arange(_LOCAL_TIMES) / _LOCAL_TIMES,
        lats=np.linspace(-90, 90, _LATITUDES),
        alts=(_LOWEST_ALTITUDE + _ALTITUDE_STEP * np.arange(_ALTITUDES)) / 1e3,
        f107s=[activity.f107],
        f107as=[activity.mean_f107 or activity.f107],
        aps=[[activity.ap] * _AP_VALUES],
    )
    densities = atmosphere[..., pymsis.Variable.MASS_DENSITY].astype(float)
    return np.ascontiguousarray(np.log(densities).reshape(_LOCAL_TIMES, _LATITUDES, _ALTITUDES))


def density_table(time: int, activity: SolarActivity) -> Floats:
    """Log density by local time, latitude and altitude on one day. Longitude is left out."""
    return _table(time // DAY, activity)


@kernel
def density(table: Floats, position: Vector, pole: Vector, sun: Vector) -> float:
    """In kg/m³, with its logarithm interpolated linearly; zero above the table."""
    radius = norm(position)
    sin_latitude = dot(position, pole) / radius
    altitude = radius - EARTH_RADIUS * (1 - EARTH_FLATTENING * sin_latitude * sin_latitude)
    altitude_index = (altitude - _LOWEST_ALTITUDE) / _ALTITUDE_STEP
    if not altitude_index < _ALTITUDES - 1:  # also for NaN
        return 0.0
    altitude_index = max(altitude_index, 0.0)
    latitude = math.asin(min(max(sin_latitude, -1.0), 1.0))
    latitude_index = (latitude / math.pi + 0.5) * (_LATITUDES - 1)
    time_index = (_hour_angle(position, pole, sun) / math.tau + 0.5) * _LOCAL_TIMES

    i = int(time_index)
    j = min(int(latitude_index), _LATITUDES - 2)
    k = int(altitude_index)
    log_density = 0.0
    for di in range(2):
        for dj in range(2):
            profile = table[(i + di) % _LOCAL_TIMES, j + dj]
            weight = (1 - abs(time_index - i - di)) * (1 - abs(latitude_index - j - dj))
            at_altitude = profile[k] + (altitude_index - k) * (profile[k + 1] - profile[k])
            log_density += weight * at_altitude
    return math.exp(log_density)


@kernel
def _hour_angle(position: Vector, pole: Vector, sun: Vector) -> float:
    """Of the Sun at the satellite's meridian, in radians from local noon."""
    sine = dot(cross(sun, position), pole)
    cosine = dot(position, sun) - dot(position, pole) * dot(sun, pole)
    return math.atan2(sine, cosine)


@kernel
def drag(table: Floats, position: Vector, velocity: Vector, pole: Vector, sun: Vector) -> Vector:
    """−½·ρ·|v_r|·v_r, for Cd·A/m = 1 m²/kg: Montenbruck and Gill (2000), section 3.5.

    The air turns with the Earth, so the relative velocity v_r is v − ω × r.
    """
    relative = add_scaled(velocity, -EARTH_RATE, cross(pole, position))
    return scaled(-0.5 * density(table, position, pole, sun) * norm(relative), relative)
