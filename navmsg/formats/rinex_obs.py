"""RINEX observations: versions 2 to 4 and Hatanaka are read, and 3.04 is written."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.files import PathLike, as_text, read_text
from navmsg.formats.rinex_nav import rinex_type
from navmsg.geo.names import satellite_name
from navmsg.geo.observations import FREQUENCIES, Observations, ionosphere_free, wavelength
from navmsg.geo.time import SCALES, from_calendar, to_datetime64

_WIDTH = 16
_OWN_SCALES = {"C": "BDT", "R": "GLO"}
Record = tuple[int, bool, int, str]  # time, whether power failed, line number, fields


class _Reader:
    def __init__(self, text: str) -> None:
        self._lines, self.place = text.rstrip("\n\x1a").split("\n"), 0
        self.types: dict[str, list[str]] = defaultdict(list)
        self.version, self._scale = 0.0, "GPS"

    def read_header(self) -> None:
        first = self._next()
        while not first.strip():
            first = self._next()
        self.version, self._scale = float(first[:9]), _OWN_SCALES.get(first[40:41], "GPS")
        system = ""
        while "END OF HEADER" not in (line := self._next().upper()):
            label = line[60:].strip()
            if label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
                system = line[0].strip() or system
                self.types[system] += line[6:60].split()
            elif label == "TIME OF FIRST OBS":
                self._scale = line[48:51].strip() or self._scale
            elif label == "SYS / SCALE FACTOR" and line[2:6].strip() != "1":
                raise NavmsgError("scaled observations are not read")
        if self._scale not in SCALES:
            raise NavmsgError(f"unknown time system {self._scale!r}")
        if not self.types:
            raise NavmsgError("the header lists no types of observation")

    def _next(self) -> str:
        if self.place >= len(self._lines):
            raise NavmsgError("the file is cut short")
        self.place += 1
        return self._lines[self.place - 1]

    def records(self) -> Iterator[tuple[str, Record]]:
        old = self.version < 3
        while self.place < len(self._lines):
            if not (line := self._next()).strip():
                continue
            end = 26 if old else 29
            match = re.fullmatch(r" *([0-6]) *(\d+)", line[end : end + 6])
            if match is None or not (old or line.startswith(">")):
                raise NavmsgError("expected the line of an epoch")
            flag, size = int(match[1]), int(line[end + 3 : end + 6])
            if 2 <= flag <= 5:
                if any("TYPES" in self._next()[60:].upper() for _ in range(size)):
                    raise NavmsgError("the types of observation change; split the file here")
                continue
            *day, second = line[1:end].split()
            year, month, date, hour, minute = map(int, day)
            year += (2000 if year < 80 else 1900) * old
            time = from_calendar(year, month, date, hour, minute, second, self._scale)
            for name, place, fields in self._old(line, size) if old else self._new(size):
                if flag < 6:  # 6 repeats slips that were mended
                    yield name, (time, flag == 1, place, fields)

    def _old(self, line: str, size: int) -> Iterator[tuple[str, int, str]]:
        names = line[32:68].ljust(36)
        names += "".join(self._next()[32:68].ljust(36) for _ in range((size - 1) // 12))
        for k in range(0, 3 * size, 3):
            place, lines = self.place + 1, math.ceil(len(self.types[""]) / 5)
            fields = "".join(self._next()[:80].ljust(80) for _ in range(lines))
            yield f"{names[k].strip().upper() or 'G'}{int(names[k + 1 : k + 3]):02d}", place, fields

    def _new(self, size: int) -> Iterator[tuple[str, int, str]]:
        for _ in range(size):
            while not (line := self._next()).strip():
                continue
            if not re.fullmatch(r"[A-Z]\d\d", name := satellite_name(line[:3])):
                raise NavmsgError("expected the line of a satellite")
            yield name, self.place, line[3:]

    def column(self, records: list[Record], index: int) -> Floats:
        values = np.full(len(records), np.nan)
        for row, (_, _, place, fields) in enumerate(records):
            if (text := fields[_WIDTH * index :][:14]).strip():
                if text[10:11] != "." or len(text.rstrip()) < 14:
                    self.place = place
                    raise NavmsgError(f"{text.strip()!r} is no number of the form F14.3")
                self.place, values[row] = place, float(text)
        return np.where(values == 0, np.nan, values)


def _combined(
    reader: _Reader, system: str, records: list[Record]
) -> tuple[Floats, dict[str, float]]:
    """Columns of code, carrier, strength and lost lock, from the fullest types of each band."""
    types = reader.types.get(system) or reader.types.get("", [])

    def fullest(letters: str, band: str) -> tuple[int, Floats]:
        found = [(-1, np.full(len(records), np.nan))]
        for letter in letters:
            indices = (k for k, name in enumerate(types) if name[:2] == letter + band)
            found += [(k, reader.column(records, k)) for k in indices]
        return min(found, key=lambda item: np.isnan(item[1]).sum())

    codes = {band: fullest("PC", band)[1] for band in FREQUENCIES[system]}
    most = max(np.isfinite(code).sum() for code in codes.values())
    bands = [band for band, code in codes.items() if np.isfinite(code).sum() >= most / 2]
    # Two bands in nearly one place would only magnify the noise.
    apart = [b for b in bands if abs(FREQUENCIES[system][b] - FREQUENCIES[system][bands[0]]) > 1e8]
    factors = ionosphere_free(system, bands[:1] + apart[:1])
    out = np.zeros((len(records), 4))
    out[:, 2], out[:, 3] = fullest("S", bands[0])[1], [record[1] for record in records]
    for band, factor in factors.items():
        index, cycles = fullest("L", band)
        out[:, 0] += factor * codes[band]
        out[:, 1] += factor * wavelength(system, band) * cycles
        out[:, 3] += [record[3][_WIDTH * index + 14 :][:1] in tuple("1357") for record in records]
    return out, factors


def _plain_text(path: PathLike) -> str:
    text = read_text(path)
    if "COMPACT RINEX" in text[:100]:
        import hatanaka

        try:
            text = as_text(hatanaka.crx2rnx(text.encode("latin-1", "replace")))
        except hatanaka.HatanakaException as error:
            raise NavmsgError(f"{path}: the Hatanaka data is damaged: {error}") from None
    if rinex_type(text) != "O":
        raise NavmsgError(f"{path}: this is no RINEX observation file")
    return text


def read_observations(path: PathLike) -> Observations:
    """Two frequencies are combined so that the ionosphere cancels."""
    reader, skipped = _Reader(_plain_text(path)), Counter[str]()
    found, names = defaultdict(list), defaultdict(list)
    try:
        reader.read_header()
        for name, record in reader.records():
            if name[0] in FREQUENCIES:
                found[name[0]].append(record)
                names[name[0]].append(name)
            else:
                skipped[f"of system {name[0]}"] += 1
        parts = {system: _combined(reader, system, records) for system, records in found.items()}
    except NavmsgError as error:
        raise NavmsgError(f"{path}: line {reader.place}: {error}") from None
    except ValueError:
        raise NavmsgError(f"{path}: line {reader.place}: a number is malformed") from None
    if not parts:
        raise NavmsgError(f"{path}: no observations of GPS, Galileo, BeiDou or QZSS")
    times = np.array([record[0] for records in found.values() for record in records])
    satellites = np.concatenate(list(names.values()))
    code, carrier, strength, lost = np.vstack([columns for columns, _ in parts.values()]).T
    bands = {system: factors for system, (_, factors) in parts.items()}
    whole = Observations(times, satellites, code, carrier, strength, lost > 0, bands, str(path))
    whole = whole[np.lexsort((satellites, times))]
    repeats = np.r_[
        False, (np.diff(whole.times) == 0) & (whole.satellites[1:] == whole.satellites[:-1])
    ]
    skipped.update({"repeated": int(repeats.sum()), "without code": int(np.isnan(code).sum())})
    for cause, number in (+skipped).items():
        warn(f"{path}: {count(number, 'observation')} {cause} left out")
    return whole[~repeats & ~np.isnan(whole.code)]


def format_observations(observations: Observations, marker: str) -> str:
    """Of one band a system."""

    def calendar(time: int) -> tuple[list[int], float]:
        *numbers, second = re.split("[-T:]", str(to_datetime64(time)))
        return [int(number) for number in numbers], float(second)

    bands = {system: next(iter(factors)) for system, factors in observations.bands.items()}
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
