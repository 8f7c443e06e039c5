"""Single wild samples, which would otherwise pass in silence."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.obstacles import find_obstacles, wild_samples
from navmsg.geo.time import SECOND
from tests.formats.orbits.sample_orbit import (
    DENSE_TRACK,
    with_error,
)
from tests.two_body import track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


@pytest.mark.parametrize("row", [0, 1, 38, 39, 50, 51, 78, 79])
def test_a_wild_sample_at_the_end_of_a_stretch_is_found(row):
    kept = [*range(40), *range(50, 80)]
    time = DENSE_TRACK.times[row]
    track = with_error(DENSE_TRACK, "positions", row, 0.6)[kept]
    (jump,) = (entry for entry in find_obstacles(track, 0) if entry.cause != "gap")
    assert jump.after <= time <= jump.before
    assert wild_samples(track).tolist() == [time]


@pytest.mark.parametrize("last", [1180.5, 1200, 1400])
def test_an_uneven_last_step_is_no_jump(last):
    track = with_error(track_at(np.append(np.arange(0, 1200, 20), last)), "positions", 0, 0)
    assert find_obstacles(track, 600 * SECOND) == []


def test_nothing_is_predicted_from_a_wild_last_sample():
    track = with_error(track_at(np.arange(400) * 20), "positions", -1, 3)
    with pytest.raises(navmsg.NavmsgError, match="jump lies between 2024-03-01T02:12:40"):
        navmsg.predict(navmsg.Orbits({"L01": track}))
