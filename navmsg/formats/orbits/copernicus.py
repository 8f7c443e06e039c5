"""Copernicus orbit files (EOF)."""

import math
import re

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.files.damage import Damage
from navmsg.files.xml_events import BROKEN, Element, elements
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import parse_file_time

STATE = ("X", "Y", "Z", "VX", "VY", "VZ")
_UNITS = {"": 1.0, "m": 1.0, "m/s": 1.0, "km": 1e3, "km/s": 1e3}


def is_eof(text: str) -> bool:
    return re.search(r"(?i)<(\w+:)?Earth_(Explorer|Observation)_File", text[:4000]) is not None


def _state(vector: dict[str, Element]) -> tuple[int, list[float]]:
    scale = "TAI" if "TAI" in vector else "UTC"
    try:
        values = [float(vector[name].text) * _UNITS[vector[name].unit] for name in STATE]
        time = parse_file_time(vector[scale].text.rpartition("=")[2], scale)
    except (KeyError, ValueError):
        raise NavmsgError("a state vector needs a time and six numbers in m and m/s") from None
    check_radius(math.hypot(*values[:3]))
    if not math.hypot(*values[3:]) < SPEED_OF_LIGHT:
        raise NavmsgError("the velocity is impossible")
    return time, values


def parse_eof(text: str, source: str) -> Orbits:
    name, times, rows, manoeuvres, degraded = "L01", [], [], [], 0
    damage, declared = Damage(source), ""
    vector: dict[str, Element] = {}
    for element in elements(text, source, ("LIST_OF_OSVS", "OSV")):
        if element.name == "MISSION":
            name = satellite_name(element.text) or name
        elif element.name == "REF_FRAME" and element.text.upper() != "EARTH_FIXED":
            raise NavmsgError(
                f"{source}: line {element.line}: the frame is {element.text!r}, and must be"
                " EARTH_FIXED"
            )
        elif element.name == "OSV":
            try:
                time, values = _state(vector)
            except NavmsgError as error:
                damage.add(element.line, error)
            else:
                times.append(time)
                rows.append(values)
                quality = vector["QUALITY"].text.upper() if "QUALITY" in vector else ""
                if quality.startswith("DEGRADED"):
                    degraded += 1
                if "MANOEUVRE" in quality:
                    manoeuvres.append(time)
            vector = {}
        elif element.name == BROKEN:
            damage.add(element.line, element.text)
            vector = {}
        elif element.name == "LIST_OF_OSVS":
            declared = element.attributes.get("count", "").lstrip("0")
        else:
            vector[element.name] = element
    damage.report(len(rows))
    if not rows:
        raise NavmsgError(f"{source}: the EOF file holds no state vectors")
    if declared not in ("", str(len(rows) + damage.records)):
        warn(f"{source}: {len(rows)} state vectors, where the header says {declared}")
    if degraded:
        warn(f"{source}: {count(degraded, 'state vector')} marked as degraded")
    table, flagged = np.array(rows), np.array(manoeuvres, np.int64)
    track = Track(np.array(times), table[:, :3], table[:, 3:], np.full(len(rows), np.nan), flagged)
    return checked_orbits([Piece(name, track, source)], source)
