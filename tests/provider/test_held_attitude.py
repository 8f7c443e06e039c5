"""What it costs to hold the last known attitude."""

import numpy as np
import pytest

import navmsg
from navmsg.provider.attitude import held_attitude_errors
from tests.closed_forms import START, KeplerOrbit

TRACK = KeplerOrbit(7.7e6, 0.01, 1.15, 0.5, 1.0, 0.3).track(np.arange(0.0, 4000.0, 30.0))
ORBITS = navmsg.Orbits({"L01": TRACK})


def test_holding_a_steady_turn_costs_its_chord():
    rate = 1e-5  # rad/s about the vertical

    def turning(track, nominal):
        return track.times, np.outer((track.times - START) / 1e9, [rate, 0, 0])

    errors = held_attitude_errors(navmsg.Antenna((2.0, 0.0, 0.0), attitude=turning), ORBITS)
    for minutes in (10, 60):
        chord = 2 * 2.0 * np.sin(rate * minutes * 60 / 2)
        assert errors[minutes].position == pytest.approx(chord, rel=1e-5)
        assert (errors[minutes].cross < 0).all()  # the held nose lags
