"""Frames as hex text."""

from pathlib import Path

import pytest

import navmsg
from navmsg.formats.messages.hex_log import format_hex_log
from navmsg.geo.time import WEEK
from tests.formats.messages.recordings import TOE
from tests.gnss import HOUR, made, steady

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_fnav_pages_padded_to_32_bytes_are_read(read):
    ephemeris = made("galileo-fnav", "E11", TOE)
    text = format_hex_log([ephemeris]).replace("\t 31\t", "\t 32\t").replace("\n", "00\n")
    assert read(text) == [ephemeris]


def test_a_bad_line_of_a_hex_log_costs_only_itself(read, three_sets):
    lines = format_hex_log(three_sets).splitlines()
    with pytest.warns(navmsg.NavmsgWarning, match=r"line 4: expected week.*line 10: 59 hex digits"):
        assert read("\n".join([*lines[:3], "lost lock", *lines[3:]])[:-21]) == three_sets[:2]
    with pytest.raises(navmsg.NavmsgError, match=r"line 4: .*4 of 7 lines are bad"):
        read("\n".join(lines[:3] + ["lost lock"] * 4))


def test_a_frame_of_an_impossible_prn_costs_only_itself(cli):
    sets = [made("gps-lnav", name, 2300 * WEEK + 12 * HOUR) for name in ("G01", "G02", "G03")]
    navmsg.write_sets(sets, "a.json")
    cli("encode", "a.json", "-o", "a.txt")
    text = Path("a.txt").read_text()
    Path("a.txt").write_text(text.replace("\t  2\t", "\t150\t").replace("\t  3\t", "\t  0\t"))
    said = cli("decode", "a.txt", "-o", "a.rnx").err
    assert "PRN 150" in said
    assert "RINEX cannot name G00; 1 set left out" in said
    assert steady(navmsg.read_sets("a.rnx")) == steady(sets[:1])
