"""The satellites of a scenario."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from navmsg import Track, read_orbits
from navmsg.codec.language.toml_table import TomlTable
from navmsg.errors import warn
from navmsg.geo.names import NUMBERED, satellite_name

from .scenario_file import ORBIT_KEYS, bounded, duration, elements_of, input_files, vector
from .truth import Burn, Elements

_TOO_MANY = "there are too many satellites to name with a letter and two digits"
# SP3 has two digits, so names run on through the letters of no GNSS.
_LETTERS = "LMNOPQTUVWXYZABDFHK"

_OrbitsByName = dict[str, Elements | Track]


@dataclass(frozen=True)
class Satellite:
    name: str
    orbit: Elements | Track
    burns: tuple[Burn, ...] = ()

    @property
    def is_simulated(self) -> bool:
        """Rather than read from a file."""
        return isinstance(self.orbit, Elements)


def _names(letters: str) -> list[str]:
    return [f"{letter}{number:02d}" for letter in letters for number in range(1, 100)]


def _walker(table: TomlTable) -> Iterator[Elements]:
    """Walker's pattern T/P/F: T satellites in P planes, each plane F·360°/T ahead of the last."""
    table.allow((*ORBIT_KEYS, "satellites", "planes", "phasing", "node_spread_deg", "first"))
    total = table.integer("satellites", 1, len(_names(_LETTERS)))
    first = elements_of(table)
    planes = table.integer("planes", 1, total)
    node_spread = math.radians(bounded(table, "node_spread_deg", 0.0, 360.0, default=360.0))
    if total % planes:
        table.fail(f"{total} satellites do not divide among {planes} planes", "planes")
    phasing = bounded(table, "phasing", 0, planes - 1, default=0)
    for plane in range(planes):
        node = first.node + node_spread * plane / planes
        for slot in range(total // planes):
            anomaly = first.anomaly + math.tau * (slot * planes + plane * phasing) / total
            yield first._replace(node=node, anomaly=anomaly)


def _add_satellite(orbits: _OrbitsByName, table: TomlTable) -> None:
    table.allow(("name", *ORBIT_KEYS))
    name = satellite_name(table.get("name", str))
    if name in orbits or not re.fullmatch(r"[A-Z]\d\d", name):
        table.fail("a satellite needs a name of its own, of a letter and two digits")
    orbits[name] = elements_of(table)


def _add_orbit_files(orbits: _OrbitsByName, table: TomlTable, folder: Path) -> None:
    table.allow(("paths", "satellites"))
    paths = input_files(table, "paths", folder)
    wanted = table.get("satellites", str, None)
    with table.blame("paths"):
        tracks = read_orbits(paths).select(wanted)
    if replaced := sorted(orbits.keys() & tracks.keys()):
        warn(f"{tracks.source}: replaces the scenario's earlier orbit of {', '.join(replaced)}")
    orbits.update(tracks)


def _add_walker(orbits: _OrbitsByName, table: TomlTable) -> None:
    names = _names(_LETTERS)
    if first := satellite_name(table.get("first", str, "")):
        names = _names(first[0])
        if first not in names:
            table.fail("first must be a letter and two digits", "first")
        names = names[names.index(first) :]
    free_names = (name for name in names if name not in orbits)
    for elements in _walker(table):
        name = next(free_names, None)
        if name is None:
            table.fail(_TOO_MANY)
        orbits[name] = elements


def _number_named_satellites(orbits: _OrbitsByName, root: TomlTable) -> None:
    """An orbit file may call its satellite anything."""
    free_names = (name for name in _names(_LETTERS) if name not in orbits)
    for name in [name for name in orbits if not NUMBERED.fullmatch(name)]:
        numbered = next(free_names, None)
        if numbered is None:
            root.fail(_TOO_MANY)
        warn(f"frames name a satellite by a letter and a number, so {name} is called {numbered}")
        orbits[numbered] = orbits.pop(name)


def _burns(root: TomlTable, orbits: _OrbitsByName, start: int) -> dict[str, list[Burn]]:
    """Of each simulated satellite."""
    simulated = [name for name, orbit in orbits.items() if isinstance(orbit, Elements)]
    burns: dict[str, list[Burn]] = {name: [] for name in simulated}
    for table in root.tables("manoeuvre", "manoeuvre", []):
        table.allow(("satellite", "after", "change_m_s"))
        burn = Burn(start + duration(table, "after"), vector(table, "change_m_s", limit=1000))
        burns[table.choice("satellite", burns)].append(burn)
    return burns


def read_satellites(root: TomlTable, folder: Path, start: int) -> list[Satellite]:
    """In the order of their names. Manoeuvres are timed from the GPS time `start`."""
    orbits: _OrbitsByName = {}
    for table in root.tables("satellite", "satellite", []):
        _add_satellite(orbits, table)
    for table in root.tables("orbit_files", "orbit_files", []):
        _add_orbit_files(orbits, table, folder)
    for table in root.tables("walker", "walker", []):
        _add_walker(orbits, table)
    if not orbits:
        root.fail("there is no [[walker]], [[satellite]] or [[orbit_files]]")
    _number_named_satellites(orbits, root)
    burns = _burns(root, orbits, start)
    return [Satellite(name, orbits[name], tuple(burns.get(name, ()))) for name in sorted(orbits)]
