"""Running a scenario: workers, resuming, and the report."""

import json

import pytest

import simulator.task
from simulator import simulate
from tests.scenarios import LEO, edited_scenario, only_user

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize("options", [{"workers": 2}, {"workers": 2, "dask": "local"}])
def test_results_do_not_depend_on_the_workers(options, tmp_path):
    path = edited_scenario(tmp_path, *LEO, ("rate = 0.0", "rate = 0.001"))
    alone = simulate(path, tmp_path / "a", workers=1).to_dict()
    assert simulate(path, tmp_path / "b", **options).to_dict() == alone
    assert only_user(simulate(path, tmp_path / "b", workers=1))["frames"] > 0


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    path = edited_scenario(tmp_path, *LEO)
    run_satellite = simulator.task.run_satellite
    ran = []
    whole = simulate(path, tmp_path / "whole", workers=1).to_dict()

    def interrupted_once(setting, satellite):
        ran.append(satellite.name)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return run_satellite(setting, satellite)

    monkeypatch.setattr(simulator.task, "run_satellite", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        simulate(path, tmp_path / "out", workers=1)
    assert simulate(path, tmp_path / "out", workers=1).to_dict() == whole
    assert ran == ["L01", "L02", "L03", "L03", "L04"]


def test_the_command_prints_its_report(cli, tmp_path):
    out = cli(
        "simulate", edited_scenario(tmp_path, *LEO), "--out", "o", "--workers", 1, "--json"
    ).out
    assert json.loads(out) == json.loads((tmp_path / "o/report.json").read_text())


def test_the_report_says_whether_sets_are_fitted_or_predicted(report_and_user, tmp_path):
    truth = {"gravity_degree": 70, "clock": "ocxo"}
    fitted, _ = report_and_user("L01", truth=truth)
    assert fitted["basis"]["sets"] == "fitted with hindsight"
    assert (fitted["basis"]["orbits"], fitted["basis"]["clocks"]) == ("simulated", "simulated ocxo")
    predicted, _ = report_and_user(
        "L01", truth=truth, message={"spec": "leo-kepler20", "predict": True}
    )
    assert predicted["basis"]["sets"].startswith("predicted from the past orbit; optimistic")
    assert predicted["basis"]["sets"] in (tmp_path / "out/report.html").read_text()
    assert predicted["sisre_m"] > 2 * fitted["sisre_m"]
