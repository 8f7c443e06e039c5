"""Orbits that span an envelope."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg.geo.orbits import Orbits
from navmsg.geo.time import DAY, Duration, as_time, parse_duration

from .truth import Elements, Physics, integrate, simulate_orbit

_DEGREE = 120
_EXTREME_STARTS = ((0, 0), (0, 180), (90, 0), (90, 180))
"""Argument of latitude and true anomaly in degrees. J2's short-period terms are extreme there."""


def sweep_orbits(
    altitudes: Iterable[float],
    inclinations: Iterable[float],
    eccentricities: Iterable[float] = (0.001,),
    *,
    seed: int = 0,
    **options: Any,
) -> Orbits:
    """A satellite for every combination, each with its own node, perigee and day of 2024.

    The options are those of `simulate_orbit`.
    """
    rng, tracks = np.random.default_rng(seed), {}
    for number, (altitude, inclination, eccentricity) in enumerate(
        itertools.product(altitudes, inclinations, eccentricities), 1
    ):
        node, perigee = rng.uniform(0, math.tau, 2)
        start = int(as_time("2024-01-01") + rng.integers(366) * DAY)
        drawn: dict[str, Any] = {
            "degree": _DEGREE,
            "eccentricity": eccentricity,
            "node": node,
            "perigee": perigee,
            "start": start,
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

    altitudes: the osculating semi-major axis less the equatorial radius, in metres.
    inclinations: in radians.
    eccentricities: osculating.
    span, step: of each orbit's samples.
    seed: draws each satellite's node and day of 2024.

    >>> len(sweep_phases([1080e3], [0.96], span="10min"))
    4
    """
    rng, tracks = np.random.default_rng(seed), {}
    elapsed = np.arange(0, parse_duration(span) + 1, parse_duration(step))
    combinations = itertools.product(altitudes, inclinations, eccentricities, _EXTREME_STARTS)
    for number, (altitude, inclination, eccentricity, phase) in enumerate(combinations, 1):
        latitude, anomaly = map(math.radians, phase)
        node = rng.uniform(0, math.tau)
        start = as_time("2024-01-01") + int(rng.integers(366)) * DAY
        elements = Elements(altitude, inclination, eccentricity, node, latitude - anomaly, anomaly)
        tracks[f"L{number:02d}"] = integrate(elements, start + elapsed, Physics(_DEGREE))
    return Orbits(tracks, "simulated orbits")
