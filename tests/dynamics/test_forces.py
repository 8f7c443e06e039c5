"""Each force against a peer or a closed form, read off the motion that the integrator gives."""

import math
from dataclasses import replace

import brahe
import erfa
import numpy as np
import pymsis
import pytest

from navmsg.dynamics.atmosphere import SolarActivity, density, density_table
from navmsg.dynamics.earth_fixed import window_states
from navmsg.dynamics.gravity import gravity, gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import parse_time
from tests.closed_forms import (
    AU,
    EQUATORIAL_RADIUS,
    GM,
    START,
    START_MJD,
    KeplerOrbit,
    length,
    unit,
)
from tests.dynamics.skies import FAR_MOON, with_bodies_at
from tests.outside_forces import (
    NO_FIELD,
    TT,
    acceleration,
    box_wing,
    msis_drag,
    steady_earth,
    sun_and_moon,
    tide,
)

LEO = KeplerOrbit(6.85e6, 0.01, 1.2, 0.4, 1.0, 0.8).state_vector(0.0)
GNSS = KeplerOrbit(29.6e6, 0.01, 0.98, 2.0, 0.3, 1.1).state_vector(0.0)


def added_by(sky, state, time=0.0, knots=None, **forces):
    """The acceleration that some forces add to that of Sun and Moon."""
    plain = Integrator(sky, NO_FIELD, Forces(), 1.0)
    forced = replace(plain, forces=Forces(**forces), knots=plain.knots if knots is None else knots)
    return acceleration(forced, state, time) - acceleration(plain, state, time)


def close_to(expected, fraction):
    return pytest.approx(expected, abs=fraction * length(np.array(expected)), rel=0)


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (9, 9), (70, 70), (120, 120)])
def test_gravity_agrees_with_brahe(degree, order):
    peer = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    field = gravity_field(degree, order)
    for position in np.array([[4e6, -3e6, 4.5e6], [1.0, 0, -6.7e6], [-2.9e7, 1e6, 0]]):
        expected = peer.compute_spherical_harmonics(position, degree, order)
        assert gravity(field, *position) == pytest.approx(expected, abs=1e-12)


def test_the_field_turns_with_the_earth_as_in_brahe_and_erfa(sky):
    time = 1000.0
    to_fixed = erfa.c2t06a(TT[0], TT[1] + time / 86400, TT[0], time / 86400, 0, 0)
    peer = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    expected = to_fixed.T @ peer.compute_spherical_harmonics(to_fixed @ LEO[:3], 8, 8)
    integrator = Integrator(sky, gravity_field(8), Forces(bodies=False), 1.0)
    assert acceleration(integrator, LEO, time, 0.01) == pytest.approx(expected, abs=1e-9, rel=0)


def test_a_field_cut_at_order_zero_is_the_textbook_j2(sky):
    j2 = 1.0826262e-3
    radius = 6_378_136.3
    x, y, z = LEO[:3]
    start = np.array([[x, y, z, 0, 0, 0]])
    times = np.array([-0.01, 0.01])
    halves, sets = np.array([0.01]), np.zeros(2, np.int64)
    states = window_states(gravity_field(2, 0), 0.0, 1, start, halves, sets, times)
    r = length(LEO[:3])
    oblateness = 1.5 * j2 * (radius / r) ** 2 * (np.array([1, 1, 3]) - 5 * (z / r) ** 2)
    expected = -GM / r**3 * LEO[:3] * (1 + oblateness)
    assert (states[1, 3:] - states[0, 3:]) / 0.02 == pytest.approx(expected, abs=3e-9, rel=0)


@pytest.mark.parametrize("state", [LEO, GNSS])
def test_sun_and_moon_attract_as_in_brahe(sky, state):
    sun, moon = sun_and_moon()
    expected = brahe.accel_point_mass_gravity(state[:3], sun, brahe.GM_SUN)
    expected += brahe.accel_point_mass_gravity(state[:3], moon, brahe.GM_MOON)
    found = acceleration(Integrator(with_bodies_at(sky, sun, moon), NO_FIELD, Forces(), 1.0), state)
    assert found == close_to(expected, 1e-5)
    # With our own Sun and Moon, which are within seconds of arc of ERFA's.
    assert acceleration(Integrator(sky, NO_FIELD, Forces(), 1.0), state) == close_to(expected, 3e-4)


def test_the_solid_tide_is_the_gradient_of_loves_potential(sky):
    assert added_by(sky, LEO, love=0.3) == close_to(tide(LEO[:3], 0.3), 5e-4)


def test_schwarzschilds_term_is_brahes(sky):
    climbing = np.array([7e6, 1e6, -2e6, 4e3, 6e3, 1e3])  # so that r·v counts
    assert added_by(sky, climbing, relativity=True) == close_to(
        brahe.accel_relativity(climbing), 1e-3
    )


@pytest.mark.parametrize(
    ("hour", "latitude", "km"),
    [(14, 0, 433), (3, 0, 433), (9, 52, 510), (9, -52, 510), (19, 80, 305), (23.3, -20, 810)],
)
def test_drag_is_brahes_in_the_air_of_nrlmsis(sky, hour, latitude, km):
    """In June, when north and south differ, and at midnight UT, which the table is made for."""
    days = 112
    june = precise_sky(START + days * 86_400 * 10**9, 0, 0, steady_earth)
    to_fixed = erfa.c2t06a(TT[0] + days, TT[1], TT[0] + days, 0, 0, 0)
    place = erfa.gd2gc(1, np.radians(15 * hour), np.radians(latitude), km * 1e3)
    state = np.array([*to_fixed.T @ place, 3000, -5000, 4800])
    date = np.datetime64("1858-11-17") + START_MJD + days
    density = pymsis.calculate(date, 15 * hour, latitude, km, [190], [190], [[30] * 7])[0, 0]
    expected = brahe.accel_drag(state, float(density), 1.0, 0.5, 2.2, to_fixed)

    air = density_table(june.epoch, SolarActivity(f107=190, ap=30))
    forces = Forces(ballistic=1.1, bodies=False)
    found = acceleration(Integrator(june, NO_FIELD, forces, 1.0, air=air), state)
    assert unit(found) == pytest.approx(unit(expected), abs=1e-3)  # the air's turning is 0.05
    assert length(found) == pytest.approx(length(expected), rel=0.04, abs=0)


def test_the_density_table_follows_nrlmsis():
    table = density_table(parse_time("2024-03-20"), SolarActivity())
    pole, sun = (0.0, 0.0, 1.0), (1.5e11, 0.0, 0.0)
    for hour, km in ((14, 433), (3, 433), (9, 810)):
        angle, radius = math.radians(15 * (hour - 12)), EARTH_RADIUS + km * 1e3
        ours = density(table, (radius * math.cos(angle), radius * math.sin(angle), 0.0), pole, sun)
        expected = pymsis.calculate(
            np.datetime64("2024-03-20"), 15 * hour, 0, km, [150], [150], [[12] * 7]
        )
        assert ours == pytest.approx(expected[0, 0], rel=0.05, abs=0)


def test_there_is_air_at_2000_km_and_none_at_a_gnss_satellite(sky):
    air = density_table(START, SolarActivity())
    integrator = Integrator(sky, NO_FIELD, Forces(ballistic=1e4, bodies=False), 1.0, air=air)
    high = LEO * np.repeat([8.4e6 / length(LEO[:3]), 1], 3)
    assert acceleration(integrator, high) == close_to(msis_drag(high, 1e4), 0.1)
    assert not acceleration(integrator, GNSS).any()


@pytest.mark.parametrize("sun", [(0.6, 0.7, 0.45), (-0.8, -0.5, 0.2), (0.1, -0.3, -0.9)])
def test_the_box_wing_model_is_the_sum_over_its_plates(sky, sun):
    sun, sizes = AU * np.array(sun), (14.5e-6, 5e-6, 87e-6)
    found = added_by(with_bodies_at(sky, sun), GNSS, box_wing=sizes)
    assert found == close_to(box_wing(GNSS[:3], sun, *sizes), 1e-5)


# The Sun is 30° above the equator, over +x. The satellite goes eastwards round the equator, and is
# 60° past noon. In ECOM's axes, D points to the Sun, Y = D × radial and B = D × Y.
SUN_AT_1_AU = AU * np.array([np.sqrt(3) / 2, 0, 0.5])
PAST_NOON = KeplerOrbit(29.6e6, mean_anomaly=np.pi / 3).state_vector(0.0)
CLIMBING = PAST_NOON + np.array([0, 0, 0, *1000 * unit(PAST_NOON[:3])])  # the same plane and angle
D = np.array([np.sqrt(3) / 2, 0, 0.5])
Y = np.array([-np.sqrt(3), 1, 3]) / np.sqrt(13)
B = np.array([-1, -4 * np.sqrt(3), np.sqrt(3)]) / np.sqrt(52)


def test_d0_y0_and_bc_lie_along_their_axes_and_bc_counts_from_midnight(sky):
    found = added_by(with_bodies_at(sky, SUN_AT_1_AU), CLIMBING, empirical=(1e-6, 2e-6, 3e-6))
    assert found == close_to(1e-6 * (D + 2 * Y + 3 * np.cos(np.radians(240)) * B), 1e-3)


def test_the_nine_ecom_terms_lie_along_their_axes_and_turn_with_the_sun(sky):
    """Their angle runs from the satellite forwards to the Sun, which is 60° behind."""
    constant, cosine, sine = terms = 1e-6 * np.array([[1.0, 2, 3], [-4, 5, 6], [7, -8, 9]])
    sizes = constant + cosine * np.cos(-np.pi / 3) + sine * np.sin(-np.pi / 3)
    ecom = tuple(map(tuple, terms.tolist()))
    found = added_by(with_bodies_at(sky, SUN_AT_1_AU), CLIMBING, estimated=True, ecom=ecom)
    assert found == close_to(sizes @ [D, Y, B], 1e-3)


def test_empirical_terms_lie_along_brahes_rtn_axes_and_count_from_the_node(sky):
    latitude = 2.2  # the argument of latitude
    state = KeplerOrbit(7e6, 0.0, 1.2, 0.4, 0.0, latitude).state_vector(0.0)
    constant, cosine, sine = terms = 1e-6 * np.array([[1.0, 2, 3], [-4, 5, 6], [7, -8, 9]])
    sizes = constant + cosine * np.cos(latitude) + sine * np.sin(latitude)
    found = added_by(sky, state, estimated=True, cyclic=tuple(map(tuple, terms.tolist())))
    assert found == close_to(brahe.rotation_rtn_to_eci(state) @ sizes, 1e-5)


@pytest.mark.parametrize("time", [-200.0, 130.0, 650.0])
def test_accelerations_run_straight_between_knots(sky, time):
    knots = 1e-6 * np.array([[1.0, 2, 3], [-4, 5, 6], [7, -8, 9], [2, 0, -5]])
    sizes = [np.interp(time, [-300, 100, 500, 900], column) for column in knots.T]
    found = added_by(sky, LEO, time, knots, estimated=True, knot_times=(-300.0, 400.0))
    assert found == close_to(brahe.rotation_rtn_to_eci(LEO) @ sizes, 1e-5)


def sunlit_fraction(sky, position, moon=FAR_MOON):
    """Of the acceleration of a panel, and of an ECOM term as large, with the Sun over +x."""
    lit_sky = with_bodies_at(sky, [AU, 0, 0], moon)
    state = np.array([*position, 1.0, 1.0, 1.0])
    ecom = ((-1e-5, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    radiation = added_by(lit_sky, state, box_wing=(0.0, 0.0, 1e-5), estimated=True, ecom=ecom)
    return length(radiation) / 2e-5


@pytest.mark.parametrize("km_outside", [-3000, -150, -100, -30, 0, 60, 120, 150])
def test_the_earths_shadow_is_brahes_cone(sky, km_outside):
    position = np.array([-2.9e7, EQUATORIAL_RADIUS + km_outside * 1e3, 0])
    expected = brahe.eclipse_conical(position, np.array([AU, 0, 0]))
    assert sunlit_fraction(sky, position) == pytest.approx(expected, abs=1e-3)


def test_no_shadow_falls_on_the_day_side(sky):
    assert sunlit_fraction(sky, [7e6, 1e5, 0]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("distance", "aside"), [(4.4e8, 0), (3.8e8, 1.5e6), (3.5e8, 3e6)])
def test_the_moons_shadow_is_the_fraction_of_rays_that_it_stops(sky, distance, aside):
    position = np.array([0, 2.9e7, 0])
    to_sun = np.array([AU, 0, 0]) - position
    moon = position + distance * unit(to_sun) + [0, 0, aside]
    y, z = np.mgrid[-1:1:400j, -1:1:400j]
    disc = 6.96e8 * np.stack([0 * y, y, z], axis=-1)[y**2 + z**2 <= 1]
    passing = length(np.cross(unit(to_sun + disc), moon - position)) > 1737.4e3
    assert sunlit_fraction(sky, position, moon) == pytest.approx(passing.mean(), abs=3e-3)
