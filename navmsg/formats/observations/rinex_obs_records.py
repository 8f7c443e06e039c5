"""The header and the records of a RINEX observation file, versions 2 to 4.

A damaged line costs its own record, or its epoch if the records can no longer be told apart.
"""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from navmsg.errors import NavmsgError
from navmsg.geo.names import satellite_name
from navmsg.geo.time import SCALES, from_calendar

_LABEL_COLUMN = 60  # of a header line
_LINE_WIDTH = 80
_NAME_WIDTH = 3  # of a satellite, such as G01
_DEFAULT_SCALES = {"C": "BDT", "R": "GLO"}  # of a file of one system; else GPS time

# The flags of an epoch.
_POWER_FAILURE = 1
_EVENTS = range(2, 6)  # header lines follow
_MENDED_SLIPS = 6

_VERSION_2_EPOCH = re.compile(r"( [ \d]\d){5}[ \d]{3}\.[ \d]{7}  [0-6]| {28}[2-5][ \d]{2}\d")
_VERSION_2_FIELDS_A_LINE = 5
_VERSION_2_NAMES_A_LINE = 12
_VERSION_2_NAME_COLUMNS = slice(32, 68)
_STARTS_WITH_VALUE = re.compile(r"( {16})*[-\d ]{10}\.\d{3}")


class Fault(NamedTuple):
    """Something that had to be left out."""

    line: int  # from 1
    cause: str


class Record(NamedTuple):
    """What a receiver measured of one satellite at one epoch."""

    satellite: str
    time: int  # GPS nanoseconds
    power_failed: bool
    line: int  # from 1
    types: tuple[str, ...]  # such as "C1C", one for each field
    fields: str  # as they stand in the file

    @property
    def system(self) -> str:
        return self.satellite[0]


class RecordReader:
    """Reads the header when made. `faults` gathers what `records` had to leave out."""

    def __init__(self, text: str) -> None:
        self._lines = text.rstrip("\x1a").split("\n")  # DOS ends a file with Ctrl-Z
        self._types: dict[str, tuple[str, ...]] = {}  # by system; version 2 has one list, under ""
        self._listed_system = ""
        self.faults: list[Fault] = []
        self._body = self._read_header()

    def _read_header(self) -> int:
        """Returns the index of the line that follows."""
        first = next(line for line in self._lines if line.strip())
        version, system = first[:9], first[40:41]
        try:
            self._version_2 = float(version) < 3
        except ValueError:
            raise NavmsgError(f"line 1: {version.strip()!r} is no version of RINEX") from None
        self._scale = _DEFAULT_SCALES.get(system, "GPS")
        for index, line in enumerate(self._lines):
            if "END OF HEADER" not in line.upper():
                self._read_header_line(index)
            elif self._types:
                return index + 1
            else:
                raise NavmsgError(f"line {index + 1}: the header lists no types of observation")
        raise NavmsgError(f"line {len(self._lines)}: the file is cut short in its header")

    def _read_header_line(self, index: int) -> None:
        line = self._lines[index].upper()
        label = line[_LABEL_COLUMN:].strip()
        if label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
            if line[:6].strip():  # else the list of the line before goes on
                self._listed_system = line[0].strip()
                self._types[self._listed_system] = ()
            listed = self._types.get(self._listed_system, ())
            self._types[self._listed_system] = (*listed, *line[6:_LABEL_COLUMN].split())
        elif label == "TIME OF FIRST OBS":
            self._scale = line[48:51].strip() or self._scale
            if self._scale not in SCALES:
                raise NavmsgError(f"line {index + 1}: unknown time system {self._scale!r}")
        elif label == "SYS / SCALE FACTOR" and line[2:6].strip() != "1":
            raise NavmsgError(f"line {index + 1}: scaled observations are not read")

    def _fault(self, index: int, cause: str) -> None:
        self.faults.append(Fault(index + 1, cause))

    def _starts_epoch(self, line: str) -> bool:
        if self._version_2:
            return bool(_VERSION_2_EPOCH.match(line))
        return line.startswith(">") and not line[_LABEL_COLUMN:].upper().startswith("COMMENT")

    def records(self) -> Iterator[Record]:
        body = range(self._body, len(self._lines))
        starts = [index for index in body if self._starts_epoch(self._lines[index])]
        self._note_stray_lines(range(body.start, starts[0] if starts else body.stop))
        for start, stop in pairwise([*starts, body.stop]):
            yield from self._epoch(start, range(start + 1, stop))

    def _non_blank(self, indices: range) -> list[int]:
        return [index for index in indices if self._lines[index].strip()]

    def _note_stray_lines(self, indices: range) -> None:
        if strays := self._non_blank(indices):
            self._fault(strays[0], "expected the line of an epoch")

    def _note_missing_lines(self, following: range) -> None:
        if following.stop == len(self._lines):
            self._fault(following.stop - 1, "the file is cut short")
        else:
            self._fault(following.start - 1, "the epoch has fewer lines than it announces")

    def _epoch(self, index: int, following: range) -> Iterator[Record]:
        """The records of the epoch whose line has this index, from the `following` lines."""
        line = self._lines[index]
        date_end = 26 if self._version_2 else 29
        try:
            flag = int(line[date_end : date_end + 3])
            size = int(line[date_end + 3 : date_end + 6])
            if not 0 <= flag <= _MENDED_SLIPS or size < 0:
                raise ValueError
            time = 0 if flag in _EVENTS else self._time(line[1:date_end])
        except ValueError:  # a NavmsgError is one
            self._fault(index, "the line of an epoch is malformed")
            return
        if flag in _EVENTS:
            for header_index in following[:size]:
                self._read_header_line(header_index)
            self._note_stray_lines(following[size:])
        elif flag != _MENDED_SLIPS:
            read = self._version_2_lines if self._version_2 else self._version_3_lines
            for name, first, fields in read(following, size):
                types = self._types.get(name[0]) or self._types.get("", ())
                yield Record(name, time, flag == _POWER_FAILURE, first + 1, types, fields)

    def _time(self, text: str) -> int:
        *whole, second = text.split()
        year, month, day, hour, minute = map(int, whole)
        if self._version_2:
            year += 2000 if year < 80 else 1900
        return from_calendar(year, month, day, hour, minute, second, self._scale)

    def _version_3_lines(self, following: range, size: int) -> Iterator[tuple[str, int, str]]:
        """Each satellite's name, the index of its line, and its fields."""
        non_blank = self._non_blank(following)
        if len(non_blank) < size:
            self._note_missing_lines(following)
        elif len(non_blank) > size:
            self._note_stray_lines(range(non_blank[size], following.stop))
        for index in non_blank[:size]:
            name = satellite_name(self._lines[index][:_NAME_WIDTH])
            if re.fullmatch(r"[A-Z]\d\d", name):
                yield name, index, self._lines[index][_NAME_WIDTH:]
            else:
                self._fault(index, "expected the line of a satellite")

    def _version_2_lines(self, following: range, size: int) -> Iterator[tuple[str, int, str]]:
        """Here only its place says whose a line is, so one lost or added line spoils the epoch."""
        continuation_lines = max(size - 1, 0) // _VERSION_2_NAMES_A_LINE
        data = following[continuation_lines:]
        epoch_index = following.start - 1
        names = self._version_2_names(range(epoch_index, min(data.start, following.stop)))
        lines_each = math.ceil(len(self._types.get("", ())) / _VERSION_2_FIELDS_A_LINE)
        if not self._version_2_lines_match(following, data, size * lines_each):
            return
        for slot in range(size):
            indices = data[slot * lines_each : (slot + 1) * lines_each]
            if not indices:
                return
            name = names[slot * _NAME_WIDTH : (slot + 1) * _NAME_WIDTH]
            if re.fullmatch(r"[A-Za-z ][ \d]\d", name):
                system = name[0].strip().upper() or "G"
                lines = [self._lines[index][:_LINE_WIDTH].ljust(_LINE_WIDTH) for index in indices]
                yield f"{system}{int(name[1:]):02d}", indices.start, "".join(lines)
            else:
                self._fault(epoch_index, f"{name!r} is no satellite")

    def _version_2_names(self, indices: range) -> str:
        """The satellites that an epoch's line and its continuations list, end to end."""
        width = _VERSION_2_NAMES_A_LINE * _NAME_WIDTH
        lists = [self._lines[index][_VERSION_2_NAME_COLUMNS].ljust(width) for index in indices]
        return "".join(lists)

    def _version_2_lines_match(self, following: range, data: range, announced: int) -> bool:
        """Whether the `data` lines can be assigned to satellites. Faults are noted."""
        surplus = data[announced:]
        strays = self._non_blank(surplus)
        if strays and _STARTS_WITH_VALUE.match(self._lines[strays[0]]):
            self._fault(following.start - 1, "the epoch has more lines than it announces")
            return False
        self._note_stray_lines(surplus)
        if len(data) < announced:
            self._note_missing_lines(following)
            return following.stop == len(self._lines)  # a cut file lacks only the last lines
        return True
