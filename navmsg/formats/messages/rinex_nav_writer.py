"""Writing RINEX navigation files, versions 2 to 4."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from navmsg.codec.gnss.usage import has_alert, is_gnss_signal
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, count, warn
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_corrections import correction_record
from navmsg.formats.messages.rinex_glonass import without_fourth_line
from navmsg.formats.messages.rinex_header import LEAP_SECONDS, FileTime
from navmsg.formats.messages.rinex_header_writer import (
    correction_lines,
    first_of_each,
    header_line,
    line_name,
)
from navmsg.formats.messages.rinex_layout import (
    CELL_WIDTH,
    CELLS_A_LINE,
    EOP,
    EPH,
    INDENT,
    ION,
    STO,
    VERSION_2_INDENT,
    Record,
    gps_time,
)
from navmsg.formats.messages.rinex_leap_seconds import LeapSeconds
from navmsg.formats.messages.rinex_records import record_of
from navmsg.formats.messages.signal_specs import BASIC_KINDS
from navmsg.geo.time import DAY, format_time, gps_minus_utc

_EDITIONS = {2: "2.11", 3: "3.04", 4: "4.02"}
_ORDER = (EPH, STO, EOP, ION)  # readers of version 3 then find the ephemerides undisturbed
_CORRECTIONS = (ION, STO)
_ONLY_IN_VERSION_4 = (signals.CNAV, signals.CNV2)
_VERSION_2_TYPES = {signals.GPS: "N: GPS NAV DATA", signals.GLONASS: "G: GLONASS NAV DATA"}
_UTC_NAMES = {
    "GPUT": "UTC(USNO)",
    "QZUT": "UTC(NICT)",
    "GAUT": "UTCGAL",
    "BDUT": "UTC(NTSC)",
    "GLUT": "UTC(SU)",
}
_SATELLITE = re.compile(r"[A-Z](?!00)\d\d")
_VERSION_2_YEARS = range(1980, 2080)  # that two digits can state


class _Contents(NamedTuple):
    """What goes into a file."""

    version: int
    system: str | None  # of a file of version 2, which holds only one
    records: list[Record]
    leap_seconds: LeapSeconds | None  # as UTC parameters among the sets tell them


def _has_place(record: Record, version: int, system: str | None) -> bool:
    if version >= 4:
        return True
    if system not in (None, record.system):
        return False
    if record.kind in _CORRECTIONS:
        return line_name(record, version) is not None
    return record.kind == EPH and record.message not in _ONLY_IN_VERSION_4


def _wrapped(cells: list[str], name: str, indent: int) -> Iterator[str]:
    """The lines of a record. The name stands in the first one's indent."""
    for first in range(0, len(cells), CELLS_A_LINE):
        start = name if first == 0 else ""
        yield start.ljust(indent) + "".join(cells[first : first + CELLS_A_LINE])


def _version_2_lines(record: Record) -> Iterator[str]:
    """RINEX 2.11, Tables A4 and A11: a number with no letter, a short year, and D exponents."""
    toc = datetime.fromisoformat(format_time(record.epoch))
    if toc.year not in _VERSION_2_YEARS:
        raise NavmsgError(f"RINEX 2 cannot state the year {toc.year}; write version 3 or 4")
    calendar = "".join(f"{part:3d}" for part in (toc.month, toc.day, toc.hour, toc.minute))
    cells = [f"{toc:%y}{calendar}{toc.second:5.1f}"]
    # Signal generators read every column, and the format has zero for a spare.
    numbers = (0.0 if math.isnan(number) else number for number in record.numbers)
    cells += [f"{number:{CELL_WIDTH}.12E}".replace("E", "D") for number in numbers]
    prn = f"{int(record.satellite[1:]):2d}"
    return _wrapped(cells, prn, VERSION_2_INDENT)


def _as_of_earlier_versions(record: Record) -> Record:
    """Without the line that version 3.05 added to GLONASS's record."""
    if record.system == signals.GLONASS:
        return record._replace(numbers=without_fourth_line(record.numbers))
    return record


def _lines(record: Record, version: int) -> Iterator[str]:
    if version < 4:
        record = _as_of_earlier_versions(record)
    if version == 2:
        yield from _version_2_lines(record)
        return
    if version >= 4:
        sender = record.sender or record.system
        subtype = record.subtype if record.kind == ION else ""
        yield f"> {record.kind} {sender:3} {record.message} {subtype}".rstrip()
    cells = [re.sub("[-T:]", " ", format_time(record.epoch))]
    for number in record.numbers:
        cells.append(" " * CELL_WIDTH if math.isnan(number) else f"{number:{CELL_WIDTH}.12E}")
    if record.kind == STO:
        words = (record.subtype, "", _UTC_NAMES.get(record.subtype, ""))  # the second is SBAS's
        cells[1:CELLS_A_LINE] = (f" {word}".ljust(CELL_WIDTH) for word in words)
    yield from _wrapped(cells, record.satellite if record.kind == EPH else "", INDENT)


def _header(contents: _Contents, corrections: list[Record]) -> list[str]:
    version, system, records, leap_seconds = contents
    file_type = _VERSION_2_TYPES[system] if system else f"{'N: GNSS NAV DATA':20}M: MIXED"
    first_day = min(record.epoch for record in records) // DAY
    leap = leap_seconds.line() if leap_seconds else f"{gps_minus_utc(first_day):6d}"
    if leap_seconds and version == 2:
        leap = f"{leap_seconds.now:6d}"
    return [
        header_line(f"{_EDITIONS[version]:>9}{'':11}{file_type}", "RINEX VERSION / TYPE"),
        header_line(f"{'navmsg':40}{datetime.now(UTC):%Y%m%d %H%M%S} UTC", "PGM / RUN BY / DATE"),
        *correction_lines(corrections, version),
        header_line(leap, LEAP_SECONDS),
        header_line("", "END OF HEADER"),
    ]


def _report_unnamed(satellites: list[str], has_records: bool) -> None:
    fault = f"RINEX cannot name {', '.join(sorted(set(satellites)))}"
    if not has_records:
        remedy = "say which satellite it is with --sat"
        raise NavmsgError(fault + advice("--sat", remedy, "read it with satellite="))
    warn(f"{fault}; {count(len(satellites), 'set')} left out")


def _version_2_system(records: Iterable[Record | None]) -> str:
    """GPS, unless GLONASS alone has ephemerides that the version holds."""
    held = {(record.system, record.message) for record in records if record and record.kind == EPH}
    is_glonass = (signals.GLONASS, signals.FDMA) in held and (signals.GPS, signals.LNAV) not in held
    return signals.GLONASS if is_glonass else signals.GPS


def _leap_seconds(written: list[tuple[ParameterSet, Record]]) -> LeapSeconds | None:
    """Those of the earliest UTC parameters."""
    dated = [
        (gps_time(record.system, record.epoch), utc)
        for utc, record in written
        if "leap_seconds" in utc.values
    ]
    if not dated:
        return None
    time, utc = min(dated, key=lambda pair: pair[0])
    return LeapSeconds.of_set(utc, time)


def _description(parameter_set: ParameterSet) -> str:
    kind, name = parameter_set.kind, parameter_set.spec.name
    return name if kind in BASIC_KINDS else f"{name} ({kind})"


def _contents(sets: list[ParameterSet], version: int) -> _Contents:
    """At least one record. What RINEX has no place for is reported."""
    of_signals = [found for found in sets if is_gnss_signal(found.spec.name)]
    ephemerides = [found for found in of_signals if found.kind == EPHEMERIS]
    start = FileTime.of(ephemerides).start if ephemerides else None
    candidates = [record_of(found) or correction_record(found, start) for found in sets]
    system = _version_2_system(candidates) if version == 2 else None
    written = []
    without_record: Counter[str] = Counter()  # sets, by spec and kind
    unnamed: list[str] = []  # here and below, the satellite of each set
    alerted: list[str] = []
    for parameter_set, record in zip(sets, candidates, strict=True):
        if record is None or not _has_place(record, version, system):
            without_record[_description(parameter_set)] += 1
        elif record.kind == EPH and not _SATELLITE.fullmatch(record.satellite):
            unnamed.append(record.satellite)
        else:
            written.append((parameter_set, record))
            if (
                record.kind == EPH
                and record.message == signals.LNAV
                and has_alert(parameter_set.raw)
            ):
                alerted.append(record.satellite)
    records = [record for _, record in written]
    if unnamed:
        _report_unnamed(unnamed, bool(records))
    lost = ", ".join(f"{count(number, 'set')} of {spec}" for spec, number in without_record.items())
    if not records:
        raise NavmsgError(f"RINEX {version} has no record for {lost or 'an empty list'}")
    if lost:
        warn(f"RINEX {version} has no record for {lost}; left out")
    if alerted:
        warn(
            f"RINEX has no place for LNAV's alert flag, so {count(len(alerted), 'set')} of"
            f" {', '.join(sorted(set(alerted)))} will look usable there; a set file keeps it"
        )
    return _Contents(version, system, records, _leap_seconds(written))


def _for_header(records: list[Record], version: int) -> list[Record]:
    corrections = [record for record in records if record.kind in _CORRECTIONS]
    chosen = first_of_each(corrections, version)
    if later := len(corrections) - len(chosen):
        warn(
            f"the header of RINEX {version} holds the first ionosphere and time offset of each"
            f" system; {count(later, 'later set')} left out, which version 4 would hold"
        )
    return chosen


def format_rinex_nav(sets: Iterable[ParameterSet], version: int) -> str:
    if version not in _EDITIONS:
        raise NavmsgError(f"RINEX is written in version 2, 3 or 4, not {version}")
    contents = _contents(list(sets), version)
    if version >= 4:
        in_header, in_body = [], contents.records
    else:
        in_header = _for_header(contents.records, version)
        in_body = [record for record in contents.records if record.kind == EPH]
    lines = _header(contents, in_header)
    in_body.sort(key=lambda record: (_ORDER.index(record.kind), record.satellite, record.epoch))
    for record in in_body:
        lines += _lines(record, version)
    return "\n".join(lines) + "\n"
