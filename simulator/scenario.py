"""Reading a scenario."""

import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from navmsg.api.catalog import load_spec
from navmsg.api.forecast import ARC, read_attitude
from navmsg.codec.spec import Spec
from navmsg.codec.toml_table import Table
from navmsg.dynamics.atmosphere import SolarActivity
from navmsg.errors import NavmsgError, suggestion
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.windows import Schedule
from navmsg.formats.files import PathLike, read_bytes, read_text
from navmsg.formats.orbit_files import read_orbits
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Track, satellite_name
from navmsg.geo.time import SECOND, parse_duration, parse_time
from navmsg.models import MODELS
from simulator.attitude import SCENARIOS
from simulator.clocks import CLOCKS
from simulator.truth import Burn, Elements, Physics

FORMAT = 1
SHIPPED = Path(__file__).with_name("scenarios")
_LETTERS = (
    "LMNOPQTUVWXYZABDFHK"  # SP3 has two digits, so names run on through the letters of no GNSS
)
_MOST_EPOCHS = 2_000_000
ORBIT_KEYS = (
    "altitude_km",
    "inclination_deg",
    "eccentricity",
    "node_deg",
    "perigee_deg",
    "anomaly_deg",
)


@dataclass(frozen=True)
class Satellite:
    name: str
    orbit: Elements | Track
    burns: tuple[Burn, ...] = ()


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


def open_scenario(scenario: PathLike) -> tuple[Table, Path]:
    """A scenario's tables and its folder, from a path or the name of a shipped one."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    path = shipped.get(str(scenario), Path(scenario))
    if not path.suffix and not path.parent.name and not path.exists():
        raise NavmsgError(
            f"no shipped scenario {str(scenario)!r}; {suggestion(str(scenario), shipped)}"
        )
    root = Table.parse(read_text(path), str(scenario))
    if root.get("format", int) != FORMAT:
        root.fail(
            f"this navmsg reads scenario format {FORMAT}, not {root.content['format']}", "format"
        )
    return root, path.parent


def duration(table: Table, key: str, default: Any = None) -> int:
    text = table.get(key, str) if default is None or key in table else default
    with table.blame(key):
        return parse_duration(text)


def bounded(table: Table, key: str, low: float, high: float, default: float | None = None) -> float:
    return table.within(key, low, high) if default is None or key in table else default


def start_time(root: Table) -> int:
    text = root.content.get("start")
    text = (
        text.isoformat()
        if text is not None and hasattr(text, "isoformat")
        else root.get("start", str)
    )
    with root.blame("start"):
        return parse_time(text)


def _triple(table: Table, key: str, scale: float, limit: float) -> tuple[float, float, float]:
    values = table.get(key, list)
    if len(values) != 3 or not all(type(v) in (int, float) and abs(v) <= limit for v in values):
        table.fail(f"{key} must be three numbers of at most {limit:g}", key)
    return values[0] * scale, values[1] * scale, values[2] * scale


def elements_of(table: Table) -> Elements:
    angles = (math.radians(bounded(table, key, -360.0, 360.0, 0.0)) for key in ORBIT_KEYS[3:])
    elements = Elements(
        1e3 * table.within("altitude_km", 100.0, 4e5),
        math.radians(table.within("inclination_deg", 0.0, 180.0)),
        bounded(table, "eccentricity", 0.0, 0.95, 0.001),
        *angles,
    )
    with table.blame("altitude_km"):
        elements.state()
    return elements


def _walker(table: Table) -> Iterator[Elements]:
    table.allow((*ORBIT_KEYS, "satellites", "planes", "phasing", "node_spread_deg", "first"))
    total, first = table.integer("satellites", 1, 99 * len(_LETTERS)), elements_of(table)
    planes, spread = (
        table.integer("planes", 1, total),
        bounded(table, "node_spread_deg", 0.0, 360.0, 360.0),
    )
    if total % planes:
        table.fail(f"{total} satellites do not divide among {planes} planes", "planes")
    phasing = bounded(table, "phasing", 0, planes - 1, 0)
    for plane in range(planes):
        for slot in range(total // planes):
            anomaly = first.anomaly + math.tau * (slot * planes + plane * phasing) / total
            yield first._replace(
                node=first.node + math.radians(spread) * plane / planes, anomaly=anomaly
            )


def input_files(table: Table, key: str, folder: Path) -> list[Path]:
    names = table.get(key, list)
    if not names or not all(isinstance(name, str) for name in names):
        table.fail(f"{key} must list file names", key)
    return [folder / name for name in names]


def read_satellites(root: Table, folder: Path, start: int) -> list[Satellite]:
    orbits: dict[str, Elements | Track] = {}
    for table in root.tables("satellite", "satellite", []):
        table.allow(("name", *ORBIT_KEYS))
        name = satellite_name(table.get("name", str))
        if name in orbits or not re.fullmatch(r"[A-Z]\d\d", name):
            table.fail("a satellite needs a name of its own, of a letter and two digits")
        orbits[name] = elements_of(table)
    for table in root.tables("orbit_files", "orbit_files", []):
        table.allow(("paths", "satellites"))
        paths, wanted = input_files(table, "paths", folder), table.get("satellites", str, None)
        with table.blame("paths"):
            orbits |= read_orbits(paths).select(wanted)
    free = [f"{letter}{number:02d}" for letter in _LETTERS for number in range(1, 100)]
    for table in root.tables("walker", "walker", []):
        first = satellite_name(table.get("first", str, ""))
        own = [f"{first[0]}{n:02d}" for n in range(1, 100)] if first else free
        if first and first not in own:
            table.fail("first must be a letter and two digits", "first")
        names = (name for name in own if name >= first and name not in orbits)
        for elements in _walker(table):
            if not (name := next(names, "")):
                table.fail("there are too many satellites to name with a letter and two digits")
            orbits[name] = elements
    if not orbits:
        root.fail("there is no [[walker]], [[satellite]] or [[orbit_files]]")
    burns: dict[str, list[Burn]] = {
        name: [] for name, orbit in orbits.items() if isinstance(orbit, Elements)
    }
    for table in root.tables("manoeuvre", "manoeuvre", []):
        table.allow(("satellite", "after", "change_m_s"))
        burn = Burn(start + duration(table, "after"), _triple(table, "change_m_s", 1.0, 1000))
        burns[table.choice("satellite", burns)].append(burn)
    return [
        Satellite(name, orbit, tuple(burns.get(name, ()))) for name, orbit in sorted(orbits.items())
    ]


def physics_of(table: Table) -> Physics:
    table.allow(
        (
            "gravity_degree",
            "area_to_mass",
            "f107",
            "ap",
            "box_wing_nm_s2",
            "empirical_nm_s2",
            "clock",
        )
    )
    physics = Physics(
        int(bounded(table, "gravity_degree", 0, 120, 70)),
        bounded(table, "area_to_mass", 0.0, 10.0, 0.003),
        _triple(table, "box_wing_nm_s2", 1e-9, 1e4) if "box_wing_nm_s2" in table else None,
        activity=SolarActivity(
            bounded(table, "f107", 60.0, 400.0, 150.0), bounded(table, "ap", 0.0, 400.0, 12.0)
        ),
    )
    if "empirical_nm_s2" in table:
        return replace(physics, empirical=_triple(table, "empirical_nm_s2", 1e-9, 1e4))
    return physics


def _antenna(root: Table, folder: Path) -> tuple[Antenna | None, str | None]:
    if "antenna" not in root:
        return None, None
    table = root.table("antenna")
    table.allow(("offset_m", "backwards", "attitude", "attitude_file"))
    antenna = Antenna(_triple(table, "offset_m", 1.0, 100), table.get("backwards", bool, False))
    if "attitude_file" in table:
        path = folder / table.get("attitude_file", str)
        with table.blame("attitude_file"):
            return replace(antenna, attitude=read_attitude(path)), None
    return antenna, table.choice("attitude", SCENARIOS) if "attitude" in table else None


def _user(table: Table, span: int) -> User:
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


def _link(table: Table) -> Link:
    table.allow(("bit_rate", "other_bits", "bit_error_rate", "bursts_per_second", "burst_bits"))
    return Link(
        table.within("bit_rate", 0.1, 1e5),
        int(bounded(table, "other_bits", 0, 10**6, 0)),
        bounded(table, "bit_error_rate", 0.0, 0.5, 0.0),
        bounded(table, "bursts_per_second", 0.0, 100.0, 0.0),
        int(bounded(table, "burst_bits", 1, 10**6, 50)),
    )


def load_scenario(root: Table, folder: Path) -> Scenario:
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
    paths = [
        path
        for table in root.tables("orbit_files", "", [])
        for path in input_files(table, "paths", folder)
    ]
    paths += [
        folder / name for name in [root.table("antenna", {}).content.get("attitude_file")] if name
    ]
    digest = hashlib.sha256((repr(root.content) + spec.fingerprint).encode())
    for path in paths:
        digest.update(read_bytes(path))
    return Scenario(
        root.get("name", str, Path(root.source).stem), digest.hexdigest()[:16], setting, satellites
    )
