"""What the CCSDS orbit and attitude messages share."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import TypeVar

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError
from navmsg.files.damage import CUT_SHORT, Damage, cut_line
from navmsg.geo.sky import Orientation
from navmsg.geo.time import SCALES, parse_file_time
from navmsg.geo.time_scales import VARYING_SCALES, to_gps

_Row = TypeVar("_Row")

_FRAMES = {  # ours, with the names that the standard and its registry have for each
    "ITRF": r"(ITRF|IGS|IGB|IGC|GTRF)[-_ ]?\d*|ITRS|WGS[-_ ]?84|ECE?F",
    "GCRF": r"[IG]CR[FS][-_ ]?\d?",
    "EME2000": r"EME2000|J2000A?",
    "J2000_ECLIPTIC": r"J2000_ECLIPTIC",
    "MOD": r"MO[DE](_EARTH)?",
    "TOD": r"TO[DE](_EARTH)?",
    "TEME": r"TEME(OFDATE|OFEPOCH)?",
    "CIRS": r"CIRS",
    "TIRS": r"TIRS|GTOD|TDR|GRC|EFG|PEF",
}
_SCALE_NAMES = {"GALILEO": "GAL", "BEIDOU": "BDT", "NAVIC": "IRN", "QZSS": "QZS", "TDT": "TT"}
_UNDEFINED_SCALES = {
    "MET": "counts from the start of a mission, which no keyword gives",
    "MRT": "counts from an event of a mission, which no keyword gives",
    "SCLK": "is a spacecraft's own clock",
    "GMST": "is an angle, which does not fix a date",
}
_MARKERS = ("COMMENT", "META_START", "META_STOP", "DATA_START", "DATA_STOP", "\x1a")
_HEADER_KEYS = ("CCSDS_", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "CLASSIFICATION")
_SEGMENT_KEYS = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_DATED = re.compile(r"\d{4}-\d")
_KEYWORD = re.compile(r"[A-Z][A-Z0-9_]*")
_LARGEST = 1e12
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?=[Tt]|$)")


def frame_of(name: str) -> str | None:
    """Our name for a frame, if we know it."""
    return next(
        (ours for ours, names in _FRAMES.items() if re.fullmatch(names, name.upper())), None
    )


def epoch_of(text: str, scale: str) -> int:
    """Dates may count the day of the year. A final Z means nothing in CCSDS.

    In a varying scale the result is a reading, which `Segment.gps_times` corrects.
    """
    text = text.strip().rstrip("Zz")
    if match := _DAY_OF_YEAR.match(text):
        year, day = int(match[1]), int(match[2])
        # The day after the year's last is carried over.
        if not (1900 < year < 9000 and 1 <= day <= date(year, 12, 31).timetuple().tm_yday + 1):
            raise NavmsgError(f"{match[0]} is not a date")
        text = f"{date(year, 1, 1) + timedelta(day - 1)}{text[match.end() :]}"
    return parse_file_time(text, VARYING_SCALES.get(scale, scale))


@dataclass
class Segment:
    line: int
    meta: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, list[str]]] = field(default_factory=list)  # each with its number

    def need(self, key: str) -> str:
        if not self.meta.get(key):
            raise NavmsgError(f"the segment lacks {key}")
        return self.meta[key]

    @property
    def scale(self) -> str:
        scale = self.need("TIME_SYSTEM").upper()
        scale, known = _SCALE_NAMES.get(scale, scale), (*SCALES, *VARYING_SCALES)
        if scale in _UNDEFINED_SCALES:
            raise NavmsgError(
                f"the time system {scale!r} {_UNDEFINED_SCALES[scale]}; export in UTC, TAI or GPS"
            )
        if scale not in known:
            raise NavmsgError(f"unknown time system {scale!r}; known are {', '.join(known)}")
        return scale

    def gps_times(self, readings: list[int], orientation: Callable[[Ints], Orientation]) -> Ints:
        times = np.array(readings, dtype=np.int64)
        if readings and self.scale in VARYING_SCALES:
            return to_gps(times, self.scale, orientation)
        return times

    def rows(
        self, least: int, convert: Callable[[list[float]], _Row], damage: Damage
    ) -> Iterator[tuple[int, _Row]]:
        """The epoch and converted numbers of each good line."""
        scale = self.scale
        for line, (epoch, *words) in self.lines:
            try:
                row = convert(_numbers(words, least))
                yield epoch_of(epoch, scale), row
            except NavmsgError as error:
                damage.add(line, error)


def _numbers(words: list[str], least: int) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) < least or not all(abs(number) < _LARGEST for number in numbers):
        raise NavmsgError(f"expected an epoch and {least} numbers")
    return numbers


def kvn_segments(text: str, damage: Damage) -> list[Segment]:
    """A lost marker loses no data: a segment's keywords and dated lines speak for themselves."""
    segments: list[Segment] = []
    covariance, cut = False, cut_line(text)
    is_past_metadata = True
    for number, line in enumerate(text.split("\n"), 1):
        key, equals, value = line.partition("=")
        first = (key.upper().split() or ["COMMENT"])[0]
        is_dated = bool(_DATED.match(first))
        opens_segment = is_past_metadata and bool(equals) and first.startswith(_SEGMENT_KEYS)
        if first == "META_START" or opens_segment:
            segments.append(Segment(number))
            covariance = is_past_metadata = False
        elif is_dated:
            covariance, is_past_metadata = False, True
        if first.startswith("COVARIANCE_"):
            covariance = first.endswith("START")
            is_past_metadata = True
        elif is_dated and not segments:
            damage.add(number, "the line belongs to no segment, for no metadata precede it")
        elif not segments or covariance or first in _MARKERS or first.startswith(_HEADER_KEYS):
            continue
        elif equals and _KEYWORD.fullmatch(first):
            if segments[-1].lines and first in segments[-1].meta:  # META_START was lost
                segments.append(Segment(number))
            segments[-1].meta[first] = value.strip()
        elif number == cut:
            damage.add(number, CUT_SHORT)
        else:
            segments[-1].lines.append((number, line.split()))
    if not segments:
        raise NavmsgError(f"{damage.source}: there is no META_START")
    return segments
