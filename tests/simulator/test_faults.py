"""Missing clocks, bad satellites and far dates in a simulation, and what its figures are."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
import simulator.results
from navmsg.geo.time import SECOND, parse_time
from simulator import simulate, simulate_orbit
from tests.scenarios import satellite, write_scenario

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

CLOCK_OFFSET = 4e-5  # s, or 12 km if it were taken for zero


@pytest.fixture(autouse=True)
def plain_report(monkeypatch):
    """Plots would take most of these tests' time."""
    monkeypatch.setattr(simulator.results.Simulation, "figures", lambda self: iter(()))


@pytest.fixture
def run(tmp_path):
    """The report, and its part on the only user."""

    def call(*names, **changes):
        path = write_scenario(tmp_path / "s.toml", names, **changes)
        report = simulate(path, tmp_path / "out", workers=1).to_dict()
        return report, report["users"]["Tromsø"]

    return call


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


def test_ranges_in_a_clock_gap_are_counted_and_not_used(run, track, tmp_path):
    report, user = run(span="1h", orbit_files=orbit_file(tmp_path, track, 21))
    assert 0 < user["measurements_without_clock"] < user["measurements"]
    assert user["range_error_m"]["max"] < 0.2
    assert report["samples"] * 38 / 60 <= report["samples_without_clock"] < report["samples"]
    assert report["sisre_m"] < 0.2


def test_without_any_clock_there_is_no_figure_with_one(run, track, tmp_path):
    report, user = run(span="1h", orbit_files=orbit_file(tmp_path, track, -999))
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


def test_a_satellite_that_falls_costs_only_itself(run, tmp_path):
    sound, _ = run("L01", "L03")
    dive = {"satellite": "L02", "after": "1s", "change_m_s": [-1000, -1000, 0]}
    report, _ = run("L01", "L02", "L03", manoeuvre=[dive])
    assert "re-enters" in report["satellites_left_out"]["L02"]
    assert (report["users"], report["sisre_m"]) == (sound["users"], sound["sisre_m"])
    assert "L02 is left out" in (tmp_path / "out/report.html").read_text()


def test_a_fit_that_fails_advises_no_option_that_simulate_lacks(cli, track, tmp_path):
    navmsg.write_orbits(navmsg.Orbits({"L01": track[220:235]}), tmp_path / "short.sp3")
    path = write_scenario(tmp_path / "s.toml", [], orbit_files=[{"paths": ["short.sp3"]}])
    (line,) = cli("simulate", path, "--out", "o", status=2).err.splitlines()
    assert "s.toml: L01: " in line
    assert "--" not in line


@pytest.mark.parametrize(
    ("spec", "name", "altitude_km"),
    [("galileo-inav", "E11", 23222), ("galileo-fnav", "E11", 23222), ("gps-lnav", "G07", 20180)],
)
def test_a_clean_channel_lets_no_wrong_set_through(spec, name, altitude_km, run):
    """The pass spans changes of set, where frames of the old and the new one meet."""
    meo = satellite(name, altitude_km=altitude_km, inclination_deg=55, anomaly_deg=-10)
    _, user = run(satellite=[meo], span="5h", step="5min", message={"spec": spec})
    assert user["frames"] > 100
    assert user["undetected_errors"] == user["rejected_frames"] == 0
    assert user["range_error_m"]["max"] < 1


def test_reception_is_the_same_at_any_step(run):
    fine, coarse = (run("L01", span="2h", step=step)[1] for step in ("2s", "10min"))
    assert fine["passes"] == coarse["passes"] == 2
    assert 0.9 < fine["valid_share"] < 1
    for key in ("valid_share", "mean_satellites", "time_to_first_ephemeris_s"):
        assert coarse[key] == pytest.approx(fine[key], rel=1e-3)


def test_the_report_says_whether_sets_are_fitted_or_predicted(run, tmp_path):
    truth = {"gravity_degree": 70, "clock": "ocxo"}
    fitted, _ = run("L01", truth=truth)
    assert fitted["basis"]["sets"] == "fitted with hindsight"
    assert (fitted["basis"]["orbits"], fitted["basis"]["clocks"]) == ("simulated", "simulated ocxo")
    predicted, _ = run("L01", truth=truth, message={"spec": "leo-kepler20", "predict": True})
    assert predicted["basis"]["sets"].startswith("predicted from the past orbit; optimistic")
    assert predicted["basis"]["sets"] in (tmp_path / "out/report.html").read_text()
    assert predicted["sisre_m"] > 2 * fitted["sisre_m"]
