"""Reading SP3 line by line, which copes with any file and places each fault."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from navmsg.errors import NavmsgError
from navmsg.files.calendar_parts import calendar_parts
from navmsg.files.damage import Damage
from navmsg.formats.orbits import sp3_layout as layout
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius
from navmsg.formats.orbits.sp3_layout import DM, KM, MICROSECOND, MISSING
from navmsg.geo.names import NUMBERED, satellite_name
from navmsg.geo.orbits import Track
from navmsg.geo.time import SCALES, from_calendar

_INERTIAL_FRAMES = ("ICRF", "GCRF", "J2000", "EME", "TEME", "ECI", "TOD", "MOD")
_ONLY_GPS_TIME = ("a", "b")  # these versions have no field for a time system
_IGNORED_RECORDS = ("/", "EP", "EV", "EO")  # comments, correlations and the last line
_NO_VECTOR = (math.nan, math.nan, math.nan)
Vector = tuple[float, float, float]


@dataclass
class _Samples:
    """Those of one satellite, in the file's units."""

    times: list[int] = field(default_factory=list)
    positions: list[Vector] = field(default_factory=list)
    velocities: list[Vector] = field(default_factory=list)
    clocks: list[float] = field(default_factory=list)
    manoeuvres: list[int] = field(default_factory=list)
    clock_jumps: list[int] = field(default_factory=list)

    def track(self) -> Track:
        return Track(
            np.array(self.times, dtype=np.int64),
            np.array(self.positions).reshape(-1, 3) * KM,
            np.array(self.velocities).reshape(-1, 3) * DM,
            np.array(self.clocks) * MICROSECOND,
            np.array(self.manoeuvres, dtype=np.int64),
            np.array(self.clock_jumps, dtype=np.int64),
        )


def _number(line: str, columns: slice) -> float:
    """One of a record's four values. They are cut by column, since wide ones touch."""
    text = line[columns]
    try:
        # A value cut short or out of its column would still parse, as another number.
        if len(text) == layout.VALUE_WIDTH and text[-1] != " ":
            return float(text)
    except ValueError:
        pass
    raise NavmsgError(
        f"columns {columns.start + 1} to {columns.stop} hold {text!r}, not a number"
        " that ends in the last of them"
    )


def _vector(line: str) -> Vector | None:
    """A record's three components, or None for any of the ways to write a missing one."""
    x, y, z = _number(line, layout.X), _number(line, layout.Y), _number(line, layout.Z)
    present = abs(x) < MISSING and abs(y) < MISSING and abs(z) < MISSING and (x or y or z)
    return (x, y, z) if present else None


def satellite_of(identifier: str) -> str:
    """Our name for a record's three characters. SP3-a has only GPS, and no letter."""
    return satellite_name("G" + identifier if identifier.strip().isdecimal() else identifier)


def _has_flag(line: str, column: int, letter: str) -> bool:
    return len(line) > column and line[column].upper() == letter


class _HeaderError(NavmsgError):
    """A fault that concerns every record."""


class LineReader:
    """Takes a file line by line. Files that were concatenated make several parts."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.damage = Damage(source)
        self.samples: dict[tuple[int, str], _Samples] = defaultdict(_Samples)  # by part and name
        self.part = 1  # the line at which it starts
        self.version = ""
        self.scale: str | None = None
        self.listed: set[str] = set()  # the satellites of the header
        self.notes: set[str] = set()
        self.time: int | None = None  # None also in an epoch whose line is bad
        self.epochs = 0
        self.declared_epochs = 0
        self.good = 0  # positions
        self.missing = 0  # positions that are marked so
        self._line_number = 0
        self._in_header = True
        self._seen: set[str] = set()  # in this epoch
        self._after_garbled_line = False

    def read(self, number: int, line: str) -> None:
        self._line_number = number
        try:
            self._read_line(line.rstrip(" \t\x1a"))
        except _HeaderError as error:
            raise NavmsgError(f"{self.source}: line {number}: {error}") from None
        except NavmsgError as error:
            self.damage.add(number, error)

    def _read_line(self, line: str) -> None:
        kind = line[:1].upper()
        if kind == "P":
            self._position(line)
        elif kind == "V":
            self._velocity(line)
        elif kind == "*":
            self._epoch(line)
        elif first_line := layout.as_first_line(line):
            self._first_line(first_line)
        elif self._in_header and kind in "#+%":
            self._header_line(line)
        elif line.lower().startswith("%c") and line[layout.TIME_SYSTEM].strip().upper() in SCALES:
            self.scale = line[layout.TIME_SYSTEM].strip().upper()
            raise NavmsgError(f"a header without its first line; {self.scale} time holds from here")
        elif line and not line.upper().startswith(_IGNORED_RECORDS):
            self._after_garbled_line = True
            raise NavmsgError(f"{line[:20]!r} is not an SP3 record")

    def _first_line(self, line: str) -> None:
        self.version = line[layout.VERSION].lower()
        self.part = self._line_number
        self.scale = None
        self.time = None
        self._in_header = True
        if (declared := line[layout.EPOCH_COUNT].strip()).isdecimal():
            self.declared_epochs += int(declared)
        frame = line[layout.FRAME].strip().upper()
        if frame.startswith(_INERTIAL_FRAMES):
            raise _HeaderError(f"the frame {frame} is inertial; positions must be Earth-fixed")

    def _header_line(self, line: str) -> None:
        if line.lower().startswith("%c"):
            self._time_system(line[layout.TIME_SYSTEM].strip().upper())
        elif line.startswith("+ "):
            ids = re.findall("...", line[layout.LISTED_IDS])
            used_ids = (text for text in ids if text[1:].strip(" 0"))  # the rest are zero
            self.listed.update(map(satellite_of, used_ids))

    def _time_system(self, scale: str) -> None:
        if self.version in _ONLY_GPS_TIME:
            if scale in SCALES and scale != "GPS":
                self.notes.add(f"SP3-{self.version} is always in GPS time; {scale} is ignored")
        elif self.scale is None and scale not in ("", "CCC"):
            if scale not in SCALES:
                raise _HeaderError(f"unknown time system {scale!r}; known are {', '.join(SCALES)}")
            self.scale = scale

    def _epoch(self, line: str) -> None:
        if self.scale is None:
            self.scale = "GPS"
            if self.version not in _ONLY_GPS_TIME:
                self.notes.add("the header names no time system; GPS is assumed")
        self.time = None
        self._seen = set()
        self._in_header = self._after_garbled_line = False
        self.epochs += 1
        if (parts := calendar_parts(line.removeprefix("*"))) is None:
            raise NavmsgError(f"{line!r} is not an epoch: year, month, day, hour, minute, second")
        self.time = from_calendar(*parts, self.scale)

    def is_name(self, name: str) -> bool:
        return bool(name and (NUMBERED.fullmatch(name) or name in self.listed or not self.listed))

    def _position(self, line: str) -> None:
        if not self.is_name(name := satellite_of(line[layout.SATELLITE])):
            raise NavmsgError("the record names no satellite")
        if name in self._seen and self._after_garbled_line:  # that line began the next epoch
            self.time = None
        self._seen.add(name)
        if self.time is None:
            raise NavmsgError("the position follows no readable epoch")
        samples = self.samples[self.part, name]
        # A flag holds even if its record has no position.
        if _has_flag(line, layout.MANOEUVRE_FLAG, "M"):
            samples.manoeuvres.append(self.time)
        if _has_flag(line, layout.CLOCK_EVENT_FLAG, "E"):
            samples.clock_jumps.append(self.time)
        if (position := _vector(line)) is None:
            self.missing += 1
            return
        check_radius(math.hypot(*position) * KM)
        samples.times.append(self.time)
        samples.positions.append(position)
        samples.velocities.append(_NO_VECTOR)
        samples.clocks.append(self._clock(line))
        self.good += 1

    def _clock(self, line: str) -> float:
        try:
            clock = _number(line, layout.CLOCK) if line[layout.CLOCK].strip() else math.nan
        except NavmsgError as error:
            self.damage.add(self._line_number, f"{error} (only the clock is lost)")
            return math.nan
        return clock if abs(clock) < MISSING else math.nan

    def _velocity(self, line: str) -> None:
        samples = self.samples.get((self.part, satellite_of(line[layout.SATELLITE])))
        if samples and samples.times and samples.times[-1] == self.time:
            samples.velocities[-1] = _vector(line) or _NO_VECTOR


def pieces_by_line(reader: LineReader, text: str) -> list[Piece]:
    for number, line in enumerate(text.split("\n"), 1):
        reader.read(number, line)
    return [
        Piece(name, samples.track(), f"{reader.source} from line {part}")
        for (part, name), samples in reader.samples.items()
    ]
