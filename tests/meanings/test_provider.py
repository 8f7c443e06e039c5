"""The values that an operator gives, and the sets that the provider makes beside ephemerides."""

import math
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from navmsg.provider.almanacs import AlmanacMaker
from navmsg.provider.further_sets import further_sets
from navmsg.provider.given_values import read_values
from navmsg.provider.known_utc import utc_values
from navmsg.provider.request import FitRequest
from tests.helpers import edited_text
from tests.meanings.whole_message import KLOBUCHAR, VALUES, whole_spec

FILE = """
[ephemeris]
tgd = 4
accuracy = 0.15

[[status]]
mode = "nominal"
power = -1.5

[[status]]
satellites = "L74"
from = 2025-01-01T02:00:00
mode = "safe"
"""


def fit(orbit, values):
    return navmsg.fit(orbit, whole_spec(), values=values, quantiser="round")


def test_given_values_come_back_from_the_bits(received):
    ephemeris = received["ephemeris"]
    assert navmsg.group_delay(ephemeris, "L") == pytest.approx(10e-9, abs=1e-15)
    assert navmsg.range_accuracy(ephemeris) == 0.2  # the best that does not flatter 0.15 m
    assert (received["status"].subject, received["status"].values["power"]) == ("L74", -1.5)
    assert navmsg.utc_time(received["utc"], "2025-01-01T00:00:18") == "2025-01-01T00:00:00"


def test_a_file_changes_values_in_time_and_kinds_without_values_are_left_out(cli, orbit, tmp_path):
    navmsg.write_orbits(orbit, "orbit.sp3")
    (tmp_path / "whole.toml").write_text(whole_spec().text)
    (tmp_path / "values.toml").write_text(FILE)
    options = ("--spec", "whole.toml", "--values", "values.toml", "--quantiser", "round")
    told = cli("fit", "orbit.sp3", *options, "-o", "sets.json").err
    assert "no set is made of klobuchar, beidou_klobuchar, time_offset" in " ".join(told.split())
    sets = navmsg.read_sets("sets.json")
    assert {each.kind for each in sets} == {"ephemeris", "utc", "leo_almanac", "status"}
    statuses = [
        (each.values["mode"], each.values["power"]) for each in sets if each.kind == "status"
    ]
    assert statuses == [(1, -1.5), (2, -1.5)]

    cli("eval", "sets.json", "--almanac", "--start", "2025-01-01T01:00", "-o", "coarse.csv")
    coarse = navmsg.read_orbits("coarse.csv")["L74"][:100]
    assert np.abs(coarse.positions - orbit["L74"].at(coarse.times).positions).max() < 1500


def test_unknown_delay_and_accuracy_are_not_sent_as_zero(orbit):
    first, *_ = fit(orbit, VALUES | {"ephemeris": {}})
    assert navmsg.range_accuracy(first) > 0  # from the fit's residuals
    assert math.isnan(navmsg.group_delay(first, "S"))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"klobuchr": {}}, "unknown key 'klobuchr'.*klobuchar"),
        ({"ephemeris": {"m0": 1}}, "unknown key 'm0'"),
        ({"ephemeris": {"tgd": "4 m"}}, "unit m does not suit"),
        ({"ephemeris": {"tgd": 1000}}, "cannot hold 1000 ns"),
        ({"ephemeris": {"accuracy": 3}}, "metres from 0 to 2"),
        ({"status": {"mode": "save"}}, "'save' is no value.*safe"),
        ({"klobuchar": KLOBUCHAR | {"satellites": "L74"}}, "unknown key 'satellites'"),
        (VALUES | {"klobuchar": {"alpha0": 1e-8}}, "klobuchar at .* lacks alpha1, alpha2"),
    ],
)
def test_a_slip_in_the_values_is_named(orbit, values, message):
    with pytest.raises(navmsg.NavmsgError, match=message):
        fit(orbit, values)


@pytest.mark.parametrize(
    ("date", "expected"),
    [
        ("2016-03-01", (17, 17, 1851 % 256, 3)),  # that of 30 June 2015 is still the last
        ("2016-12-01", (17, 18, 1929 % 256, 7)),
        ("2024-01-01", (18, 18, 1929 % 256, 7)),
    ],
)
def test_utc_follows_the_table_of_leap_seconds_as_gps_did(date, expected):
    values = utc_values(whole_spec(), "utc", parse_time(date))
    names = ("leap_seconds", "leap_seconds_after", "leap_week", "leap_day")
    assert tuple(values[name] for name in names) == expected


def test_a_round_trip_counts_the_further_sets_and_scores_the_almanac(orbit):
    result = navmsg.roundtrip(orbit, whole_spec(), values=VALUES, quantiser="round")
    further = {kind.kind: kind for kind in result.further_sets}
    assert len(further) == 6
    assert all(kind.received == kind.sent == 1 for kind in further.values())
    # Without J2's short-period terms it would be kilometres.
    assert 50 < further["leo_almanac"].almanac_errors.position_rms_m < 600
    assert "Almanac error" in str(result)


def test_a_predicted_almanac_does_not_depend_on_the_future(orbit):
    request = FitRequest(whole_spec(), values=VALUES)
    late = [each for each in fit(orbit, VALUES) if each.kind == "ephemeris"][-5:]
    track = orbit["L74"]
    is_future = track.times > late[0].valid_span[0] + SECOND
    moved = navmsg.Orbits(
        {"L74": replace(track, positions=track.positions + 5e3 * is_future[:, None])}
    )

    def almanacs(orbits, from_the_past):
        sets = further_sets(orbits, late, request, from_the_past)
        return [issued.set for issued in sets if issued.set.kind == "leo_almanac"]

    assert len(almanacs(orbit, True)) == 1
    assert almanacs(moved, True) == almanacs(orbit, True)
    assert almanacs(moved, False) != almanacs(orbit, False)


def test_an_orbit_beyond_the_almanacs_fields_costs_only_its_almanac(orbit):
    text = whole_spec().text.replace("offset = 7.2e6", "offset = 9e6")
    spec = navmsg.catalog.spec_from_text(text, "high.toml")
    with pytest.warns(navmsg.NavmsgWarning, match="leo_almanac left out, of L74.*'a' cannot hold"):
        sets = navmsg.fit(orbit, spec, values=VALUES, quantiser="round")
    assert {"ephemeris", "utc"} <= {each.kind for each in sets}
    assert "leo_almanac" not in {each.kind for each in sets}


def test_given_leap_seconds_hold_against_the_table(orbit):
    sets = fit(orbit, VALUES | {"utc": {"leap_seconds": 19}})
    (utc,) = [each for each in sets if each.kind == "utc"]
    assert navmsg.utc_offset(utc, "2025-01-01T01:00") == 19


@pytest.mark.parametrize("hours", range(0, 24, 4))
def test_the_almanac_fit_converges_from_any_place_on_the_orbit(received, hours):
    """Over a day, the osculating size of the orbit puts the first guess 1000 km off."""
    almanac = received["leo_almanac"]
    start = almanac.reference_time + hours * 3600 * SECOND
    times = start + np.arange(0, 86_401, 60) * SECOND
    orbits = navmsg.evaluate_almanacs([almanac], times)
    maker = AlmanacMaker(whole_spec(), "leo_almanac", [], "L74", False, False)
    (issued,) = maker.make(orbits, [(start, int(times[-1]))])
    refitted = navmsg.evaluate_almanacs([issued.set], times)["L74"]
    assert np.abs(refitted.positions - orbits["L74"].positions).max() < 300


def test_the_manuals_almanac_and_values_work(orbit):
    page = (Path(__file__).parents[2] / "docs" / "meanings.md").read_text()
    blocks = re.findall(r"(?s)```toml\n(.*?)```", page)
    (almanac,) = [block for block in blocks if 'set = "leo_almanac"' in block]
    spec = navmsg.catalog.spec_from_text(edited_text("leo-kepler16") + almanac, "manual.toml")
    assert navmsg.fit(orbit, spec, quantiser="round")[-1].subject == "L74"
    (values,) = [block for block in blocks if "[[status]]" in block]
    assert len(read_values(whole_spec(), tomllib.loads(values)).of("status")) == 2


def test_values_for_a_satellite_that_is_not_there_are_told(orbit):
    with pytest.warns(navmsg.NavmsgWarning, match="no set is made of L47, for which"):
        fit(orbit, VALUES | {"ephemeris": {"satellites": "L47", "tgd": 1}})
