"""What the CCSDS orbit (502.0-B) and attitude (504.0-B) messages share."""

import re
from calendar import isleap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple, TypeVar

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError
from navmsg.files.damage import Damage
from navmsg.files.truncation import CUT_SHORT, cut_line
from navmsg.geo.sky import Orientation
from navmsg.geo.time import SCALES, parse_file_time
from navmsg.geo.time_scales import VARYING_SCALES, to_gps

_Row = TypeVar("_Row")

KM = 1e3  # m
STATE_KEYS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")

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
_LARGEST = 1e12  # of any number in a data line
_DAY_OF_YEAR = re.compile(r"(?P<year>\d{4})-(?P<day>\d{3})(?=[Tt]|$)")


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
        year, day = int(match["year"]), int(match["day"])
        last_day = 366 if isleap(year) else 365
        # The day after the year's last is carried over.
        if not (1900 < year < 9000 and 1 <= day <= last_day + 1):
            raise NavmsgError(f"{match.group()} is not a date")
        text = f"{date(year, 1, 1) + timedelta(day - 1)}{text[match.end() :]}"
    return parse_file_time(text, VARYING_SCALES.get(scale, scale))


class DataLine(NamedTuple):
    number: int  # in the file, from 1
    words: list[str]  # the epoch, and the numbers


@dataclass
class Segment:
    """Metadata, and the data lines that they describe."""

    line: int  # at which it starts
    meta: dict[str, str] = field(default_factory=dict)
    lines: list[DataLine] = field(default_factory=list)

    def need(self, key: str) -> str:
        if not self.meta.get(key):
            raise NavmsgError(f"the segment lacks {key}")
        return self.meta[key]

    @property
    def scale(self) -> str:
        scale = self.need("TIME_SYSTEM").upper()
        scale = _SCALE_NAMES.get(scale, scale)
        known = (*SCALES, *VARYING_SCALES)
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
        self, least_numbers: int, convert: Callable[[list[float]], _Row], damage: Damage
    ) -> Iterator[tuple[int, _Row]]:
        """The epoch and converted numbers of each good line."""
        scale = self.scale
        for line, (epoch, *words) in self.lines:
            try:
                row = convert(_numbers(words, least_numbers))
                yield epoch_of(epoch, scale), row
            except NavmsgError as error:
                damage.add(line, error)


def _numbers(words: list[str], least_numbers: int) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) < least_numbers or not all(abs(number) < _LARGEST for number in numbers):
        raise NavmsgError(f"expected an epoch and {least_numbers} numbers")
    return numbers


def kvn_segments(text: str, damage: Damage) -> list[Segment]:
    """The segments of a message in keyword = value notation (KVN).

    A lost marker loses no data: a segment's keywords and dated lines speak for themselves.
    """
    segments: list[Segment] = []
    cut_number = cut_line(text)
    in_covariance = False
    is_past_metadata = True
    for number, line in enumerate(text.split("\n"), 1):
        key, equals, value = line.partition("=")
        first_word, *_ = key.upper().split() or ["COMMENT"]
        is_dated = bool(_DATED.match(first_word))
        opens_segment = is_past_metadata and bool(equals) and first_word.startswith(_SEGMENT_KEYS)
        if first_word == "META_START" or opens_segment:
            segments.append(Segment(number))
            in_covariance = is_past_metadata = False
        elif is_dated:
            in_covariance = False
            is_past_metadata = True
        if first_word.startswith("COVARIANCE_"):
            in_covariance = first_word.endswith("START")
            is_past_metadata = True
        elif is_dated and not segments:
            damage.add(number, "the line belongs to no segment, for no metadata precede it")
        elif (
            not segments
            or in_covariance
            or first_word in _MARKERS
            or first_word.startswith(_HEADER_KEYS)
        ):
            continue
        elif equals and _KEYWORD.fullmatch(first_word):
            if segments[-1].lines and first_word in segments[-1].meta:  # META_START was lost
                segments.append(Segment(number))
            segments[-1].meta[first_word] = value.strip()
        elif number == cut_number:
            damage.add(number, CUT_SHORT)
        else:
            segments[-1].lines.append(DataLine(number, line.split()))
    if not segments:
        raise NavmsgError(f"{damage.source}: there is no META_START")
    return segments
