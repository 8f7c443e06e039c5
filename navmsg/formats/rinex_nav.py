"""RINEX navigation files: versions 2 to 4 are read, 3 and 4 written."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime

from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.rinex_records import SPECS, Record, galileo_message, record_of, set_of
from navmsg.geo.names import SYSTEMS, satellite_name
from navmsg.geo.time import format_time, from_calendar

_WIDTH = 19
_FIRST_LINE = re.compile(r"\s*(\d)(?:\.\d*)?\s+(\S)(.*)RINEX VERSION / TYPE", re.IGNORECASE)
_VERSION_2_SYSTEMS = {"N": "G", "G": "R", "H": "S"}
Lines = list[tuple[int, str]]


def rinex_type(text: str) -> str | None:
    """N for navigation, O for observations and so on; None if the text is no RINEX."""
    match = _FIRST_LINE.match(text.lstrip("\n")[:200])
    return match[2].upper() if match else None


def _blocks(text: str, source: str, version: int) -> Iterator[Lines]:
    """Records are told apart by how they start, so one of unknown length shifts no other."""
    lines = [(number, line.rstrip(" \t\x1a")) for number, line in enumerate(text.split("\n"), 1)]
    body = next((n for n, line in lines if line.upper().endswith("END OF HEADER")), None)
    if body is None:
        raise NavmsgError(f"{source}: line {len(lines)}: the header has no END OF HEADER")
    block: Lines = []
    for number, line in lines[body:]:
        if block and (line.startswith(">") if version >= 4 else line[:2].strip()):
            yield block
            block = []
        if line:
            block.append((number, line.upper()))
    if block:
        yield block


def _number(line: str, start: int) -> float:
    text = line[start : start + _WIDTH]
    if not text.strip():
        return math.nan
    try:
        # A number cut short or out of its column would still parse, as another.
        if (
            len(text) == _WIDTH
            and text[-1] != " "
            and abs(value := float(text.replace("D", "E"))) < 1e30
        ):
            return value
    except ValueError:
        pass
    raise NavmsgError(
        f"columns {start + 1} to {start + _WIDTH} hold {text!r}, not a number that fills them"
    )


def _epoch(text: str) -> int:
    words = text.split()
    if len(words) != 6 or not all(word.isdecimal() for word in words[:5]):
        raise NavmsgError(f"{text!r} is not an epoch")
    year, month, day, hour, minute = map(int, words[:5])
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    return from_calendar(year, month, day, hour, minute, words[5])


def _record(block: Lines, source: str, version: int, system: str) -> Record | str:
    """The record, or what it is if it is of no signal that we know."""
    indent, (number, first) = 3 if version == 2 else 4, block[0]
    kind, satellite, message = (
        "EPH",
        satellite_name(system + first[:2] if version == 2 else first[:3]),
        "LNAV",
    )
    try:
        if version >= 4:
            if len(words := first.split()) < 4 or words[0] != ">":
                raise NavmsgError("a record must start with >, its type, a satellite and a message")
            (kind, satellite, message), block = words[1:4], block[1:]
        elif not re.fullmatch(r"[A-Z]\d\d", satellite):
            raise NavmsgError(f"{first[:20]!r} starts no record")
        elif satellite[0] == "E":
            message = "INAV"
        if (kind, satellite[0], message) not in SPECS or not block:
            name = SYSTEMS.get(satellite[0], f"system {satellite[0]}")
            known = any(satellite[0] == key[1] for key in SPECS)
            return f"{kind} records" if kind != "EPH" else f"{name}{f' {message}' * known} records"
        number, numbers = block[0][0], []
        epoch = _epoch(block[0][1][indent - 1 : indent + _WIDTH])
        for number, line in block:
            columns = range(number == block[0][0], 4)
            numbers += [_number(line, indent + _WIDTH * column) for column in columns]
    except NavmsgError as error:
        raise NavmsgError(f"{source}: line {number}: {error}") from None
    message = galileo_message(numbers) if version < 4 and satellite[0] == "E" else message
    return Record(kind, satellite, message, epoch, numbers)


def parse_rinex_nav(
    text: str, source: str, specs: Callable[[str], Spec], counts: DecodeCounts
) -> list[ParameterSet]:
    match = _FIRST_LINE.match(text.lstrip("\n")[:200])
    if match is None or match[2].upper() not in _VERSION_2_SYSTEMS or match[1] not in "234":
        raise NavmsgError(f"{source}: line 1: not a RINEX navigation file of version 2, 3 or 4")
    version, sets, faults = int(match[1]), [], []
    for block in _blocks(text, source, version):
        record = _record(block, source, version, _VERSION_2_SYSTEMS[match[2].upper()])
        if isinstance(record, str):
            counts.pass_over(record)
            continue
        try:
            sets.append(set_of(record, specs))
        except NavmsgError as error:
            faults.append(f"line {block[0][0]}, {record.satellite}: {error}")
    if faults:
        warn(
            f"{source}: {count(len(faults), 'record')} that no satellite can have sent;"
            f" first at {faults[0]}"
        )
    counts.sets, counts.rejected_frames = len(sets), len(faults)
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
    records, left_out = [], DecodeCounts()
    for one in sets:
        record = record_of(one)
        if record is None or (version == 3 and record.message in ("CNAV", "CNVX")):
            left_out.pass_over(one.spec.name)
        elif not re.fullmatch(r"[A-Z](?!00)\d\d", one.satellite):
            raise NavmsgError(
                f"RINEX cannot name {one.satellite}; say which satellite it is with --sat"
            )
        else:
            records.append(record)
    lost = ", ".join(f"{count(n, 'set')} of {name}" for name, n in left_out.passed_over.items())
    if not records:
        raise NavmsgError(f"RINEX {version} has no record for {lost or 'an empty list'}")
    if lost:
        warn(f"RINEX {version} has no record for {lost}; left out")
    edition = "3.04" if version == 3 else "4.02"
    header = {
        "RINEX VERSION / TYPE": f"{edition:>9}{'':11}{'N: GNSS NAV DATA':20}M: MIXED",
        "PGM / RUN BY / DATE": f"{'navmsg':40}{datetime.now(UTC):%Y%m%d %H%M%S} UTC",
        "END OF HEADER": "",
    }
    lines = [f"{content:60}{label}" for label, content in header.items()]
    ordered = sorted(records, key=lambda record: (record.kind, record.satellite, record.epoch))
    return "\n".join(
        [*lines, *(line for record in ordered for line in _lines(record, version)), ""]
    )
