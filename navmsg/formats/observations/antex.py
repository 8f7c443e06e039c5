"""The offsets of satellites' antennas, from ANTEX."""

import math
from dataclasses import dataclass, field

from navmsg.errors import NavmsgError
from navmsg.files.damage import Damage
from navmsg.files.io import PathLike, read_text
from navmsg.files.known_formats import what_it_is
from navmsg.geo.time import from_calendar

_FIRST_YEAR, _LAST_YEAR = 1980, 2199
_LABEL_COLUMN = 60
_OFFSET_WIDTH = 10  # F10.2, in mm
_LONGEST_OFFSET = 100.0  # m


@dataclass
class SatelliteAntenna:
    """The phase-centre offsets of a satellite, for the time that they are valid."""

    satellite: str
    start: float = -math.inf  # GPS nanoseconds
    stop: float = math.inf
    offsets: dict[str, list[float]] = field(default_factory=dict)
    """By RINEX band: metres along the body's x, y and z."""


def _validity(line: str) -> float:
    """Years outside those of GPS time stand for no limit."""
    *parts, second = line[:_LABEL_COLUMN].split()
    year, month, day, hour, minute = map(int, parts)
    if year < _FIRST_YEAR:
        return 0
    if year > _LAST_YEAR:
        return math.inf
    return from_calendar(year, month, day, hour, minute, second)


def _offset(line: str) -> list[float]:
    """In metres."""
    starts = range(0, 3 * _OFFSET_WIDTH, _OFFSET_WIDTH)
    offset = [float(line[start : start + _OFFSET_WIDTH]) / 1e3 for start in starts]
    if not all(abs(part) < _LONGEST_OFFSET for part in offset):
        raise ValueError
    return offset


def read_antex(path: PathLike) -> list[SatelliteAntenna]:
    """An antenna with a malformed line is left out, with a warning."""
    text = read_text(path, salvage=True)
    lines = text.upper().split("\n")
    if not any("ANTEX VERSION" in line for line in lines[:10]):
        raise NavmsgError(f"{path}: this is no ANTEX file: {what_it_is(text)}")
    antennas = []
    antenna = SatelliteAntenna("")  # the one being read
    band = ""  # the one being read
    damage = Damage(str(path))
    for number, line in enumerate(lines, 1):
        label = line[_LABEL_COLUMN:].strip()
        try:
            if label in ("START OF ANTENNA", "END OF ANTENNA"):
                antenna = SatelliteAntenna("")  # lest a lost line give one's offsets to another
            elif label == "TYPE / SERIAL NO":
                serial_number = line[20:40].strip()
                antenna = SatelliteAntenna(serial_number)
                antennas.append(antenna)
            elif label == "VALID FROM":
                antenna.start = _validity(line)
            elif label == "VALID UNTIL":
                antenna.stop = _validity(line)
            elif label == "START OF FREQUENCY":
                band = str(int(line[4:6]))  # "G01" is band 1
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
    """A satellite's antenna has the satellite's name for a serial number."""
    return len(antenna.satellite) == len("G01")
