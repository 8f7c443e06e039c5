"""The satellites of a scenario."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from navmsg.codec.toml_table import TomlTable
from navmsg.errors import warn
from navmsg.formats.orbits.registry import read_orbits
from navmsg.geo.names import NUMBERED, satellite_name
from navmsg.geo.orbits import Track

from .scenario_file import (
    ORBIT_KEYS,
    bounded,
    duration,
    elements_of,
    input_files,
    triple,
)
from .truth import Burn, Elements

_TOO_MANY = "there are too many satellites to name with a letter and two digits"
_LETTERS = (
    "LMNOPQTUVWXYZABDFHK"  # SP3 has two digits, so names run on through the letters of no GNSS
)


@dataclass(frozen=True)
class Satellite:
    name: str
    orbit: Elements | Track
    burns: tuple[Burn, ...] = ()


def _walker(table: TomlTable) -> Iterator[Elements]:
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


def read_satellites(root: TomlTable, folder: Path, start: int) -> list[Satellite]:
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
            tracks = read_orbits(paths).select(wanted)
        if twice := sorted(orbits.keys() & tracks.keys()):
            warn(f"{tracks.source}: replaces the scenario's earlier orbit of {', '.join(twice)}")
        orbits |= tracks
    free = [f"{letter}{number:02d}" for letter in _LETTERS for number in range(1, 100)]
    for table in root.tables("walker", "walker", []):
        first = satellite_name(table.get("first", str, ""))
        own = [f"{first[0]}{n:02d}" for n in range(1, 100)] if first else free
        if first and first not in own:
            table.fail("first must be a letter and two digits", "first")
        names = (name for name in own if name >= first and name not in orbits)
        for elements in _walker(table):
            if not (name := next(names, "")):
                table.fail(_TOO_MANY)
            orbits[name] = elements
    if not orbits:
        root.fail("there is no [[walker]], [[satellite]] or [[orbit_files]]")
    for name in [name for name in orbits if not NUMBERED.fullmatch(name)]:
        if not (number := next((one for one in free if one not in orbits), "")):
            root.fail(_TOO_MANY)
        warn(f"frames name a satellite by a letter and a number, so {name} is called {number}")
        orbits[number] = orbits.pop(name)
    burns: dict[str, list[Burn]] = {
        name: [] for name, orbit in orbits.items() if isinstance(orbit, Elements)
    }
    for table in root.tables("manoeuvre", "manoeuvre", []):
        table.allow(("satellite", "after", "change_m_s"))
        burn = Burn(start + duration(table, "after"), triple(table, "change_m_s", 1.0, 1000))
        burns[table.choice("satellite", burns)].append(burn)
    return [
        Satellite(name, orbit, tuple(burns.get(name, ()))) for name, orbit in sorted(orbits.items())
    ]
