"""Radial, along and cross, SISRE and the fix, for errors of known size and direction."""

from dataclasses import replace

import brahe
import numpy as np
import pyrtklib as rtk
import pytest
from scipy.optimize import least_squares

import navmsg
from navmsg.accuracy.positioning import fix_errors, solve_fixes
from navmsg.geo.frames import site_axes
from tests import rtklib
from tests.closed_forms import START, C, KeplerOrbit, earth_fixed, gps_constellation, length, unit

SECONDS = np.arange(0.0, 3000.0, 30.0)
GPS = gps_constellation()
MEAN_RADIUS = 6371e3


def displaced(orbit, seconds, radial, along, cross, clock):
    """The orbit's track, moved by metres along brahe's RTN axes, and with its clock ahead."""
    states, track = np.hstack(orbit.state(seconds)), orbit.track(seconds)
    sizes = np.column_stack(np.broadcast_arrays(radial, along, cross, seconds)[:3])
    shifts = np.einsum("nij,nj->ni", brahe.rotation_rtn_to_eci(states), sizes)
    return replace(
        track,
        positions=track.positions + earth_fixed(shifts, seconds),
        clocks=track.clocks + clock / C,
    )


def compared(orbit, *errors):
    tested, truth = displaced(orbit, SECONDS, *errors), orbit.track(SECONDS)
    return navmsg.compare(navmsg.Orbits({"G01": tested}), navmsg.Orbits({"G01": truth}))


@pytest.mark.parametrize("axis", [7e6, 26_560e3])
def test_errors_are_tested_less_true_along_brahes_rtn_axes(axis):
    errors = compared(KeplerOrbit(axis, 0.04, 1.0, 2.0, 3.0), 2.0, -3.0, 6.0, 5.0).errors
    found = [errors.radial, errors.along, errors.cross, errors.clock, errors.position]
    assert np.abs(np.column_stack(found) - [2, -3, 6, 5, 7]).max() < 1e-6


@pytest.mark.parametrize(("axis", "inverse_square"), [(26_560e3, 49), (29_600e3, 61)])
def test_sisre_has_the_published_weights_of_gps_and_galileo(axis, inverse_square):
    """Montenbruck et al. (2018): 0.98 for the radial error, and 1/49 or 1/61 for the others'
    squares.
    """
    orbit = KeplerOrbit(axis, 0.0, 1.0)
    assert compared(orbit, 1, 0, 0, 9).orbit_sisre == pytest.approx(0.98, abs=0.005)
    assert compared(orbit, 0, 0.6, 0.8, 9).orbit_sisre ** -2 == pytest.approx(inverse_square, abs=1)


def test_a_clock_that_is_ahead_cancels_an_orbit_that_is_too_high():
    """The user's model is range less c · clock, so the two lengthen and shorten it alike."""
    orbit = KeplerOrbit(26_560e3, 0.0, 1.0)
    assert compared(orbit, 1, 0, 0, 1).errors.sisre == pytest.approx(0.02, abs=0.005)
    assert compared(orbit, 1, 0, 0, -1).errors.sisre == pytest.approx(1.98, abs=0.005)


@pytest.mark.parametrize(
    "errors",
    [(1, 0.2, 0.1, 0), (-1, 0.3, 0, 0.5), (0.1, 1, -1, -2), (1, 0.1, 0, 3), (1, 0, 0.3, -2)],
)
def test_the_worst_user_is_the_worst_of_a_grid_on_the_visible_earth(errors):
    radius = 7.4e6
    arc, azimuth = np.mgrid[0 : np.arccos(MEAN_RADIUS / radius) : 200j, 0 : 2 * np.pi : 200j]
    users = np.stack([np.cos(arc), np.sin(arc) * np.cos(azimuth), np.sin(arc) * np.sin(azimuth)])
    sight = unit([radius, 0, 0] - MEAN_RADIUS * users.T)
    expected = np.abs(sight @ errors[:3] - errors[3]).max()
    found = compared(KeplerOrbit(radius, 0.0, 1.0), *errors).errors.worst_user
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_statistics_of_a_ramp():
    """For 0, −1, … −99, the mean square is 99 · 199 / 6."""
    summary = compared(KeplerOrbit(7e6), 0, -np.arange(100.0), 0, 0).to_dict()["along_m"]
    expected = {"rms": np.sqrt(99 * 199 / 6), "p95": 0.95 * 99, "max": 99}
    assert {name: summary[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("place", [(0.84, 0.2, 500.0), (-1.2, -2.5, -30.0)])
def test_a_site_and_its_vertical_are_rtklibs(place):
    position, up = site_axes(*place)
    assert position == pytest.approx(rtklib.site(*place), abs=1e-6, rel=0)
    assert up == pytest.approx(rtklib.site(*place[:2], 1.0) - rtklib.site(*place[:2]), abs=1e-8)


def test_pdop_is_rtklibs():
    directions = unit(np.random.default_rng(3).normal(size=(7, 3)) + np.array([3, 0, 0]))
    angles = np.ravel([rtklib.azimuth_elevation(0.0, 0.0, one) for one in directions])
    dops = rtk.Arr1Ddouble(4)
    rtk.dops(7, rtklib.doubles(angles), 0.0, dops)
    _, (pdop,) = solve_fixes(np.zeros(7, int), directions, np.zeros(7), 1)
    assert pdop == pytest.approx(dops[1])


def test_the_fix_error_is_that_of_a_receiver_solved_by_scipy():
    site, rng = (0.84, 0.2), np.random.default_rng(5)
    place, seconds = rtklib.site(*site), np.arange(0.0, 4000.0, 800.0)
    pairs = [
        (displaced(orbit, seconds, *rng.normal(size=4)), orbit.track(seconds))
        for orbit in GPS.values()
    ]
    times, errors = fix_errors(pairs, site)
    assert len(times) == len(seconds)
    for epoch, error in enumerate(errors):
        seen = [
            (tested[[epoch]], truth[[epoch]])
            for tested, truth in pairs
            if rtklib.azimuth_elevation(*site, unit(truth.positions[epoch] - place))[1]
            > np.radians(5)
        ]
        broadcast, true = (navmsg.Track.concatenate(side) for side in zip(*seen, strict=True))
        measured = length(true.positions - place) - C * true.clocks

        def misses(unknowns, broadcast=broadcast, measured=measured):
            ranges = length(broadcast.positions - place - unknowns[:3])
            return ranges + unknowns[3] - C * broadcast.clocks - measured

        solution = least_squares(misses, np.full(4, 100.0), diff_step=0.1).x
        assert error == pytest.approx(length(solution[:3]), abs=1e-3)


def test_days_count_from_the_epoch_and_a_common_clock_is_aligned_away():
    seconds = np.arange(-43_200.0, 2 * 86_400, 1800)
    day = seconds // 86_400 + 1
    orbits = {name: replace(GPS[name], eccentricity=0.0) for name in list(GPS)[:6]}
    own_clocks = [0.5, -0.5] * 3
    tested = {
        name: displaced(orbit, seconds, 0, 7 * day, 0, 3 + clock)
        for (name, orbit), clock in zip(orbits.items(), own_clocks, strict=True)
    }
    truth = {name: orbit.track(seconds) for name, orbit in orbits.items()}
    result = navmsg.compare(navmsg.Orbits(tested), navmsg.Orbits(truth), epoch=START)
    days = result.to_dict()["prediction"]["days"]
    assert [(one["day"], round(one["along_m"], 6)) for one in days] == [(1, 7), (2, 14)]
    # For GPS, 7 m along the track make 1 m of range.
    assert days[0]["orbit_sisre_m"] == pytest.approx(1, rel=0.01)
    assert days[0]["sisre_m"] == pytest.approx(np.sqrt(1 + 3**2 + 0.5**2), rel=0.01)
    assert days[0]["aligned_sisre_m"] == pytest.approx(np.sqrt(1 + 0.5**2), rel=0.01)
