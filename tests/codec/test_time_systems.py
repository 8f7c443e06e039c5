"""Time systems, held to known dates and to RTKLIB's time functions."""

from dataclasses import replace

import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from navmsg.codec.building import build_set, restamped
from navmsg.codec.calendar_days import date_parts
from navmsg.errors import NavmsgError, NavmsgWarning, SpecError
from navmsg.geo.time import SECOND, WEEK, parse_time
from navmsg.models.longterm import plain
from tests.helpers import edited_spec, only_track
from tests.time_specs import EXAMPLES, N4, NT, in_glonass_time, with_own_weeks, with_time
from tests.two_week_truth import EPOCH, truth
from tools.data import between

GPS_EPOCH_UNIX = 315_964_800


def gps_nanoseconds(gtime):
    return (gtime.time - GPS_EPOCH_UNIX) * SECOND


def set_of(spec, **raw):
    return navmsg.ParameterSet(spec, dict.fromkeys(spec.fields, 0) | raw)


def heard(sent, **options):
    (decoded,) = sent.spec.decode(sent.spec.encode([sent]), **options)
    return decoded


@pytest.mark.parametrize(("week", "seconds"), [(0, 0), (939, 604_790), (940, 345_600)])
def test_bdt_and_gst_are_those_of_rtklib(week, seconds):
    in_bdt = set_of(with_time('system = "BDT"'), week=week, time_of_week=seconds)
    in_gst = set_of(with_time('system = "GST"'), week=week, time_of_week=seconds)
    assert in_bdt.reference_time == gps_nanoseconds(rtk.bdt2gpst(rtk.bdt2time(week, seconds)))
    assert in_gst.reference_time == gps_nanoseconds(rtk.gst2time(week, seconds))
    assert (in_bdt.values["week"], in_bdt.values["time_of_week"]) == (week, seconds)


def test_the_glonass_clock_follows_the_leap_seconds_of_rtklib():
    time = in_glonass_time().time
    for text in ("2008-08-30", "2016-12-31T23:59:59", "2017-01-01T00:00:16", "2017-01-01T00:00:18"):
        gps = parse_time(text)
        utc = gps_nanoseconds(rtk.gpst2utc(rtk.gpst2time(gps // WEEK, gps % WEEK / SECOND)))
        assert time.reading(gps) == utc + 3 * 3600 * SECOND
        assert time.gps_time(time.reading(np.array([gps]))).tolist() == [gps]


def test_known_dates_have_their_nt_and_n4():
    assert date_parts(50_083) == {"day": 1, "four_year": 1}  # 1 January 1996
    assert date_parts(60_309) == {"day": 1461, "four_year": 7}  # 31 December 2023
    assert date_parts(60_320) == {"day": 11, "four_year": 8}  # 11 January 2024


@pytest.mark.parametrize(
    ("nt", "n4", "hours", "minutes", "tb_minutes", "utc"),
    [
        (11, 8, 12, 10, 735, "2024-01-11T09:15:00"),
        (11, 8, 23, 59, 15, "2024-01-11T21:15:00"),  # tb is of the next day
        (11, 8, 0, 1, 1425, "2024-01-10T20:45:00"),  # and of the day before
        (1461, 7, 23, 59, 15, "2023-12-31T21:15:00"),  # and of the next four years
    ],
)
def test_tb_lies_within_half_a_day_of_tk(nt, n4, hours, minutes, tb_minutes, utc):
    times = {"tb": tb_minutes // 5, "ephemeris_hours": hours, "ephemeris_minutes": minutes}
    expected = parse_time(utc, "UTC")
    whole = heard(set_of(in_glonass_time(), nt=nt, n4=n4, **times))
    assert whole.reference_time == expected
    assert abs(whole.transmit_time - expected) <= 16 * 60 * SECOND
    for near in ("2023-01-01", "2025-01-01"):
        assert (
            heard(set_of(in_glonass_time(NT), nt=nt, **times), near=near).reference_time == expected
        )
    with pytest.warns(NavmsgWarning, match="within 12 hours"):
        untold = heard(set_of(in_glonass_time(), **times), near=expected + 11 * 3600 * SECOND)
    assert untold.reference_time == expected


def test_a_date_that_nothing_tells_is_an_error():
    with pytest.raises(NavmsgError, match="a date within a year"):
        heard(set_of(in_glonass_time(NT), nt=11))
    with pytest.raises(NavmsgError, match="states no date"):
        _ = set_of(in_glonass_time("")).reference_time
    with pytest.raises(NavmsgError, match="contradicts day"):
        replace(set_of(in_glonass_time(NT), nt=12), given={"mjd": 60_320})


@pytest.mark.parametrize("date_fields", [NT + N4, NT, ""])
def test_a_set_sent_again_after_midnight_keeps_its_reference_time(date_fields):
    tb = parse_time("2023-12-31T20:45:00", "UTC")
    first = build_set(in_glonass_time(date_fields), {}, "L01", tb, reference=tb)
    later = tb + 1830 * SECOND
    again = restamped(first, [later])
    assert (again.reference_time, again.transmit_time) == (tb, later)
    assert again.values["transmit_hour"] == 0


def test_own_weeks_count_from_their_week_zero():
    sent = set_of(with_own_weeks(), week=2, time_of_week=60)
    with pytest.warns(NavmsgWarning, match="0 to 1023"):
        assert heard(sent).reference_time == parse_time("2015-07-15T06:01:00")
    rolled_over = heard(sent, near="2033-01-01").reference_time
    assert rolled_over == parse_time("2015-07-15T06:01:00") + 1024 * WEEK


@pytest.mark.filterwarnings("ignore:.*were interpolated")
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_orbit_comes_back_from_a_set_file_in_any_time_system(name, orbit, tmp_path):
    truth = only_track(orbit)
    spec = EXAMPLES[name]()
    navmsg.write_sets(navmsg.fit(orbit, spec), tmp_path / "sets.json")
    track = only_track(navmsg.evaluate(navmsg.read_sets(tmp_path / "sets.json"), truth.times))
    true_positions = truth.positions[np.isin(truth.times, track.times)]
    assert len(track.times) > len(truth.times) / 2
    assert np.abs(track.positions - true_positions).max() < 2
    assert navmsg.roundtrip(orbit, spec).decoded_sisre < 0.5


def test_the_time_system_is_part_of_the_fingerprint():
    assert len({make().fingerprint for make in EXAMPLES.values()}) == len(EXAMPLES)
    assert with_time('system = "GPS"') == navmsg.load_spec("leo-kepler16")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('system = "UTC"', "unknown time system"),
        ('system = "GLONASS"', "no field may carry week"),
        ('epoch = "outside"', "no field may carry week"),
        ('week_zero = "yesterday"', "not ISO 8601"),
        ('week_zero = "1975-01-01"', "must lie from 1980"),
    ],
)
def test_a_wrong_table_is_refused(table, cause):
    with pytest.raises(SpecError, match=cause):
        with_time(table)


def longterm_with(table):
    return edited_spec("longterm", (r"\[frame\]", f"[time]\n{table}\n[frame]"))


def test_a_model_that_needs_the_date_refuses_a_time_with_no_weeks():
    with pytest.raises(SpecError, match="weeks and seconds"):
        longterm_with('system = "GLONASS"')


def test_a_long_term_set_in_bdt_follows_the_true_orbit():
    true_track = truth()["E01"]
    in_bdt = longterm_with('system = "BDT"')
    longer = between(truth(), 0, EPOCH + 3600 * SECOND).select("E01")
    sets = navmsg.fit(longer, in_bdt)
    assert sets[-1].reference_time % (3600 * SECOND) == 14 * SECOND
    (row,) = np.flatnonzero(true_track.times == EPOCH + 24 * 3600 * SECOND)
    (position,) = navmsg.Propagator(sets, "E01").at(true_track.times[row]).positions
    assert np.linalg.norm(position - true_track.positions[row]) < 1

    values = {**sets[0].values, **sets[-1].values}
    weeks, seconds = navmsg.load_spec("longterm").time.week_and_seconds(sets[-1].reference_time)
    in_gps = values | {"week": weeks, "time_of_week": seconds}
    gps_constants = navmsg.load_spec("longterm").constants
    assert plain.state(values, in_bdt.constants, 50.0).position == pytest.approx(
        plain.state(in_gps, gps_constants, 50.0).position, abs=1e-6
    )
