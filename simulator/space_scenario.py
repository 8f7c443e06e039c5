"""Reading the scenario of a receiver in space."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from navmsg import read_orbits
from navmsg.arrays import Floats
from navmsg.codec.language.toml_table import TomlTable
from navmsg.determination.observations import FREQUENCIES
from navmsg.files.io import PathLike
from navmsg.geo.names import satellite_name
from navmsg.geo.time import SECOND

from .constellation import Satellite, read_satellites
from .scenario_file import (
    COMMON_KEYS,
    ORBIT_KEYS,
    are_numbers,
    bounded,
    elements_of,
    physics_of,
    scenario_name,
    seed_of,
    timing_of,
)
from .truth import Elements, Physics

MARGIN = 3600 * SECOND  # of GNSS orbit before and after, for its interpolation


@dataclass(frozen=True)
class Pattern:
    """Decibels against an angle in radians: linear in between, and no signal beyond."""

    angles: Floats
    levels: Floats

    def at(self, angles: Floats) -> Floats:
        return np.interp(angles, self.angles, self.levels, right=-np.inf)

    @property
    def nulls(self) -> Floats:
        """The angles at which one lobe gives way to the next."""
        slope_signs = np.sign(np.diff(self.levels))
        is_minimum = np.diff(slope_signs) > 0
        return self.angles[1:-1][is_minimum]


@dataclass(frozen=True)
class Receiver:
    orbit: Elements
    physics: Physics
    gain: Pattern  # against the angle off boresight
    channels: int  # for each system
    threshold: float  # dB-Hz
    noise_density: float  # dBW/Hz
    mask: float  # rad off the transmitter's nadir, within which a signal past the Earth is lost
    noise: float  # a factor: 1 for that of Li et al. (2023)
    inconsistency: float  # m, of carrier against code at the edge of the main lobe
    slip_rate: float  # per observation


@dataclass(frozen=True)
class SpaceScenario:
    name: str
    seed: int
    start: int  # GPS ns
    stop: int
    step: int  # ns
    receiver: Receiver
    satellites: list[Satellite]
    patterns: dict[str, Pattern]  # by satellite: EIRP in dBW against the angle off nadir
    process_noise: float  # m/√s


def _pattern(table: TomlTable, angle_key: str, level_key: str) -> Pattern:
    angles, levels = table.get(angle_key, list), table.get(level_key, list)
    if not are_numbers(angles + levels, limit=180):
        table.fail(f"{angle_key} and {level_key} must be numbers of at most 180", angle_key)
    if len(angles) != len(levels) or len(angles) < 2 or min(np.diff(angles)) <= 0:
        table.fail(f"{angle_key} must rise, and have as many entries as {level_key}", angle_key)
    return Pattern(np.radians(angles), np.array(levels, dtype=float))


def _receiver(root: TomlTable, folder: Path) -> Receiver:
    table = root.table("receiver")
    tracking = ("channels", "threshold_db_hz", "noise_dbw_hz", "nadir_mask_deg")
    errors = ("noise", "inconsistency_m", "slip_rate")
    table.allow((*ORBIT_KEYS, *tracking, *errors, "off_boresight_deg", "gain_db"))
    if "clock" in (truth := root.table("truth", {})):
        truth.fail(
            "the receiver's clock is estimated at every epoch, so its kind plays no part", "clock"
        )
    return Receiver(
        orbit=elements_of(table),
        physics=physics_of(truth, folder),
        gain=_pattern(table, "off_boresight_deg", "gain_db"),
        channels=int(bounded(table, "channels", 1, 99, default=8)),
        threshold=bounded(table, "threshold_db_hz", 0.0, 60.0, default=25),
        noise_density=bounded(table, "noise_dbw_hz", -230.0, -150.0, default=-203),
        mask=math.radians(bounded(table, "nadir_mask_deg", 0.0, 90.0, default=17.5)),
        noise=bounded(table, "noise", 0.0, 100.0, default=1),
        inconsistency=bounded(table, "inconsistency_m", 0.0, 100.0, default=0),
        slip_rate=bounded(table, "slip_rate", 0.0, 0.1, default=0),
    )


def _transmit_patterns(root: TomlTable) -> dict[str, Pattern]:
    patterns = {}
    for table in root.tables("pattern", "pattern"):
        table.allow(("name", "satellites", "nadir_deg", "eirp_dbw"))
        for name in map(satellite_name, table.get("satellites", str).split()):
            system = name[0]
            if name in patterns or system not in FREQUENCIES:
                table.fail(f"{name} has a pattern already, or is no GNSS satellite", "satellites")
            patterns[name] = _pattern(table, "nadir_deg", "eirp_dbw")
    return patterns


def load_space_scenario(root: TomlTable, folder: Path, gnss: Sequence[PathLike]) -> SpaceScenario:
    """Files in `gnss` replace the scenario's satellites, and its start."""
    tables = ("walker", "satellite", "orbit_files", "receiver", "truth", "pattern", "determination")
    root.allow((*COMMON_KEYS, *tables))
    start, span, step = timing_of(root, default_step="30s", fewest_steps=10, most_steps=100_000)
    patterns = _transmit_patterns(root)
    if gnss:
        orbits = read_orbits(gnss)
        satellites = [Satellite(name, track) for name, track in orbits.items()]
        start = int(orbits.times[0]) + MARGIN
    else:
        satellites = read_satellites(root, folder, start)
    determination = root.table("determination", {})
    determination.allow(("process_noise",))
    return SpaceScenario(
        name=scenario_name(root),
        seed=seed_of(root),
        start=start,
        stop=start + span,
        step=step,
        receiver=_receiver(root, folder),
        satellites=satellites,
        patterns=patterns,
        process_noise=bounded(determination, "process_noise", 0.0, 10.0, default=0),
    )
