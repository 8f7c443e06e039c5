"""Print the tables of orbit determination in docs/accuracy.md."""

import math
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import navmsg
from simulator.scenario_file import open_scenario
from simulator.space_scenario import SpaceScenario, load_space_scenario
from simulator.space_user import write_observations
from tools.data import DATA, galileo_days

SEEDS = range(1, 6)
# Li et al. (2023) give 0.001 m/√Δt, with Δt their step of 30 s. In m/√s, that is the first value if
# the walk goes 1 mm a step, and the second if Δt is counted in seconds.
PER_STEP, PER_SECOND = 1e-3 / math.sqrt(30), 1e-3
CASES = [(systems, noise) for systems in ("G", "C", "G,C") for noise in (0, PER_STEP, PER_SECOND)]


def real_scenario(days: slice) -> SpaceScenario:
    files = sorted((DATA / "galileo").glob("gbm*"))[days]
    return load_space_scenario(*open_scenario("geo-sidelobes"), files)


def _figures(seed: int) -> list[list[float]]:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        gnss, truth = write_observations(replace(real_scenario(slice(3)), seed=seed), folder)
        for systems, noise in CASES:
            found = navmsg.determine_orbit(
                Path(folder, "observations.rnx"),
                gnss,
                satellites=systems,
                process_noise=noise,
                truth=truth,
            ).to_dict()
            signals = [
                found["signals"]["all"][k] for k in ("mean_satellites", "carrier_residual_m")
            ]
            rows.append([*signals, *(found[key]["position_m"] for key in ("overlaps", "errors"))])
    return rows


def _cost_of_messages() -> None:
    """GPS alone for 30 hours, by the precise orbits and by sets that were fitted a week before."""
    scenario = real_scenario(slice(9, 11))
    scenario = replace(scenario, stop=scenario.start + 30 * 3600 * 10**9)
    with tempfile.TemporaryDirectory() as folder:
        gnss, truth = write_observations(scenario, folder)
        stream = Path(folder, "week-old.bin")
        stream.write_bytes(
            navmsg.encode(navmsg.fit(galileo_days("G", slice(1, 3)), "longterm-gps"))
        )
        for label, source in (("precise", gnss), ("longterm-gps, a week old", stream)):
            found = navmsg.determine_orbit(
                Path(folder, "observations.rnx"),
                source,
                satellites="G",
                process_noise=1e-3,
                truth=truth,
            )
            print(label, found, sep="\n")


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    runs = np.array([_figures(seed) for seed in SEEDS])
    print("| Systems | Noise | In view | Residual | Overlap | Against truth (range) | Better |")
    for (systems, noise), case in zip(CASES, runs.transpose(1, 0, 2), strict=True):
        _, _, overlaps, errors = case.T
        _, _, classic_overlaps, _ = runs[:, CASES.index((systems, 0))].T
        means = " | ".join(f"{mean:.2f}" for mean in case.mean(axis=0))
        print(
            f"| {systems} | {noise:.2g} | {means} ({errors.min():.2f} to {errors.max():.2f})"
            f" | {np.sum(overlaps < classic_overlaps)} of {len(SEEDS)} |"
        )
    _cost_of_messages()


if __name__ == "__main__":
    main()
