"""Reading RINEX observations, versions 2 to 4 and Hatanaka, as a column for each type."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, field

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.files.io import PathLike, read_text
from navmsg.files.known_formats import what_it_is
from navmsg.formats.messages.rinex_lines import rinex_type
from navmsg.formats.observations import compact_rinex
from navmsg.formats.observations.rinex_obs_records import Fault, Record, RecordReader

# A field is the value as F14.3, then one digit for loss of lock and one for the strength.
_FIELD_WIDTH = 16
_VALUE_WIDTH = 14
_VALUE = re.compile(r"(?=.{10}\.) *-?\d*\.\d{3}")
_LOST_LOCK = frozenset("1357")  # the indicators with bit 0 set
_OBSERVABLES = "CPLS"  # code, P code, carrier and strength; Doppler is not read


@dataclass(frozen=True, eq=False)
class Tracking:
    """All that a receiver measured of one satellite, by RINEX type such as "C1C" or "P2"."""

    times: Ints  # GPS nanoseconds, by the receiver's clock
    power_failed: Mask
    values: dict[str, Floats] = field(default_factory=dict)  # in the file's units; NaN for none
    lost_lock: dict[str, Mask] = field(default_factory=dict)


def read_trackings(
    path: PathLike, bands: Mapping[str, Container[str]]
) -> tuple[dict[str, Tracking], Counter[str]]:
    """By satellite, on the `bands` wanted of each system; and a count of other systems' records.

    Damaged records, and the end of a file that is cut short, are left out with a warning.
    """
    text = _plain_text(path)
    by_satellite: dict[str, list[Record]] = defaultdict(list)
    skipped = Counter[str]()
    with naming(path):
        reader = RecordReader(text)
        for record in reader.records():
            if record.system in bands:
                by_satellite[record.satellite].append(record)
            else:
                skipped[f"of system {record.system}"] += 1
    trackings = {
        satellite: _tracking(records, bands[records[0].system], reader.faults)
        for satellite, records in by_satellite.items()
    }
    _report_faults(path, reader.faults, sum(map(len, by_satellite.values())))
    return trackings, skipped


def _plain_text(path: PathLike) -> str:
    text = read_text(path, salvage=True)
    if compact_rinex.is_compact(text):
        text = compact_rinex.expand(text, path)
    if rinex_type(text) != "O":
        raise NavmsgError(f"{path}: this is no RINEX observation file; {what_it_is(text[:4096])}")
    return text


def _tracking(records: list[Record], bands: Container[str], faults: list[Fault]) -> Tracking:
    """One satellite's records as a column for each type. A malformed value joins `faults`."""
    tracking = Tracking(
        times=np.array([record.time for record in records]),
        power_failed=np.array([record.power_failed for record in records]),
    )
    # The list of types may change within a file.
    for types in dict.fromkeys(record.types for record in records):
        rows = [row for row, record in enumerate(records) if record.types == types]
        for column, name in enumerate(types):
            observable, band = name[:1], name[1:2]
            if observable not in _OBSERVABLES or band not in bands:
                continue
            values = tracking.values.setdefault(name, np.full(len(records), np.nan))
            lost_lock = tracking.lost_lock.setdefault(name, np.zeros(len(records), dtype=bool))
            start = _FIELD_WIDTH * column
            stop = start + _VALUE_WIDTH
            for row in rows:
                fields = records[row].fields
                text = fields[start:stop]
                if _VALUE.fullmatch(text):
                    values[row] = float(text) or np.nan  # receivers write zero for none
                    lost_lock[row] = fields[stop : stop + 1] in _LOST_LOCK
                elif text.strip():
                    cause = f"{text.strip()!r} is no number of the form F14.3"
                    faults.append(Fault(records[row].line, cause))
    return tracking


def _report_faults(path: PathLike, faults: list[Fault], records: int) -> None:
    """Name the first fault: in an error if most records are damaged, and else in a warning."""
    if not faults:
        return
    first = min(faults)
    message = f"{path}: line {first.line}: {first.cause}"
    if len({fault.line for fault in faults}) > records / 2:
        raise NavmsgError(message)
    warn(f"{message}; {count(len(faults), 'damaged part')} left out")
