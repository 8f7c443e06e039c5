"""Print the tables of orbit determination in docs/accuracy.md."""

import math
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import navmsg
from navmsg.geo.time import parse_duration
from simulator.scenario_file import open_scenario
from simulator.space_scenario import SpaceScenario, load_space_scenario
from simulator.space_user import write_observations
from tools.data import DATA, galileo_days
from tools.doc_tables import print_header, print_row

SEEDS = range(1, 6)
# Li et al. (2023) give 0.001 m/√Δt, with Δt their step of 30 s. In m/√s, that is the first value if
# the walk goes 1 mm a step, and the second if Δt is counted in seconds.
PER_STEP, PER_SECOND = 1e-3 / math.sqrt(30), 1e-3
CASES = [(systems, noise) for systems in ("G", "C", "G,C") for noise in (0, PER_STEP, PER_SECOND)]


def real_scenario(days: slice) -> SpaceScenario:
    files = sorted((DATA / "galileo").glob("gbm*"))[days]
    return load_space_scenario(*open_scenario("geo-sidelobes"), files)


class Figures(NamedTuple):
    satellites_in_view: float
    carrier_residual: float  # m
    overlap: float  # m, 3D
    error: float  # m, 3D against the truth


def _figures(seed: int) -> dict[tuple[str, float], Figures]:
    """For each of the cases."""
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        gnss, truth = write_observations(replace(real_scenario(slice(3)), seed=seed), folder)
        for systems, noise in CASES:
            report = navmsg.determine_orbit(
                Path(folder, "observations.rnx"),
                gnss,
                satellites=systems,
                process_noise=noise,
                truth=truth,
            ).to_dict()
            figures[systems, noise] = Figures(
                satellites_in_view=report["signals"]["all"]["mean_satellites"],
                carrier_residual=report["signals"]["all"]["carrier_residual_m"],
                overlap=report["overlaps"]["position_m"],
                error=report["errors"]["position_m"],
            )
    return figures


def _cost_of_messages() -> None:
    """GPS alone for 30 hours, by the precise orbits and by sets that were fitted a week before."""
    scenario = real_scenario(slice(9, 11))
    scenario = replace(scenario, stop=scenario.start + parse_duration("30h"))
    with tempfile.TemporaryDirectory() as folder:
        gnss, truth = write_observations(scenario, folder)
        stream = Path(folder, "week-old.bin")
        sets = navmsg.fit(galileo_days("G", slice(1, 3)), "longterm-gps")
        stream.write_bytes(navmsg.encode(sets))
        for label, source in (("precise", gnss), ("longterm-gps, a week old", stream)):
            found = navmsg.determine_orbit(
                Path(folder, "observations.rnx"),
                source,
                satellites="G",
                process_noise=PER_SECOND,
                truth=truth,
            )
            print(label, found, sep="\n")


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    runs = [_figures(seed) for seed in SEEDS]
    print_header(
        "Systems", "Noise", "In view", "Residual", "Overlap", "Against truth (range)", "Better"
    )
    for systems, noise in CASES:
        by_seed = [run[systems, noise] for run in runs]
        errors = [figures.error for figures in by_seed]
        mean = Figures(*np.mean(by_seed, axis=0))
        better_than_without_noise = sum(
            run[systems, noise].overlap < run[systems, 0].overlap for run in runs
        )
        print_row(
            systems,
            f"{noise:.2g}",
            f"{mean.satellites_in_view:.2f}",
            f"{mean.carrier_residual:.2f}",
            f"{mean.overlap:.2f}",
            f"{mean.error:.2f} ({min(errors):.2f} to {max(errors):.2f})",
            f"{better_than_without_noise} of {len(SEEDS)}",
        )
    _cost_of_messages()


if __name__ == "__main__":
    main()
