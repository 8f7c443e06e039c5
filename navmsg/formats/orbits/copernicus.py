"""Copernicus orbit files (EOF)."""

import math
import re
from typing import NamedTuple

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.files.damage import Damage
from navmsg.files.xml_events import BROKEN, Element, elements
from navmsg.formats.orbits.copernicus_writer import format_eof
from navmsg.formats.orbits.declaration import OrbitFormat, OrbitText
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import parse_file_time

_UNITS = {"": 1.0, "m": 1.0, "m/s": 1.0, "km": 1e3, "km/s": 1e3}
_ROOT_ELEMENT = re.compile(r"(?i)<(\w+:)?Earth_(Explorer|Observation)_File")
_SNIFFED = 4000  # characters


class _StateVector(NamedTuple):
    """An orbit state vector (OSV)."""

    time: int
    position: list[float]  # m
    velocity: list[float]  # m/s
    quality: str


def _state_vector(children: dict[str, Element]) -> _StateVector:
    def in_si(*names: str) -> list[float]:
        return [float(children[name].text) * _UNITS[children[name].unit] for name in names]

    scale = "TAI" if "TAI" in children else "UTC"
    try:
        position = in_si("X", "Y", "Z")
        velocity = in_si("VX", "VY", "VZ")
        _, _, date = children[scale].text.rpartition("=")  # as in TAI=2024-03-01T00:00:19
        time = parse_file_time(date, scale)
    except (KeyError, ValueError):
        raise NavmsgError("a state vector needs a time and six numbers in m and m/s") from None
    check_radius(math.hypot(*position))
    if not math.hypot(*velocity) < SPEED_OF_LIGHT:
        raise NavmsgError("the velocity is impossible")
    quality = children["QUALITY"].text.upper() if "QUALITY" in children else ""
    return _StateVector(time, position, velocity, quality)


class _Contents(NamedTuple):
    satellite: str
    vectors: list[_StateVector]
    declared_count: str  # as the list's attribute gives it; empty for none


def _contents(text: str, damage: Damage) -> _Contents:
    satellite = "L01"
    declared_count = ""
    vectors = []
    children: dict[str, Element] = {}  # the elements since the last state vector
    for element in elements(text, damage.source, container="LIST_OF_OSVS", record="OSV"):
        if element.name == "MISSION":
            satellite = satellite_name(element.text) or satellite
        elif element.name == "REF_FRAME" and element.text.upper() != "EARTH_FIXED":
            raise NavmsgError(
                f"{damage.source}: line {element.line}: the frame is {element.text!r}, and must be"
                " EARTH_FIXED"
            )
        elif element.name == "OSV":
            try:
                vectors.append(_state_vector(children))
            except NavmsgError as error:
                damage.add(element.line, error)
            children = {}
        elif element.name == BROKEN:
            damage.add(element.line, element.text)
            children = {}
        elif element.name == "LIST_OF_OSVS":
            declared_count = element.attributes.get("count", "").lstrip("0")
        else:
            children[element.name] = element
    return _Contents(satellite, vectors, declared_count)


def _track(vectors: list[_StateVector]) -> Track:
    manoeuvres = [vector.time for vector in vectors if "MANOEUVRE" in vector.quality]
    return Track(
        times=np.array([vector.time for vector in vectors]),
        positions=np.array([vector.position for vector in vectors]),
        velocities=np.array([vector.velocity for vector in vectors]),
        clocks=np.full(len(vectors), np.nan),
        manoeuvres=np.array(manoeuvres, np.int64),
    )


def _parse(file: OrbitText) -> Orbits:
    source = file.source
    damage = Damage(source)
    satellite, vectors, declared_count = _contents(file.text, damage)
    damage.report(len(vectors))
    if not vectors:
        raise NavmsgError(f"{source}: the EOF file holds no state vectors")
    if declared_count and declared_count != str(len(vectors) + damage.records):
        warn(f"{source}: {len(vectors)} state vectors, where the header says {declared_count}")
    if degraded := [vector for vector in vectors if vector.quality.startswith("DEGRADED")]:
        warn(f"{source}: {count(len(degraded), 'state vector')} marked as degraded")
    return checked_orbits([Piece(satellite, _track(vectors), source)], source)


FORMAT = OrbitFormat(
    name="EOF",
    recognises=lambda file: bool(_ROOT_ELEMENT.search(file.text[:_SNIFFED])),
    read=_parse,
    writers={".eof": format_eof},
)
