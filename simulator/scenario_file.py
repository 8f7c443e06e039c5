"""What the files of all scenarios share: their format, times, orbits and forces."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from navmsg.codec.toml_table import TomlTable
from navmsg.dynamics.atmosphere import SolarActivity
from navmsg.errors import NavmsgError, suggestion
from navmsg.files.io import PathLike, is_standard_stream, read_text
from navmsg.geo.time import parse_duration, parse_time

from .truth import Elements, Physics

FORMAT = 1
SHIPPED = Path(__file__).with_name("scenarios")
ORBIT_KEYS = (
    "altitude_km",
    "inclination_deg",
    "eccentricity",
    "node_deg",
    "perigee_deg",
    "anomaly_deg",
)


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
    if root.get("format", int) != FORMAT:
        root.fail(
            f"this navmsg reads scenario format {FORMAT}, not {root.content['format']}", "format"
        )
    return root, path.parent


def scenario_name(root: TomlTable) -> str:
    default = "Scenario" if is_standard_stream(root.source) else Path(root.source).stem
    return root.get("name", str, default)


def named_files(root: TomlTable, folder: Path) -> list[Path]:
    """Every file that a loaded scenario may refer to."""
    names = [
        root.table("message", {}).content.get("spec"),
        root.table("antenna", {}).content.get("attitude_file"),
    ]
    for table in root.tables("orbit_files", "orbit_files", []):
        names += table.get("paths", list, [])
    return [folder / name for name in names if isinstance(name, str)]


def duration(table: TomlTable, key: str, default: Any = None) -> int:
    text = table.get(key, str) if default is None or key in table else default
    with table.blame(key):
        return parse_duration(text)


def bounded(
    table: TomlTable, key: str, low: float, high: float, default: float | None = None
) -> float:
    return table.within(key, low, high) if default is None or key in table else default


def start_time(root: TomlTable) -> int:
    text = root.content.get("start")
    text = (
        text.isoformat()
        if text is not None and hasattr(text, "isoformat")
        else root.get("start", str)
    )
    with root.blame("start"):
        return parse_time(text)


def triple(table: TomlTable, key: str, scale: float, limit: float) -> tuple[float, float, float]:
    values = table.get(key, list)
    if len(values) != 3 or not all(type(v) in (int, float) and abs(v) <= limit for v in values):
        table.fail(f"{key} must be three numbers of at most {limit:g}", key)
    return values[0] * scale, values[1] * scale, values[2] * scale


def elements_of(table: TomlTable) -> Elements:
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


def input_files(table: TomlTable, key: str, folder: Path) -> list[Path]:
    names = table.get(key, list)
    if not names or not all(isinstance(name, str) for name in names):
        table.fail(f"{key} must list file names", key)
    return [folder / name for name in names]


def physics_of(table: TomlTable) -> Physics:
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
        triple(table, "box_wing_nm_s2", 1e-9, 1e4) if "box_wing_nm_s2" in table else None,
        activity=SolarActivity(
            bounded(table, "f107", 60.0, 400.0, 150.0), bounded(table, "ap", 0.0, 400.0, 12.0)
        ),
    )
    if "empirical_nm_s2" in table:
        return replace(physics, empirical=triple(table, "empirical_nm_s2", 1e-9, 1e4))
    return physics
