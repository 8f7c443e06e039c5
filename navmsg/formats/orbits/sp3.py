"""Reading SP3, versions a to d."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.files.damage import Damage
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import RADIUS_RANGE, check_radius, checked_orbits
from navmsg.formats.orbits.sp3_columns import (
    CLOCK_EVENT_COLUMN,
    MANOEUVRE_COLUMN,
    WIDTH,
    Columns,
    read_columns,
)
from navmsg.geo.names import NUMBERED, listed, satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SCALES, from_calendar

_FIRST_LINE = re.compile(r"\s*#[a-dA-D ][PVpv ]\d{4}")
_LAST_LINE = "EOF"  # without a line end, the next of concatenated files follows on it
_FIRST_EPOCH = re.compile(r"(?im)^\*  \d{4}[ \d.]+\s+^P[A-Z ][ \d]\d[ \d-]{7}\.\d{6}")
_INERTIAL_FRAMES = ("ICRF", "GCRF", "J2000", "EME", "TEME", "ECI", "TOD", "MOD")
MISSING = 999_999.0  # SP3 writes 999999.999999
KM, DM, MICROSECOND = 1e3, 0.1, 1e-6
_ONLY_GPS_TIME = ("a", "b")  # these versions have no field for a time system
_LISTED_IDS = slice(9, 60)
OUR_COMMENT = "/* Written by navmsg."
_HEADER_LENGTH = 10_000  # characters, with 999 satellites
_NO_VECTOR = (math.nan,) * 3


def is_sp3(text: str) -> bool:
    return bool(_FIRST_LINE.match(text) or _FIRST_EPOCH.search(text[:8000]))


@dataclass
class _Samples:
    times: list[int] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)  # position, clock, velocity
    manoeuvres: list[int] = field(default_factory=list)
    clock_jumps: list[int] = field(default_factory=list)

    def track(self) -> Track:
        table = np.array(self.rows).reshape(-1, 7)
        return Track(
            np.array(self.times, dtype=np.int64),
            table[:, :3] * KM,
            table[:, 4:] * DM,
            table[:, 3] * MICROSECOND,
            np.array(self.manoeuvres, dtype=np.int64),
            np.array(self.clock_jumps, dtype=np.int64),
        )


def _number(line: str, index: int) -> float:
    """One of a record's four values. They are cut by column, since wide ones touch."""
    text = line[4 + index * WIDTH : 4 + (index + 1) * WIDTH]
    try:
        # A value cut short or out of its column would still parse, as another number.
        if len(text) == WIDTH and text[-1] != " ":
            return float(text)
    except ValueError:
        pass
    raise NavmsgError(
        f"columns {5 + index * WIDTH} to {4 + (index + 1) * WIDTH} hold {text!r}, not a number"
        " that ends in the last of them"
    )


def _vector(line: str) -> tuple[float, ...] | None:
    """A record's three components, or None for any of the ways to write a missing one."""
    x, y, z = _number(line, 0), _number(line, 1), _number(line, 2)
    present = abs(x) < MISSING and abs(y) < MISSING and abs(z) < MISSING and (x or y or z)
    return (x, y, z) if present else None


def _satellite(text: str) -> str:
    return satellite_name("G" + text if text.strip().isdecimal() else text)  # SP3-a has no letter


class _HeaderError(NavmsgError):
    """A fault that concerns every record."""


class _Reader:
    """Takes a file line by line. Files that were concatenated make several parts."""

    def __init__(self, source: str) -> None:
        self.source, self.damage = source, Damage(source)
        self.samples: dict[tuple[int, str], _Samples] = defaultdict(_Samples)  # by part and name
        self.part = 1  # the line at which it starts
        self.version = ""
        self.scale: str | None = None
        self.listed: set[str] = set()
        self.notes: set[str] = set()
        self.time: int | None = None  # None also in an epoch whose line is bad
        self.epochs = self.declared_epochs = self.missing = self.good = 0
        self._number = 0
        self._in_header = True
        self._seen: set[str] = set()  # in this epoch
        self._after_garbled_line = False

    def read(self, number: int, line: str) -> None:
        self._number = number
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
        elif _FIRST_LINE.match(line.removeprefix(_LAST_LINE)):
            self._first_line(line.removeprefix(_LAST_LINE))
        elif self._in_header and kind in "#+%":
            self._header_line(line)
        elif line[:2].lower() == "%c" and line[9:12].strip().upper() in SCALES:
            self.scale = line[9:12].strip().upper()
            raise NavmsgError(f"a header without its first line; {self.scale} time holds from here")
        elif line and kind != "/" and line[:2].upper() not in ("EP", "EV", "EO"):
            self._after_garbled_line = True
            raise NavmsgError(f"{line[:20]!r} is not an SP3 record")

    def _first_line(self, line: str) -> None:
        line = line.lstrip()
        self.version, self.scale, self.time = line[1].lower(), None, None
        self.part, self._in_header = self._number, True
        declared, frame = line[32:39].strip(), line[46:51].strip().upper()
        self.declared_epochs += int(declared) if declared.isdecimal() else 0
        if frame.startswith(_INERTIAL_FRAMES):
            raise _HeaderError(f"the frame {frame} is inertial; positions must be Earth-fixed")

    def _header_line(self, line: str) -> None:
        if line[:2].lower() == "%c":
            self._time_system(line[9:12].strip().upper())
        elif line.startswith("+ "):
            ids = re.findall("...", line[_LISTED_IDS])
            self.listed.update(_satellite(text) for text in ids if text[1:].strip(" 0"))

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
        self.time, self._seen = None, set()
        self._in_header = self._after_garbled_line = False
        self.epochs += 1
        words = line[1:].split()
        if len(words) != 6 or not all(word.isdecimal() for word in words[:5]):
            raise NavmsgError(f"{line!r} is not an epoch: year, month, day, hour, minute, second")
        year, month, day, hour, minute = map(int, words[:5])
        self.time = from_calendar(year, month, day, hour, minute, words[5], self.scale)

    def is_name(self, name: str) -> bool:
        return bool(name and (NUMBERED.fullmatch(name) or name in self.listed or not self.listed))

    def _position(self, line: str) -> None:
        if not self.is_name(name := _satellite(line[1:4])):
            raise NavmsgError("the record names no satellite")
        if name in self._seen and self._after_garbled_line:  # that line began the next epoch
            self.time = None
        self._seen.add(name)
        if self.time is None:
            raise NavmsgError("the position follows no readable epoch")
        samples = self.samples[self.part, name]
        # A flag holds even if its record has no position.
        if line[MANOEUVRE_COLUMN : MANOEUVRE_COLUMN + 1] in ("M", "m"):
            samples.manoeuvres.append(self.time)
        if line[CLOCK_EVENT_COLUMN : CLOCK_EVENT_COLUMN + 1] in ("E", "e"):
            samples.clock_jumps.append(self.time)
        if (position := _vector(line)) is None:
            self.missing += 1
            return
        check_radius(math.hypot(*position) * KM)
        samples.times.append(self.time)
        samples.rows.append([*position, self._clock(line), *_NO_VECTOR])
        self.good += 1

    def _clock(self, line: str) -> float:
        try:
            clock = _number(line, 3) if line[46:60].strip() else math.nan
        except NavmsgError as error:
            self.damage.add(self._number, f"{error} (only the clock is lost)")
            return math.nan
        return clock if abs(clock) < MISSING else math.nan

    def _velocity(self, line: str) -> None:
        samples = self.samples.get((self.part, _satellite(line[1:4])))
        if samples and samples.times and samples.times[-1] == self.time:
            samples.rows[-1][4:] = _vector(line) or _NO_VECTOR


def _plain_positions(columns: Columns) -> bool:
    """Whether none is an error, which only the reading by line can place."""
    radii = KM * np.sqrt(np.einsum("ij,ij->i", columns.values[:, :3], columns.values[:, :3]))
    odd = columns.values[(radii <= RADIUS_RANGE[0]) | (radii >= KM * MISSING), :3]
    missing = ~odd.any(axis=1) | (np.abs(odd) >= MISSING).any(axis=1)
    first_epoch = next((n for n, line in columns.other if line[:1] == "*"), math.inf)
    first_lines = (_FIRST_LINE.match(line.removeprefix(_LAST_LINE)) for _, line in columns.other)
    alone = sum(map(bool, first_lines)) == 1
    return bool(missing.all() and alone and first_epoch < columns.lines[0])


def _by_column(reader: _Reader, columns: Columns) -> list[Piece] | None:
    """None if something is amiss that only the reading by line can deal with."""
    epoch_lines, epoch_times = [], []
    for number, line in columns.other:
        reader.read(number, line)
        if line[:1] == "*":
            epoch_lines.append(number)
            epoch_times.append(reader.time)
    codes, index = np.unique(columns.names, return_inverse=True)
    names = [_satellite(code.to_bytes(3).decode("latin-1")) for code in codes.tolist()]
    if reader.damage.records or None in epoch_times:
        return None
    if len(set(filter(reader.is_name, names))) < len(names):
        return None
    all_times = np.array(epoch_times)[np.searchsorted(epoch_lines, columns.lines) - 1]
    x, y, z, _ = np.abs(columns.values).T
    largest = np.maximum(np.maximum(x, y), z)
    rows = np.flatnonzero((largest > 0) & (largest < MISSING))
    reader.good, reader.missing = len(rows), len(x) - len(rows)
    rows = rows[np.argsort(index[rows].astype(np.int32), kind="stable")]
    times, values = all_times[rows], columns.values[rows]
    clocks = np.where(np.abs(values[:, 3]) < MISSING, values[:, 3] * MICROSECOND, np.nan)
    positions, unknown = values[:, :3] * KM, np.full((len(rows), 3), np.nan)
    edges = np.searchsorted(index[rows], np.arange(len(names) + 1)).tolist()
    tracks = [
        Track(times[a:b], positions[a:b], unknown[a:b], clocks[a:b]) for a, b in pairwise(edges)
    ]
    for satellite in np.unique(index[np.r_[columns.manoeuvres, columns.clock_events]]).tolist():
        manoeuvres, clock_jumps = (
            all_times[flagged[index[flagged] == satellite]]
            for flagged in (columns.manoeuvres, columns.clock_events)
        )
        tracks[satellite] = replace(
            tracks[satellite], manoeuvres=manoeuvres, clock_jumps=clock_jumps
        )
    return [Piece(name, track, reader.source) for name, track in zip(names, tracks, strict=True)]


def _by_line(reader: _Reader, text: str) -> list[Piece]:
    for number, line in enumerate(text.split("\n"), 1):
        reader.read(number, line)
    return [
        Piece(name, samples.track(), f"{reader.source} from line {part}")
        for (part, name), samples in reader.samples.items()
    ]


def parse_sp3(text: str, source: str) -> Orbits:
    reader, columns = _Reader(source), read_columns(text)
    pieces = _by_column(reader, columns) if columns and _plain_positions(columns) else None
    if pieces is None:
        reader = _Reader(source)
        pieces = _by_line(reader, text)
    reader.damage.report(reader.good)
    if not reader.good:
        raise NavmsgError(f"{source}: the SP3 file holds no positions")
    for note in sorted(reader.notes):
        warn(f"{source}: {note}")
    if reader.declared_epochs not in (0, reader.epochs):
        warn(f"{source}: {reader.epochs} epochs, where the header says {reader.declared_epochs}")
    if reader.missing:
        warn(f"{source}: {count(reader.missing, 'position')} marked as missing, read as gaps")
    # We write a missing clock as missing, so a zero of ours is a simulation's perfect clock.
    orbits = checked_orbits(pieces, source, true_zeros=OUR_COMMENT in text[:_HEADER_LENGTH])
    if absent := sorted(reader.listed - orbits.keys()):
        warn(f"{source}: the header lists {listed(absent)}, of which the file has no position")
    return orbits
