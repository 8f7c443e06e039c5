"""What is required of a transmitter, and what became of one requirement."""

from dataclasses import dataclass, field
from typing import NamedTuple

PASSED, FAILED, NOT_CHECKED, LEFT_OUT = "passed", "failed", "not checked", "left out"
NO_SCHEDULE = "the spec has no table [schedule]"
NO_FRAMES = "the input holds sets, but no frames"


class Requirement(NamedTuple):
    number: str
    name: str
    statement: str


REQUIREMENTS = (
    Requirement("T1", "framing", "All bits lie in good frames of one sender and polarity"),
    Requirement("T2", "slots", "No slot lacks its frame"),
    Requirement("T3", "order", "Each slot holds the page that the schedule gives it"),
    Requirement("T4", "times", "Each frame states the time of its slot"),
    Requirement("T5", "content", "Content never changes under one issue of data"),
    Requirement("T6", "reuse", "No issue of data comes round again too early"),
    Requirement("T7", "cut-over", "Old and new issues of data are not mixed"),
    Requirement("T8", "coverage", "A listener always holds a valid orbit and clock"),
    Requirement("T9", "validity", "No orbit or clock is sent outside its validity"),
    Requirement("T10", "orbit-jump", "The position's jump at a cut-over is within the limit"),
    Requirement("T11", "clock-jump", "The clock's jump at a cut-over is within the limit"),
    Requirement("T12", "orbit-sisre", "SISRE of each ephemeris, orbit only, is within the limit"),
    Requirement("T13", "sisre", "SISRE of each ephemeris, with the clock, is within the limit"),
)


class Finding(NamedTuple):
    """One failure and its place, as far as that is known."""

    text: str
    satellite: str
    time: int | None = None  # GPS ns
    bit: int | None = None  # from the start of a stream
    frame: int | None = None  # among the good frames of a log, from 1


@dataclass
class Outcome:
    """Of one requirement, over all satellites."""

    requirement: Requirement
    checked: int = 0
    """The frames, sets, cut-overs or epochs that it was tried on."""
    findings: list[Finding] = field(default_factory=list)
    obstacles: dict[str, list[str]] = field(default_factory=dict)
    """Why it could not be checked, or not wholly, with the satellites of each reason."""
    largest_m: float | None = None
    limit_m: float | None = None
    is_left_out: bool = False

    def cannot_check(self, reason: str, satellite: str) -> None:
        satellites = self.obstacles.setdefault(reason, [])
        if satellite not in satellites:
            satellites.append(satellite)

    def exceeds_limit(self, metres: float) -> bool:
        """Take note of a measured figure, and say whether it fails."""
        self.largest_m = max(metres, self.largest_m or 0.0)
        return self.limit_m is not None and metres > self.limit_m

    @property
    def verdict(self) -> str:
        if self.is_left_out:
            return LEFT_OUT
        if self.findings:
            return FAILED
        return NOT_CHECKED if self.obstacles or not self.checked else PASSED
