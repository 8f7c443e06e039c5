"""Tracks with clocks, and where on them a fit lost something."""

from dataclasses import replace

import numpy as np

import navmsg
from navmsg.geo.time import SECOND
from tests.helpers import only_track

MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def alone(track, name="L74"):
    return navmsg.Orbits({name: track})


def seconds(track):
    """From the first sample."""
    return (track.times - track.times[0]) / SECOND


def with_clock(track, extra=0.0):
    """A clock with an offset, a rate, a drift and 20 ps of noise."""
    t = seconds(track)
    noise = np.random.default_rng(1).normal(0, 2e-11, len(t))
    return replace(track, clocks=2e-4 + 1e-11 * t + 1e-18 * t * t + noise + extra)


def starts(flags, track):
    """The start of each flagged window, in minutes from the first sample."""
    return [(flag.start - int(track.times[0])) // MINUTE for flag in flags]


def assert_sent_clocks_are_right(sets, track, limit=1e-10):
    for fitted in sets:
        if not fitted.has_clock:
            continue
        first, last = fitted.valid_span
        part = track[(track.times >= first) & (track.times <= last)]
        sent = only_track(navmsg.evaluate([fitted], part.times))
        assert np.nanmax(np.abs(sent.clocks - part.clocks)) < limit
