"""What leo-pnt promises its users."""

import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")

NAME = "Z16383"
C = 299_792_458


@pytest.fixture(scope="module")
def track():
    """With a clock at the ends of its promised ranges."""
    orbit = only_track(simulate_orbit(700e3, 1.7, start="2005-03-01", span="40min", degree=8))
    return replace(orbit, clocks=-0.03 + 1e-7 * (orbit.times - orbit.times[0]) / SECOND)


@pytest.fixture(scope="module")
def sets(track):
    return navmsg.fit(navmsg.Orbits({NAME: track}), "leo-pnt")


def first_of(sets, kind):
    return next(each for each in sets if each.kind == kind)


def test_every_page_has_300_bits_and_the_orbit_at_most_195():
    spec = navmsg.load_spec("leo-pnt")
    assert [message.bits for message in spec.messages] == [300] * 4
    assert len(spec.layouts["ephemeris"].messages) == 1 and spec.orbit_bits <= 195


@pytest.mark.parametrize("first_page_s", [0, 1, 2])
def test_a_cold_receiver_has_a_range_after_two_pages(track, sets, first_page_s):
    start = int(track.times[0]) + (900 + first_page_s) * SECOND
    two_pages = b"".join(navmsg.broadcast(sets, start, "2s"))
    assert len(two_pages) == 75
    heard = navmsg.decode(two_pages)  # with no spec, date or satellite
    assert start <= first_of(heard, "clock").transmit_time <= start + SECOND
    found, truth = navmsg.evaluate(heard, [start])[NAME], track.at([start])
    assert np.linalg.norm(found.positions - truth.positions) < 0.1
    assert abs(found.clocks - truth.clocks) * C < 0.001
    assert found.accuracies < 0.1


def test_symbols_are_recognised_without_a_spec(track, sets):
    symbols = b"".join(navmsg.broadcast(sets, int(track.times[0]), "3s", symbols="hard"))
    assert len(symbols) == 3 * 640 // 8
    assert {each.kind for each in navmsg.decode(symbols, symbols="hard")} == {"clock", "ephemeris"}


def test_with_no_values_nothing_is_invented(track, sets):
    stream = b"".join(navmsg.broadcast(sets, int(track.times[0]) + 600 * SECOND, "30s"))
    heard = navmsg.decode(stream)
    assert {each.kind for each in heard} == {"ephemeris", "clock", "utc", "leo_almanac"}
    assert math.isnan(navmsg.group_delay(first_of(heard, "clock"), "TGD"))
    assert math.isnan(first_of(heard, "utc").values["utc_accuracy"])


def test_given_values_come_through(track):
    values = {
        "clock": {"tgd2": "4 ns", "accuracy": 0.5},
        "nequick": {"ai0": 80, "ai1": 0, "ai2": 0},
    }
    sets = navmsg.fit(navmsg.Orbits({"L40": track}), "leo-pnt", values=values, clock_update="10min")
    heard = navmsg.decode(navmsg.encode(sets))
    clock = first_of(heard, "clock")
    assert navmsg.group_delay(clock, "TGD2") == pytest.approx(4e-9, abs=2**-38)
    assert [navmsg.range_accuracy(clock, time) for time in clock.valid_span] == [0.56, 0.56]
    assert first_of(heard, "nequick").values["ai0"] == 80
    assert "klobuchar" not in {each.kind for each in heard}


def test_only_a_further_set_can_be_optional(tmp_path):
    text = navmsg.load_spec("leo-pnt").text.replace('optional = ["klob', 'optional = ["clob')
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(navmsg.NavmsgError, match=r"no further set 'clobuchar'.*klobuchar"):
        navmsg.load_spec(tmp_path / "s.toml")
