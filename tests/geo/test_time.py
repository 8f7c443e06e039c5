"""GPS time, the scales of files, and durations."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import navmsg
from navmsg.geo import time


def test_the_second_gps_rollover_was_on_7_april_2019():
    assert time.parse_time("2019-04-07") == 2048 * time.WEEK


@pytest.mark.parametrize(
    ("scale", "scale_minus_gps"),
    [("TAI", 19), ("TT", 51.184), ("BDT", -14), ("UTC", -18), ("GLO", -18), ("GAL", 0)],
)
def test_scales_differ_by_their_published_offsets(scale, scale_minus_gps):
    noon = time.parse_time("2024-01-11T12:00")
    assert noon - time.from_calendar(2024, 1, 11, 12, 0, "0", scale) == round(
        scale_minus_gps * time.SECOND
    )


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


def test_pandas_times_are_taken_unless_they_have_a_zone():
    pandas = pytest.importorskip("pandas")
    index = pandas.DatetimeIndex(["2019-04-07T00:00:00.000000001"])
    for given in (index, pandas.Series(index), index[0], list(index)):
        assert time.as_times(given).tolist() == [ROLLOVER + 1]
    for given in (index.tz_localize("UTC"), pandas.NaT):
        with pytest.raises(navmsg.NavmsgError, match=r"time zone|NaT"):
            time.as_times(given)


@pytest.mark.parametrize("text", ["1979-12-31T23:59:58", "2024-02-29T13:47:21", "2199-12-31T01:02"])
def test_times_count_from_6_january_1980_as_in_pythons_calendar(text):
    seconds = (datetime.fromisoformat(text) - datetime(1980, 1, 6)) // timedelta(seconds=1)
    assert time.parse_time(text) == time.as_time(np.datetime64(text)) == seconds * 10**9
    assert time.to_datetime64(seconds * 10**9) == np.datetime64(text)


@pytest.mark.parametrize(
    ("text", "seconds"), [("2d", 172_800), ("3h", 10_800), ("20min", 1200), ("1.5s", 1.5)]
)
def test_a_duration_is_the_same_as_text_in_seconds_and_as_a_timedelta(text, seconds):
    for given in (text, seconds, timedelta(seconds=seconds)):
        assert time.parse_duration(given) == seconds * 10**9
    assert time.format_duration(round(seconds * 10**9)) == text
