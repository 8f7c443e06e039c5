"""Reading scenarios."""

import brahe
import numpy as np
import pytest

from navmsg import NavmsgError
from simulator.constellation import read_satellites
from simulator.scenario import load_scenario
from simulator.scenario_file import open_scenario
from tests.closed_forms import EQUATORIAL_RADIUS, START, START_TEXT, gps_times
from tests.scenarios import edited_scenario, opened_scenario, write_scenario

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_walker_constellation_is_brahes(tmp_path):
    root, folder = opened_scenario(
        tmp_path,
        "[[walker]]\nsatellites = 12\nplanes = 3\nphasing = 2\naltitude_km = 1000\n"
        "inclination_deg = 55\neccentricity = 0.0\nnode_deg = 10\nanomaly_deg = 20\n",
    )
    epoch = brahe.Epoch.from_mjd(60_370, brahe.TimeSystem.GPS)
    orbit = (EQUATORIAL_RADIUS + 1e6, 0.0, 55.0, 0.0, 10.0, 20.0)
    peer = brahe.WalkerConstellationGenerator(
        12, 3, 2, *orbit, epoch, brahe.AngleFormat.DEGREES, brahe.WalkerPattern.DELTA
    )
    expected = [orbit.state_eci(epoch) for orbit in peer.as_keplerian_propagators(60.0)]
    found = [satellite.orbit.state() for satellite in read_satellites(root, folder, START)]
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-4, rel=0)


@pytest.mark.parametrize(
    ("name", "count"), [("leo-258", 258), ("polar", 1), ("galileo-outage", 24)]
)
def test_shipped_scenarios_load(name, count):
    assert len(load_scenario(*open_scenario(name)).satellites) == count


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "format 1, not 2"),
        ("planes = 3", "planes = 4", "do not divide"),
        ("phasing = 1", "phasing = 3", "phasing"),  # Walker's F is less than P
        ("bit_rate", "bitrate", "bit_rate"),
        ('"uso"', '"quartz"', "quartz"),
        ('"20min"', '"soon"', "soon"),
        ("20000", "-5", "altitude_km"),
    ],
)
def test_a_bad_scenario_gets_one_error(old, new, cause, cli, tmp_path):
    error = cli("simulate", edited_scenario(tmp_path, (old, new)), "--out", "out", status=2).err
    assert cause in error
    assert "s.toml" in error
    assert not (tmp_path / "out").exists()


def test_an_attitude_file_is_looked_for_beside_the_scenario(tmp_path):
    antenna = 'antenna = { offset_m = [0, 0, 1], attitude_file = "turns.csv" }\nlink = '
    path = edited_scenario(tmp_path, ("link = ", antenna))
    with pytest.raises(NavmsgError, match=r"attitude_file.*turns\.csv"):
        load_scenario(*open_scenario(path))
    (tmp_path / "turns.csv").write_text(
        "time,q0,q1,q2,q3\n2025-01-01T00:00:00,1,0,0,0\n2025-01-01T00:20:00,1,0,0,0\n"
    )
    assert len(load_scenario(*open_scenario(path)).satellites) == 18


def loaded(folder, **changes):
    path = write_scenario(folder / "s.toml", start=START_TEXT, **changes)
    return load_scenario(*open_scenario(path))


@pytest.mark.parametrize("span", [1, 20, 600])
@pytest.mark.parametrize(
    ("message", "before", "after"),
    [
        ({"spec": "leo-kepler20", "fit": "20min"}, 20, 20),
        ({"spec": "leo-kepler20", "fit": "20min", "predict": True}, 260, 20),
        ({"spec": "longterm", "fit": "1d"}, 1440, 0),
    ],
)
def test_the_operator_gets_all_the_truth_that_the_sets_of_the_run_need(
    message, before, after, span, tmp_path
):
    """In minutes: a window either side, four hours more to predict from, or only the past."""
    setting = loaded(tmp_path, message=message, span=f"{span}min").setting
    first, last = setting.truth_span
    assert [first, last] == gps_times([-60 * before, 60 * (span + after)]).tolist()
    assert last <= setting.last_upload


def test_uploads_manoeuvres_and_restarts_are_timed_from_the_start(tmp_path):
    site = {"latitude_deg": 0, "longitude_deg": 0}
    scenario = loaded(
        tmp_path,
        message={"spec": "leo-kepler20", "uploads_for": "5min"},
        manoeuvre=[{"satellite": "L01", "after": "2min", "change_m_s": [0, 0.1, 0]}],
        user=[site | {"name": "a", "restart": "7min"}, site | {"name": "b"}],
    )
    setting = scenario.setting
    restarting, steady = setting.users
    assert setting.last_upload == gps_times(300)
    assert scenario.satellites[0].burns == ((gps_times(120), (0, 0.1, 0)),)
    assert setting.last_restart(restarting, int(gps_times(1000))) == gps_times(840)
    assert setting.last_restart(steady, setting.stop) == START
