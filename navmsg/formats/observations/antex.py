"""The offsets of satellites' antennas, from ANTEX."""

import math
from dataclasses import dataclass, field

from navmsg.errors import NavmsgError
from navmsg.files.damage import Damage
from navmsg.files.io import PathLike, read_text
from navmsg.files.known_formats import what_it_is
from navmsg.geo.time import from_calendar

_YEARS = (1980, 2199)
_LONGEST_OFFSET = 100.0  # m


@dataclass
class SatelliteAntenna:
    satellite: str
    start: float = -math.inf
    stop: float = math.inf
    offsets: dict[str, list[float]] = field(default_factory=dict)
    """By RINEX band: metres along the body's x, y and z."""


def _validity(line: str) -> float:
    """Years outside those of GPS time stand for no limit."""
    *parts, second = line[:60].split()
    year, month, day, hour, minute = map(int, parts)
    if not _YEARS[0] <= year <= _YEARS[1]:
        return 0 if year < _YEARS[0] else math.inf
    return from_calendar(year, month, day, hour, minute, second)


def _offset(line: str) -> list[float]:
    offset = [float(line[k : k + 10]) / 1e3 for k in (0, 10, 20)]
    if not all(abs(part) < _LONGEST_OFFSET for part in offset):
        raise ValueError
    return offset


def read_antex(path: PathLike) -> list[SatelliteAntenna]:
    """An antenna with a malformed line is left out, with a warning."""
    text = read_text(path, salvage=True)
    lines = text.upper().split("\n")
    if not any("ANTEX VERSION" in line for line in lines[:10]):
        raise NavmsgError(f"{path}: this is no ANTEX file: {what_it_is(text)}")
    antennas, antenna, band = [], SatelliteAntenna(""), ""
    damage = Damage(str(path))
    for number, line in enumerate(lines, 1):
        label = line[60:].strip()
        try:
            if label in ("START OF ANTENNA", "END OF ANTENNA"):
                antenna = SatelliteAntenna("")  # lest a lost line give one's offsets to another
            elif label == "TYPE / SERIAL NO":
                antennas.append(antenna := SatelliteAntenna(line[20:40].strip()))
            elif label == "VALID FROM":
                antenna.start = _validity(line)
            elif label == "VALID UNTIL":
                antenna.stop = _validity(line)
            elif label == "START OF FREQUENCY":
                band = str(int(line[4:6]))
            elif label in ("START OF FREQ RMS", "END OF FREQUENCY"):
                band = ""
            elif label == "NORTH / EAST / UP" and band:
                antenna.offsets[band] = _offset(line)
        except ValueError:
            if _is_satellite(antenna):
                damage.add(number, f"{label} of {antenna.satellite} is malformed")
            antenna.satellite = ""
    satellites = list(filter(_is_satellite, antennas))
    damage.report(len(satellites))
    return satellites


def _is_satellite(antenna: SatelliteAntenna) -> bool:
    return len(antenna.satellite) == len("G01")
