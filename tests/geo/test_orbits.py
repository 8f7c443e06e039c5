"""The times that a track takes, and those that it serves."""

import datetime

import numpy as np
import pytest

import navmsg
from navmsg.geo import time
from tests.two_body import positions_at, seconds_of, track_at

ROLLOVER = 2048 * time.WEEK


@pytest.mark.parametrize(
    "given",
    [
        ROLLOVER,
        np.uint64(ROLLOVER),
        "2019-04-07",
        datetime.date(2019, 4, 7),
        datetime.datetime(2019, 4, 7),
        *(np.datetime64("2019-04-07", unit) for unit in ("D", "s", "us", "ns")),
    ],
)
def test_a_track_takes_every_kind_of_time(given):
    track = navmsg.Track.of([given], [[7e6, 0, 0]])
    assert track.times.tolist() == [ROLLOVER]
    assert track.at(given).times.tolist() == [ROLLOVER]
    assert track.at([given, ROLLOVER, "2019-04-07"]).times.tolist() == [ROLLOVER] * 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (30.0, "not float"),
        (True, "not bool"),
        (None, "not NoneType"),
        (np.timedelta64(1, "s"), "not timedelta64"),
        (np.datetime64("NaT", "s"), "NaT"),
        (np.datetime64("2600-01-01"), "year 2600"),
        (datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC), "time zone"),
    ],
)
def test_a_track_refuses_what_is_no_gps_time(given, cause):
    with pytest.raises(navmsg.NavmsgError, match=cause):
        navmsg.Track.of([given], [[7e6, 0, 0]])


def test_whole_seconds_in_float_nanoseconds_stay_exact():
    assert (
        navmsg.Track.of(ROLLOVER + np.array([30e9]), [[7e6, 0, 0]]).times[0]
        == ROLLOVER + 30 * 10**9
    )


def test_a_track_serves_times_in_any_order_and_never_extrapolates():
    track = track_at(np.random.default_rng(1).permutation(30) * 60)
    asked = np.array([615, 60, 9000, 615, -500, 60, 60, 1740, 5])
    found = track.at(track.times[0] + asked * time.SECOND)
    assert seconds_of(found.times).tolist() == [615, 60, 615, 60, 60, 1740, 5]
    assert found.positions == pytest.approx(positions_at(seconds_of(found.times)), abs=1e-3, rel=0)
    with pytest.raises(navmsg.NavmsgError, match="00:01:00 is repeated"):
        track_at([60, 0, 60])
