"""Orbits that span an envelope."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg import Orbits
from navmsg.geo.time import DAY, Duration, as_time, parse_duration

from .truth import Elements, Physics, integrate, simulate_orbit

_GRAVITY_DEGREE = 120
_EXTREME_STARTS = ((0, 0), (0, 180), (90, 0), (90, 180))
"""Argument of latitude and true anomaly in degrees. J2's short-period terms are extreme there."""


def _day_of_2024(rng: np.random.Generator) -> int:
    return as_time("2024-01-01") + int(rng.integers(366)) * DAY


def sweep_orbits(
    altitudes: Iterable[float],
    inclinations: Iterable[float],
    eccentricities: Iterable[float] = (0.001,),
    *,
    seed: int = 0,
    **options: Any,
) -> Orbits:
    """A satellite for every combination, each with its own node, perigee and day of 2024.

    Args:
        altitudes: The osculating semi-major axis less the equatorial radius, in metres.
        inclinations: In radians.
        eccentricities: Osculating.
        seed: Draws each satellite's node, perigee and day.
        options: Those of `simulate_orbit`. The gravity field is to degree 120 unless one says so.

    Example:
        orbits = sweep_orbits([500e3, 1000e3], [math.radians(55)], span="6h", step="30s")
    """
    rng = np.random.default_rng(seed)
    tracks = {}
    combinations = itertools.product(altitudes, inclinations, eccentricities)
    for number, (altitude, inclination, eccentricity) in enumerate(combinations, 1):
        node, perigee = rng.uniform(0, math.tau, 2)
        drawn: dict[str, Any] = {
            "degree": _GRAVITY_DEGREE,
            "eccentricity": eccentricity,
            "node": node,
            "perigee": perigee,
            "start": _day_of_2024(rng),
        }
        orbit = simulate_orbit(altitude, inclination, **(drawn | options))
        tracks[f"L{number:02d}"] = orbit["L01"]
    return Orbits(tracks, "simulated orbits")


def sweep_phases(
    altitudes: Iterable[float],
    inclinations: Iterable[float],
    eccentricities: Iterable[float] = (0.001,),
    *,
    span: Duration = "12h",
    step: Duration = "30s",
    seed: int = 0,
) -> Orbits:
    """Four satellites for every combination, which bound all that start with those elements.

    A scenario gives osculating elements, so that the satellites of one Walker shell differ in
    mean semi-major axis by some 10 km, and in mean eccentricity by 0.001, according to where in
    the orbit they start. These start at the node and 90° on, each at perigee and at apogee.

    Args:
        altitudes: The osculating semi-major axis less the equatorial radius, in metres.
        inclinations: In radians.
        eccentricities: Osculating.
        span: The length of each track, as text such as "12h" or in seconds.
        step: The time between samples, likewise.
        seed: Draws each satellite's node and day of 2024.

    Example:
        shell = sweep_phases([1080e3], [math.radians(55)])
        result = navmsg.design(shell, "leo-kepler20", sisre=0.03)
    """
    rng = np.random.default_rng(seed)
    tracks = {}
    elapsed = np.arange(0, parse_duration(span) + 1, parse_duration(step))
    combinations = itertools.product(altitudes, inclinations, eccentricities, _EXTREME_STARTS)
    for number, (altitude, inclination, eccentricity, phase) in enumerate(combinations, 1):
        argument_of_latitude, anomaly = map(math.radians, phase)
        perigee = argument_of_latitude - anomaly
        node = rng.uniform(0, math.tau)
        start = _day_of_2024(rng)
        elements = Elements(altitude, inclination, eccentricity, node, perigee, anomaly)
        tracks[f"L{number:02d}"] = integrate(elements, start + elapsed, Physics(_GRAVITY_DEGREE))
    return Orbits(tracks, "simulated orbits")
