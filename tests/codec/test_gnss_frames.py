"""Weeks, issues of data and parity in the frames of GPS and Galileo."""

import pytest

import navmsg
from navmsg.codec.decoder import Decoder
from navmsg.geo.time import WEEK
from simulator import simulate_orbit
from tests.formats.messages.recordings import TOE
from tests.gnss import made
from tests.helpers import only_track, to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_ten_bit_weeks_are_never_guessed():
    lnav = made("gps-lnav", "G01", TOE)
    with pytest.raises(navmsg.NavmsgError, match="--near"):
        navmsg.decode(navmsg.encode([lnav]))
    assert (
        navmsg.decode(navmsg.encode([lnav]), near="2001-01-01")[0].reference_time
        == TOE - 1024 * WEEK
    )
    with_cnav = navmsg.decode(navmsg.encode([lnav, made("gps-cnav", "G01", TOE)]))
    assert [decoded.reference_time for decoded in with_cnav] == [TOE, TOE]


@pytest.mark.parametrize(
    ("name", "change"),
    [("gps-lnav", {"iode": 9}), ("galileo-inav", {"iodnav": 9}), ("gps-cnav", {"top": 300})],
)
def test_frames_of_two_issues_make_no_set(name, change):
    spec = navmsg.load_spec(name)
    old, new = (
        to_bits(spec.encode([made(name, f"{spec.system}01", TOE, **f)])) for f in ({}, change)
    )
    cut = spec.messages[0].bits
    assert Decoder(spec, near=TOE).decode(to_bytes(old[:cut], new[cut:])) == []


def test_the_solved_bits_clear_the_parity_of_words_2_and_10():
    bits = to_bits(navmsg.encode([made("gps-lnav", "G01", TOE)]))[:900].reshape(3, 10, 30)
    assert not bits[:, [1, 9], 28:].any()
    assert bits[0, 0, :8].tolist() == [1, 0, 0, 0, 1, 0, 1, 1]


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_a_round_trip_keeps_apart_satellites_that_the_frames_do_not_name():
    orbits = navmsg.Orbits(
        {
            f"G0{k}": only_track(simulate_orbit(20_182e3, 0.96, node=k, span="6h", step="5min"))
            for k in (1, 2)
        }
    )
    result = navmsg.roundtrip(orbits, "gps-lnav")
    assert list(result.service.satellites) == ["G01", "G02"]
    assert result.decoded_sisre < 0.3
    with pytest.raises(navmsg.RangeError, match="gps-lnav will do"):
        navmsg.fit(orbits, "leo-kepler20")
