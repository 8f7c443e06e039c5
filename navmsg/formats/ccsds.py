"""What the CCSDS orbit and attitude messages share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta

from navmsg.errors import NavmsgError
from navmsg.geo.time import SCALES, parse_time

INERTIAL_FRAMES = ("EME2000", "J2000", "ICRF", "GCRF")
_LARGEST = 1e12
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?=[Tt]|$)")


def epoch_of(text: str, scale: str) -> int:
    """Dates may count the day of the year. A final Z means nothing in CCSDS."""
    text = text.strip().rstrip("Zz")
    if match := _DAY_OF_YEAR.match(text):
        year, day = int(match[1]), int(match[2])
        if not (
            1900 < year < 9000 and day and (date(year, 1, 1) + timedelta(day - 1)).year == year
        ):
            raise NavmsgError(f"{match[0]} is not a date")
        text = f"{date(year, 1, 1) + timedelta(day - 1)}{text[match.end() :]}"
    return parse_time(text, scale)


@dataclass
class Segment:
    source: str
    place: str
    meta: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[str, list[str]]] = field(default_factory=list)  # each with its place

    @contextmanager
    def placing(self) -> Iterator[None]:
        try:
            yield
        except NavmsgError as error:
            raise NavmsgError(f"{self.source}: {self.place}: {error}") from None

    def need(self, key: str) -> str:
        if not self.meta.get(key):
            raise NavmsgError(f"the segment lacks {key}")
        return self.meta[key]

    @property
    def scale(self) -> str:
        if (scale := self.need("TIME_SYSTEM").upper()) not in SCALES:
            raise NavmsgError(f"unknown time system {scale!r}; known are {', '.join(SCALES)}")
        return scale

    def rows(self, least: int) -> Iterator[tuple[str, list[float]]]:
        for place, (epoch, *words) in self.lines:
            self.place = place
            try:
                numbers = [float(word) for word in words]
            except ValueError:
                numbers = []
            if len(numbers) < least or not all(abs(number) < _LARGEST for number in numbers):
                raise NavmsgError(f"expected an epoch and {least} numbers")
            yield epoch, numbers


def kvn_segments(text: str, source: str) -> list[Segment]:
    segments: list[Segment] = []
    covariance = False
    for number, line in enumerate(text.split("\n"), 1):
        key, equals, value = line.partition("=")
        first = (key.upper().split() or ["COMMENT"])[0]
        if first.startswith("COVARIANCE_"):
            covariance = first.endswith("START")
        elif first == "META_START":
            segments.append(Segment(source, f"line {number}"))
        elif (
            segments
            and not covariance
            and first not in ("COMMENT", "META_STOP", "DATA_START", "DATA_STOP", "\x1a")
        ):
            if equals:
                segments[-1].meta[first] = value.strip()
            else:
                segments[-1].lines.append((f"line {number}", line.split()))
    if not segments:
        raise NavmsgError(f"{source}: there is no META_START")
    return segments
