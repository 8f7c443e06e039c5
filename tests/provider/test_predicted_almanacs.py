"""Drag in an almanac that must serve the next day, and its error in range rate."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.doppler import range_rate_errors
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.time import DAY, SECOND
from navmsg.meanings.almanac import Earth, leo_states
from navmsg.provider.almanacs import AlmanacMaker
from tests.provider.operator_inputs import START

ELEMENTS = {"a": 6.8e6, "ex": 1e-3, "ey": 0, "i0": 1, "node0": 2, "u0": 3, "delta_n": 0}


def past_day(n_dot):
    elapsed = np.arange(-86_400, 1, 60)
    states = leo_states(ELEMENTS | {"n_dot": n_dot}, Earth.of({}), elapsed.astype(float))
    return navmsg.Track.of(START + elapsed * SECOND, *states)


@pytest.mark.parametrize(("n_dot", "sent"), [(3e-14, 0), (-3e-13, 0), (3e-13, 3e-13)])
def test_n_dot_is_sent_only_if_it_bends_the_day_by_more_than_gravity_does(n_dot, sent):
    """These bend it by 190 m and 1.9 km. Drag never slows a satellite's mean motion."""
    maker = AlmanacMaker(navmsg.load_spec("leo-pnt"), "leo_almanac", [], "L01", True, False)
    (issued,) = maker.make(navmsg.Orbits({"L01": past_day(n_dot)}), [(START, START + DAY)])
    assert issued.set.values["n_dot"] == pytest.approx(sent, abs=3e-15)


def test_a_radial_velocity_shows_in_range_rate_by_the_cosine_of_the_nadir_angle():
    truth = past_day(0)[:1]
    radius = np.linalg.norm(truth.positions)
    rising = replace(truth, velocities=truth.velocities + truth.positions / radius)
    errors = range_rate_errors(rising, truth)
    assert errors.min() == pytest.approx(np.sqrt(1 - (EARTH_RADIUS / radius) ** 2), abs=1e-3)
    assert 0.8 < errors.max() < 1
