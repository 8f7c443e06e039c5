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

FIELD_WIDTH = 16  # the value as F14.3, then the digits for loss of lock and for strength
_OWN_SCALES = {"C": "BDT", "R": "GLO"}
_POWER_FAILURE, _EVENTS, _MENDED_SLIPS = 1, range(2, 6), 6  # flags of an epoch
_VERSION_2_EPOCH = re.compile(r"( [ \d]\d){5}[ \d]{3}\.[ \d]{7}  [0-6]| {28}[2-5][ \d]{2}\d")
_VERSION_2_FIELDS, _VERSION_2_NAMES = 5, 12  # to a line
_STARTS_WITH_VALUE = re.compile(r"( {16})*[-\d ]{10}\.\d{3}")


class Record(NamedTuple):
    """What a receiver measured of one satellite at one epoch."""

    satellite: str
    time: int
    power_failed: bool
    line: int
    types: tuple[str, ...]
    fields: str


class RecordReader:
    """Reads the header when made. `faults` gathers what `records` had to leave out."""

    def __init__(self, text: str) -> None:
        self._lines = text.rstrip("\x1a").split("\n")
        self._types: dict[str, tuple[str, ...]] = {}  # by system; version 2 has one list, under ""
        self._listed_system = ""
        self.faults: list[tuple[int, str]] = []
        """Line numbers, each with its cause."""
        self._body = self._read_header()

    def _read_header(self) -> int:
        """Returns the index of the line that follows."""
        first = next(line for line in self._lines if line.strip())
        try:
            self._version_2 = float(first[:9]) < 3
        except ValueError:
            raise NavmsgError(f"line 1: {first[:9].strip()!r} is no version of RINEX") from None
        self._scale = _OWN_SCALES.get(first[40:41], "GPS")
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
        label = line[60:].strip()
        if label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
            if line[:6].strip():  # else the list of the line before goes on
                self._listed_system = line[0].strip()
                self._types[self._listed_system] = ()
            listed = self._types.get(self._listed_system, ())
            self._types[self._listed_system] = (*listed, *line[6:60].split())
        elif label == "TIME OF FIRST OBS":
            self._scale = line[48:51].strip() or self._scale
            if self._scale not in SCALES:
                raise NavmsgError(f"line {index + 1}: unknown time system {self._scale!r}")
        elif label == "SYS / SCALE FACTOR" and line[2:6].strip() != "1":
            raise NavmsgError(f"line {index + 1}: scaled observations are not read")

    def _fault(self, index: int, cause: str) -> None:
        self.faults.append((index + 1, cause))

    def _starts_epoch(self, line: str) -> bool:
        if self._version_2:
            return bool(_VERSION_2_EPOCH.match(line))
        return line.startswith(">") and not line[60:].upper().startswith("COMMENT")

    def records(self) -> Iterator[Record]:
        body = range(self._body, len(self._lines))
        starts = [index for index in body if self._starts_epoch(self._lines[index])]
        self._note_strays(range(body.start, starts[0] if starts else body.stop))
        for start, stop in pairwise([*starts, body.stop]):
            yield from self._epoch(start, range(start + 1, stop))

    def _filled(self, indices: range) -> list[int]:
        return [index for index in indices if self._lines[index].strip()]

    def _note_strays(self, indices: range) -> None:
        if strays := self._filled(indices):
            self._fault(strays[0], "expected the line of an epoch")

    def _note_missing(self, following: range) -> None:
        if following.stop == len(self._lines):
            self._fault(following.stop - 1, "the file is cut short")
        else:
            self._fault(following.start - 1, "the epoch has fewer lines than it announces")

    def _epoch(self, index: int, following: range) -> Iterator[Record]:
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
            self._note_strays(following[size:])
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
        filled = self._filled(following)
        if len(filled) < size:
            self._note_missing(following)
        elif len(filled) > size:
            self._note_strays(range(filled[size], following.stop))
        for index in filled[:size]:
            name = satellite_name(self._lines[index][:3])
            if re.fullmatch(r"[A-Z]\d\d", name):
                yield name, index, self._lines[index][3:]
            else:
                self._fault(index, "expected the line of a satellite")

    def _version_2_lines(self, following: range, size: int) -> Iterator[tuple[str, int, str]]:
        """Here only its place says whose a line is, so one lost or added line spoils the epoch."""
        data = following[max(size - 1, 0) // _VERSION_2_NAMES :]
        name_lines = self._lines[following.start - 1 : min(data.start, following.stop)]
        names = "".join(line[32:68].ljust(36) for line in name_lines)
        each = math.ceil(len(self._types.get("", ())) / _VERSION_2_FIELDS)
        strays = self._filled(data[size * each :])
        if strays and _STARTS_WITH_VALUE.match(self._lines[strays[0]]):
            self._fault(following.start - 1, "the epoch has more lines than it announces")
            return
        self._note_strays(data[size * each :])
        if len(data) < size * each:
            self._note_missing(following)
            if following.stop < len(self._lines):
                return
        for slot in range(size):
            own, name = data[slot * each : (slot + 1) * each], names[3 * slot : 3 * slot + 3]
            if not own:
                return
            if re.fullmatch(r"[A-Za-z ][ \d]\d", name):
                fields = "".join(self._lines[index][:80].ljust(80) for index in own)
                yield f"{name[0].strip().upper() or 'G'}{int(name[1:]):02d}", own.start, fields
            else:
                self._fault(following.start - 1, f"{name!r} is no satellite")
