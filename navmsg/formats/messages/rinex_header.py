"""Ionosphere and time offsets in the header of RINEX 2 and 3, as the records of version 4."""

import math
import re
from collections.abc import Iterable, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.formats.messages import signals
from navmsg.formats.messages.rinex_corrections import CORRECTION_LAYOUTS, WIDE
from navmsg.formats.messages.rinex_layout import (
    CNVX,
    D1D2,
    IFNV,
    ION,
    NO_NUMBER,
    STO,
    Record,
    RecordType,
    epoch_at,
    seconds_in_week_of,
)
from navmsg.formats.messages.rinex_lines import Line, fortran_number
from navmsg.geo.time import DAY, SECOND, WEEK, from_calendar

LABEL_COLUMN = 60
HOUR = 3600 * SECOND
HOUR_MARKS = ascii_uppercase[:24]
IONOSPHERIC_CORR, TIME_SYSTEM_CORR = "IONOSPHERIC CORR", "TIME SYSTEM CORR"
ION_ALPHA, ION_BETA, DELTA_UTC = "ION ALPHA", "ION BETA", "DELTA-UTC: A0,A1,T,W"
GLONASS_UTC, LEAP_SECONDS = "CORR TO SYSTEM TIME", "LEAP SECONDS"

IONOSPHERES = {
    "GPS": RecordType(ION, signals.GPS, signals.LNAV),
    "QZS": RecordType(ION, signals.QZSS, signals.LNAV),
    "GAL": RecordType(ION, signals.GALILEO, IFNV),
    "BDS": RecordType(ION, signals.BEIDOU, D1D2),
}
OFFSETS = {
    "GPUT": RecordType(STO, signals.GPS, signals.LNAV),
    "QZUT": RecordType(STO, signals.QZSS, signals.LNAV),
    "QZGP": RecordType(STO, signals.QZSS, CNVX),
    "GAUT": RecordType(STO, signals.GALILEO, IFNV),
    "GAGP": RecordType(STO, signals.GALILEO, IFNV),
    "BDUT": RecordType(STO, signals.BEIDOU, D1D2),
    "GLUT": RecordType(STO, signals.GLONASS, signals.FDMA),
    "GLGP": RecordType(STO, signals.GLONASS, signals.FDMA),
}
_FORMER_NAMES = {"GPGA": "GAGP"}  # until version 3.03, with the same numbers
_VERSION_2_NAMES = {record_type.system: name for name, record_type in IONOSPHERES.items()}
_VERSION_2_UTC = {kind.system: name for name, kind in OFFSETS.items() if name.endswith("UT")}
_NUMBER = re.compile(r"[-+]?\d*\.\d*(?:[DE][-+]\d\d)?")
_WEEK_CYCLES = {"GAGP": 64}  # converters write the broadcast week, or that plus any cycles
_WEEK_CYCLE = 256


class FileTime(NamedTuple):
    """What dates a header's lines, which say nothing of when they were sent. GPS ns."""

    start: int  # the first ephemeris's time of sending
    middle: int  # the median of the reference times

    @classmethod
    def of(cls, ephemerides: Sequence[ParameterSet]) -> "FileTime":
        """A stale record, as a receiver keeps for a satellite long gone, does not count."""
        references = sorted(ephemeris.reference_time for ephemeris in ephemerides)
        middle = references[len(references) // 2]
        sent = (ephemeris.transmit_time for ephemeris in ephemerides)
        return cls(min((time for time in sent if time > middle - DAY), default=middle), middle)


class HeaderEntry(NamedTuple):
    """A line, or the two of Klobuchar's model."""

    name: str  # as in version 3, such as GPUT or GPS
    label: str
    lines: list[Line]


def label_of(line: Line) -> str:
    return line.text[LABEL_COLUMN:].strip().upper()


def leap_line(header: Iterable[Line]) -> Line | None:
    return next((line for line in header if label_of(line) == LEAP_SECONDS), None)


def _entry_name(line: Line, system: str) -> str | None:
    label = label_of(line)
    if label == IONOSPHERIC_CORR:
        return line.text[:3].upper()
    if label == TIME_SYSTEM_CORR:
        name = line.text[:4].upper()
        return _FORMER_NAMES.get(name, name)
    if label in (ION_ALPHA, ION_BETA):
        return _VERSION_2_NAMES.get(system, system)
    if label in (DELTA_UTC, GLONASS_UTC):
        return _VERSION_2_UTC.get(system, system)
    return None


def _is_beta(line: Line) -> bool:
    label = label_of(line)
    return label == ION_BETA or (label == IONOSPHERIC_CORR and line.text[3:4].upper() == "B")


def _origin(line: Line) -> str:
    """The hour's mark and the satellite that may follow an ionosphere's numbers."""
    return line.text[53:LABEL_COLUMN].strip().upper()


def entries(header: Iterable[Line], system: str) -> list[HeaderEntry]:
    """`system` is that of a file of version 2. A line of β joins the α of the same origin."""
    found: list[HeaderEntry] = []
    betas: list[HeaderEntry] = []
    for line in header:
        if name := _entry_name(line, system):
            entry = HeaderEntry(name, label_of(line), [line])
            (betas if _is_beta(line) else found).append(entry)
    lone_betas = []
    for beta in betas:
        (line,) = beta.lines
        for name, _, lines in found:
            if name == beta.name and [_origin(alpha) for alpha in lines] == [_origin(line)]:
                lines.append(line)
                break
        else:
            lone_betas.append(beta)
    return found + lone_betas


def _reals(text: str, count: int) -> tuple[list[float], str]:
    """The first so many numbers with a decimal point, and the text after them.

    Converters differ on the columns, so those are not relied on.
    """
    text = text.upper()
    numbers = []
    for _ in range(count):
        text = text.lstrip()
        match = _NUMBER.match(text)
        if not match or math.isnan(number := fortran_number(match.group())):
            raise NavmsgError(f"a number is wanted, not {text[:19].strip()!r}")
        numbers.append(number)
        text = text[match.end() :]
        if text[:1] not in " -":
            raise NavmsgError(f"{match.group() + text.split()[0]!r} is not a number")
    return numbers, text


def _content(line: Line) -> str:
    """What stands between the name and the label."""
    has_name = label_of(line) in (IONOSPHERIC_CORR, TIME_SYSTEM_CORR)
    return line.text[len("GPUT") if has_name else 0 : LABEL_COLUMN]


def _ionosphere(entry: HeaderEntry, time: FileTime) -> Record | None:
    kind, system, message = IONOSPHERES[entry.name]
    if system == signals.GALILEO:
        numbers, _ = _reals(_content(entry.lines[0]), 3)
        numbers.append(0)  # the line has no disturbance flags
    elif len(entry.lines) == 2:
        numbers = [number for line in entry.lines for number in _reals(_content(line), 4)[0]]
    else:
        raise NavmsgError("it has no line of α or none of β beside it")
    if not any(numbers):
        return None
    epoch = epoch_at(system, time.start)
    origin = re.fullmatch(r"(?P<hour>[A-X])? *(?P<number>\d\d?)?", _origin(entry.lines[0]))
    if origin and origin["hour"]:
        epoch = time.middle // DAY * DAY + HOUR_MARKS.index(origin["hour"]) * HOUR
    number = origin["number"].zfill(2) if origin and origin["number"] else NO_NUMBER
    subtype = WIDE if system == signals.QZSS else ""
    return Record(kind, system + number, message, epoch, numbers, subtype)


def _integers(text: str, count: int) -> list[int]:
    words = re.findall(r"-?\d+|\S+", text)[:count]
    try:
        return [int(words[index]) for index in range(count)]
    except (ValueError, IndexError):
        raise NavmsgError(f"{count} whole numbers are wanted, not {text.strip()!r}") from None


def _offset(entry: HeaderEntry, time: FileTime) -> Record | None:
    kind, system, message = record_type = OFFSETS[entry.name]
    text = _content(entry.lines[0])
    epoch = sent = epoch_at(system, time.start)
    if entry.label == GLONASS_UTC:
        year, month, day = _integers(text[:18], 3)
        (a0,), _ = _reals(text[18:], 1)
        a1 = 0.0
        epoch = sent = max(sent, from_calendar(year, month, day, 0, 0, "0")) if year else sent
    else:
        (a0, a1), rest = _reals(text, 2)
        seconds, week = _integers(rest, 2)
        if not any((a0, a1, seconds, week)):
            return None
        if system not in (signals.BEIDOU, signals.GLONASS):  # which send no reference time
            cycle = _WEEK_CYCLES.get(entry.name, _WEEK_CYCLE)
            earliest = time.middle // WEEK - cycle // 2
            epoch = (earliest + (week - earliest) % cycle) * WEEK + seconds * SECOND
    slots = {"sent": seconds_in_week_of(epoch, sent), "a0": a0, "a1": a1}
    numbers = CORRECTION_LAYOUTS[record_type].numbers(slots)
    return Record(kind, system + NO_NUMBER, message, epoch, numbers, entry.name)


def is_known(entry: HeaderEntry) -> bool:
    return entry.name in IONOSPHERES or entry.name in OFFSETS


def record_of_entry(entry: HeaderEntry, time: FileTime) -> Record | None:
    """None for lines of zeros, which converters write when they know nothing."""
    return _ionosphere(entry, time) if entry.name in IONOSPHERES else _offset(entry, time)
