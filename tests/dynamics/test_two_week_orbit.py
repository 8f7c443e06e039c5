"""The forces of a two-week orbit, against satkit and the geometry of shadows."""

import numpy as np
import pytest

from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.radiation import sunlight
from navmsg.geo.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS
from navmsg.geo.time import DAY
from tests.two_week_truth import (
    EPOCH,
    sky,
)
from tools.peers import load_satkit, satkit_orbit


def test_14_days_agree_with_satkit_in_the_forces_both_have():
    satkit = load_satkit()
    start = np.array([29.6e6, 0, 0, 0, 2050.0, 3043.0])
    integrator = Integrator(sky(), gravity_field(9), Forces(love=0.3), 50.0)
    (ours,) = integrator.states(0, start, np.array([14 * 86400.0]))
    tides = satkit.tidemodel.solid_step1
    theirs = satkit_orbit(start, EPOCH, EPOCH + 14 * DAY, 9, 1e-13, tide_model=tides)
    assert np.linalg.norm(ours[:3] - theirs[:3]) < 5


def test_shadows_are_cones():
    sun = (ASTRONOMICAL_UNIT, 0.0, 0.0)
    moon_aside = (0.0, 4e8, 0.0)
    offsets = (0, EARTH_RADIUS - 2e5, EARTH_RADIUS, EARTH_RADIUS + 2e5)
    assert [sunlight((-2.9e7, y, 0.0), sun, moon_aside) for y in offsets] == pytest.approx(
        [0, 0, 0.5, 1], abs=0.01
    )
    # An annular eclipse hides the ratio of the two discs.
    covered = (1737.4 / 4.5e5 / (6.96e8 / ASTRONOMICAL_UNIT)) ** 2
    assert sunlight((3e7, 0.0, 0.0), sun, (4.8e8, 0.0, 0.0)) == pytest.approx(1 - covered, abs=1e-3)
