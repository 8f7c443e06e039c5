"""What the tests of the fitter share."""

import navmsg
from tests.closed_forms import KeplerOrbit

ECCENTRIC_GPS = KeplerOrbit(26_560e3, 0.02, 0.96, 1.0, 2.0, 0.5)


def alone(track, satellite="L74"):
    return navmsg.Orbits({satellite: track})


def causes(flags):
    return [(flag.satellite, flag.cause) for flag in flags]
