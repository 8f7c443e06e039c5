"""Telling inertial positions from Earth-fixed ones."""

from dataclasses import replace

import numpy as np
import pytest

from navmsg.geo.inertial_check import inertial_satellites
from tests.two_body import track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
ORBITS = {  # axis, eccentricity, inclination and step
    "polar LEO": (6.8e6, 0.001, 1.57, 1),
    "sparse LEO": (7.2e6, 0.0, 1.72, 480),
    "equatorial LEO": (7.2e6, 0.0, 0.0, 30),
    "GPS": (26.56e6, 0.01, 0.96, 900),
    "GEO": (42.164e6, 0.0, 0.0, 300),
    "IGSO": (42.164e6, 0.075, 0.75, 900),
    "Molniya": (26.6e6, 0.74, 1.107, 300),
}


@pytest.mark.parametrize("rows", [12, 1500])
@pytest.mark.parametrize("name", ORBITS)
def test_inertial_positions_are_told_from_earth_fixed_ones(name, rows):
    axis, eccentricity, inclination, step = ORBITS[name]
    orbit = {"axis": axis, "eccentricity": eccentricity, "inclination": inclination}
    seconds = np.arange(rows) * step
    tracks = {"fixed": track_at(seconds, **orbit), "inertial": track_at(seconds, rate=0, **orbit)}
    rounded = {key: replace(t, positions=t.positions.round(3)) for key, t in tracks.items()}
    assert inertial_satellites(rounded) == ["inertial"]
