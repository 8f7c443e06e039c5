import json
import math

import allantools
import numpy as np
import pytest

import navmsg
import simulator.task
from navmsg.geo.time import SECOND, parse_time
from simulator import simulate
from simulator.clocks import CLOCKS, clock_noise
from simulator.scenario import load_scenario
from simulator.scenario_file import open_scenario
from simulator.truth import Burn, Elements, Physics, integrate
from tools.peers import gravity_only_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

SCENARIO = """
format = 1
seed = 3
start = "2025-01-01"
span = "20min"
step = "20s"
walker = [{ satellites = 18, planes = 3, phasing = 1, altitude_km = 20000, inclination_deg = 55 }]
truth = { gravity_degree = 4, box_wing_nm_s2 = [15, 4.6, 85], clock = "uso" }
message = { spec = "longterm", fit = "1d", uploads_for = "1s" }
link = { bit_rate = 50, bit_error_rate = 0.0 }
user = [{ name = "<b>", latitude_deg = 20, longitude_deg = 30, mask_deg = 0 }]
"""
LEO = (
    ("18, planes = 3, phasing = 1, altitude_km = 20000", "4, planes = 1, altitude_km = 1080"),
    ('"longterm", fit = "1d", uploads_for = "1s"', '"leo-kepler16"'),
    ("latitude_deg = 20, longitude_deg = 30", "latitude_deg = 10, longitude_deg = 0"),
)


def scenario(folder, *edits):
    text = SCENARIO
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / "s.toml").write_text(text)
    return folder / "s.toml"


def only_user(result):
    (user,) = result.to_dict()["users"].values()
    return user


def test_a_day_of_gravity_agrees_with_satkit():
    ours, theirs = gravity_only_day(70)
    assert math.dist(ours(), theirs(1e-12)) < 0.10


@pytest.mark.parametrize("kind", [kind for kind in CLOCKS if kind != "perfect"])
def test_clocks_have_their_allan_deviation(kind):
    white, flicker, walk = CLOCKS[kind]
    offsets = clock_noise(CLOCKS[kind], 400_000, 10.0, np.random.default_rng(1))
    taus, found, *_ = allantools.oadev(offsets, 0.1, taus=[100, 1000, 10_000])
    assert found / np.sqrt(white**2 / taus + flicker**2 + walk**2 * taus) == pytest.approx(
        1, abs=0.1
    )


def test_a_burn_makes_the_drift_of_hills_equations():
    start, period = parse_time("2025-01-01"), 2 * math.pi * math.sqrt(7.378e6**3 / 3.986e14)
    times, elements = start + np.array([0, round(period)]) * SECOND, Elements(1e6, 1.0)
    free, pushed = (
        integrate(elements, times, Physics(0), burns) for burns in ([], [Burn(start, (0, 0.1, 0))])
    )
    assert math.dist(free.positions[1], pushed.positions[1]) == pytest.approx(
        0.3 * period, rel=0.01
    )


def test_without_noise_the_fit_explains_the_fix(tmp_path):
    path = scenario(tmp_path, ('"1s" }', '"1s", quantise = false }'))
    result = simulate(path, tmp_path / "out", workers=1)
    (user,) = result.users
    assert len(user.fixes.times) > 40
    assert user.fixes.errors == pytest.approx(user.fixes.explained, abs=2e-4)
    assert user.fixes.errors.max() > 0.01
    assert only_user(result)["undetected_errors"] == 0
    assert "<b>" not in (tmp_path / "out/report.html").read_text()
    assert len(navmsg.read_orbits(tmp_path / "out/truth/L01.sp3")) == 1


def test_the_first_ephemeris_takes_one_to_two_cycles_and_errors_delay_it(tmp_path):
    restart = ("mask_deg = 0", 'mask_deg = 0, restart = "2min"')
    clean = simulate(scenario(tmp_path, *LEO, restart), tmp_path / "a", workers=1)
    waits = clean.users[0].series["time_to_first_ephemeris_s"]
    frame = navmsg.load_spec("leo-kepler16").frame_bits / 50
    assert frame - 0.2 <= np.nanmin(waits) < np.nanmax(waits) <= 2 * frame + 0.2
    path = scenario(tmp_path, *LEO, restart, ("rate = 0.0", "rate = 0.002"))
    noisy = only_user(simulate(path, tmp_path / "a", workers=1))
    assert noisy["rejected_frames"] > 0 == only_user(clean)["rejected_frames"]
    assert noisy["time_to_first_ephemeris_s"]["max"] > 2 * frame + 0.2


@pytest.mark.parametrize("options", [{"workers": 2}, {"workers": 2, "dask": "local"}])
def test_results_do_not_depend_on_the_workers(options, tmp_path):
    path = scenario(tmp_path, *LEO, ("rate = 0.0", "rate = 0.001"))
    alone = simulate(path, tmp_path / "a", workers=1).to_dict()
    assert simulate(path, tmp_path / "b", **options).to_dict() == alone
    assert only_user(simulate(path, tmp_path / "b", workers=1))["frames"] > 0


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    path, ran, real = scenario(tmp_path, *LEO), [], simulator.task.run_satellite
    whole = simulate(path, tmp_path / "whole", workers=1).to_dict()

    def interrupted_once(setting, satellite):
        ran.append(satellite.name)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return real(setting, satellite)

    monkeypatch.setattr(simulator.task, "run_satellite", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        simulate(path, tmp_path / "out", workers=1)
    assert simulate(path, tmp_path / "out", workers=1).to_dict() == whole
    assert ran == ["L01", "L02", "L03", "L03", "L04"]


@pytest.mark.parametrize("name", ["leo-258", "polar", "galileo-outage"])
def test_shipped_scenarios_load(name):
    count = {"leo-258": 258, "polar": 1, "galileo-outage": 24}[name]
    assert len(load_scenario(*open_scenario(name)).satellites) == count


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "format 1, not 2"),
        ("planes = 3", "planes = 4", "do not divide"),
        ("bit_rate", "bitrate", "bit_rate"),
        ('"uso"', '"quartz"', "quartz"),
        ('"20min"', '"soon"', "soon"),
        ("20000", "-5", "altitude_km"),
    ],
)
def test_a_bad_scenario_gets_one_error(old, new, cause, cli, tmp_path):
    error = cli("simulate", scenario(tmp_path, (old, new)), "--out", "out", status=2).err
    assert cause in error
    assert "s.toml" in error
    assert not (tmp_path / "out").exists()


def test_the_command_prints_its_report(cli, tmp_path):
    out = cli("simulate", scenario(tmp_path, *LEO), "--out", "o", "--workers", 1, "--json").out
    assert json.loads(out) == json.loads((tmp_path / "o/report.json").read_text())
