"""A track's interpolation, against Kepler's orbit."""

import numpy as np
import pytest

from tests.closed_forms import KeplerOrbit, gps_times


def test_a_track_gives_keplers_orbit_and_a_straight_clock_between_its_samples():
    orbit = KeplerOrbit(26_560e3, 0.02, 0.96, 1.0, 2.0, 0.5, clock_offset=1e-4, clock_drift=1e-9)
    seconds = np.array([1.0, 3333.0, 7200.0])
    found = orbit.track(np.arange(0.0, 7201.0, 300.0)).at(gps_times(seconds))
    assert found.positions == pytest.approx(orbit.track(seconds).positions, abs=1e-3, rel=0)
    assert found.clocks == pytest.approx(orbit.clock(seconds), abs=1e-15, rel=0)
