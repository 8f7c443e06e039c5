"""Galileo-like orbits around an epoch, for the tests of two-week sets. Each is made only once."""

from functools import cache

import numpy as np

import navmsg
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.rotation import to_fixed
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.sky import make_sky
from navmsg.geo.time import SECOND, parse_time
from simulator.truth import Elements, Physics, integrate
from tests.closed_forms import gps_times
from tools.data import between

EPOCH = parse_time("2021-12-09")
DAY_S = 86_400
ARC = np.arange(-2 * DAY_S, 0, 900.0)  # s from the epoch: the samples that are fitted
ELAPSED = np.arange(-2 * DAY_S, 14 * DAY_S, 900.0)  # those, and two weeks more
NANO = 1e-9
D0, Y0, BC = 2e-9, 0.6e-9, -1e-9  # m/s²
BOX_WING = (14.5e-9, 5e-9, 87e-9)  # m/s²; Montenbruck et al. (2021), Table 3
GEOSTATIONARY_RADIUS = 42.164e6  # m


@cache
def sky():
    return make_sky(EPOCH, ELAPSED[0], ELAPSED[-1], read_orientation().at)


def simulated_track(node, semi_major_axis=29.6e6):
    """Over ELAPSED. The clock's drift is 2e-12 for each radian of the node."""
    state = Elements(semi_major_axis - EARTH_RADIUS, 0.98, 0.001, node, 3 * node).state()
    forces = Forces(0.3, BOX_WING, (D0, Y0, BC), True)
    states = Integrator(sky(), gravity_field(12), forces, 100.0, True).states(0, state, ELAPSED)
    times = EPOCH + ELAPSED.astype(int) * SECOND
    first_days_datum = np.where(ELAPSED < -DAY_S, 5e-9, 0.0)
    clocks = 1e-4 + 2e-12 * node * ELAPSED + first_days_datum
    return navmsg.Track.of(times, to_fixed(sky(), ELAPSED, states)[:, :3], clocks=clocks)


@cache
def truth():
    """E01 to E03, over ELAPSED."""
    return navmsg.Orbits({f"E0{number}": simulated_track(number) for number in (1, 2, 3)})


@cache
def past():
    """Their two days before the epoch."""
    return between(truth(), 0, EPOCH)


@cache
def fitted_sets():
    """The Earth orientation, and then the three ephemerides."""
    return navmsg.fit(past(), "longterm")


@cache
def family():
    """E01 to E05 by the simulator, over ARC before `closed_forms.START`.

    Y0 is 0.5 nm/s², but 0.75 for E05.
    """
    tracks = {}
    for number, y0 in enumerate([0.5, 0.5, 0.5, 0.5, 0.75], 1):
        physics = Physics(9, box_wing=BOX_WING, empirical=(2 * NANO, y0 * NANO, -NANO))
        elements = Elements(23_222e3, 0.98, 0.001, float(number), float(number))
        tracks[f"E0{number}"] = integrate(elements, gps_times(ARC), physics)
    return navmsg.Orbits(tracks)


def floats_by_satellite(tracks):
    """The two-week parameters of each, before quantising."""
    sets = navmsg.fit(navmsg.Orbits(tracks), "longterm")
    return {made.satellite: floats for made, floats in zip(sets, sets.floats, strict=True)}
