"""Missing clocks, bad satellites and far dates in a simulation."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from simulator import simulate_orbit
from tests.scenarios import write_scenario

pytestmark = [
    pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning"),
    pytest.mark.usefixtures("without_plots"),
]

CLOCK_OFFSET = 4e-5  # s, or 12 km if it were taken for zero


@pytest.fixture(scope="module")
def track():
    orbits = simulate_orbit(
        1.2e6, math.radians(88), node=0.5, start="2025-02-28T22:10", span="4h", step="30s", degree=4
    )
    return orbits["L01"]


def orbit_file(folder, track, clock_minutes):
    """A satellite that passes near the user, with a clock until so many minutes into the run."""
    known = track.times <= parse_time("2025-03-01") + clock_minutes * 60 * SECOND
    clocked = replace(track, clocks=np.where(known, CLOCK_OFFSET, np.nan))
    navmsg.write_orbits(navmsg.Orbits({"L01": clocked}), folder / "orbit.sp3")
    return [{"paths": ["orbit.sp3"]}]


def test_ranges_in_a_clock_gap_are_counted_and_not_used(report_and_user, track, tmp_path):
    report, user = report_and_user(span="1h", orbit_files=orbit_file(tmp_path, track, 21))
    assert 0 < user["measurements_without_clock"] < user["measurements"]
    assert user["range_error_m"]["max"] < 0.2
    assert report["samples"] * 38 / 60 <= report["samples_without_clock"] < report["samples"]
    assert report["sisre_m"] < 0.2


def test_without_any_clock_there_is_no_figure_with_one(report_and_user, track, tmp_path):
    report, user = report_and_user(span="1h", orbit_files=orbit_file(tmp_path, track, -999))
    assert user["measurements_without_clock"] == user["measurements"] > 0
    assert report["sisre_m"] is None
    assert not user["range_error_m"]
    assert 0 < user["orbit_range_error_m"]["max"] < 0.2
    assert report["basis"]["orbits"] == "from files"
    assert report["basis"]["clocks"] == "from files; none in the sets"


def test_a_date_beyond_the_earth_orientation_table_runs_with_one_note(cli, tmp_path):
    path = write_scenario(tmp_path / "s.toml", ["L01", "L02"], start="2060-01-01")
    said = cli("simulate", path, "--out", "o", "--workers", 1, "--json")
    report = json.loads(said.out)
    (note,) = report["notes"]
    assert "nominal values" in note
    assert said.err.count("nominal values") == 1
    assert "--" not in said.err
    assert report["orbit_sisre_m"] < 0.1


def test_a_satellite_that_falls_costs_only_itself(report_and_user, tmp_path):
    sound, _ = report_and_user("L01", "L03")
    dive = {"satellite": "L02", "after": "1s", "change_m_s": [-1000, -1000, 0]}
    report, _ = report_and_user("L01", "L02", "L03", manoeuvre=[dive])
    assert "re-enters" in report["satellites_left_out"]["L02"]
    assert (report["users"], report["sisre_m"]) == (sound["users"], sound["sisre_m"])
    assert "L02 is left out" in (tmp_path / "out/report.html").read_text()


def test_a_fit_that_fails_advises_no_option_that_simulate_lacks(cli, track, tmp_path):
    navmsg.write_orbits(navmsg.Orbits({"L01": track[220:235]}), tmp_path / "short.sp3")
    path = write_scenario(tmp_path / "s.toml", [], orbit_files=[{"paths": ["short.sp3"]}])
    (line,) = cli("simulate", path, "--out", "o", status=2).err.splitlines()
    assert "s.toml: L01: " in line
    assert "--" not in line
