"""Observations of the shipped scenario of a geostationary receiver."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import navmsg
from navmsg.geo.time import SECOND
from simulator.scenario_file import open_scenario
from simulator.space_scenario import load_space_scenario
from simulator.space_user import write_observations


class Simulated(NamedTuple):
    path: Path  # of the RINEX file, beside gnss.sp3 and truth.sp3
    gnss: navmsg.Orbits
    truth: navmsg.Orbits


def observed(folder, hours, step=120, **receiver_changes):
    """With `step` in seconds."""
    scenario = load_space_scenario(*open_scenario("geo-sidelobes"), ())
    receiver = replace(scenario.receiver, **receiver_changes)
    stop = scenario.start + round(hours * 3600) * SECOND
    gnss, truth = write_observations(
        replace(scenario, stop=stop, step=step * SECOND, receiver=receiver), folder
    )
    return Simulated(folder / "observations.rnx", gnss, truth)
