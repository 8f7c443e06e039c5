"""From the text of a RINEX navigation file, versions 2 to 4, to its records as numbers."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from navmsg.codec.counts import DecodeCounts
from navmsg.errors import NavmsgError
from navmsg.files.calendar_parts import calendar_parts
from navmsg.files.damage import Damage
from navmsg.files.known_formats import what_it_is
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_corrections import CORRECTION_LAYOUTS
from navmsg.formats.messages.rinex_layout import (
    CELL_WIDTH,
    CELLS_A_LINE,
    EPH,
    INDENT,
    NO_NUMBER,
    SPARE,
    STO,
    VERSION_2_INDENT,
    Record,
    RecordLayout,
    RecordType,
)
from navmsg.formats.messages.rinex_records import LAYOUTS
from navmsg.formats.messages.rinex_slots import galileo_message
from navmsg.geo.names import SYSTEMS, satellite_name
from navmsg.geo.time import from_calendar

_LAYOUTS = LAYOUTS | CORRECTION_LAYOUTS
_ONLY_MESSAGE = {signals.GALILEO: signals.INAV, signals.GLONASS: signals.FDMA}  # before version 4
_FIRST_LINE = re.compile(
    r"\s*(?P<version>\d)(?:\.\d*)?\s+(?P<type>\S)(?P<rest>.*)RINEX VERSION / TYPE", re.IGNORECASE
)
_SNIFFED = 200  # characters
# Version 2 has a type of file for each system. Those after H are of 2.12 and its extensions.
_VERSION_2_SYSTEMS = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "Q": "J"}
_VERSION_2_OTHERS = "CIS"  # letters that other types of file use too
_VERSION_2_QZSS = range(93, 100)  # PRN 193 and on, in two columns
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}$)")  # with three digits, it loses its letter
_LARGEST = 1e30  # of any number
_FIRST_YEAR = 1980  # of those that version 2 writes in two digits


class Line(NamedTuple):
    number: int  # in the file, from 1
    text: str


class FileType(NamedTuple):
    version: int
    system: str  # of the records that name none, as in version 2


class _Heading(NamedTuple):
    kind: str
    satellite: str
    message: str  # provisional before version 4
    subtype: str = ""


class LineError(NavmsgError):
    """A fault that lies in a certain line of its record."""

    def __init__(self, line: Line, cause: object) -> None:
        super().__init__(str(cause))
        self.line_number = line.number


Lines = list[Line]


def rinex_type(text: str) -> str | None:
    """N for navigation, O for observations and so on; None if the text is no RINEX."""
    match = _FIRST_LINE.match(text.lstrip("\n")[:_SNIFFED])
    return match["type"].upper() if match else None


def joined_files(text: str) -> list[Lines]:
    """The lines of each file, where several were put one after the other."""
    files: list[Lines] = [[]]
    for number, padded in enumerate(text.split("\n"), 1):
        line = padded.rstrip(" \t\x00\x1a")
        starts_a_file = line.upper().endswith("RINEX VERSION / TYPE")
        if starts_a_file and files[-1]:
            files.append([])
        if line:
            files[-1].append(Line(number, line))
    return files


def header_and_body(lines: Lines, source: str) -> tuple[Lines, Lines]:
    ends = (
        index for index, line in enumerate(lines) if line.text.upper().endswith("END OF HEADER")
    )
    if (end_of_header := next(ends, None)) is None:
        raise NavmsgError(f"{source}: line {lines[-1].number}: the header has no END OF HEADER")
    return lines[:end_of_header], lines[end_of_header + 1 :]


def blocks(body: Lines, version: int) -> Iterator[Lines]:
    """Records are told apart by how they start, so one of unknown length shifts no other."""
    block: Lines = []
    for line in body:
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
    try:
        value = float(text)
    except ValueError:
        if not text.strip():
            return math.nan
        value = fortran_number(text)
    # A number cut short or out of its column would still parse, as another.
    if len(text) == CELL_WIDTH and text[-1] != " " and abs(value) < _LARGEST:
        return value
    raise NavmsgError(
        f"columns {start + 1} to {start + CELL_WIDTH} hold {text!r}, not a number that fills them"
    )


def fortran_number(text: str) -> float:
    """NaN if it is none."""
    try:
        return float(_FORTRAN_EXPONENT.sub("E", text.replace("D", "E")))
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


def _heading(first_line: str, file_type: FileType) -> _Heading:
    if file_type.version >= 4:
        words = first_line.split()
        if len(words) < 4 or words[0] != ">":
            raise NavmsgError("a record must start with >, its type, a satellite and a message")
        _, kind, satellite, message, *subtype = words
        if kind != EPH and len(satellite) == 1:
            satellite += NO_NUMBER
        if not re.fullmatch(r"[A-Z]\d+", satellite):
            raise NavmsgError(f"{satellite!r} is no satellite")
        return _Heading(kind, satellite, message, *subtype[:1])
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
    if system == signals.BEIDOU:
        return _Heading(EPH, satellite, signals.beidou_legacy_signal(number).message)
    return _Heading(EPH, satellite, _ONLY_MESSAGE.get(system, signals.LNAV))


def name_of_records(record_type: RecordType, subtype: str = "") -> str:
    """The name under which a record that is not read is counted."""
    kind, system, message = record_type
    words = [SYSTEMS.get(system, f"system {system}")]
    if any(system == known.system for known in _LAYOUTS):
        words.append(message)
    if kind != EPH:
        words.append(kind)
    return " ".join(filter(None, [*words, subtype, "records"]))


def _own_lines(lines: Lines, layout: RecordLayout, version: int, damage: Damage) -> Lines:
    """A record that has lost its start clings to the one before it, and is cut off here."""
    if not lines:
        raise NavmsgError("the record is cut short")
    length = layout.line_count
    shorter = layout.shorter_line_count
    if version < 4 and shorter and len(lines) == 2 * shorter - 1:
        length = shorter
    extra_lines = len(lines) - length
    if 0 < extra_lines < length - 1:  # which of them are too many, nothing tells
        raise NavmsgError(f"the record has {len(lines)} lines, not {length}")
    if extra_lines > 0:
        damage.add(lines[length].number, "a record has no first line")
    return lines[:length]


def _epoch_and_numbers(lines: Lines, layout: RecordLayout, indent: int) -> tuple[int, list[float]]:
    numbers: list[float] = []
    slots = iter(layout.slots)
    cell_starts = range(indent, indent + CELLS_A_LINE * CELL_WIDTH, CELL_WIDTH)
    line = first_line = lines[0]
    try:
        epoch = _epoch(first_line.text[indent - 1 : indent + CELL_WIDTH].upper())
        for line in lines:
            text = line.text.upper().replace("D", "E")
            starts = cell_starts[1:] if line is first_line else cell_starts  # after the epoch
            for start, slot in zip(starts, slots, strict=False):
                numbers.append(math.nan if slot == SPARE else _number(text, start))
    except NavmsgError as error:
        raise LineError(line, error) from None
    return epoch, numbers


def record_of_lines(
    block: Lines, file_type: FileType, damage: Damage, counts: DecodeCounts
) -> Record | None:
    """None for a record of no signal that we know, which is counted."""
    version = file_type.version
    first_line, *further_lines = block
    kind, satellite, message, subtype = _heading(first_line.text.upper(), file_type)
    record_type = RecordType(kind, system=satellite[0], message=message)
    if (layout := _LAYOUTS.get(record_type)) is None:
        counts.pass_over(name_of_records(record_type))
        return None
    lines = _own_lines(further_lines if version >= 4 else block, layout, version, damage)
    indent = VERSION_2_INDENT if _lacks_system_letter(first_line.text, version) else INDENT
    epoch, numbers = _epoch_and_numbers(lines, layout, indent)
    if version < 4 and record_type.system == signals.GALILEO:
        message = galileo_message(numbers)
    if kind == STO:
        subtype = _offset_name(lines[0])
    return Record(kind, satellite, message, epoch, numbers, subtype)


def _offset_name(line: Line) -> str:
    """Such as GAGP, which follows the epoch."""
    if match := re.match(r" *([A-Z]{4})\b", line.text[INDENT + CELL_WIDTH :].upper()):
        return match[1]
    raise LineError(line, "four letters must name the two time systems")


def type_of_file(first_line: Line, source: str) -> FileType:
    if match := _FIRST_LINE.match(first_line.text[:_SNIFFED]):
        letter, rest = match["type"].upper(), match["rest"].upper()
        is_navigation = letter in _VERSION_2_SYSTEMS or (
            letter in _VERSION_2_OTHERS and "NAV" in rest
        )
        if is_navigation and match["version"] in "234":
            named = re.search(r"\b(?P<system>[GREJCIS]): ", rest)
            system = named["system"] if named else _VERSION_2_SYSTEMS.get(letter, letter)
            return FileType(int(match["version"]), system)
    raise NavmsgError(
        f"{source}: line {first_line.number}: not a RINEX navigation file of version 2, 3 or 4:"
        f" {what_it_is(first_line.text)}"
    )
