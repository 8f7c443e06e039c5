"""What a Track may be made from."""

import pytest

import navmsg
from tests.formats.orbits.sample_orbit import (
    DENSE_TRACK,
)
from tests.two_body import dates

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


@pytest.mark.parametrize("times", [dates(DENSE_TRACK), dates(DENSE_TRACK).astype(str).tolist()])
def test_a_track_converts_its_times(times):
    track = navmsg.Track(
        times, DENSE_TRACK.positions.tolist(), None, DENSE_TRACK.clocks, times[5:6]
    )
    assert track.at(DENSE_TRACK.times).positions.tolist() == DENSE_TRACK.positions.tolist()
    assert track.manoeuvres.tolist() == [DENSE_TRACK.times[5]]
