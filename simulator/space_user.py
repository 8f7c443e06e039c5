"""Running the scenario of a receiver in space: observe, and determine the orbit from the files."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from navmsg.accuracy.tables import Table
from navmsg.api.od import determine_orbit
from navmsg.determination.result import Determination
from navmsg.determination.rinex import format_observations
from navmsg.errors import NavmsgError, count, warn
from navmsg.files.io import PathLike, write_file
from navmsg.formats.orbits.registry import write_orbits
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND
from navmsg.progress import Progress

from .constellation import Satellite
from .notes import basis_table, note_tables
from .side_lobes import observe
from .space_scenario import MARGIN, SpaceScenario
from .truth import Elements, Physics, integrate

_GNSS_STEP = 300 * SECOND


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulatedDetermination(Determination):
    simulation_basis: dict[str, str] = field(repr=False)
    run_notes: list[str] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"basis": self.simulation_basis, "notes": self.run_notes}

    def _figure_tables(self) -> list[Table]:
        return [*super().tables(), basis_table(self.simulation_basis)]

    def tables(self) -> list[Table]:
        return [*self._figure_tables(), *note_tables(self.run_notes)]

    def __str__(self) -> str:
        """Without the notes, which were given as warnings."""
        return "\n\n".join(map(str, self._figure_tables()))


def _basis(scenario: SpaceScenario) -> dict[str, str]:
    sources = {
        "simulated, with perfect clocks" if isinstance(one.orbit, Elements) else "from files"
        for one in scenario.satellites
    }
    return {
        "observations": "simulated",
        "GNSS orbits and clocks": f"{' and '.join(sorted(sources))}; known without error",
        "receiver's orbit": "fitted with hindsight, with its clock estimated at every epoch",
    }


def _gnss_track(scenario: SpaceScenario, satellite: Satellite) -> Track:
    first, last = scenario.start - MARGIN, scenario.stop + MARGIN
    if not isinstance(satellite.orbit, Elements):
        return satellite.orbit[(satellite.orbit.times >= first) & (satellite.orbit.times <= last)]
    track = integrate(satellite.orbit, np.arange(first, last + 1, _GNSS_STEP), Physics(8, 0.02))
    return replace(track, clocks=np.zeros(len(track)))


def _gnss_orbits(scenario: SpaceScenario) -> Orbits:
    """Of the satellites that can be observed. Warnings count the others."""
    chosen = [one for one in scenario.satellites if one.name in scenario.patterns]
    if silent := len(scenario.satellites) - len(chosen):
        warn(f"{count(silent, 'satellite')} without a pattern left out")
    tracks = {}
    for satellite in chosen:
        try:
            tracks[satellite.name] = _gnss_track(scenario, satellite)
        except NavmsgError as error:
            warn(f"{satellite.name} is left out: {error}")
    if not (gnss := Orbits(tracks)):
        raise NavmsgError("no satellite has both a pattern and an orbit in the scenario's span")
    if absent := sorted(tracks.keys() - gnss.keys()):
        warn(f"no orbit in the scenario's span for {', '.join(absent)}")
    _count_missing_clocks(scenario, gnss)
    return gnss


def _count_missing_clocks(scenario: SpaceScenario, gnss: Orbits) -> None:
    epochs = np.arange(scenario.start, scenario.stop + 1, scenario.step)
    clocks = {name: track.at(epochs).clocks for name, track in gnss.items()}
    missing = {name: int(np.isnan(own).sum()) for name, own in clocks.items()}
    names = ", ".join(name for name, number in missing.items() if number)
    if names and sum(missing.values()) == sum(map(len, clocks.values())):
        raise NavmsgError("the GNSS orbits have no clocks, without which there is no pseudorange")
    if names:
        epochs_lost = count(sum(missing.values()), "epoch")
        warn(f"no clock, and so no observation, at {epochs_lost} of {names}")


def write_observations(scenario: SpaceScenario, out: PathLike) -> tuple[Orbits, Orbits]:
    """The GNSS orbits and the receiver's, which are written beside the observations."""
    gnss = _gnss_orbits(scenario)
    step, receiver = scenario.step, scenario.receiver
    times = np.arange(scenario.start - step, scenario.stop + 2 * step, step)
    truth = Orbits({"L01": integrate(receiver.orbit, times, receiver.physics)}, "the truth")
    seen = observe(scenario, gnss, truth["L01"], times[1:-1])
    write_orbits(gnss, Path(out, "gnss.sp3"))
    write_orbits(truth, Path(out, "truth.sp3"))
    write_file(Path(out, "observations.rnx"), format_observations(seen, "L01"))
    return gnss, truth


def run_space_user(
    scenario: SpaceScenario, out: PathLike, progress: Progress | None
) -> SimulatedDetermination:
    gnss, truth = write_observations(scenario, out)
    result = determine_orbit(
        Path(out, "observations.rnx"),
        gnss,
        process_noise=scenario.process_noise,
        step=scenario.step / SECOND,
        truth=truth,
        progress=progress,
    )
    write_orbits(result.orbits, Path(out, "orbit.sp3"))
    result = replace(result, source=f"{scenario.name}; simulated")
    parts = {part.name: getattr(result, part.name) for part in fields(result)}
    return SimulatedDetermination(**parts, simulation_basis=_basis(scenario))
