"""Writing RINEX navigation files, versions 2 to 4."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from navmsg.codec.gnss.usage import has_alert
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, count, warn
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_records import record_of
from navmsg.formats.messages.rinex_slots import (
    CELL_WIDTH,
    CELLS_A_LINE,
    CNVX,
    EPH,
    INDENT,
    Record,
)
from navmsg.geo.time import DAY, format_time, gps_minus_utc

_EDITIONS = {2: "2.11", 3: "3.04", 4: "4.02"}
_ONLY_IN_VERSION_4 = (signals.CNAV, CNVX)
_SATELLITE = re.compile(r"[A-Z](?!00)\d\d")
_VERSION_2_YEARS = range(1980, 2080)  # that two digits can state
_VERSION_2_INDENT = 3


def _has_record(version: int, record: Record) -> bool:
    if version == 2:
        return record.satellite.startswith("G") and record.message == signals.LNAV
    return version >= 4 or record.message not in _ONLY_IN_VERSION_4


def _wrapped(cells: list[str], name: str, indent: int) -> Iterator[str]:
    """The lines of a record. The name stands in the first one's indent."""
    for first in range(0, len(cells), CELLS_A_LINE):
        start = name if first == 0 else ""
        yield start.ljust(indent) + "".join(cells[first : first + CELLS_A_LINE])


def _version_2_lines(record: Record) -> Iterator[str]:
    """RINEX 2.11, Table A4: a PRN without its letter, a short year, and Fortran's exponents."""
    toc = datetime.fromisoformat(format_time(record.epoch))
    if toc.year not in _VERSION_2_YEARS:
        raise NavmsgError(f"RINEX 2 cannot state the year {toc.year}; write version 3 or 4")
    calendar = "".join(f"{part:3d}" for part in (toc.month, toc.day, toc.hour, toc.minute))
    cells = [f"{toc:%y}{calendar}{toc.second:5.1f}"]
    # Signal generators read every column, and the format has zero for a spare.
    numbers = (0.0 if math.isnan(number) else number for number in record.numbers)
    cells += [f"{number:{CELL_WIDTH}.12E}".replace("E", "D") for number in numbers]
    prn = f"{int(record.satellite[1:]):2d}"
    return _wrapped(cells, prn, _VERSION_2_INDENT)


def _lines(record: Record, version: int) -> Iterator[str]:
    if version == 2:
        yield from _version_2_lines(record)
        return
    if version >= 4:
        yield f"> {record.kind} {record.satellite} {record.message}"
    cells = [re.sub("[-T:]", " ", format_time(record.epoch))]
    for number in record.numbers:
        cells.append(" " * CELL_WIDTH if math.isnan(number) else f"{number:{CELL_WIDTH}.12E}")
    yield from _wrapped(cells, record.satellite if record.kind == EPH else "", INDENT)


def _header(version: int, first_epoch: int) -> list[str]:
    file_type = "N: GPS NAV DATA" if version == 2 else f"{'N: GNSS NAV DATA':20}M: MIXED"
    contents = {
        "RINEX VERSION / TYPE": f"{_EDITIONS[version]:>9}{'':11}{file_type}",
        "PGM / RUN BY / DATE": f"{'navmsg':40}{datetime.now(UTC):%Y%m%d %H%M%S} UTC",
        "LEAP SECONDS": f"{gps_minus_utc(first_epoch // DAY):6d}",
        "END OF HEADER": "",
    }
    return [f"{content:60}{label}" for label, content in contents.items()]


def _report_unnamed(satellites: list[str], has_records: bool) -> None:
    fault = f"RINEX cannot name {', '.join(sorted(set(satellites)))}"
    if not has_records:
        remedy = "say which satellite it is with --sat"
        raise NavmsgError(fault + advice("--sat", remedy, "read it with satellite="))
    warn(f"{fault}; {count(len(satellites), 'set')} left out")


def _records(sets: Iterable[ParameterSet], version: int) -> list[Record]:
    """At least one. What RINEX has no place for is reported."""
    records = []
    without_record: Counter[str] = Counter()  # sets, by spec
    unnamed: list[str] = []  # here and below, the satellite of each set
    alerted: list[str] = []
    for parameter_set in sets:
        record = record_of(parameter_set)
        if record is None or not _has_record(version, record):
            without_record[parameter_set.spec.name] += 1
        elif not _SATELLITE.fullmatch(record.satellite):
            unnamed.append(record.satellite)
        else:
            records.append(record)
            if record.message == signals.LNAV and has_alert(parameter_set.raw):
                alerted.append(record.satellite)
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
    return records


def format_rinex_nav(sets: Iterable[ParameterSet], version: int) -> str:
    if version not in _EDITIONS:
        raise NavmsgError(f"RINEX is written in version 2, 3 or 4, not {version}")
    records = _records(sets, version)
    lines = _header(version, min(record.epoch for record in records))
    for record in sorted(records, key=lambda record: (record.kind, record.satellite, record.epoch)):
        lines += _lines(record, version)
    return "\n".join(lines) + "\n"
