"""The ionospheric delay by Klobuchar's model, in the form of GPS and in that of BeiDou."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from navmsg.arrays import Floats
from navmsg.codec.kinds.ionosphere import ALPHAS, BETAS
from navmsg.meanings.terms import Terms

FREQUENCIES = {"klobuchar": 1575.42e6, "beidou_klobuchar": 1561.098e6}
"""In Hz, that for which each form gives the delay: L1 and B1I."""

_DAY_S = 86_400
_NIGHT_DELAY_S = 5e-9
_PEAK_TIME_S = 50_400  # 14:00 local time
_SHORTEST_PERIOD_S = 72_000
_LONGEST_BEIDOU_PERIOD_S = 172_800
_BEIDOU_SHELL_RATIO = 6378 / (6378 + 375)  # the Earth's radius over that of the thin shell


class LineOfSight(NamedTuple):
    """From a user's geodetic place, all in rad."""

    latitude: Floats
    longitude: Floats
    azimuth: Floats
    elevation: Floats


def _amplitude_and_period(terms: Terms, latitude: Floats) -> tuple[Floats, Floats]:
    """In s, at a latitude in rad."""
    amplitude = polyval(latitude, [terms[name] for name in ALPHAS])
    period = polyval(latitude, [terms[name] for name in BETAS])
    return np.maximum(amplitude, 0), np.maximum(period, _SHORTEST_PERIOD_S)


def gps_delay(terms: Terms, time_of_day: Floats, sight: LineOfSight) -> Floats:
    """Seconds on L1. IS-GPS-200, Figure 20-4, whose angles are in semicircles."""
    elevation = sight.elevation / np.pi
    earth_angle = 0.0137 / (elevation + 0.11) - 0.022
    latitude = sight.latitude / np.pi + earth_angle * np.cos(sight.azimuth)
    latitude = np.clip(latitude, -0.416, 0.416)
    eastward = earth_angle * np.sin(sight.azimuth) / np.cos(latitude * np.pi)
    longitude = sight.longitude / np.pi + eastward
    magnetic_latitude = latitude + 0.064 * np.cos((longitude - 1.617) * np.pi)
    local_time = (longitude * _DAY_S / 2 + time_of_day) % _DAY_S

    amplitude, period = _amplitude_and_period(terms, magnetic_latitude * np.pi)
    x = 2 * np.pi * (local_time - _PEAK_TIME_S) / period
    by_day = np.where(np.abs(x) < 1.57, amplitude * (1 - x**2 / 2 + x**4 / 24), 0)
    obliquity = 1 + 16 * (0.53 - elevation) ** 3
    return obliquity * (_NIGHT_DELAY_S + by_day)


def beidou_delay(terms: Terms, time_of_day: Floats, sight: LineOfSight) -> Floats:
    """Seconds on B1I. BDS-SIS-ICD-B1I, 5.2.4.7: a thin shell, and the geographic latitude."""
    sin_zenith = _BEIDOU_SHELL_RATIO * np.cos(sight.elevation)  # at the pierce point
    earth_angle = np.pi / 2 - sight.elevation - np.arcsin(sin_zenith)
    northward = np.cos(sight.latitude) * np.sin(earth_angle) * np.cos(sight.azimuth)
    latitude = np.arcsin(np.clip(np.sin(sight.latitude) * np.cos(earth_angle) + northward, -1, 1))
    sin_eastward = np.sin(earth_angle) * np.sin(sight.azimuth) / np.cos(latitude)
    longitude = sight.longitude + np.arcsin(np.clip(sin_eastward, -1, 1))
    local_time = (longitude / np.pi * _DAY_S / 2 + time_of_day) % _DAY_S

    amplitude, period = _amplitude_and_period(terms, np.abs(latitude))
    x = 2 * np.pi * (local_time - _PEAK_TIME_S) / np.minimum(period, _LONGEST_BEIDOU_PERIOD_S)
    by_day = np.where(np.abs(x) < np.pi / 2, amplitude * np.cos(x), 0)
    return (_NIGHT_DELAY_S + by_day) / np.sqrt(1 - sin_zenith**2)


DELAYS = {"klobuchar": gps_delay, "beidou_klobuchar": beidou_delay}
"""By meaning."""
