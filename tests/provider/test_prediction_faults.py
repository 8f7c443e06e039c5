"""Prediction through a thrust, wild positions and a change of sampling, and on a simple Earth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import navmsg
from navmsg.geo.time import SECOND
from tests.closed_forms import gps_times, length

GM, RADIUS, J2, SPIN = 3.986004415e14, 6378136.3, 1.0826262e-3, 7.292115e-5
SECONDS = np.arange(0.0, 5 * 3600 + 1, 10)
NOW = 4 * 3600

pytestmark = pytest.mark.filterwarnings("ignore:.*(simulated|ocean tides):navmsg.NavmsgWarning")


def simple_orbit(thrust=0.0, thrust_from=0.0):
    """At 1300 km with J2 alone, on an Earth that turns about z; to the millimetre, as in SP3."""

    def rates(time, state):
        position, velocity = np.split(state, 2)
        r = np.linalg.norm(position)
        flattening = 1.5 * J2 * (RADIUS / r) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / r) ** 2)
        push = thrust * velocity / np.linalg.norm(velocity) if time >= thrust_from else 0.0
        return np.concatenate([velocity, push - GM / r**3 * position * (1 + flattening)])

    start = [RADIUS + 1300e3, 0, 0, 0, 2930, 6585]
    span = (0, SECONDS[-1])
    x, y, z, *_ = solve_ivp(rates, span, start, "DOP853", SECONDS, rtol=1e-13, atol=1e-7).y
    cos, sin = np.cos(SPIN * SECONDS), np.sin(SPIN * SECONDS)
    positions = np.column_stack([cos * x + sin * y, cos * y - sin * x, z])
    return navmsg.Track.of(gps_times(SECONDS), positions.round(3))


@pytest.fixture(scope="module")
def coasting():
    return simple_orbit()


def error_after_an_hour(truth, past=None):
    """In 3D, in metres."""
    past = truth if past is None else past
    known = past[past.times <= truth.times[0] + NOW * SECOND]
    predicted = navmsg.predict(navmsg.Orbits({"L01": known}))["L01"]
    assert predicted.times[-1] == truth.times[-1]
    return length(predicted.positions[-1:] - truth.positions[-1:]).item()


def test_an_earth_without_polar_motion_is_found(coasting):
    with pytest.warns(navmsg.NavmsgWarning, match="2×0, without Sun and Moon, on an Earth without"):
        assert error_after_an_hour(coasting) < 0.1


@pytest.mark.parametrize("thrust_from", [0, 2 * 3600])
def test_a_steady_thrust_is_predicted_to_go_on(thrust_from):
    with pytest.warns(navmsg.NavmsgWarning, match="steady thrust"):
        assert error_after_an_hour(simple_orbit(2e-6, thrust_from)) < 0.1  # it moves 20 m


@pytest.mark.parametrize("age", [10, 1800])
def test_a_wild_position_costs_only_itself(coasting, age):
    positions = coasting.positions.copy()
    positions[np.searchsorted(SECONDS, NOW - age)] += 30
    with pytest.warns(navmsg.NavmsgWarning, match="far off the orbit"):
        assert error_after_an_hour(coasting, replace(coasting, positions=positions)) < 0.1


def test_a_change_of_sampling_is_no_manoeuvre(coasting):
    thinner = coasting[(SECONDS < NOW - 3600) | (SECONDS % 60 == 0)]
    assert error_after_an_hour(coasting, thinner) < 0.1
