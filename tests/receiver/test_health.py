"""When a receiver may use a set, given its health, accuracy and alert flag."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from navmsg.receiver.evaluation import NO_SET, choose_sets, usable_sets
from tests.gnss import HOUR, made
from tests.receiver.signal_sets import MINUTE, NOON, sent_at, served, unhealthy

SIGNALS_WITH_ALERT = ["gps-lnav", "qzss-lnav", "gps-cnav", "qzss-cnav"]
SIGNALS = [*SIGNALS_WITH_ALERT, "galileo-inav", "galileo-fnav"]


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("order", [list, reversed])
def test_no_position_from_an_unhealthy_set_until_a_healthy_one(name, order):
    sets = order([sent_at(name, 0), unhealthy(sent_at(name, 20)), sent_at(name, 40)])
    minutes, notes = served(sets, [0, 19, 20, 39, 40, 55])
    assert minutes == [0, 19, 40, 55]
    assert notes[0].startswith("1 set marked unhealthy, and not used")
    assert notes[1].startswith("2 positions left out for sets marked unhealthy")


def test_a_set_from_before_an_outage_is_not_used_after_it():
    before = made("gps-lnav", "G03", NOON, NOON - 2 * HOUR)
    after = made("gps-lnav", "G03", NOON + 2 * HOUR, NOON + 10 * MINUTE, iode=9)
    with pytest.warns(navmsg.NavmsgWarning):
        held = usable_sets([before, unhealthy(sent_at("gps-lnav", -30)), after])["G03"]
    times = NOON + MINUTE * np.array([-40, 0, 15])
    assert choose_sets(held, times).tolist() == [0, NO_SET, 1]


def test_of_two_sets_sent_at_once_the_unhealthy_one_holds():
    good = sent_at("galileo-inav", 10)
    assert served([unhealthy(good), good], [0, 30]).minutes == []


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("gps-lnav", {"ura": 15}, "no accuracy"),
        ("qzss-lnav", {"ura": 15}, "no accuracy"),
        ("gps-cnav", {"ura_ed": 15}, "no accuracy"),
        ("gps-cnav", {"ura_ned0": -16}, "no accuracy"),
        ("qzss-cnav", {"ura_ed": -16}, "no accuracy"),
        ("galileo-inav", {"sisa": 255}, "no accuracy"),
        ("galileo-fnav", {"sisa": 126}, "no accuracy"),
        *((name, {"alert": 1}, "alert flag") for name in SIGNALS_WITH_ALERT),
    ],
)
def test_a_set_that_warns_against_itself_is_left_out_and_counted(tmp_path, name, fields, cause):
    navmsg.write_sets([sent_at(name, 0), sent_at(name, 30, **fields)], tmp_path / "a.json")
    minutes, notes = served(navmsg.read_sets(tmp_path / "a.json"), [10, 40, 50])
    assert minutes == [10]
    assert all(cause in note for note in notes)
    assert notes[1].startswith("2 positions")


@pytest.mark.parametrize(
    ("name", "fields"),
    [("gps-lnav", {"ura": 14}), ("gps-cnav", {"ura_ed": -15}), ("galileo-inav", {"sisa": 125})],
)
def test_the_last_index_that_gives_an_accuracy_is_usable(name, fields):
    assert served([sent_at(name, 0, **fields)], [10]) == ([10], [])


def test_an_alert_in_one_subframe_of_a_repeated_set_is_heeded_until_it_ends(cli):
    first, again, last = (sent_at("gps-lnav", minute) for minute in (0, 20, 40))
    alerted = replace(again, raw={**again.raw, "subframe3_alert": 1})
    Path("a.bin").write_bytes(navmsg.encode([first, alerted, last]))
    sets = navmsg.read_sets("a.bin", near=NOON, satellite="G03")
    assert served(sets, [10, 30, 50]).minutes == [10, 50]
    with pytest.warns(navmsg.NavmsgWarning, match="no place for LNAV's alert flag"):
        navmsg.write_sets(sets, "a.rnx")


@pytest.mark.parametrize(
    ("bad", "good"), [("galileo-inav", "galileo-fnav"), ("gps-lnav", "gps-cnav")]
)
def test_a_signal_that_stands_in_for_an_unhealthy_one_is_named(bad, good):
    minutes, notes = served([unhealthy(sent_at(bad, 0)), sent_at(good, 0)], [10])
    assert minutes == [10]
    assert notes[1].startswith(f"{good} stands in for {bad} sets marked unhealthy")


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_a_leo_satellite_is_out_for_as_long_as_its_unhealthy_set_is_the_current_one(sets):
    before, bad, after = sets[2:5]
    half = (after.reference_time - bad.reference_time) // 2
    times = bad.reference_time + np.array([-half - SECOND, -half, 0, half - SECOND, half])
    track = navmsg.evaluate([before, unhealthy(bad), after], times)["L74"]
    assert track.times.tolist() == [times[0], times[-1]]
    # Of one set sent twice, the later copy holds.
    assert not navmsg.evaluate([bad, unhealthy(bad)], [bad.reference_time])
    assert navmsg.evaluate([unhealthy(bad), bad], [bad.reference_time])


def test_eval_counts_what_it_leaves_out_and_refuses_a_file_with_nothing_usable(cli):
    navmsg.write_sets([sent_at("gps-lnav", -120), unhealthy(sent_at("gps-lnav", 0))], "a.nav")
    err = cli("eval", "a.nav", "--step", "1h", "-o", "a.csv").err
    assert "3 positions left out for sets marked unhealthy (G03)" in err
    assert "a.csv: 2 positions" in err
    navmsg.write_sets([sent_at("gps-lnav", 0, ura=15)], "b.nav")
    assert "1 set with no accuracy prediction" in cli("eval", "b.nav", "-o", "b.csv", status=2).err


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_e25_has_no_position_once_the_sky_calls_it_unhealthy(data):
    sets = navmsg.read_sets(data / "signals/change_wt5.sbf.gz")
    track = navmsg.evaluate(sets, ["2023-11-06T13:09", "2023-11-06T13:10"])["E25"]
    assert track.times.tolist() == [parse_time("2023-11-06T13:09")]
