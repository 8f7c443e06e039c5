"""Sites, PDOP and the error of a fix, against RTKLIB and scipy."""

import numpy as np
import pyrtklib as rtk
import pytest
from scipy.optimize import least_squares

import navmsg
from navmsg.accuracy.positioning import fix_errors, solve_fixes
from navmsg.geo.frames import site_axes
from tests import rtklib
from tests.accuracy.known_errors import displaced
from tests.closed_forms import C, gps_constellation, length, unit

GPS = gps_constellation()


@pytest.mark.parametrize("place", [(0.84, 0.2, 500.0), (-1.2, -2.5, -30.0)])
def test_a_site_and_its_vertical_are_rtklibs(place):
    position, up = site_axes(*place)
    assert position == pytest.approx(rtklib.site(*place), abs=1e-6, rel=0)
    assert up == pytest.approx(rtklib.site(*place[:2], 1.0) - rtklib.site(*place[:2]), abs=1e-8)


def test_pdop_is_rtklibs():
    directions = unit(np.random.default_rng(3).normal(size=(7, 3)) + np.array([3, 0, 0]))
    angles = np.ravel([rtklib.azimuth_elevation(0.0, 0.0, direction) for direction in directions])
    dops = rtk.Arr1Ddouble(4)
    rtk.dops(7, rtklib.doubles(angles), 0.0, dops)
    _, (pdop,) = solve_fixes(np.zeros(7, int), directions, np.zeros(7), 1)
    rtklib_pdop = dops[1]  # of GDOP, PDOP, HDOP and VDOP
    assert pdop == pytest.approx(rtklib_pdop)


def test_the_fix_error_is_that_of_a_receiver_solved_by_scipy():
    site = (0.84, 0.2)
    place = rtklib.site(*site)
    rng = np.random.default_rng(5)
    seconds = np.arange(0.0, 4000.0, 800.0)
    pairs = [
        (displaced(orbit, seconds, *rng.normal(size=4)), orbit.track(seconds))
        for orbit in GPS.values()
    ]
    times, errors = fix_errors(pairs, site)
    assert len(times) == len(seconds)
    for epoch, error in enumerate(errors):
        seen = []
        for tested, truth in pairs:
            _, elevation = rtklib.azimuth_elevation(*site, unit(truth.positions[epoch] - place))
            if elevation > np.radians(5):
                seen.append((tested[[epoch]], truth[[epoch]]))
        broadcast, true = (navmsg.Track.concatenate(side) for side in zip(*seen, strict=True))
        measured = length(true.positions - place) - C * true.clocks

        def residuals(unknowns, broadcast=broadcast, measured=measured):
            *shift, receiver_clock = unknowns
            ranges = length(broadcast.positions - place - shift)
            return ranges + receiver_clock - C * broadcast.clocks - measured

        *shift, _ = least_squares(residuals, np.full(4, 100.0), diff_step=0.1).x
        assert error == pytest.approx(np.linalg.norm(shift), abs=1e-3)
