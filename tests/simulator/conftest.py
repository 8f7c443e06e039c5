import pytest

from simulator import simulate
from simulator.results import Simulation
from tests.scenarios import write_scenario


@pytest.fixture
def without_plots(monkeypatch):
    """Plots would take most of a small simulation's time."""
    monkeypatch.setattr(Simulation, "figures", lambda self: iter(()))


@pytest.fixture
def report_and_user(tmp_path, without_plots):
    """The report, and its part on the only user."""

    def call(*names, **changes):
        path = write_scenario(tmp_path / "s.toml", names, **changes)
        report = simulate(path, tmp_path / "out", workers=1).to_dict()
        return report, report["users"]["Tromsø"]

    return call
