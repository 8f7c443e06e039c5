"""Every reader, by the ending of its stored sample, and with its result as text."""

from collections.abc import Callable
from pathlib import Path

import navmsg
from navmsg.arrays import Floats
from navmsg.determination.rinex import read_observations
from navmsg.files.io import read_text
from navmsg.formats.earth.celestrak import read_space_weather
from navmsg.formats.earth.icgem import read_gravity
from navmsg.formats.earth.tides import read_tides
from navmsg.formats.orbits.attitude import read_quaternions
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.geo.time import parse_time
from simulator.scenario import load_scenario
from simulator.scenario_file import open_scenario
from simulator.space_scenario import load_space_scenario

SAMPLES = Path(__file__).parents[1] / "tests" / "samples"


def _orbits(path: Path) -> str:
    return format_orbit_csv(navmsg.read_orbits(path))


def _sets(path: Path) -> str:
    sets = navmsg.read_sets(path, near="2025-01-01")
    return "\n".join(f"{one.spec.name} {one.satellite} {dict(one.raw)}" for one in sets)


def _scenario(path: Path) -> str:
    root, folder = open_scenario(path)
    if "receiver" in root:
        space = load_space_scenario(root, folder, ())
        return (
            f"{space.start} {space.stop} {len(space.satellites)} {space.receiver.channels}"
            f" {list(space.patterns)}"
        )
    scenario = load_scenario(root, folder)
    setting = scenario.setting
    orbits = [(s.name, s.orbit, s.burns) for s in scenario.satellites]
    return f"{setting.start} {setting.stop} {setting.spec.name} {setting.link.bit_rate} {orbits}"


def _observations(path: Path) -> str:
    seen = read_observations(path)
    return str(
        [column.tolist() for column in (seen.times, seen.satellites, seen.code, seen.carrier)]
    )


def _propagator(path: Path) -> str:
    state = navmsg.Propagator.resume(read_text(path)).at("2024-03-21T00:00:00")
    return str(state.positions.round().tolist())


def _tides(path: Path) -> str:
    tides = read_tides(path)
    return f"{tides.waves} {_rounded(tides.with_cosine)} {_rounded(tides.with_sine)}"


def _gravity(path: Path) -> str:
    return _rounded(read_gravity(path).coefficients(parse_time("2024-03-01")))


def _rounded(coefficients: Floats) -> str:
    return " ".join(f"{value:.10g}" for value in coefficients.ravel())


def _space_weather(path: Path) -> str:
    weather = read_space_weather(path)
    return f"{weather.days.tolist()} {weather.known_at(parse_time('2024-03-01T10:00:00'))}"


READERS: dict[str, Callable[[Path], str]] = {
    **dict.fromkeys((".sp3", ".csv", ".oem", ".xml", ".eof"), _orbits),
    **dict.fromkeys((".bin", ".json", ".rnx", ".nav", ".txt"), _sets),
    ".propagator": _propagator,
    ".spec": lambda path: navmsg.load_spec(path).fingerprint,
    ".scenario": _scenario,
    ".tides": _tides,
    ".gfc": _gravity,
    ".weather": _space_weather,
    ".obs": _observations,
    ".aem": lambda path: str([part.tolist() for part in read_quaternions(path)]),
}


def ending_of(path: Path) -> str:
    """The key of a file's reader: its first ending, whatever the letter case."""
    return path.suffixes[0].lower()


def read_any(path: Path) -> str:
    return READERS[ending_of(path)](path)
