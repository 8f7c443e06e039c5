"""Orbits that span an envelope."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from navmsg.geo.orbits import Orbits
from navmsg.geo.time import DAY, as_times

from .truth import simulate_orbit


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
        start = int(as_times("2024-01-01")[0] + rng.integers(366) * DAY)
        drawn: dict[str, Any] = {
            "degree": 120,
            "eccentricity": eccentricity,
            "node": node,
            "perigee": perigee,
            "start": start,
        }
        orbit = simulate_orbit(altitude, inclination, **(drawn | options))
        tracks[f"L{number:02d}"] = orbit["L01"]
    return Orbits(tracks, "simulated orbits")
