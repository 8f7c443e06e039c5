"""The offsets of satellites' antennas, from ANTEX."""

import math
from dataclasses import dataclass, field

from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, read_text
from navmsg.geo.time import from_calendar


@dataclass
class SatelliteAntenna:
    satellite: str
    start: float = -math.inf
    stop: float = math.inf
    offsets: dict[str, list[float]] = field(default_factory=dict)
    """By RINEX band: metres along the body's x, y and z."""


def read_antex(path: PathLike) -> list[SatelliteAntenna]:
    lines = read_text(path).upper().split("\n")
    if not any("ANTEX VERSION" in line for line in lines[:10]):
        raise NavmsgError(f"{path}: this is no ANTEX file")
    antennas, antenna, band = [], SatelliteAntenna(""), ""
    for number, line in enumerate(lines, 1):
        label, words = line[60:].strip(), line[:60].split()
        try:
            if label == "TYPE / SERIAL NO":
                antennas.append(antenna := SatelliteAntenna(line[20:40].strip()))
            elif label in ("VALID FROM", "VALID UNTIL"):
                year, month, day, hour, minute = map(int, words[:5])
                time = (
                    from_calendar(year, month, day, hour, minute, words[5]) if year >= 1980 else 0
                )
                setattr(antenna, "start" if label == "VALID FROM" else "stop", time)
            elif label in ("START OF FREQUENCY", "START OF FREQ RMS"):
                band = str(int(line[4:6])) if label.endswith("FREQUENCY") else ""
            elif label == "NORTH / EAST / UP" and band:
                antenna.offsets[band] = [float(line[k : k + 10]) / 1e3 for k in (0, 10, 20)]
                if not all(abs(offset) < 100 for offset in antenna.offsets[band]):
                    raise NavmsgError("the offset is over 100 m")
        except (NavmsgError, ValueError, IndexError):
            raise NavmsgError(f"{path}: line {number}: {label} is malformed") from None
    return [antenna for antenna in antennas if len(antenna.satellite) == 3]
