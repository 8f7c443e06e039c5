import datetime

import numpy as np
import pytest

import navmsg
from navmsg.geo import time
from tests.two_body import positions_at, seconds_of, track_at


def test_the_second_gps_rollover_was_on_7_april_2019():
    assert time.parse_time("2019-04-07") == 2048 * time.WEEK


@pytest.mark.parametrize(
    ("scale", "ahead"),
    [("TAI", 19), ("TT", 51.184), ("BDT", -14), ("UTC", -18), ("GLO", -18), ("GAL", 0)],
)
def test_scales_differ_by_their_published_offsets(scale, ahead):
    noon = time.parse_time("2024-01-11T12:00")
    assert noon - time.from_calendar(2024, 1, 11, 12, 0, "0", scale) == round(ahead * time.SECOND)


def test_the_leap_second_of_2016_has_its_own_time():
    readings = [(2016, 12, 31, 23, 59, "59"), (2016, 12, 31, 23, 59, "60"), (2017, 1, 1, 0, 0, "0")]
    times = [time.from_calendar(*reading, "UTC") for reading in readings]
    assert np.diff(times).tolist() == [time.SECOND] * 2


def test_nanoseconds_survive_text():
    text = "2024-01-11T06:30:00.123456789"
    assert time.format_time(time.parse_time(text)) == text
    assert time.as_times(np.datetime64(text))[0] == time.as_times([text])[0]


@pytest.mark.parametrize(
    "text", ["2024-01-11T06:30:00Z", "11/01/2024", "2024-02-30", "2024-01-11T25:00"]
)
def test_doubtful_times_are_refused(text):
    with pytest.raises(navmsg.NavmsgError):
        time.parse_time(text)


@pytest.mark.parametrize("text", ["20", "20m", "-5s", "0s", "9999999999d"])
def test_doubtful_durations_are_refused(text):
    with pytest.raises(navmsg.NavmsgError, match=text):
        time.parse_duration(text)


@pytest.mark.parametrize(
    "parts", [(12, 31, 23, 60), (12, 31, 24, 0), (12, 32, 0, 0), (13, 1, 0, 0)]
)
def test_a_carried_date_has_the_leap_seconds_of_its_true_day(parts):
    assert time.from_calendar(2016, *parts, "0", "UTC") == time.parse_time("2017-01-01T00:00:18")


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


def test_pandas_times_are_taken_unless_they_have_a_zone():
    pandas = pytest.importorskip("pandas")
    index = pandas.DatetimeIndex(["2019-04-07T00:00:00.000000001"])
    for given in (index, pandas.Series(index), index[0], list(index)):
        assert time.as_times(given).tolist() == [ROLLOVER + 1]
    for given in (index.tz_localize("UTC"), pandas.NaT):
        with pytest.raises(navmsg.NavmsgError, match=r"time zone|NaT"):
            time.as_times(given)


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
