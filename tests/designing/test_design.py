"""Designed specs, and their check on other orbits."""

import json
import math
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import DAY
from simulator import simulate_orbit, sweep_phases
from tests.helpers import only_track, two_message_spec

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.fixture(scope="module")
def day():
    return simulate_orbit(700e3, math.radians(70), step="60s")


def test_a_designed_spec_meets_its_target_on_another_day(cli, day):
    navmsg.write_orbits(day, "day.sp3")
    line = "design day.sp3 --model kepler --terms crc3,crs3 --sisre 8cm -o my.toml --out out"
    found = json.loads(cli(*line.split(), "--json").out)
    assert 0.06 < found["decoded_sisre_m"] <= 0.08
    assert sum(field["error_share"] for field in found["fields"]) == pytest.approx(1)
    assert all(0.3 < field["range_used"] <= 1 for field in found["fields"])
    assert found["curve"][0]["sisre_m"] > 2 * found["curve"][-1]["sisre_m"]
    assert "<img" in Path("out/report.html").read_text()
    later = simulate_orbit(
        700e3, math.radians(70), step="60s", start=day.times[0] + 40 * DAY, node=2
    )
    result = navmsg.roundtrip(later, "my.toml")
    assert (result.spec, result.orbit_bits) == ("my", found["orbit_bits"])
    assert result.decoded_sisre < 0.095


def test_a_budget_is_spent_to_the_bit_and_plain_rounding_gets_less_for_it(day):
    joint, plain = (
        navmsg.design(day, "equinoctial", bits=225, quantiser=q) for q in ("joint", "round")
    )
    assert joint.spec.orbit_bits == plain.spec.orbit_bits == 225
    assert plain.sisre > 1.2 * joint.sisre


def test_check_data_out_of_range_fails_the_check(cli, day):
    navmsg.write_orbits(day, "day.sp3")
    navmsg.write_orbits(simulate_orbit(1500e3, 1.0, span="2h"), "high.sp3")
    line = "design day.sp3 --model leo-dynamic --bits 210 --check high.sp3 -o my.toml"
    assert "cannot hold" in cli(*line.split(), status=1).out


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"sisre": 0.001}, "the model itself gives"),
        ({}, "either a SISRE target or a bit budget"),
        ({"bits": 300, "terms": ["crs4"]}, "no term 'crs4'"),
    ],
)
def test_impossible_designs_are_explained(day, options, expected):
    with pytest.raises(navmsg.NavmsgError, match=expected):
        navmsg.design(day, "kepler", **options)


def test_check_data_that_miss_the_target_fail_the_check(cli, day):
    """The check orbit stays within the ranges, but has 20 cm of noise that no set can follow."""
    track = only_track(day)[:300]
    noise = np.random.default_rng(1).normal(0, 0.2, track.positions.shape)
    noisy = navmsg.Track.of(track.times, track.positions + noise)
    navmsg.write_orbits(day, "day.sp3")
    navmsg.write_orbits(navmsg.Orbits({"L01": noisy}), "noisy.sp3")
    line = "design day.sp3 --model leo-kepler18 --sisre 8cm --margin 8 --check noisy.sp3 -o my.toml"
    assert "above the limit of 8.00 cm" in cli(*line.split(), "--quantiser", "round", status=1).err


def test_a_frame_that_is_not_kept_is_warned_of(day):
    with pytest.warns(navmsg.NavmsgWarning, match="frame and pages of leo-kepler16 are not kept"):
        navmsg.design(day, two_message_spec(), bits=250, quantiser="round", keep_frame=False)
    with warnings.catch_warnings(action="error"):
        navmsg.design(day, "leo-kepler16", bits=250, quantiser="round")


def test_a_spec_designed_for_an_altitude_serves_a_whole_shell_at_it(cli):
    orbits = sweep_phases([1250e3], [math.radians(80)], span="4h", step="60s")
    designed = navmsg.design(
        orbits, "leo-kepler18", sisre=0.06, windows=["10min"], quantiser="round"
    )
    assert designed.passed
    Path("my.toml").write_text(designed.spec.text)
    Path("shell.toml").write_text(
        """
        format = 1
        start = "2025-06-01T00:00:00"
        span = "30min"
        [[walker]]
        satellites = 8
        planes = 1
        altitude_km = 1250
        inclination_deg = 80
        [message]
        spec = "my.toml"
        [link]
        bit_rate = 500
        [[user]]
        name = "pole"
        latitude_deg = 85
        longitude_deg = 0
        """
    )
    run = cli("simulate", "shell.toml", "--out", "run")
    assert "warning" not in run.err
    assert float(re.search(r"with a valid set +([\d.]+)%", run.out)[1]) > 95
    assert float(re.search(r"range error, orbit only \(m\) +([\d.]+)", run.out)[1]) < 0.1
