"""A frame field by field."""

import json

import pytest

import navmsg
from navmsg.codec.building import build_set
from tests.gnss import made
from tests.paged import START


def test_explain_shows_fields_and_damage(cli, sets):
    frame = navmsg.encode(sets[:1]).hex()
    assert ["satellite_number", "37-50", "74", "74"] in [
        line.split() for line in cli("explain", frame).out.splitlines()
    ]
    assert "WRONG" in cli("explain", frame[:30] + "ffff" + frame[34:], status=1).out
    assert "not hex" in cli("explain", "xyz", status=2).err


def explained(cli, data, *options, status=0):
    return json.loads(cli("explain", data.hex(), "--json", *options, status=status).out)


@pytest.mark.parametrize("form", ["hard", "soft"])
@pytest.mark.parametrize(("name", "satellite"), [("galileo-inav", "E11"), ("gps-cnav", "G07")])
def test_explain_reads_symbols_through_an_error(cli, name, satellite, form):
    sets = [made(name, satellite, START)]
    symbols = bytearray(navmsg.encode(sets, symbols=form))
    symbols[20] ^= 0x80
    expected = explained(cli, navmsg.encode(sets))
    assert expected["spec"] == name
    assert explained(cli, symbols, "--symbols", form) == expected


def test_explain_names_the_sets_of_a_page(cli):
    spec = navmsg.load_spec("gps-lnav-full")
    almanac = build_set(spec, {"sv_id": 7}, "G05", START, "almanac")
    page = navmsg.encode([almanac])
    assert "Set almanac, about satellite 7" in cli("explain", page.hex()).out
    klobuchar = navmsg.encode([build_set(spec, {"alpha0": 3}, "G05", START, "klobuchar")])
    text = cli("explain", klobuchar.hex()).out
    assert "Set klobuchar: alpha0" in text
    assert "Set utc, marked as absent" in text


@pytest.mark.parametrize(
    ("name", "satellite", "system"),
    [
        ("beidou-d1", "C11", "BDT"),
        ("beidou-cnav2", "C30", "BDT"),
        ("glonass-fdma", "R05", "GLONASS"),
    ],
)
def test_explain_knows_the_other_systems(cli, name, satellite, system):
    spec = navmsg.load_spec(name)
    one = build_set(spec, {}, satellite, START, reference=START)
    frame = navmsg.encode([one])[: (spec.messages[0].bits + 7) // 8]
    found = explained(cli, frame)
    assert (found["spec"], found["time_system"]) == (name, system)


def test_a_frame_with_no_header_is_explained_only_by_name(cli):
    data = bytes(range(101, 131))
    assert "name the spec" in cli("explain", data.hex(), status=2).err
    assert not explained(cli, data, "--spec", "ntn-state")["inverted"]
