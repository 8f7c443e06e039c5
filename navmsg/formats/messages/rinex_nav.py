"""Reading RINEX navigation files, versions 2 to 4."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from navmsg.catalog import builtin_spec
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, RangeError, warn
from navmsg.files.calendar_parts import calendar_parts
from navmsg.files.damage import Damage
from navmsg.files.io import as_text, joined
from navmsg.files.known_formats import what_it_is
from navmsg.formats.messages import signals
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.formats.messages.rinex_records import SPECS, RecordType, outage_of, set_of
from navmsg.formats.messages.rinex_slots import (
    CELL_WIDTH,
    CELLS_A_LINE,
    EPH,
    INDENT,
    LAYOUTS,
    Record,
    galileo_message,
)
from navmsg.geo.names import SYSTEMS, satellite_name
from navmsg.geo.time import from_calendar

_FIRST_LINE = re.compile(
    r"\s*(?P<version>\d)(?:\.\d*)?\s+(?P<type>\S)(?P<rest>.*)RINEX VERSION / TYPE", re.IGNORECASE
)
_SNIFFED = 200  # characters
# Version 2 has a type of file for each system. Those after H are of 2.12 and its extensions.
_VERSION_2_SYSTEMS = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "Q": "J"}
_VERSION_2_OTHERS = "CIS"  # letters that other types of file use too
_VERSION_2_QZSS = range(93, 100)  # PRN 193 and on, in two columns
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}$)")  # with three digits, it loses its letter
_VERSION_2_INDENT = 3  # its satellites have no letter
_LARGEST = 1e30  # of any number
_FIRST_YEAR = 1980  # of those that version 2 writes in two digits


class _Line(NamedTuple):
    number: int  # in the file, from 1
    text: str


class _FileType(NamedTuple):
    version: int
    system: str  # of the records that name none, as in version 2


class _Heading(NamedTuple):
    kind: str
    satellite: str
    message: str  # provisional before version 4


class _LineError(NavmsgError):
    """A fault that lies in a certain line of its record."""

    def __init__(self, line: _Line, cause: object) -> None:
        super().__init__(str(cause))
        self.line_number = line.number


Lines = list[_Line]


def rinex_type(text: str) -> str | None:
    """N for navigation, O for observations and so on; None if the text is no RINEX."""
    match = _FIRST_LINE.match(text.lstrip("\n")[:_SNIFFED])
    return match["type"].upper() if match else None


def _joined_files(text: str) -> list[Lines]:
    """The lines of each file, where several were put one after the other."""
    files: list[Lines] = [[]]
    for number, padded in enumerate(text.split("\n"), 1):
        line = padded.rstrip(" \t\x00\x1a")
        starts_a_file = line.upper().endswith("RINEX VERSION / TYPE")
        if starts_a_file and files[-1]:
            files.append([])
        if line:
            files[-1].append(_Line(number, line))
    return files


def _blocks(lines: Lines, source: str, version: int) -> Iterator[Lines]:
    """Records are told apart by how they start, so one of unknown length shifts no other."""
    ends = (
        index for index, line in enumerate(lines) if line.text.upper().endswith("END OF HEADER")
    )
    if (end_of_header := next(ends, None)) is None:
        raise NavmsgError(f"{source}: line {lines[-1].number}: the header has no END OF HEADER")
    block: Lines = []
    for line in lines[end_of_header + 1 :]:
        # Before version 4 a record starts with its satellite, and its other lines with spaces.
        starts_record = line.text.startswith(">") if version >= 4 else bool(line.text[:2].strip())
        if block and starts_record:
            yield block
            block = []
        block.append(line)
    if block:
        yield block


def _number(line: str, start: int) -> float:
    text = line[start : start + CELL_WIDTH]
    if not text.strip():
        return math.nan
    try:
        value = float(text.replace("D", "E"))
    except ValueError:
        value = _fortran_number(text)
    # A number cut short or out of its column would still parse, as another.
    if len(text) == CELL_WIDTH and text[-1] != " " and abs(value) < _LARGEST:
        return value
    raise NavmsgError(
        f"columns {start + 1} to {start + CELL_WIDTH} hold {text!r}, not a number that fills them"
    )


def _fortran_number(text: str) -> float:
    try:
        return float(_FORTRAN_EXPONENT.sub("E", text))
    except ValueError:
        return math.nan


def _epoch(text: str) -> int:
    if (parts := calendar_parts(text)) is None:
        raise NavmsgError(f"{text!r} is not an epoch")
    if parts.year < 100:
        parts = parts._replace(year=_FIRST_YEAR + (parts.year - _FIRST_YEAR) % 100)
    return from_calendar(*parts)


def _lacks_system_letter(first_line: str, version: int) -> bool:
    return version == 2 and not first_line[0].isalpha()


def _heading(first_line: str, file_type: _FileType) -> _Heading:
    if file_type.version >= 4:
        words = first_line.split()
        if len(words) < 4 or words[0] != ">":
            raise NavmsgError("a record must start with >, its type, a satellite and a message")
        _, kind, satellite, message, *_ = words
        return _Heading(kind, satellite, message)
    text = first_line
    if _lacks_system_letter(first_line, file_type.version):
        text = file_type.system + first_line
    satellite = satellite_name(text[: len("G01")])
    if not re.fullmatch(r"[A-Z]\d\d", satellite):
        raise NavmsgError(f"{first_line[:20]!r} starts no record")
    system, number = satellite[0], int(satellite[1:])
    if (
        file_type.version == 2
        and system in (signals.GPS, signals.QZSS)
        and number in _VERSION_2_QZSS
    ):
        satellite = f"{signals.QZSS}{number - _VERSION_2_QZSS.start + 1:02d}"
    return _Heading(EPH, satellite, signals.INAV if system == signals.GALILEO else signals.LNAV)


def _other_record(record_type: RecordType) -> str:
    """The name under which a record that is not read is counted."""
    kind, system, message = record_type
    if kind != EPH:
        return f"{kind} records"
    name = SYSTEMS.get(system, f"system {system}")
    has_other_signals = any(system == known.system for known in SPECS)
    return f"{name} {message} records" if has_other_signals else f"{name} records"


def _own_lines(lines: Lines, message: str, damage: Damage) -> Lines:
    """A record that has lost its start clings to the one before it, and is cut off here."""
    if not lines:
        raise NavmsgError("the record is cut short")
    length = LAYOUTS[message].line_count
    extra_lines = len(lines) - length
    if 0 < extra_lines < length - 1:  # which of them are too many, nothing tells
        raise NavmsgError(f"the record has {len(lines)} lines, not {length}")
    if extra_lines > 0:
        damage.add(lines[length].number, "a record has no first line")
    return lines[:length]


def _epoch_and_numbers(lines: Lines, message: str, indent: int) -> tuple[int, list[float]]:
    layout = LAYOUTS[message]
    numbers: list[float] = []
    line = first_line = lines[0]
    try:
        epoch = _epoch(first_line.text[indent - 1 : indent + CELL_WIDTH].upper())
        for line in lines:
            text = line.text.upper()
            first_cell = 1 if line is first_line else 0  # after the epoch
            for cell in range(first_cell, CELLS_A_LINE):
                if layout.is_spare(len(numbers)):
                    numbers.append(math.nan)
                else:
                    numbers.append(_number(text, indent + CELL_WIDTH * cell))
    except NavmsgError as error:
        raise _LineError(line, error) from None
    return epoch, numbers


def _record(
    block: Lines, file_type: _FileType, damage: Damage, counts: DecodeCounts
) -> Record | None:
    """None for a record of no signal that we know, which is counted."""
    version = file_type.version
    first_line, *further_lines = block
    kind, satellite, message = _heading(first_line.text.upper(), file_type)
    record_type = RecordType(kind, system=satellite[0], message=message)
    if record_type not in SPECS:
        counts.pass_over(_other_record(record_type))
        return None
    lines = _own_lines(further_lines if version >= 4 else block, message, damage)
    indent = _VERSION_2_INDENT if _lacks_system_letter(first_line.text, version) else INDENT
    epoch, numbers = _epoch_and_numbers(lines, message, indent)
    if version < 4 and record_type.system == signals.GALILEO:
        message = galileo_message(numbers)
    return Record(kind, satellite, message, epoch, numbers)


def _file_type(first_line: _Line, source: str) -> _FileType:
    if match := _FIRST_LINE.match(first_line.text[:_SNIFFED]):
        letter, rest = match["type"].upper(), match["rest"].upper()
        is_navigation = letter in _VERSION_2_SYSTEMS or (
            letter in _VERSION_2_OTHERS and "NAV" in rest
        )
        if is_navigation and match["version"] in "234":
            named = re.search(r"\b(?P<system>[GREJCIS]): ", rest)
            system = named["system"] if named else _VERSION_2_SYSTEMS.get(letter, letter)
            return _FileType(int(match["version"]), system)
    raise NavmsgError(
        f"{source}: line {first_line.number}: not a RINEX navigation file of version 2, 3 or 4:"
        f" {what_it_is(first_line.text)}"
    )


def _set(record: Record, line_number: int, source: str) -> ParameterSet:
    try:
        return set_of(record, builtin_spec)
    except NavmsgError as error:
        fault = f"{record.satellite}: {error}"
        # Without its word against the satellite, other sets would be used during the outage.
        if isinstance(error, RangeError) and (outage := outage_of(record, builtin_spec)):
            place = f"{source}: line {line_number}"
            warn(f"{place}: {fault}; the record is kept for its health word alone")
            return outage
        raise NavmsgError(fault) from None


def _parse(text: str, source: str, counts: DecodeCounts) -> list[ParameterSet]:
    """A bad record costs only itself, unless most are bad."""
    sets = []
    damage = Damage(source)
    for lines in _joined_files(text):
        file_type = _file_type(lines[0] if lines else _Line(1, ""), source)
        for block in _blocks(lines, source, file_type.version):
            line_number = block[0].number
            try:
                if record := _record(block, file_type, damage, counts):
                    sets.append(_set(record, line_number, source))
            except _LineError as error:
                damage.add(error.line_number, error)
            except NavmsgError as error:
                damage.add(line_number, error)
    damage.report(len(sets))
    counts.sets = len(sets)
    counts.rejected_frames = damage.records
    return sets


def _read(file: MessageFile, chunks: Iterator[bytes]) -> list[ParameterSet]:
    text = as_text(joined(chunks, file.source))
    return file.screened(_parse(text, file.source, file.counts))


FORM = MessageForm("RINEX", lambda head: rinex_type(head) is not None, _read)
