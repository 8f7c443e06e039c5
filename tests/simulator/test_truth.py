"""The simulator's orbits, against peers and closed forms."""

import math

import brahe
import erfa
import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from simulator import simulate_orbit
from simulator.truth import Burn, Elements, Physics, integrate
from tests.closed_forms import (
    EQUATORIAL_RADIUS,
    GM,
    START,
    START_TEXT,
    C,
    KeplerOrbit,
    earth_fixed,
    gps_times,
    length,
)
from tests.outside_forces import TT, box_wing, conservative_forces, msis_drag, sun_and_moon
from tools.peers import gravity_only_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GCRF_TO_FIXED = erfa.c2t06a(*TT, TT[0], -18 / 86_400, 0, 0)  # at START


def test_a_day_of_gravity_agrees_with_satkit():
    ours, theirs = gravity_only_day(70)
    assert math.dist(ours(), theirs(1e-12)) < 0.10


def test_an_orbit_starts_at_its_elements_with_the_node_as_a_longitude():
    kepler = KeplerOrbit(7.4e6, 0.03, 1.0, 2.0, 0.7, 1.3)
    seconds = np.array([0.0, 300.0])
    anomaly = brahe.anomaly_mean_to_true(1.3, 0.03, angle_format=brahe.AngleFormat.RADIANS)
    elements = Elements(7.4e6 - EQUATORIAL_RADIUS, 1.0, 0.03, 2.0, 0.7, anomaly)
    found = integrate(elements, gps_times(seconds), Physics(0, gravity_only=True))
    # Polar motion tilts the spin, which makes 0.2 m after five minutes.
    assert found.positions == pytest.approx(kepler.track(seconds).positions, abs=0.3, rel=0)
    assert found.velocities[0] == pytest.approx(kepler.track(seconds).velocities[0], abs=1e-6)


def test_simulate_orbit_passes_on_its_elements_and_runs_from_its_start_to_its_end():
    orbits = simulate_orbit(
        9e5, 1.0, eccentricity=0.02, node=2.0, perigee=0.7, start=START_TEXT, span="10s", degree=2
    )
    expected = KeplerOrbit(EQUATORIAL_RADIUS + 9e5, 0.02, 1.0, 2.0, 0.7).position([0.0])[0]
    assert orbits["L01"].positions[0] == pytest.approx(expected, abs=1e-3, rel=0)
    assert np.array_equal(orbits["L01"].times, gps_times([0, 10]))


def test_a_burn_adds_its_velocity_along_brahes_rtn_axes_at_its_time():
    times = gps_times([0.0, 99.0, 101.0])
    elements = Elements(1e6, 1.0, 0.0)
    burn = Burn(int(gps_times(100.0)), (0.1, -0.2, 0.3))
    free = integrate(elements, times, Physics(0))
    manoeuvred = integrate(elements, times, Physics(0), [burn])
    state = np.hstack(KeplerOrbit(EQUATORIAL_RADIUS + 1e6, 0.0, 1.0).state([100.0]))[0]
    a_second_on = earth_fixed([brahe.rotation_rtn_to_eci(state) @ burn.change], [101.0])[0]
    assert manoeuvred.positions[1] == pytest.approx(free.positions[1], abs=1e-4, rel=0)
    assert manoeuvred.positions[2] - free.positions[2] == pytest.approx(a_second_on, abs=1e-4)


def test_a_burn_makes_the_drift_of_hills_equations():
    """After one period, an along-track Δv has moved the satellite by 3·Δv·T."""
    start = parse_time("2025-01-01")
    period = 2 * math.pi * math.sqrt(7.378e6**3 / 3.986e14)
    times = start + np.array([0, round(period)]) * SECOND
    elements = Elements(1e6, 1.0)
    free = integrate(elements, times, Physics(0))
    manoeuvred = integrate(elements, times, Physics(0), [Burn(start, (0, 0.1, 0))])
    drift = math.dist(free.positions[-1], manoeuvred.positions[-1])
    assert drift == pytest.approx(3 * 0.1 * period, rel=0.01)


def added_acceleration(elements, physics, baseline):
    """In the GCRF at START, from the velocity that is gained in a second."""
    times = gps_times([0.0, 1.0])
    gained = integrate(elements, times, physics).velocities[-1]
    gained -= integrate(elements, times, baseline).velocities[-1]
    return GCRF_TO_FIXED.T @ gained


def gcrf_state(elements):
    return (elements.state().reshape(2, 3) @ GCRF_TO_FIXED).ravel()


def test_the_truth_has_sun_moon_tides_and_relativity():
    elements = Elements(700e3, 1.0, node=3.0, anomaly=0.4)
    found = added_acceleration(elements, Physics(0, 0.0), Physics(0, gravity_only=True))
    assert found == pytest.approx(conservative_forces(gcrf_state(elements)), abs=2e-9)


@pytest.mark.parametrize(("altitude", "tolerance"), [(450e3, 0.04), (20_000e3, 0.001)])
def test_the_truth_is_a_sphere_with_cd_2_2_and_cr_1_3(altitude, tolerance):
    elements = Elements(altitude, 1.0, node=3.0, anomaly=0.4)
    state = gcrf_state(elements)
    expected = box_wing(state[:3], sun_and_moon()[0], 0, 0, 1.3 * 0.5 * 1361 / C)
    if altitude < 1000e3:
        expected += msis_drag(state, 2.2 * 0.5)
    found = added_acceleration(elements, Physics(0, 0.5), Physics(0, 0.0))
    assert found == pytest.approx(expected, abs=tolerance * length(expected))


def test_a_satellite_has_re_entered_at_20_km_and_not_yet_at_60():
    """A Hohmann transfer down from 200 km, with its burn from the vis-viva equation."""

    def perigee_height(height):
        apogee = EQUATORIAL_RADIUS + 200e3
        axis = (apogee + EQUATORIAL_RADIUS + height) / 2
        change = np.sqrt(GM * (2 / apogee - 1 / axis)) - np.sqrt(GM / apogee)
        times = gps_times([0, np.pi * np.sqrt(axis**3 / GM)])
        physics = Physics(0, gravity_only=True)
        burn = Burn(START, (0, change, 0))
        track = integrate(Elements(200e3, 1.0, 0.0), times, physics, [burn])
        return length(track.positions[-1]) - EQUATORIAL_RADIUS

    assert perigee_height(60e3) == pytest.approx(60e3, abs=10)
    with pytest.raises(navmsg.NavmsgError, match="re-enters"):
        perigee_height(20e3)


def test_a_perigee_must_be_80_km_up():
    def with_perigee(height):
        axis = (EQUATORIAL_RADIUS + height) / (1 - 0.1)
        return Elements(axis - EQUATORIAL_RADIUS, 1.0, 0.1).state()

    assert length(with_perigee(81e3)[:3]) == pytest.approx(EQUATORIAL_RADIUS + 81e3)
    with pytest.raises(navmsg.NavmsgError, match="perigee below 80 km"):
        with_perigee(79e3)
