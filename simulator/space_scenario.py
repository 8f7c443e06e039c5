"""Reading the scenario of a receiver in space."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.toml_table import TomlTable
from navmsg.determination.observations import FREQUENCIES
from navmsg.files.io import PathLike
from navmsg.formats.orbits.registry import read_orbits
from navmsg.geo.names import satellite_name
from navmsg.geo.time import SECOND

from .constellation import Satellite, read_satellites
from .scenario_file import (
    ORBIT_KEYS,
    bounded,
    duration,
    elements_of,
    physics_of,
    scenario_name,
    start_time,
)
from .truth import Elements, Physics

MARGIN = 3600 * SECOND  # of GNSS orbit before and after, for its interpolation
_MOST_EPOCHS = 100_000


@dataclass(frozen=True)
class Pattern:
    """Decibels against an angle in radians, with lines in between and nothing beyond."""

    angles: Floats
    levels: Floats

    def at(self, angles: Floats) -> Floats:
        return np.interp(angles, self.angles, self.levels, right=-np.inf)

    @property
    def nulls(self) -> Floats:
        """The angles at which one lobe gives way to the next."""
        return self.angles[1:-1][np.diff(np.sign(np.diff(self.levels))) > 0]


@dataclass(frozen=True)
class Receiver:
    orbit: Elements
    physics: Physics
    gain: Pattern
    channels: int
    threshold: float  # dB-Hz
    noise_density: float  # dBW/Hz
    mask: float
    noise: float  # 1 for that of Li et al. (2023)
    inconsistency: float  # m
    slip_rate: float  # per observation


@dataclass(frozen=True)
class SpaceScenario:
    name: str
    seed: int
    start: int
    stop: int
    step: int
    receiver: Receiver
    satellites: list[Satellite]
    patterns: dict[str, Pattern]
    process_noise: float


def _pattern(table: TomlTable, angle_key: str, level_key: str) -> Pattern:
    angles, levels = table.get(angle_key, list), table.get(level_key, list)
    if not all(type(x) in (int, float) and abs(x) <= 180 for x in angles + levels):
        table.fail(f"{angle_key} and {level_key} must be numbers of at most 180", angle_key)
    if len(angles) != len(levels) or len(angles) < 2 or min(np.diff(angles)) <= 0:
        table.fail(f"{angle_key} must rise, and have as many entries as {level_key}", angle_key)
    return Pattern(np.radians(angles), np.array(levels, dtype=float))


def _receiver(root: TomlTable) -> Receiver:
    table = root.table("receiver")
    tracking = ("channels", "threshold_db_hz", "noise_dbw_hz", "nadir_mask_deg")
    errors = ("noise", "inconsistency_m", "slip_rate")
    table.allow((*ORBIT_KEYS, *tracking, *errors, "off_boresight_deg", "gain_db"))
    if "clock" in (truth := root.table("truth", {})):
        truth.fail(
            "the receiver's clock is estimated at every epoch, so its kind plays no part", "clock"
        )
    return Receiver(
        elements_of(table),
        physics_of(truth),
        _pattern(table, "off_boresight_deg", "gain_db"),
        int(bounded(table, "channels", 1, 99, 8)),
        bounded(table, "threshold_db_hz", 0.0, 60.0, 25),
        bounded(table, "noise_dbw_hz", -230.0, -150.0, -203),
        math.radians(bounded(table, "nadir_mask_deg", 0.0, 90.0, 17.5)),
        bounded(table, "noise", 0.0, 100.0, 1),
        bounded(table, "inconsistency_m", 0.0, 100.0, 0),
        bounded(table, "slip_rate", 0.0, 0.1, 0),
    )


def load_space_scenario(root: TomlTable, folder: Path, gnss: Sequence[PathLike]) -> SpaceScenario:
    """Files in `gnss` replace the scenario's satellites, and its start."""
    tables = ("walker", "satellite", "orbit_files", "receiver", "truth", "pattern", "determination")
    root.allow(("format", "name", "seed", "start", "span", "step", *tables))
    start, span, step = start_time(root), duration(root, "span"), duration(root, "step", "30s")
    if not 10 <= span // step <= _MOST_EPOCHS or step % SECOND:
        root.fail(f"the span must hold from 10 to {_MOST_EPOCHS} steps of whole seconds", "span")
    patterns = {}
    for table in root.tables("pattern", "pattern"):
        table.allow(("name", "satellites", "nadir_deg", "eirp_dbw"))
        for name in map(satellite_name, table.get("satellites", str).split()):
            if name in patterns or name[0] not in FREQUENCIES:
                table.fail(f"{name} has a pattern already, or is no GNSS satellite", "satellites")
            patterns[name] = _pattern(table, "nadir_deg", "eirp_dbw")
    if gnss:
        orbits = read_orbits(gnss)
        satellites = [Satellite(name, track) for name, track in orbits.items()]
        start = int(orbits.times[0]) + MARGIN
    else:
        satellites = read_satellites(root, folder, start)
    estimator = root.table("determination", {})
    estimator.allow(("process_noise",))
    return SpaceScenario(
        scenario_name(root),
        int(bounded(root, "seed", 0, 2**63 - 1, 0)),
        start,
        start + span,
        step,
        _receiver(root),
        satellites,
        patterns,
        bounded(estimator, "process_noise", 0.0, 10.0, 0),
    )
