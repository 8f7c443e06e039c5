"""RINEX navigation files: versions 2 to 4 are read, 3 and 4 written."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime

from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.usage import has_alert
from navmsg.errors import NavmsgError, RangeError, advice, count, warn
from navmsg.files.known_formats import what_it_is
from navmsg.files.record_faults import Faults
from navmsg.formats.messages.rinex_records import (
    SPECS,
    Record,
    galileo_message,
    is_spare_slot,
    outage_of,
    record_lines,
    record_of,
    set_of,
)
from navmsg.geo.names import SYSTEMS, satellite_name
from navmsg.geo.time import DAY, format_time, from_calendar, gps_minus_utc

_WIDTH = 19
_FIRST_LINE = re.compile(r"\s*(\d)(?:\.\d*)?\s+(\S)(.*)RINEX VERSION / TYPE", re.IGNORECASE)
# Version 2 has a type of file for each system. Those after H are of 2.12 and its extensions.
_VERSION_2_SYSTEMS = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "Q": "J"}
_VERSION_2_OTHERS = "CIS"  # letters that other types of file use too
_VERSION_2_QZSS = range(93, 100)  # PRN 193 and on, in two columns
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)(?=[-+]\d{3}$)")  # with three digits, it loses its letter
Lines = list[tuple[int, str]]


def rinex_type(text: str) -> str | None:
    """N for navigation, O for observations and so on; None if the text is no RINEX."""
    match = _FIRST_LINE.match(text.lstrip("\n")[:200])
    return match[2].upper() if match else None


def _joined_files(text: str) -> list[Lines]:
    """The lines of each file, where several were put one after the other."""
    files: list[Lines] = [[]]
    for number, padded in enumerate(text.split("\n"), 1):
        line = padded.rstrip(" \t\x00\x1a")
        starts_a_file = line.upper().endswith("RINEX VERSION / TYPE")
        if starts_a_file and files[-1]:
            files.append([])
        if line:
            files[-1].append((number, line))
    return files


def _blocks(lines: Lines, source: str, version: int) -> Iterator[Lines]:
    """Records are told apart by how they start, so one of unknown length shifts no other."""
    ends = (k for k, (_, line) in enumerate(lines) if line.upper().endswith("END OF HEADER"))
    if (end_of_header := next(ends, None)) is None:
        last_number, _ = lines[-1]
        raise NavmsgError(f"{source}: line {last_number}: the header has no END OF HEADER")
    block: Lines = []
    for number, line in lines[end_of_header + 1 :]:
        if block and (line.startswith(">") if version >= 4 else line[:2].strip()):
            yield block
            block = []
        block.append((number, line.upper()))
    if block:
        yield block


def _number(line: str, start: int) -> float:
    text = line[start : start + _WIDTH]
    if not text.strip():
        return math.nan
    try:
        value = float(text.replace("D", "E"))
    except ValueError:
        value = _fortran_number(text)
    # A number cut short or out of its column would still parse, as another.
    if len(text) == _WIDTH and text[-1] != " " and abs(value) < 1e30:
        return value
    raise NavmsgError(
        f"columns {start + 1} to {start + _WIDTH} hold {text!r}, not a number that fills them"
    )


def _fortran_number(text: str) -> float:
    try:
        return float(_FORTRAN_EXPONENT.sub("E", text))
    except ValueError:
        return math.nan


def _epoch(text: str) -> int:
    words = text.split()
    if len(words) != 6 or not all(word.isdecimal() for word in words[:5]):
        raise NavmsgError(f"{text!r} is not an epoch")
    year, month, day, hour, minute = map(int, words[:5])
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    return from_calendar(year, month, day, hour, minute, words[5])


def _heading(first: str, version: int, system: str) -> tuple[str, str, str]:
    """A record's type, satellite and message. Before version 4 the message is provisional."""
    if version >= 4:
        if len(words := first.split()) < 4 or words[0] != ">":
            raise NavmsgError("a record must start with >, its type, a satellite and a message")
        return words[1], words[2], words[3]
    satellite = satellite_name(
        first[:3] if version == 3 or first[0].isalpha() else system + first[:2]
    )
    if not re.fullmatch(r"[A-Z]\d\d", satellite):
        raise NavmsgError(f"{first[:20]!r} starts no record")
    if version == 2 and satellite[0] in "GJ" and int(satellite[1:]) in _VERSION_2_QZSS:
        satellite = f"J{int(satellite[1:]) - _VERSION_2_QZSS.start + 1:02d}"
    return "EPH", satellite, "INAV" if satellite[0] == "E" else "LNAV"


def _other_record(kind: str, system: str, message: str) -> str:
    if kind != "EPH":
        return f"{kind} records"
    name = SYSTEMS.get(system, f"system {system}")
    has_other_signals = any(system == known for _, known, _ in SPECS)
    return f"{name} {message} records" if has_other_signals else f"{name} records"


def _own_lines(lines: Lines, message: str, faults: Faults) -> Lines:
    """A record that has lost its start clings to the one before it, and is cut off here."""
    length = record_lines(message)
    if 0 < len(lines) - length < length - 1:  # which of them are too many, nothing tells
        raise NavmsgError(f"the record has {len(lines)} lines, not {length}")
    if len(lines) > length:
        faults.add(f"line {lines[length][0]}: a record has no first line")
    return lines[:length]


def _record(block: Lines, version: int, system: str, faults: Faults) -> Record | str:
    """The record, or what it is if it is of no signal that we know."""
    number, first = block[0]
    try:
        kind, satellite, message = _heading(first, version, system)
        if (kind, satellite[0], message) not in SPECS:
            return _other_record(kind, satellite[0], message)
        lines = _own_lines(block[1:] if version >= 4 else block, message, faults)
        if not lines:
            raise NavmsgError("the record is cut short")
        indent = 3 if version == 2 and not first[0].isalpha() else 4
        number, numbers = lines[0][0], list[float]()
        epoch = _epoch(lines[0][1][indent - 1 : indent + _WIDTH])
        for number, line in lines:
            for column in range(1 if number == lines[0][0] else 0, 4):
                is_spare = is_spare_slot(message, len(numbers))
                numbers.append(math.nan if is_spare else _number(line, indent + _WIDTH * column))
    except NavmsgError as error:
        raise NavmsgError(f"line {number}: {error}") from None
    if version < 4 and satellite[0] == "E":
        message = galileo_message(numbers)
    return Record(kind, satellite, message, epoch, numbers)


def _version_and_system(text: str, source: str, number: int) -> tuple[int, str]:
    """The system is that of the records that name none, as in version 2."""
    match = _FIRST_LINE.match(text.lstrip("\n")[:200])
    kind, rest = (match[2].upper(), match[3].upper()) if match else ("", "")
    is_navigation = kind in _VERSION_2_SYSTEMS or (kind in _VERSION_2_OTHERS and "NAV" in rest)
    if match is None or not is_navigation or match[1] not in "234":
        raise NavmsgError(
            f"{source}: line {number}: not a RINEX navigation file of version 2, 3 or 4:"
            f" {what_it_is(text)}"
        )
    if named := re.search(r"\b([GREJCIS]): ", rest):
        return int(match[1]), named[1]
    return int(match[1]), _VERSION_2_SYSTEMS.get(kind, kind)


def _set(block: Lines, record: Record, source: str, specs: Callable[[str], Spec]) -> ParameterSet:
    try:
        return set_of(record, specs)
    except NavmsgError as error:
        fault = f"line {block[0][0]}, {record.satellite}: {error}"
        # Without its word against the satellite, other sets would be used during the outage.
        if isinstance(error, RangeError) and (outage := outage_of(record, specs)):
            warn(f"{source}: {fault}; the record is kept for its health word alone")
            return outage
        raise NavmsgError(fault) from None


def parse_rinex_nav(
    text: str, source: str, specs: Callable[[str], Spec], counts: DecodeCounts
) -> list[ParameterSet]:
    """A bad record costs only itself, unless most are bad."""
    sets, faults = [], Faults("record")
    for lines in _joined_files(text):
        number, first_line = lines[0] if lines else (1, "")
        version, system = _version_and_system(first_line, source, number)
        for block in _blocks(lines, source, version):
            try:
                record = _record(block, version, system, faults)
                if isinstance(record, str):
                    counts.pass_over(record)
                else:
                    sets.append(_set(block, record, source, specs))
            except NavmsgError as error:
                faults.add(str(error))
    faults.report(source, len(sets))
    counts.sets, counts.rejected_frames = len(sets), faults.bad
    return sets


def _lines(record: Record, version: int) -> Iterator[str]:
    if version >= 4:
        yield f"> {record.kind} {record.satellite} {record.message}"
    name = record.satellite if record.kind == "EPH" else ""
    start = f"{name:3} {re.sub('[-T:]', ' ', format_time(record.epoch))}"
    cells = [start[4:], *(" " * _WIDTH if math.isnan(v) else f"{v:19.12E}" for v in record.numbers)]
    for first in range(0, len(cells), 4):
        yield (start[:4] if first == 0 else "    ") + "".join(cells[first : first + 4])


def format_rinex_nav(sets: Iterable[ParameterSet], version: int) -> str:
    if version not in (3, 4):
        raise NavmsgError(f"RINEX is written in version 3 or 4, not {version}")
    records, alerted, unnamed, left_out = [], [], [], DecodeCounts()
    for one in sets:
        record = record_of(one)
        if record is None or (version == 3 and record.message in ("CNAV", "CNVX")):
            left_out.pass_over(one.spec.name)
        elif not re.fullmatch(r"[A-Z](?!00)\d\d", one.satellite):
            unnamed.append(one.satellite)
        else:
            records.append(record)
            if record.message == "LNAV" and has_alert(one.raw):
                alerted.append(one.satellite)
    if unnamed:
        fault = f"RINEX cannot name {', '.join(sorted(set(unnamed)))}"
        if not records:
            remedy = "say which satellite it is with --sat"
            raise NavmsgError(fault + advice("--sat", remedy, "read it with satellite="))
        warn(f"{fault}; {count(len(unnamed), 'set')} left out")
    lost = ", ".join(f"{count(n, 'set')} of {name}" for name, n in left_out.passed_over.items())
    if not records:
        raise NavmsgError(f"RINEX {version} has no record for {lost or 'an empty list'}")
    if lost:
        warn(f"RINEX {version} has no record for {lost}; left out")
    if alerted:
        warn(
            f"RINEX has no place for LNAV's alert flag, so {count(len(alerted), 'set')} of"
            f" {', '.join(sorted(set(alerted)))} will look usable there; a set file keeps it"
        )
    first_day = min(record.epoch for record in records) // DAY
    edition = "3.04" if version == 3 else "4.02"
    header = {
        "RINEX VERSION / TYPE": f"{edition:>9}{'':11}{'N: GNSS NAV DATA':20}M: MIXED",
        "PGM / RUN BY / DATE": f"{'navmsg':40}{datetime.now(UTC):%Y%m%d %H%M%S} UTC",
        "LEAP SECONDS": f"{gps_minus_utc(first_day):6d}",
        "END OF HEADER": "",
    }
    lines = [f"{content:60}{label}" for label, content in header.items()]
    ordered = sorted(records, key=lambda record: (record.kind, record.satellite, record.epoch))
    return "\n".join(
        [*lines, *(line for record in ordered for line in _lines(record, version)), ""]
    )
