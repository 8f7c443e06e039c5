"""Radial, along and cross, SISRE and the worst user, for errors of known size and direction."""

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.weights import sisre_weights
from navmsg.geo.constants import EARTH_MEAN_RADIUS
from tests.accuracy.known_errors import displaced
from tests.closed_forms import KeplerOrbit, length, unit

SECONDS = np.arange(0.0, 3000.0, 30.0)
MEAN_RADIUS = 6371e3


def compared(orbit, radial=0.0, along=0.0, cross=0.0, clock=0.0):
    tested = displaced(orbit, SECONDS, radial, along, cross, clock)
    truth = orbit.track(SECONDS)
    return navmsg.compare(navmsg.Orbits({"G01": tested}), navmsg.Orbits({"G01": truth}))


@pytest.mark.parametrize("axis", [7e6, 26_560e3])
def test_errors_are_tested_less_true_along_brahes_rtn_axes(axis):
    errors = compared(KeplerOrbit(axis, 0.04, 1.0, 2.0, 3.0), 2.0, -3.0, 6.0, 5.0).errors
    found = [errors.radial, errors.along, errors.cross, errors.clock, errors.position]
    assert np.abs(np.column_stack(found) - [2, -3, 6, 5, 7]).max() < 1e-6


@pytest.mark.parametrize(
    ("km", "w_radial", "w_along_cross"),
    [
        (400, 0.419, 0.642),
        (600, 0.488, 0.617),
        (800, 0.540, 0.595),
        (1000, 0.582, 0.575),
        (1200, 0.618, 0.556),
        (1400, 0.648, 0.539),
    ],
)
def test_weights_match_xies_table_2(km, w_radial, w_along_cross):
    assert sisre_weights(EARTH_MEAN_RADIUS + km * 1e3) == pytest.approx(
        (w_radial, w_along_cross), abs=6e-4
    )


@pytest.mark.parametrize(("axis", "inverse_square"), [(26_560e3, 49), (29_600e3, 61)])
def test_sisre_has_the_published_weights_of_gps_and_galileo(axis, inverse_square):
    """Montenbruck et al. (2018): 0.98 for the radial error, and 1/49 or 1/61 for the others'
    squares.
    """
    orbit = KeplerOrbit(axis, 0.0, 1.0)
    assert compared(orbit, radial=1, clock=9).orbit_sisre == pytest.approx(0.98, abs=0.005)
    assert compared(orbit, along=0.6, cross=0.8, clock=9).orbit_sisre ** -2 == pytest.approx(
        inverse_square, abs=1
    )


def test_a_clock_that_is_ahead_cancels_an_orbit_that_is_too_high():
    """The user's model is range less c · clock, so the two lengthen and shorten it alike."""
    orbit = KeplerOrbit(26_560e3, 0.0, 1.0)
    assert compared(orbit, radial=1, clock=1).errors.sisre == pytest.approx(0.02, abs=0.005)
    assert compared(orbit, radial=1, clock=-1).errors.sisre == pytest.approx(1.98, abs=0.005)


def test_sisre_and_worst_user_match_users_spread_over_the_earth():
    rng = np.random.default_rng(0)
    satellite = np.array([EARTH_MEAN_RADIUS + 1000e3, 0, 0])
    users = EARTH_MEAN_RADIUS * unit(rng.normal(size=(2_000_000, 3)))
    above_horizon = np.sum((satellite - users) * users, axis=1) > 0
    sight = unit(satellite - users[above_horizon])
    for *error, clock in [(1, 0.2, 0.1, 0), (-1, 0.3, 0, 0.5), (0.1, 1, -1, -2), (1, 0.1, 0, 3)]:
        time, radius = 0, length(satellite)
        errors = RangeErrors(*(np.array([value]) for value in (time, radius, *error, clock)))
        seen = sight @ error
        assert errors.orbit_sisre[0] == pytest.approx(np.sqrt(np.mean(seen**2)), rel=0.01)
        assert errors.worst_user[0] == pytest.approx(np.abs(seen - clock).max(), rel=0.005)


@pytest.mark.parametrize(
    "errors",
    [(1, 0.2, 0.1, 0), (-1, 0.3, 0, 0.5), (0.1, 1, -1, -2), (1, 0.1, 0, 3), (1, 0, 0.3, -2)],
)
def test_the_worst_user_is_the_worst_of_a_grid_on_the_visible_earth(errors):
    radius = 7.4e6
    arc_to_limb = np.arccos(MEAN_RADIUS / radius)
    arc, azimuth = np.meshgrid(np.linspace(0, arc_to_limb, 200), np.linspace(0, 2 * np.pi, 200))
    users = np.stack([np.cos(arc), np.sin(arc) * np.cos(azimuth), np.sin(arc) * np.sin(azimuth)])
    sight = unit([radius, 0, 0] - MEAN_RADIUS * users.T)
    *orbit_error, clock_error = errors
    expected = np.abs(sight @ orbit_error - clock_error).max()
    found = compared(KeplerOrbit(radius, 0.0, 1.0), *errors).errors.worst_user
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_statistics_of_a_ramp():
    """For 0, −1, … −99, the mean square is 99 · 199 / 6."""
    summary = compared(KeplerOrbit(7e6), along=-np.arange(100.0)).to_dict()["along_m"]
    expected = {"rms": np.sqrt(99 * 199 / 6), "p95": 0.95 * 99, "max": 99}
    assert {name: summary[name] for name in expected} == pytest.approx(expected)
