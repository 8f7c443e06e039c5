"""Reading the scenario of a constellation and its users on the ground."""

import hashlib
import math
import tomllib
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import astropy_iers_data

from navmsg import Antenna, Spec, Track, load_spec, read_attitude
from navmsg.arrays import Floats
from navmsg.codec.language.schedule_parser import check_transmit_times
from navmsg.codec.language.toml_table import TomlTable
from navmsg.files.io import read_bytes, read_text
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.windows import Schedule
from navmsg.geo.frames import site_axes
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS
from navmsg.provider.clock_sets import clock_timing
from navmsg.provider.further_sets import warn_of_strangers
from navmsg.provider.given_values import read_values
from navmsg.provider.operation import Operation, parse_latency
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_plan import ARC

from .attitude import SCENARIOS
from .clocks import CLOCKS
from .constellation import Satellite, read_satellites
from .scenario_file import (
    COMMON_KEYS,
    bounded,
    duration,
    force_files,
    physics_of,
    scenario_name,
    seed_of,
    timing_of,
    vector,
)
from .task_file import KEY_DIGITS
from .truth import Physics

_SATELLITE_TABLES = ("walker", "satellite", "orbit_files", "manoeuvre")
_OPERATION_KEYS = ("predict", "upload", "clock_update", "latency")
_BIT_RATES = (0.1, 1e5)  # bit/s
_TASK_VERSION = 4  # rises when a task's results change, so that stored ones are done again


@dataclass(frozen=True)
class User:
    name: str
    latitude: float  # rad, geodetic
    longitude: float  # rad
    height: float  # m above the ellipsoid
    mask: float  # rad of elevation
    noise: float  # m, of the pseudoranges
    restart: int  # ns between cold starts, at which the receiver forgets all sets

    @property
    def position(self) -> Floats:
        """Earth-fixed, in metres."""
        position, _ = site_axes(self.latitude, self.longitude, self.height)
        return position

    @property
    def zenith(self) -> Floats:
        _, zenith = site_axes(self.latitude, self.longitude, self.height)
        return zenith


@dataclass(frozen=True)
class Link:
    bit_rate: float  # bit/s
    other_bits: int  # between one transmission of a set and the next
    error_rate: float  # of single bits
    bursts_per_second: float
    burst_bits: int


@dataclass(frozen=True)
class Setting:
    """All that a satellite's task needs beside the satellite. Times are in GPS ns."""

    seed: int
    start: int
    stop: int
    step: int
    physics: Physics
    clock: str  # a key of CLOCKS
    spec: Spec
    schedule: Schedule
    values: dict[str, Any] | None  # of the sets and fields that no orbit gives
    operation: Operation
    quantise: bool
    last_upload: int  # the operator gets no orbit of a later time
    antenna: Antenna | None
    attitude: str | None  # a scenario of Wang et al. (2024), drawn anew for each satellite
    link: Link
    users: tuple[User, ...]

    @property
    def predict(self) -> bool:
        """Whether sets are fitted to a predicted orbit."""
        return self.operation.predict

    @property
    def model_predicts(self) -> bool:
        """Whether a set of this spec is fitted to the past, and used beyond it."""
        return MODELS[self.spec.model].predicts

    @property
    def truth_span(self) -> tuple[int, int]:
        """Wider than the run, so that sets cover all of that."""
        window = self.schedule.window
        if self.model_predicts:
            return self.start - window, self.stop
        if self.predict:
            return self.start - window - ARC, self.stop + window
        return self.start - window, self.stop + window

    def last_restart(self, user: User, time: int) -> int:
        """The user's latest cold start, at or before a time."""
        return time - (time - self.start) % user.restart


@dataclass(frozen=True)
class Scenario:
    name: str
    key: str
    """A hash of all that the results depend on."""
    setting: Setting
    satellites: list[Satellite]
    source: str


def _antenna(root: TomlTable, folder: Path) -> tuple[Antenna | None, str | None]:
    """The antenna, and the name of its attitude scenario."""
    if "antenna" not in root:
        return None, None
    table = root.table("antenna")
    table.allow(("offset_m", "backwards", "attitude", "attitude_file"))
    antenna = Antenna(vector(table, "offset_m", limit=100), table.get("backwards", bool, False))
    if "attitude_file" in table:
        path = folder / table.get("attitude_file", str)
        with table.blame("attitude_file"):
            return replace(antenna, attitude=read_attitude(path)), None
    if "attitude" in table:
        return antenna, table.choice("attitude", SCENARIOS)
    return antenna, None


def _user(table: TomlTable, span: int) -> User:
    site = ("latitude_deg", "longitude_deg", "height_m")
    table.allow(("name", *site, "mask_deg", "range_noise_m", "restart"))
    beyond_the_run = span / SECOND + 1
    return User(
        name=table.get("name", str),
        latitude=math.radians(table.within("latitude_deg", -90.0, 90.0)),
        longitude=math.radians(table.within("longitude_deg", -360.0, 360.0)),
        height=bounded(table, "height_m", -500.0, 1e5, default=0.0),
        mask=math.radians(bounded(table, "mask_deg", 0.0, 89.0, default=5.0)),
        noise=bounded(table, "range_noise_m", 0.0, 1e3, default=0.0),
        restart=duration(table, "restart", default=beyond_the_run),
    )


def _users(root: TomlTable, span: int) -> tuple[User, ...]:
    users = tuple(_user(table, span) for table in root.tables("user", "user"))
    if not users or len({user.name for user in users}) < len(users):
        root.fail("a scenario needs users, each with a name of its own", "user")
    return users


def _at_link_rate(spec: Spec, link: TomlTable) -> Spec:
    """A link's bit rate replaces that of the spec's schedule."""
    if spec.schedule is None:
        return spec
    if link.content.get("other_bits"):
        link.fail(f"the schedule of {spec.name} says what is sent between its sets", "other_bits")
    if "bit_rate" not in link:
        return spec
    schedule = replace(spec.schedule, bit_rate=Fraction(str(link.within("bit_rate", *_BIT_RATES))))
    with link.blame("bit_rate"):
        check_transmit_times(schedule, spec.messages)
    return replace(spec, schedule=schedule)


def _link(table: TomlTable, spec: Spec) -> Link:
    table.allow(("bit_rate", "other_bits", "bit_error_rate", "bursts_per_second", "burst_bits"))
    bit_rate = spec.schedule.bit_rate if spec.schedule else table.within("bit_rate", *_BIT_RATES)
    return Link(
        bit_rate=float(bit_rate),
        other_bits=int(bounded(table, "other_bits", 0, 10**6, default=0)),
        error_rate=bounded(table, "bit_error_rate", 0.0, 0.5, default=0.0),
        bursts_per_second=bounded(table, "bursts_per_second", 0.0, 100.0, default=0.0),
        burst_bits=int(bounded(table, "burst_bits", 1, 10**6, default=50)),
    )


def _spec_and_schedule(message: TomlTable, folder: Path) -> tuple[Spec, Schedule]:
    message.allow(("spec", "fit", "update", *_OPERATION_KEYS, "quantise", "uploads_for", "values"))
    name = message.get("spec", str)
    window = message.get("fit", str, None)
    update = message.get("update", str, None)
    with message.blame("spec"):
        is_file = bool(Path(name).suffix)
        spec = load_spec(folder / name if is_file else name)
        schedule = schedule_for(spec, window, update)
    if spec.back_to_back or spec.time.epoch_is_outside:
        message.fail(f"a receiver cannot find and date {spec.name} from its bits alone", "spec")
    if message.get("predict", bool, False) and MODELS[spec.model].predicts:
        message.fail(f"{spec.name} is a prediction already", "predict")
    return spec, schedule


def _operation(message: TomlTable, spec: Spec) -> Operation:
    predict = message.get("predict", bool, False)
    for key in ("upload", "latency"):
        if key in message and not predict:
            message.fail(f"a fit with hindsight has no {key}; add predict = true", key)
    latency_text = message.get("latency", str, "0s")
    with message.blame("latency"):
        latency = parse_latency(latency_text)
    operation = Operation(
        predict=predict,
        upload=duration(message, "upload") if "upload" in message else None,
        clock_update=duration(message, "clock_update") if "clock_update" in message else None,
        latency=latency,
    )
    with message.blame("clock_update"):
        clock_timing(FitRequest(spec, operation=operation))
    return operation


def _values(message: TomlTable, folder: Path, spec: Spec) -> dict[str, Any] | None:
    """The file's content, since a worker may be on another machine."""
    if "values" not in message:
        return None
    path = folder / message.get("values", str)
    with message.blame("values"):
        read_values(spec, path)  # a slip shows once, and before any task
        return tomllib.loads(read_text(path))


def _setting(root: TomlTable, folder: Path) -> Setting:
    start, span, step = timing_of(root, default_step="10s", fewest_steps=1, most_steps=2_000_000)
    truth, message = root.table("truth", {}), root.table("message")
    spec, schedule = _spec_and_schedule(message, folder)
    link = root.table("link", {}) if spec.schedule else root.table("link")
    spec = _at_link_rate(spec, link)
    users = _users(root, span)
    antenna, attitude = _antenna(root, folder)
    beyond_the_truth = 2 * span / SECOND + schedule.window / SECOND
    return Setting(
        seed=seed_of(root),
        start=start,
        stop=start + span,
        step=step,
        physics=physics_of(truth, folder),
        clock=truth.choice("clock", CLOCKS) if "clock" in truth else "perfect",
        spec=spec,
        schedule=schedule,
        values=_values(message, folder, spec),
        operation=_operation(message, spec),
        quantise=message.get("quantise", bool, True),
        last_upload=start + duration(message, "uploads_for", default=beyond_the_truth),
        antenna=antenna,
        attitude=attitude,
        link=_link(link, spec),
        users=users,
    )


def load_scenario(root: TomlTable, folder: Path) -> Scenario:
    """The files that it names are relative to `folder`."""
    root.allow((*COMMON_KEYS, *_SATELLITE_TABLES, "truth", "message", "antenna", "link", "user"))
    setting = _setting(root, folder)
    satellites = read_satellites(root, folder, setting.start)
    names = [satellite.name for satellite in satellites]
    warn_of_strangers(FitRequest(setting.spec, values=setting.values), names)
    key = _key(root, folder, setting.spec, satellites)
    return Scenario(scenario_name(root), key, setting, satellites, root.source)


def _key(root: TomlTable, folder: Path, spec: Spec, satellites: list[Satellite]) -> str:
    versions = [_TASK_VERSION, astropy_iers_data.__version__]
    message = [spec.fingerprint, spec.schedule]
    digest = hashlib.sha256(repr([versions, root.content, message]).encode())
    for satellite in satellites:
        if isinstance(satellite.orbit, Track):
            digest.update(satellite.name.encode())
            for column in fields(Track):
                digest.update(getattr(satellite.orbit, column.name).tobytes())
    if attitude_file := root.table("antenna", {}).content.get("attitude_file"):
        digest.update(read_bytes(folder / attitude_file))
    if values_file := root.table("message").content.get("values"):
        digest.update(read_bytes(folder / values_file))
    for path in force_files(root.table("truth", {}), folder).values():
        digest.update(read_bytes(path))
    return digest.hexdigest()[:KEY_DIGITS]
