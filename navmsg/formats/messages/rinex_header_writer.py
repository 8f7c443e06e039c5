"""Writing ionosphere and time offsets into the header of RINEX 2 and 3."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from navmsg.codec.time_system import WEEK_ZERO
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_corrections import CORRECTION_LAYOUTS, JAPN
from navmsg.formats.messages.rinex_header import (
    DELTA_UTC,
    GLONASS_UTC,
    HOUR,
    HOUR_MARKS,
    ION_ALPHA,
    ION_BETA,
    IONOSPHERES,
    IONOSPHERIC_CORR,
    LABEL_COLUMN,
    OFFSETS,
    TIME_SYSTEM_CORR,
)
from navmsg.formats.messages.rinex_layout import ION, Record
from navmsg.geo.time import DAY, WEEK, format_time

_IONOSPHERE_NAMES = {record_type: name for name, record_type in IONOSPHERES.items()}
_VERSION_2_NAMES = ("GPS", "GPUT", "GLUT")


def header_line(content: str, label: str) -> str:
    return f"{content:{LABEL_COLUMN}}{label}"


def line_name(record: Record, version: int) -> str | None:
    """Such as GPS or GAUT. None if the header of that version has no line for the record."""
    if record.kind == ION:
        name = None if record.subtype == JAPN else _IONOSPHERE_NAMES.get(record.type)
    else:
        name = record.subtype if OFFSETS.get(record.subtype) == record.type else None
    return name if version > 2 or name in _VERSION_2_NAMES else None


def _names_its_origin(record: Record) -> bool:
    """The format asks that of BeiDou's ionosphere, on which its satellites may differ."""
    return record.kind == ION and record.system == signals.BEIDOU and bool(record.sender)


def first_of_each(records: Iterable[Record], version: int) -> list[Record]:
    """Those that the header holds, of the records that it has a line for."""
    chosen: dict[tuple[str, ...], Record] = {}
    for record in sorted(records, key=lambda record: record.epoch):
        origin = record.satellite if _names_its_origin(record) else ""
        chosen.setdefault((record.kind, str(line_name(record, version)), origin), record)
    return [chosen[key] for key in sorted(chosen)]


def _cells(numbers: Iterable[float]) -> str:
    return "".join(f"{number:12.4E}" for number in numbers)


def _ionosphere_lines(record: Record, version: int) -> Iterator[str]:
    name = line_name(record, version)
    if record.system == signals.GALILEO:
        yield header_line(f"{name}  {_cells([*record.numbers[:3], 0])}", IONOSPHERIC_CORR)
        return
    alpha, beta = _cells(record.numbers[:4]), _cells(record.numbers[4:8])
    if version == 2:
        yield header_line(f"  {alpha}".replace("E", "D"), ION_ALPHA)
        yield header_line(f"  {beta}".replace("E", "D"), ION_BETA)
        return
    origin = ""
    if _names_its_origin(record):
        origin = f" {HOUR_MARKS[record.epoch % DAY // HOUR]} {record.satellite[1:]}"
    yield header_line(f"{name}A {alpha}{origin}", IONOSPHERIC_CORR)
    yield header_line(f"{name}B {beta}{origin}", IONOSPHERIC_CORR)


def _offset_line(record: Record, version: int) -> str:
    slots = CORRECTION_LAYOUTS[record.type].given(record.numbers)
    a0, a1 = slots["a0"], slots["a1"]
    seconds, week = int(record.time_of_week), record.epoch // WEEK
    if record.system == signals.BEIDOU:  # its polynomial counts from the start of the week
        seconds, week = 0, week - WEEK_ZERO["BDT"] // WEEK
    elif record.system == signals.GLONASS:
        seconds, week = 0, 0
    if version > 2:
        content = f"{record.subtype} {a0:17.10E}{a1:16.9E}{seconds:7d}{week:5d}"
        return header_line(content, TIME_SYSTEM_CORR)
    if record.system == signals.GLONASS:
        day = datetime.fromisoformat(format_time(record.epoch))
        content = f"{day.year:6d}{day.month:6d}{day.day:6d}   {a0:19.12E}"
        return header_line(content.replace("E", "D"), GLONASS_UTC)
    return header_line(
        f"   {a0:19.12E}{a1:19.12E}{seconds:9d}{week:9d}".replace("E", "D"), DELTA_UTC
    )


def correction_lines(records: Iterable[Record], version: int) -> Iterator[str]:
    for record in records:
        if record.kind == ION:
            yield from _ionosphere_lines(record, version)
        else:
            yield _offset_line(record, version)
