"""Running the scenario of a receiver in space: observe, and determine the orbit from the files."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from navmsg.accuracy.determination import Determination
from navmsg.api.determination import determine_orbit
from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.files import PathLike, write_file
from navmsg.formats.orbit_files import write_orbits
from navmsg.formats.rinex_obs import format_observations
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND
from navmsg.progress import Progress

from .constellation import Satellite
from .side_lobes import observe
from .space_scenario import MARGIN, SpaceScenario
from .truth import Elements, Physics, integrate

_GNSS_STEP = 300 * SECOND


def _gnss_track(scenario: SpaceScenario, satellite: Satellite) -> Track:
    first, last = scenario.start - MARGIN, scenario.stop + MARGIN
    if not isinstance(satellite.orbit, Elements):
        return satellite.orbit[(satellite.orbit.times >= first) & (satellite.orbit.times <= last)]
    track = integrate(satellite.orbit, np.arange(first, last + 1, _GNSS_STEP), Physics(8, 0.02))
    return replace(track, clocks=np.zeros(len(track)))


def write_observations(scenario: SpaceScenario, out: PathLike) -> tuple[Orbits, Orbits]:
    """The GNSS orbits and the receiver's, which are written beside the observations."""
    tracks = {
        s.name: _gnss_track(scenario, s) for s in scenario.satellites if s.name in scenario.patterns
    }
    if not (gnss := Orbits(tracks)):
        raise NavmsgError("no satellite has both a pattern and an orbit in the scenario's span")
    if silent := len(scenario.satellites) - len(tracks):
        warn(f"{count(silent, 'satellite')} without a pattern left out")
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
) -> Determination:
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
    return replace(result, source=f"{scenario.name}; simulated")
