"""Reading SP3, versions a to d."""

import math
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.samples import RADIUS_RANGE, check_radius, join_tracks, with_checked_velocities
from navmsg.formats.sp3_columns import (
    CLOCK_EVENT_COLUMN,
    MANOEUVRE_COLUMN,
    WIDTH,
    Columns,
    read_columns,
)
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import (
    SCALES,
    from_calendar,
)

_FIRST_LINE = re.compile(r"\s*#[a-dA-D ][PVpv ]\d{4}")
_FIRST_EPOCH = re.compile(r"(?im)^\*  \d{4}[ \d.]+\s+^P[A-Z ][ \d]\d[ \d-]{7}\.\d{6}")
_INERTIAL_FRAMES = ("ICRF", "GCRF", "J2000", "EME", "TEME", "ECI", "TOD", "MOD")
MISSING = 999_999.0  # SP3 writes 999999.999999
KM, DM, MICROSECOND = 1e3, 0.1, 1e-6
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
    name = satellite_name("G" + text if text.strip().isdigit() else text)  # SP3-a has no letter
    if not name:
        raise NavmsgError("the record names no satellite")
    return name


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = source
        self.samples: dict[str, _Samples] = defaultdict(_Samples)
        self.version = ""
        self.scale: str | None = None
        self.time: int | None = None
        self.epochs = self.declared_epochs = self.missing = 0

    def read(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Gives each numbered line back once it is taken in."""
        for number, line in lines:
            try:
                self._read_line(line.rstrip(" \t\x1a"))
            except NavmsgError as error:
                raise NavmsgError(f"{self.source}: line {number}: {error}") from None
            yield number, line

    def _read_line(self, line: str) -> None:
        kind = line[:1].upper()
        if kind == "P":
            self._position(line)
        elif kind == "V":
            self._velocity(line)
        elif kind == "*":
            self._epoch(line)
        elif _FIRST_LINE.match(line):
            self._first_line(line)
        elif line[:2].lower() == "%c":
            self._time_system(line)
        elif line and kind not in "#+%/" and line[:2].upper() not in ("EP", "EV", "EO"):
            raise NavmsgError(f"{line[:20]!r} is not an SP3 record")

    def _first_line(self, line: str) -> None:
        line = line.lstrip()
        self.version, self.scale, self.time = line[1].lower(), None, None
        declared, frame = line[32:39].strip(), line[46:51].strip().upper()
        self.declared_epochs += int(declared) if declared.isdecimal() else 0
        if frame.startswith(_INERTIAL_FRAMES):
            raise NavmsgError(f"the frame {frame} is inertial; positions must be Earth-fixed")

    def _time_system(self, line: str) -> None:
        scale = line[9:12].strip().upper()
        if self.scale is None and scale not in ("", "CCC"):
            if scale not in SCALES:
                raise NavmsgError(f"unknown time system {scale!r}; known are {', '.join(SCALES)}")
            self.scale = scale

    def _epoch(self, line: str) -> None:
        if self.scale is None:
            self.scale = "GPS"
            if self.version not in ("a", "b"):  # earlier versions are in GPS time by definition
                warn(f"{self.source}: the header names no time system; GPS is assumed")
        words = line[1:].split()
        if len(words) != 6 or not all(word.isdecimal() for word in words[:5]):
            raise NavmsgError(f"{line!r} is not an epoch: year, month, day, hour, minute, second")
        year, month, day, hour, minute = map(int, words[:5])
        self.time = from_calendar(year, month, day, hour, minute, words[5], self.scale)
        self.epochs += 1

    def _position(self, line: str) -> None:
        if self.time is None:
            raise NavmsgError("a position comes before the first epoch")
        samples, position = self.samples[_satellite(line[1:4])], _vector(line)
        if position is None:
            self.missing += 1
            return
        check_radius(math.hypot(*position) * KM)
        clock = _number(line, 3) if line[46:60].strip() else math.nan
        samples.times.append(self.time)
        samples.rows.append([*position, clock if abs(clock) < MISSING else math.nan, *_NO_VECTOR])
        if line[MANOEUVRE_COLUMN : MANOEUVRE_COLUMN + 1] in ("M", "m"):
            samples.manoeuvres.append(self.time)
        if line[CLOCK_EVENT_COLUMN : CLOCK_EVENT_COLUMN + 1] in ("E", "e"):
            samples.clock_jumps.append(self.time)

    def _velocity(self, line: str) -> None:
        samples = self.samples[_satellite(line[1:4])]
        if samples.times and samples.times[-1] == self.time:
            samples.rows[-1][4:] = _vector(line) or _NO_VECTOR


def _plain_positions(columns: Columns) -> bool:
    """Whether none is an error, which only the reading by line can place."""
    radii = KM * np.sqrt(np.einsum("ij,ij->i", columns.values[:, :3], columns.values[:, :3]))
    odd = columns.values[(radii <= RADIUS_RANGE[0]) | (radii >= KM * MISSING), :3]
    missing = ~odd.any(axis=1) | (np.abs(odd) >= MISSING).any(axis=1)
    first_epoch = next((n for n, line in columns.other if line[:1] == "*"), math.inf)
    alone = sum(bool(_FIRST_LINE.match(line)) for _, line in columns.other) == 1
    return bool(missing.all() and alone and first_epoch < columns.lines[0])


def _by_column(reader: _Reader, columns: Columns) -> dict[str, Track] | None:
    codes, index = np.unique(columns.names, return_inverse=True)
    texts = [code.to_bytes(3).decode("latin-1") for code in codes.tolist()]
    names = [_satellite(text) for text in texts] if all(map(str.strip, texts)) else []
    if len(set(names)) < len(texts):
        return None
    epochs = np.array(
        [(n, reader.time) for n, line in reader.read(columns.other) if line[:1] == "*"]
    )
    x, y, z, _ = np.abs(columns.values).T
    largest = np.maximum(np.maximum(x, y), z)
    rows = np.flatnonzero((largest > 0) & (largest < MISSING))
    reader.missing, rows = (
        len(x) - len(rows),
        rows[np.argsort(index[rows].astype(np.int32), kind="stable")],
    )
    times, values = (
        epochs[np.searchsorted(epochs[:, 0], columns.lines) - 1, 1][rows],
        columns.values[rows],
    )
    clocks = np.where(np.abs(values[:, 3]) < MISSING, values[:, 3] * MICROSECOND, np.nan)
    positions, unknown = values[:, :3] * KM, np.full((len(rows), 3), np.nan)
    edges = np.searchsorted(index[rows], np.arange(len(names) + 1)).tolist()
    return {
        name: Track(times[a:b], positions[a:b], unknown[a:b], clocks[a:b])
        for name, a, b in zip(names, edges, edges[1:], strict=False)
    }


def parse_sp3(text: str, source: str) -> Orbits:
    reader, columns = _Reader(source), read_columns(text)
    tracks = _by_column(reader, columns) if columns and _plain_positions(columns) else None
    if tracks is None:
        deque(reader.read(enumerate(text.split("\n"), 1)), 0)
        tracks = {name: samples.track() for name, samples in reader.samples.items()}
    if not any(map(len, tracks.values())):
        raise NavmsgError(f"{source}: the SP3 file holds no positions")
    if reader.declared_epochs not in (0, reader.epochs):
        warn(f"{source}: {reader.epochs} epochs, where the header says {reader.declared_epochs}")
    if reader.missing:
        warn(f"{source}: {count(reader.missing, 'position')} marked as missing, read as gaps")
    tracks = {
        name: with_checked_velocities(join_tracks([track], name, source), name, source)
        for name, track in tracks.items()
    }
    return Orbits(tracks, source)
