"""Which of its sets a receiver takes."""

import pytest

import navmsg
from navmsg.geo.time import SECOND
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
MINUTE = 60 * SECOND


def test_a_receiver_takes_the_nearest_healthy_set(sets):
    nearest, following = sets[4:6]
    time = nearest.reference_time + 4 * MINUTE
    unhealthy = navmsg.ParameterSet(nearest.spec, {**nearest.raw, "health": 1})

    def position(held):
        return only_track(navmsg.evaluate(held, [time])).positions.tolist()

    assert position(sets[::-1]) == position([nearest]) != position([following])
    assert len(navmsg.evaluate([unhealthy, following], [time])) == 0
    assert len(navmsg.evaluate([sets[0]], [time])) == 0
