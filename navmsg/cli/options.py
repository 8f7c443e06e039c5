"""Arguments and options that several commands share."""

import math
import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import navmsg
from navmsg.errors import NavmsgError

_LONGEST_ANTENNA_OFFSET = 1e3  # m
_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1, "": 1}

OrbitFiles = Annotated[
    list[Path],
    Argument(metavar="ORBIT...", help="Precise orbits: SP3, OEM, EOF or CSV, compressed or not."),
]
SetSource = Annotated[
    Path,
    Argument(metavar="SETS", help="A stream, a set file, RINEX, or a UBX, SBF, RTCM or hex log."),
]
SpecName = Annotated[
    str, Option("--spec", metavar="SPEC", help="A built-in spec's name or a TOML file.")
]
StreamSpec = Annotated[
    str | None,
    Option("--spec", metavar="SPEC", help="Read only this spec; a stream of your own needs it."),
]
Window = Annotated[
    str | None,
    Option(
        "--fit", metavar="DURATION", help="Length of a fit window: 20min for LEO, 2d long-term."
    ),
]
Update = Annotated[
    str | None,
    Option(metavar="DURATION", help="Time between sets: half the window for LEO, 1d long-term."),
]
Satellites = Annotated[
    list[str] | None,
    Option("--sat", metavar="SAT", help="Satellites (E01,E02) or system letters (E); repeatable."),
]
NoClock = Annotated[bool, Option("--no-clock", help="Leave the clock out.")]
AllowSparse = Annotated[
    bool,
    Option("--allow-sparse", help="Interpolate sparse samples even if that errs by over 1 cm."),
]
ValuesFile = Annotated[
    Path | None,
    Option("--values", metavar="FILE", help="TOML with what no orbit tells, as the ionosphere."),
]
Quantiser = Annotated[
    str,
    Option(metavar="joint|round", help="Choose a set's integers together, or round each alone."),
]
Output = Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")]
OutputFolder = Annotated[
    Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")
]
OrbitOutput = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="A .csv, .sp3, .eof, .oem or .xml file.")
]
AntennaOffset = Annotated[
    str | None,
    Option(
        "--antenna",
        metavar="X,Y,Z",
        help="Describe the phase centre at this body offset, in metres.",
    ),
]
Backwards = Annotated[
    bool, Option("--backwards", help="The body's x axis points against the flight.")
]
AttitudeSource = Annotated[
    str | None,
    Option(
        "--attitude",
        metavar="FILE|A..F",
        help="Quaternions as CSV or AEM, or a scenario of Wang 2024.",
    ),
]
ReportFolder = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Write an HTML report into this folder.")
]
# An option takes one value, so in `--gnss A B C` the files after the first are arguments.
MoreFiles = Annotated[list[Path] | None, Argument(hidden=True, metavar="")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
EopFiles = Annotated[
    list[Path] | None,
    Option("--eop", metavar="FILE", help="Earth orientation: finals2000A or IGS ERP; repeatable."),
]
Columns = Annotated[
    str | None,
    Option(metavar="NAME,...", help="Of a CSV orbit with no header: time,x_km,y_km,z_km."),
]
Site = Annotated[
    str | None,
    Option(metavar="LAT,LON", help="Degrees north and east of the positioning test; 48.1,11.6."),
]
Near = Annotated[
    str | None,
    Option(metavar="DATE", help="A date near the recording, for week numbers that roll over."),
]
Epoch = Annotated[
    str | None,
    Option(
        metavar="TIME",
        help="If outside the message: GPS time, T1,T2,..., FIRST/10s or a file of them.",
    ),
]
Confirm = Annotated[
    bool, Option("--confirm", help="Take a set from frames only once a second copy has come.")
]
Plausible = Annotated[
    bool, Option("--plausible", help="Leave out sets whose times or orbit the signal cannot have.")
]
Symbols = Annotated[
    str | None,
    Option(
        metavar="hard|soft", help="The stream is channel symbols: packed, or a signed byte each."
    ),
]
RinexVersion = Annotated[
    int | None,
    Option(
        "--rinex", metavar="2|3|4", help="Write RINEX 2, 3 or 4; else 4 for .rnx and 3 for .nav."
    ),
]


def _numbers(text: str, size: int) -> list[float]:
    """So many, with commas between. Anything else gives NaN, which no range holds."""
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        numbers = []
    return numbers if len(numbers) == size else [math.nan] * size


def parse_length(option: str, text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(mm|cm|m|)", text.strip())
    if match is None:
        raise NavmsgError(f"{option} {text}: give a length such as 2cm, 15mm or 0.02m")
    number, unit = match.groups()
    return float(number) * _METRES[unit]


def parse_site(text: str | None) -> tuple[float, float] | None:
    """Latitude and longitude in radians."""
    if text is None:
        return None
    latitude, longitude = _numbers(text, 2)
    if abs(latitude) <= 90 and abs(longitude) <= 360:
        return math.radians(latitude), math.radians(longitude)
    raise NavmsgError(f"--site {text}: give latitude and longitude in degrees, such as 48.1,11.6")


def parse_antenna(
    offset: str | None, backwards: bool, attitude: str | None
) -> "navmsg.Antenna | None":
    if offset is None:
        if attitude or backwards:
            raise NavmsgError("--attitude and --backwards need --antenna")
        return None
    x, y, z = _numbers(offset, 3)
    if not math.hypot(x, y, z) < _LONGEST_ANTENNA_OFFSET:
        raise NavmsgError(f"--antenna {offset}: give three lengths in metres, such as 1,-0.01,1.2")
    if not attitude:
        return navmsg.Antenna((x, y, z), backwards)
    is_scenario_letter = len(attitude) == 1
    if is_scenario_letter:
        from navmsg.simulator import attitude_scenario

        return navmsg.Antenna((x, y, z), backwards, attitude_scenario(attitude.upper()))
    return navmsg.Antenna((x, y, z), backwards, navmsg.read_attitude(attitude))
