"""What a simulation may write and remove in its output folder."""

import json
import re

import pytest

import simulator.runner
import simulator.task
from navmsg import NavmsgError, NavmsgWarning
from simulator import simulate
from tests.scenarios import write_scenario

pytestmark = pytest.mark.usefixtures("without_plots")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(tmp_path, out):
    def call(*names, progress=None, **changes):
        path = write_scenario(tmp_path / "s.toml", names, **changes)
        return simulate(path, out, workers=1, progress=progress)

    return call


def contents(out, *except_under):
    files = {str(path.relative_to(out)): path for path in out.rglob("*") if path.is_file()}
    return {
        name: path.read_bytes() for name, path in files.items() if not name.startswith(except_under)
    }


def put(path, content=b"mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def test_a_new_scenario_removes_the_old_results_and_nothing_else(run, out):
    run("L01", "L02")
    (old_tasks,) = out.glob("tasks/*")
    own = ["tasks/todo/a.txt", f"tasks/{old_tasks.name}/L09.npz", "truth/L09.sp3", "streams/a.bin"]
    for name in own:
        put(out / name)
    run("L03")
    found = contents(out, ".navmsg")
    assert [found.pop(name) for name in own] == [b"mine"] * len(own)
    assert {re.sub("[0-9a-f]{16}", "KEY", name) for name in found} == {
        "report.html",
        "report.json",
        "truth/L03.sp3",
        "streams/L03.bin",
        "tasks/KEY/L03.npz",
    }


@pytest.mark.parametrize("name", ["truth/L01.sp3", "streams/L01.bin", "report.json", "report.html"])
def test_a_users_file_in_the_way_stops_the_run_before_it_starts(name, run, out):
    put(out / name)
    with pytest.raises(NavmsgError, match=f"{name}: the simulator did not write"):
        run("L01")
    assert contents(out, ".navmsg") == {name: b"mine"}


def test_a_result_that_the_user_changed_is_kept(run, out):
    run("L01")
    put(out / "truth/L01.sp3")
    with pytest.warns(NavmsgWarning, match="kept 1 file"):
        run("L02")
    assert (out / "truth/L01.sp3").read_bytes() == b"mine"
    assert not (out / "streams/L01.bin").exists()


def test_an_input_is_not_replaced(run, out):
    run("L01")
    before = contents(out)
    with pytest.raises(NavmsgError, match="would replace an input"):
        run(orbit_files=[{"paths": ["out/truth/L01.sp3"]}])
    assert contents(out) == before


def test_a_failing_run_leaves_the_last_results(run, out):
    run("L01")
    before = contents(out)
    dive = {"satellite": "L02", "after": "1s", "change_m_s": [-1000, -1000, 0]}
    with pytest.raises(NavmsgError, match="L02: the satellite re-enters"):
        run("L02", manoeuvre=[dive])
    assert contents(out) == before


def test_a_disk_that_fills_at_the_report_leaves_the_last_results(run, out, monkeypatch):
    run("L01")
    before = contents(out, "tasks")

    def full(result, folder):
        raise OSError(28, "No space left on device", str(folder))

    monkeypatch.setattr(simulator.runner, "write_report", full)
    with pytest.raises(NavmsgError, match="cannot write: No space"):
        run("L01", "L02")
    assert contents(out, "tasks") == before


def test_a_second_run_in_the_folder_is_refused_until_the_first_has_ended(run, out, tmp_path):
    other = write_scenario(tmp_path / "other.toml", ["L07"])
    refusals = []

    def start_another(share):
        with pytest.raises(NavmsgError) as refusal:
            simulate(other, out, workers=1)
        refusals.append(str(refusal.value))

    run("L01", progress=start_another)
    assert "another simulation is running" in refusals[0]
    assert json.loads((out / "report.json").read_text())["scenario"] == "s"
    simulate(other, out, workers=1)
    assert [path.name for path in out.glob("truth/*")] == ["L07.sp3"]


DAMAGE = {
    "empty": lambda own, other: b"",
    "cut": lambda own, other: own[: len(own) // 2],
    "zeroed": lambda own, other: own[:-3000] + bytes(100) + own[-2900:],
    "another satellite's": lambda own, other: other,
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_task_alone_is_done_again(kind, run, out, monkeypatch):
    whole = run("L01", "L02").to_dict()
    run_satellite = simulator.task.run_satellite
    ran = []
    first, second = sorted(out.glob("tasks/*/*.npz"))
    first.write_bytes(DAMAGE[kind](first.read_bytes(), second.read_bytes()))

    def counted(setting, satellite):
        ran.append(satellite.name)
        return run_satellite(setting, satellite)

    monkeypatch.setattr(simulator.task, "run_satellite", counted)
    assert run("L01", "L02").to_dict() == whole
    assert ran == ["L01"]


def test_without_its_manifest_a_folder_is_known_by_its_tasks(run, out):
    run("L01")
    (out / ".navmsg-simulate/manifest.json").write_text("{")
    run("L02")
    assert [path.name for path in out.glob("truth/*")] == ["L02.sp3"]
