"""What the files of all scenarios share: their format, times, orbits and forces."""

import math
from pathlib import Path
from typing import NamedTuple

from navmsg.codec.language.toml_table import TomlTable
from navmsg.dynamics.atmosphere import SolarActivity
from navmsg.errors import NavmsgError, suggestion
from navmsg.files.io import PathLike, is_standard_stream, read_text
from navmsg.formats.earth.forces import INSTALLED, installed_space_weather, read_forces
from navmsg.geo.time import SECOND, Duration, parse_duration, parse_time

from .truth import Elements, Physics

FORMAT = 1
COMMON_KEYS = ("format", "name", "seed", "start", "span", "step")
SHIPPED = Path(__file__).with_name("scenarios")
ORBIT_KEYS = (
    "altitude_km",
    "inclination_deg",
    "eccentricity",
    "node_deg",
    "perigee_deg",
    "anomaly_deg",
)
_FORCE_FILES = ("tides", "gravity", "space_weather")


def open_scenario(scenario: PathLike) -> tuple[TomlTable, Path]:
    """A scenario's tables and its folder, from a path or the name of a shipped one."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    path = shipped.get(str(scenario), Path(scenario))
    is_name = not path.suffix and not path.parent.name and not is_standard_stream(path)
    if is_name and not path.exists():
        raise NavmsgError(
            f"no shipped scenario {str(scenario)!r}; {suggestion(str(scenario), shipped)}"
        )
    root = TomlTable.parse(read_text(path), str(scenario))
    if (version := root.get("format", int)) != FORMAT:
        root.fail(f"this navmsg reads scenario format {FORMAT}, not {version}", "format")
    return root, path.parent


def scenario_name(root: TomlTable) -> str:
    default = "Scenario" if is_standard_stream(root.source) else Path(root.source).stem
    return root.get("name", str, default)


def named_files(root: TomlTable, folder: Path) -> list[Path]:
    """Every file that a loaded scenario may refer to."""
    names = [
        root.table("message", {}).content.get("spec"),
        root.table("message", {}).content.get("values"),
        root.table("antenna", {}).content.get("attitude_file"),
        *(root.table("truth", {}).content.get(key) for key in _FORCE_FILES),
    ]
    for table in root.tables("orbit_files", "orbit_files", []):
        names += table.get("paths", list, [])
    return [folder / name for name in names if isinstance(name, str)]


def duration(table: TomlTable, key: str, default: Duration | None = None) -> int:
    """In ns. Without a default, the key is required."""
    text = table.get(key, str) if default is None or key in table else default
    with table.blame(key):
        return parse_duration(text)


def bounded(
    table: TomlTable, key: str, low: float, high: float, default: float | None = None
) -> float:
    """A number from `low` to `high`. Without a default, the key is required."""
    return table.within(key, low, high) if default is None or key in table else default


def seed_of(root: TomlTable) -> int:
    return int(bounded(root, "seed", 0, 2**63 - 1, default=0))


def _start_time(root: TomlTable) -> int:
    """From text, or from one of TOML's own dates and times."""
    value = root.content.get("start")
    if value is not None and hasattr(value, "isoformat"):
        text = value.isoformat()
    else:
        text = root.get("start", str)
    with root.blame("start"):
        return parse_time(text)


class Timing(NamedTuple):
    start: int  # GPS ns
    span: int  # ns
    step: int  # ns


def timing_of(root: TomlTable, default_step: str, fewest_steps: int, most_steps: int) -> Timing:
    start = _start_time(root)
    span = duration(root, "span")
    step = duration(root, "step", default_step)
    if not fewest_steps <= span // step <= most_steps or step % SECOND:
        steps = f"from {fewest_steps} to {most_steps} steps"
        root.fail(f"the span must hold {steps} of whole seconds", "span")
    return Timing(start, span, step)


def are_numbers(values: list[object], limit: float) -> bool:
    """Whether all are within ±limit. To Python, true and false are numbers too, but not here."""
    return all(
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= limit
        for value in values
    )


def vector(
    table: TomlTable, key: str, limit: float, to_si: float = 1.0
) -> tuple[float, float, float]:
    """Three numbers within ±limit in the key's unit, which `to_si` converts."""
    values = table.get(key, list)
    if len(values) != 3 or not are_numbers(values, limit):
        table.fail(f"{key} must be three numbers of at most {limit:g}", key)
    x, y, z = values
    return x * to_si, y * to_si, z * to_si


def elements_of(table: TomlTable) -> Elements:
    def angle(key: str) -> float:
        return math.radians(bounded(table, key, -360.0, 360.0, default=0.0))

    elements = Elements(
        altitude=1e3 * table.within("altitude_km", 100.0, 4e5),
        inclination=math.radians(table.within("inclination_deg", 0.0, 180.0)),
        eccentricity=bounded(table, "eccentricity", 0.0, 0.95, default=0.001),
        node=angle("node_deg"),
        perigee=angle("perigee_deg"),
        anomaly=angle("anomaly_deg"),
    )
    with table.blame("altitude_km"):
        elements.check_perigee()
    return elements


def input_files(table: TomlTable, key: str, folder: Path) -> list[Path]:
    names = table.get(key, list)
    if not names or not all(isinstance(name, str) for name in names):
        table.fail(f"{key} must list file names", key)
    return [folder / name for name in names]


def _accelerations(table: TomlTable, key: str) -> tuple[float, float, float] | None:
    """In m/s², from nm/s²."""
    return vector(table, key, limit=1e4, to_si=1e-9) if key in table else None


def force_files(truth: TomlTable, folder: Path) -> dict[str, Path]:
    """The files of forces that a [truth] table names, by their keys."""
    files = {key: folder / truth.get(key, str) for key in _FORCE_FILES if key in truth}
    if truth.get("space_weather", str, "") == INSTALLED:
        files["space_weather"] = installed_space_weather()
    return files


def physics_of(table: TomlTable, folder: Path = Path()) -> Physics:
    forces = ("gravity_degree", "area_to_mass", "f107", "ap", "box_wing_nm_s2", "empirical_nm_s2")
    table.allow((*forces, *_FORCE_FILES, "clock"))
    if "space_weather" in table and ("f107" in table or "ap" in table):
        table.fail("give either space_weather, or f107 and ap", "space_weather")
    return Physics(
        degree=int(bounded(table, "gravity_degree", 0, 120, default=70)),
        area_to_mass=bounded(table, "area_to_mass", 0.0, 10.0, default=0.003),
        box_wing=_accelerations(table, "box_wing_nm_s2"),
        activity=SolarActivity(
            bounded(table, "f107", 60.0, 400.0, default=150.0),
            bounded(table, "ap", 0.0, 400.0, default=12.0),
        ),
        empirical=_accelerations(table, "empirical_nm_s2") or (0.0, 0.0, 0.0),
        files=read_forces(**force_files(table, folder)),
    )
