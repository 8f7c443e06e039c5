"""Where an antenna lies on a satellite that flies forwards or backwards."""

import numpy as np
import pytest

import navmsg
from simulator import simulate_orbit
from tests.helpers import only_track


@pytest.fixture(scope="module")
def high_leo():
    return simulate_orbit(1336e3, 1.15, span="6h", step="30s")


@pytest.mark.parametrize(("backwards", "along"), [(False, 1), (True, -1)])
def test_the_nominal_frames_point_ahead_or_back_and_down(high_leo, backwards, along):
    track = only_track(high_leo)
    shift = (
        only_track(navmsg.Antenna((1, 0, 2), backwards).apply(high_leo)).positions - track.positions
    )
    for axis, expected in ((track.positions, -2), (track.velocities, along)):
        found = np.sum(shift * axis, axis=1) / np.linalg.norm(axis, axis=1)
        assert found == pytest.approx(expected, abs=0.01)
