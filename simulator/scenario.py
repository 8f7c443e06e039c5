"""Reading the scenario of a constellation and its users on the ground."""

import hashlib
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path

import astropy_iers_data

from navmsg.catalog import load_spec
from navmsg.codec.spec import Spec
from navmsg.codec.toml_table import TomlTable
from navmsg.files.io import read_bytes
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.windows import Schedule
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS
from navmsg.provider.attitude import read_attitude
from navmsg.provider.uploads import ARC

from .attitude import SCENARIOS
from .clocks import CLOCKS
from .constellation import Satellite, read_satellites
from .scenario_file import (
    bounded,
    duration,
    physics_of,
    scenario_name,
    start_time,
    triple,
)
from .truth import Physics

_MOST_EPOCHS = 2_000_000
_TASK_VERSION = 2  # rises when a task's results change, so that stored ones are done again


@dataclass(frozen=True)
class User:
    name: str
    latitude: float
    longitude: float
    height: float
    mask: float
    noise: float  # m, of the pseudoranges
    restart: int  # the receiver forgets all so often


@dataclass(frozen=True)
class Link:
    bit_rate: float
    other_bits: int  # between one sending of a set and the next
    error_rate: float
    bursts_a_second: float
    burst_bits: int


@dataclass(frozen=True)
class Setting:
    """All that a satellite's task needs beside the satellite."""

    seed: int
    start: int
    stop: int
    step: int
    physics: Physics
    clock: str
    spec: Spec
    schedule: Schedule
    predict: bool
    quantise: bool
    last_upload: int
    antenna: Antenna | None
    attitude: str | None
    link: Link
    users: tuple[User, ...]

    @property
    def truth_span(self) -> tuple[int, int]:
        """Wider than the run, so that sets cover all of that."""
        window = self.schedule.window
        if MODELS[self.spec.model].predicts:
            return self.start - window, self.stop
        return self.start - window - ARC * self.predict, self.stop + window


@dataclass(frozen=True)
class Scenario:
    name: str
    key: str
    """A hash of all that the results depend on."""
    setting: Setting
    satellites: list[Satellite]
    source: str


def _antenna(root: TomlTable, folder: Path) -> tuple[Antenna | None, str | None]:
    if "antenna" not in root:
        return None, None
    table = root.table("antenna")
    table.allow(("offset_m", "backwards", "attitude", "attitude_file"))
    antenna = Antenna(triple(table, "offset_m", 1.0, 100), table.get("backwards", bool, False))
    if "attitude_file" in table:
        path = folder / table.get("attitude_file", str)
        with table.blame("attitude_file"):
            return replace(antenna, attitude=read_attitude(path)), None
    return antenna, table.choice("attitude", SCENARIOS) if "attitude" in table else None


def _user(table: TomlTable, span: int) -> User:
    table.allow(
        (
            "name",
            "latitude_deg",
            "longitude_deg",
            "height_m",
            "mask_deg",
            "range_noise_m",
            "restart",
        )
    )
    return User(
        table.get("name", str),
        math.radians(table.within("latitude_deg", -90.0, 90.0)),
        math.radians(table.within("longitude_deg", -360.0, 360.0)),
        bounded(table, "height_m", -500.0, 1e5, 0.0),
        math.radians(bounded(table, "mask_deg", 0.0, 89.0, 5.0)),
        bounded(table, "range_noise_m", 0.0, 1e3, 0.0),
        duration(table, "restart", span / SECOND + 1),
    )


def _link(table: TomlTable) -> Link:
    table.allow(("bit_rate", "other_bits", "bit_error_rate", "bursts_per_second", "burst_bits"))
    return Link(
        table.within("bit_rate", 0.1, 1e5),
        int(bounded(table, "other_bits", 0, 10**6, 0)),
        bounded(table, "bit_error_rate", 0.0, 0.5, 0.0),
        bounded(table, "bursts_per_second", 0.0, 100.0, 0.0),
        int(bounded(table, "burst_bits", 1, 10**6, 50)),
    )


def load_scenario(root: TomlTable, folder: Path) -> Scenario:
    tables = (
        "walker",
        "satellite",
        "orbit_files",
        "manoeuvre",
        "truth",
        "message",
        "antenna",
        "link",
        "user",
    )
    root.allow(("format", "name", "seed", "start", "span", "step", *tables))
    start, span, step = start_time(root), duration(root, "span"), duration(root, "step", "10s")
    if not 1 <= span // step <= _MOST_EPOCHS or step % SECOND:
        root.fail(f"the span must hold from 1 to {_MOST_EPOCHS} steps of whole seconds", "span")
    truth, message = root.table("truth", {}), root.table("message")
    message.allow(("spec", "fit", "update", "predict", "quantise", "uploads_for"))
    name, lengths = (
        message.get("spec", str),
        [message.get(key, str, None) for key in ("fit", "update")],
    )
    with message.blame("spec"):
        spec = load_spec(folder / name if Path(name).suffix else name)
        schedule = schedule_for(spec, *lengths)
    if message.get("predict", bool, False) and MODELS[spec.model].predicts:
        message.fail(f"{spec.name} is a prediction already", "predict")
    users = tuple(_user(table, span) for table in root.tables("user", "user"))
    if not users or len({user.name for user in users}) < len(users):
        root.fail("a scenario needs users, each with a name of its own", "user")
    setting = Setting(
        int(bounded(root, "seed", 0, 2**63 - 1, 0)),
        start,
        start + span,
        step,
        physics_of(truth),
        truth.choice("clock", CLOCKS) if "clock" in truth else "perfect",
        spec,
        schedule,
        message.get("predict", bool, False),
        message.get("quantise", bool, True),
        start + duration(message, "uploads_for", 2 * span / SECOND + schedule.window / SECOND),
        *_antenna(root, folder),
        _link(root.table("link")),
        users,
    )
    satellites = read_satellites(root, folder, start)
    return Scenario(
        scenario_name(root), _key(root, folder, spec, satellites), setting, satellites, root.source
    )


def _key(root: TomlTable, folder: Path, spec: Spec, satellites: list[Satellite]) -> str:
    versions = [_TASK_VERSION, astropy_iers_data.__version__]
    digest = hashlib.sha256(repr([versions, root.content, spec.fingerprint]).encode())
    for satellite in satellites:
        if isinstance(satellite.orbit, Track):
            digest.update(satellite.name.encode())
            for column in fields(Track):
                digest.update(getattr(satellite.orbit, column.name).tobytes())
    if attitude_file := root.table("antenna", {}).content.get("attitude_file"):
        digest.update(read_bytes(folder / attitude_file))
    return digest.hexdigest()[:16]
