"""RINEX observations: versions 2 to 4 and Hatanaka are read, and 3.04 is written."""

import re
import warnings
from collections import Counter, defaultdict
from itertools import groupby

import numpy as np

from navmsg.determination.observations import FREQUENCIES, Observations, wavelength
from navmsg.determination.signal_choice import Tracking, combine_signals
from navmsg.errors import NavmsgError, count, naming, warn
from navmsg.files.io import PathLike, as_text, read_text
from navmsg.files.known_formats import what_it_is
from navmsg.formats.messages.rinex_nav import rinex_type
from navmsg.formats.observations.rinex_obs_records import FIELD_WIDTH, Record, RecordReader
from navmsg.geo.time import to_datetime64

_VALUE = re.compile(r"(?=.{10}\.) *-?\d*\.\d{3}")  # F14.3
_LOST_LOCK = frozenset("1357")  # the indicators with bit 0 set
_LONGEST_EPOCH = 200  # lines of Hatanaka data


def _tracking(records: list[Record], faults: list[tuple[int, str]]) -> Tracking:
    """One satellite's records as a column for each type. A malformed value joins `faults`."""
    bands, size = FREQUENCIES[records[0].satellite[0]], len(records)
    tracking = Tracking(
        np.array([record.time for record in records]),
        np.array([record.power_failed for record in records]),
    )
    for types in dict.fromkeys(record.types for record in records):
        rows = [row for row, record in enumerate(records) if record.types == types]
        for column, name in enumerate(types):
            if name[0] not in "CPLS" or name[1:2] not in bands:
                continue
            values = tracking.values.setdefault(name, np.full(size, np.nan))
            lost_lock = tracking.lost_lock.setdefault(name, np.zeros(size, dtype=bool))
            for row in rows:
                field = records[row].fields[FIELD_WIDTH * column : FIELD_WIDTH * (column + 1)]
                text, indicator = field[:14], field[14:15]
                if _VALUE.fullmatch(text):
                    values[row] = float(text) or np.nan  # receivers write zero for none
                    lost_lock[row] = indicator in _LOST_LOCK
                elif text.strip():
                    cause = f"{text.strip()!r} is no number of the form F14.3"
                    faults.append((records[row].line, cause))
    return tracking


def _unpacked_hatanaka(text: str, path: PathLike) -> str:
    """Each epoch builds on the one before, so damage costs all up to the next fresh start."""
    import hatanaka

    def unpack(lines: list[str], skip: bool) -> str:
        packed = "".join(lines).encode("latin-1", "replace")
        return as_text(hatanaka.crx2rnx(packed, skip_strange_epochs=skip))

    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    whole_lines = len(lines) if text.endswith("\n") else len(lines) - 1
    try:
        return unpack([text], skip=False)
    except hatanaka.HatanakaException as error:
        damage = f"{path}: the Hatanaka data is damaged: {error}"
    place = re.search(r"line +(\d+)", damage)
    readable = min(int(place[1]) if place else whole_lines, whole_lines)
    attempts = [(whole_lines, True)]
    attempts += [(end, False) for end in range(readable, max(readable - _LONGEST_EPOCH, 0), -1)]
    for end, skip in attempts:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                plain = unpack(lines[:end], skip)
        except hatanaka.HatanakaException:
            continue
        lost = "up to the next fresh start" if skip else f"in the {len(lines) - end} last lines"
        warn(f"{damage}; the epochs {lost} are left out")
        return plain
    raise NavmsgError(damage)


def _plain_text(path: PathLike) -> str:
    text = read_text(path, salvage=True)
    if "COMPACT RINEX" in text[:100]:
        text = _unpacked_hatanaka(text, path)
    if rinex_type(text) != "O":
        raise NavmsgError(f"{path}: this is no RINEX observation file; {what_it_is(text[:4096])}")
    return text


def _report_faults(path: PathLike, faults: list[tuple[int, str]], records: int) -> None:
    if not faults:
        return
    line, cause = min(faults)
    if len({number for number, _ in faults}) > records / 2:
        raise NavmsgError(f"{path}: line {line}: {cause}")
    warn(f"{path}: line {line}: {cause}; {count(len(faults), 'damaged part')} left out")


def read_observations(path: PathLike) -> Observations:
    """Code and carrier in metres. Two frequencies are combined so that the ionosphere cancels.

    Each satellite has its own choice of bands and types. Damaged records, and the end of a file
    that is cut short, are left out with a warning.
    """
    text, skipped = _plain_text(path), Counter[str]()
    by_satellite: dict[str, list[Record]] = defaultdict(list)
    with naming(path):
        reader = RecordReader(text)
        for record in reader.records():
            if record.satellite[0] in FREQUENCIES:
                by_satellite[record.satellite].append(record)
            else:
                skipped[f"of system {record.satellite[0]}"] += 1
    trackings = {name: _tracking(own, reader.faults) for name, own in by_satellite.items()}
    _report_faults(path, reader.faults, sum(map(len, by_satellite.values())))
    if not trackings:
        raise NavmsgError(f"{path}: no observations of GPS, Galileo, BeiDou or QZSS")
    observations, unusable = combine_signals(trackings, str(path))
    for cause, number in (skipped + unusable).items():
        warn(f"{path}: {count(number, 'observation')} {cause} left out")
    return observations


def format_observations(observations: Observations, marker: str) -> str:
    """Of one band a system."""

    def calendar(time: int) -> tuple[list[int], float]:
        *numbers, second = re.split("[-T:]", str(to_datetime64(time)))
        return [int(number) for number in numbers], float(second)

    bands = {name[0]: next(iter(factors)) for name, factors in observations.bands.items()}
    day, second = calendar(observations.times[0])
    header = [
        (f"{'3.04':>9}{'':11}{'OBSERVATION DATA':20}M", "RINEX VERSION / TYPE"),
        ("navmsg", "PGM / RUN BY / DATE"),
        ("Simulated", "COMMENT"),
        (marker, "MARKER NAME"),
        ("SPACEBORNE", "MARKER TYPE"),
        *(("", label) for label in ("OBSERVER / AGENCY", "REC # / TYPE / VERS", "ANT # / TYPE")),
        (f"{0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
    ]
    for system, band in bands.items():
        signal = band + ("I" if system == "C" else "C")
        header.append((f"{system}    3 C{signal} L{signal} S{signal}", "SYS / # / OBS TYPES"))
    header += [
        ("DBHZ", "SIGNAL STRENGTH UNIT"),
        (f"{''.join(f'{n:6}' for n in day)}{second:13.7f}     GPS", "TIME OF FIRST OBS"),
        ("", "END OF HEADER"),
    ]
    lines = [f"{content:60}{label}" for content, label in header]
    for time, group in groupby(range(len(observations)), observations.times.__getitem__):
        (day, second), rows = calendar(time), observations[list(group)]
        lines.append(f"> {' '.join(f'{n:02}' for n in day)}{second:11.7f}  0{len(rows):3}")
        columns = (rows.satellites, rows.code, rows.carrier, rows.lost_lock, rows.strength)
        for name, code, carrier, lost, strength in zip(*columns, strict=True):
            cycles = carrier / wavelength(name[0], bands[name[0]])
            lines.append(
                f"{name}{code:14.3f}  {cycles:14.3f}{'1' if lost else ' '} {strength:14.3f}"
            )
    return "\n".join(lines) + "\n"
