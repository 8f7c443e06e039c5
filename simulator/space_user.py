"""Running the scenario of a receiver in space: observe, and determine the orbit from the files."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from navmsg import NavmsgError, Orbits, Track, determine_orbit, write_orbits
from navmsg.accuracy.tables import Table
from navmsg.determination.result import Determination
from navmsg.determination.rinex import format_observations
from navmsg.errors import count, warn
from navmsg.files.io import PathLike, write_file
from navmsg.geo.time import SECOND
from navmsg.progress import Progress

from .constellation import Satellite
from .notes import basis_table, note_tables
from .side_lobes import observe
from .space_scenario import MARGIN, SpaceScenario
from .truth import Elements, Physics, integrate

_GNSS_STEP = 300 * SECOND
_GNSS_PHYSICS = Physics(degree=8, area_to_mass=0.02)
_RECEIVER = "L01"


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
        "simulated, with perfect clocks" if satellite.is_simulated else "from files"
        for satellite in scenario.satellites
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
    track = integrate(satellite.orbit, np.arange(first, last + 1, _GNSS_STEP), _GNSS_PHYSICS)
    return replace(track, clocks=np.zeros(len(track)))


def _gnss_orbits(scenario: SpaceScenario) -> Orbits:
    """Of the satellites that can be observed. Warnings count the others."""
    chosen = [satellite for satellite in scenario.satellites if satellite.name in scenario.patterns]
    if without_pattern := len(scenario.satellites) - len(chosen):
        warn(f"{count(without_pattern, 'satellite')} without a pattern left out")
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
    missing = {name: int(np.isnan(offsets).sum()) for name, offsets in clocks.items()}
    total_missing = sum(missing.values())
    if not total_missing:
        return
    if total_missing == sum(len(offsets) for offsets in clocks.values()):
        raise NavmsgError("the GNSS orbits have no clocks, without which there is no pseudorange")
    names = ", ".join(name for name, number in missing.items() if number)
    warn(f"no clock, and so no observation, at {count(total_missing, 'epoch')} of {names}")


def write_observations(scenario: SpaceScenario, out: PathLike) -> tuple[Orbits, Orbits]:
    """The GNSS orbits and the receiver's, which are written beside the observations."""
    gnss = _gnss_orbits(scenario)
    step, receiver = scenario.step, scenario.receiver
    # The truth has an epoch more at each end, as the receiver's clock is off.
    times = np.arange(scenario.start - step, scenario.stop + 2 * step, step)
    truth = Orbits({_RECEIVER: integrate(receiver.orbit, times, receiver.physics)}, "the truth")
    observations = observe(scenario, gnss, truth[_RECEIVER], times[1:-1])
    write_orbits(gnss, Path(out, "gnss.sp3"))
    write_orbits(truth, Path(out, "truth.sp3"))
    write_file(Path(out, "observations.rnx"), format_observations(observations, _RECEIVER))
    return gnss, truth


def run_space_user(
    scenario: SpaceScenario, out: PathLike, progress: Progress | None
) -> SimulatedDetermination:
    gnss, truth = write_observations(scenario, out)
    files = scenario.receiver.physics.files  # the estimator knows the truth's models
    result = determine_orbit(
        Path(out, "observations.rnx"),
        gnss,
        process_noise=scenario.process_noise,
        step=scenario.step / SECOND,
        tides=files.tides.source if files.tides else None,
        gravity=files.gravity.source if files.gravity else None,
        space_weather=files.space_weather.source if files.space_weather else None,
        truth=truth,
        progress=progress,
    )
    write_orbits(result.orbits, Path(out, "orbit.sp3"))
    result = replace(result, source=f"{scenario.name}; simulated")
    parts = {part.name: getattr(result, part.name) for part in fields(result)}
    return SimulatedDetermination(**parts, simulation_basis=_basis(scenario))
