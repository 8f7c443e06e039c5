"""Whatever `navmsg specs` accepts works in every command."""

import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.firmware.samples import sample_sets
from simulator import simulate_orbit
from tests.helpers import edited_spec, only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

HEADER_END = r'parameter = "issue" \},'
WEEK = r'\{ name = "week", bits = 13, parameter = "week" \},'
TOW = '{ name = "tow", bits = 20, unit = "s", parameter = "transmit_time", volatile = true },'


def in_header(fields):
    return HEADER_END, lambda match: match[0] + fields


def renamed(**names):
    return [(f'name = "{old}", bits', f'name = "{new}", bits') for old, new in names.items()]


def new_page(before, name, number):
    page = f']\n[[message]]\nname = "{name}"\ntype = {number}\nfields = ['
    return rf'\{{ name = "{before}"', lambda match: page + match[0]


ODD = {
    "week and time of sending": [in_header(TOW)],
    "week of ten bits": [('"week", bits = 13', '"week", bits = 10')],
    "short week from an epoch of its own": [
        ('"week", bits = 13', '"week", bits = 5, offset = 2320'),
        in_header(TOW.replace("bits = 20", "bits = 12")),
    ],
    "week of sending from a late epoch": [
        (WEEK, '{ name = "wn", bits = 12, offset = 2340, parameter = "transmit_week" },'),
        in_header(TOW),
    ],
    "other types passed": [(r"\[frame\]", "[frame]\npass_other_types = true")],
    "pages whose names differ in punctuation": [
        in_header(TOW),
        ('name = "ephemeris"', 'name = "page-1"'),
        new_page("delta_n", "page.2", 2),
        new_page("has_clock", "page_3", 3),
    ],
    "pages of one identifier": [
        ('name = "ephemeris"', 'name = "a-b"'),
        new_page("delta_n", "a.b", 2),
    ],
    "fields named as in C and Python": renamed(
        crc="errno", crs="NULL", cuc="items", cus="keys", cic="update", cis="self", spare="get"
    ),
    "fields named as our columns": renamed(
        crc="sat", crs="spec", cuc="kind", cus="time", cic="week_", cis="raw", spare="satellite"
    ),
    "coarse time with an offset": [
        ('"time_of_week", bits = 20', '"time_of_week", bits = 14, lsb = 60, offset = 30')
    ],
    "no issue, validity, health or clock": [
        (rf'\{{ name = "{name}".*', "")
        for name in ("issue", "validity", "health", "has_clock", "af0", "af1", "af2")
    ],
    "by channel": [
        ("version = 1", "version = 1\nby_channel = true"),
        (r'\{ name = "satellite_system".*', ""),
        (r'\{ name = "satellite_number".*', ""),
    ],
    "no sync word": [
        (r'\{ name = "preamble".*', ""),
        (r'\{ name = "spec_id".*', '{ name = "x", bits = 7 },'),
    ],
}

SCENARIO = """
format = 1
start = "2025-01-01T00:00:00"
span = "30min"
[[walker]]
satellites = 6
planes = 1
altitude_km = 1300
inclination_deg = 10
[truth]
gravity_degree = 8
[message]
spec = "odd.toml"
[link]
bit_rate = 500
[[user]]
name = "A"
latitude_deg = 0
longitude_deg = 0
"""


@pytest.fixture(scope="module")
def hour():
    return simulate_orbit(1300e3, math.radians(66), span="1h", step="30s", degree=20)


@pytest.fixture(params=ODD)
def spec(request, cli):
    spec = edited_spec("leo-kepler16", ('"leo-kepler16"', '"odd"'), *ODD[request.param])
    Path("odd.toml").write_text(spec.text)
    cli("specs", "odd.toml")
    return spec


def test_an_orbit_goes_through_the_bits_and_back(cli, spec, hour):
    navmsg.write_orbits(hour, "in.sp3")
    report = cli("roundtrip", "in.sp3", "--spec", "odd.toml").out
    assert f"{spec.orbit_bits} of orbit, {spec.frame_bits} in all" in report
    assert "orientation" not in report
    cli("fit", "in.sp3", "--spec", "odd.toml", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "stream.bin")
    receiver = ("stream.bin", "--spec", "odd.toml", "--near", "2025-02-01")
    cli("decode", *receiver, "-o", "back.json")
    cli("decode", *receiver, "-o", "back.csv")
    columns = Path("back.csv").read_text().splitlines()[0].split(",")
    assert len(set(columns)) == len(columns)
    sent, received = navmsg.read_sets("sets.json"), navmsg.read_sets("back.json")
    for back, original in zip(received, sent, strict=True):
        assert (back.raw, back.reference_time) == (original.raw, original.reference_time)
    cli("eval", *receiver, "-o", "out.sp3")
    found = only_track(navmsg.read_orbits("out.sp3"))
    errors = found.positions - only_track(hour).at(found.times).positions
    assert len(errors) > 10
    assert np.abs(errors).max() < 1
    assert "WRONG" not in cli("explain", navmsg.encode(sent[:1]).hex(), "--spec", "odd.toml").out


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_firmware_kit_is_made_and_its_c_conforms(cli, spec):
    cli("icd", "--spec", "odd.toml", "-o", "icd.md")
    rolls_over = spec.layouts["ephemeris"].week_field.bits < 12
    assert bool(re.search("week` rolls over", Path("icd.md").read_text())) == rolls_over
    cli("vectors", "--spec", "odd.toml", "-o", "vectors")
    cases = json.loads(Path("vectors/odd.json").read_text())["cases"]
    assert ("the week number rolls over" in {case["name"] for case in cases}) == rolls_over
    assert "odd: conforms" in cli("conform", "--self", "--spec", "odd.toml").out


def test_a_simulated_user_gets_the_sets(cli, spec):
    Path("scenario.toml").write_text(SCENARIO)
    report = cli("simulate", "scenario.toml", "--out", "run").out
    assert re.search(r"wrong sets that got through +0\n", report)
    assert float(re.search(r"with a valid set +([\d.]+)%", report)[1]) > 95
    assert float(re.search(r"range error, orbit only \(m\) +([\d.]+)", report)[1]) < 0.3


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
@pytest.mark.parametrize("short_weeks", [1, 2])
def test_long_term_sets_find_their_earth_orientation_by_a_short_week(short_weeks):
    shorten_next_week = ('"week", bits = 13', '"week", bits = 10')
    spec = edited_spec("longterm", *[shorten_next_week] * short_weeks)
    assert navmsg.conform(spec).passed
    sets = sample_sets(spec)
    received = navmsg.decode(navmsg.encode(sets), spec, near="2024-01-01")
    found = only_track(navmsg.evaluate(received, ["2024-03-20T12:00:00"]))
    assert found.positions[0] == pytest.approx([sets[-1].values[axis] for axis in "xyz"], abs=1e-3)


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([*ODD["other types passed"], ('"ephemeris"', '"other"')], "rename that message"),
        ([in_header(TOW), *renamed(spare="ephemeris_tow")], "two are 'ephemeris_tow'"),
    ],
)
def test_names_that_would_stand_for_two_things_are_refused(edits, cause):
    with pytest.raises(navmsg.NavmsgError, match=cause):
        edited_spec("leo-kepler16", *edits)
