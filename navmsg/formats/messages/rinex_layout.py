"""A RINEX navigation record as numbers, and how its layout is declared."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.codec.time_system import GLONASS, MOSCOW_MINUS_UTC, WEEK_ZERO, TimeSystem
from navmsg.errors import NavmsgError, RangeError
from navmsg.formats.messages import signals
from navmsg.geo.time import SECOND, WEEK

EPH, ION, STO, EOP = "EPH", "ION", "STO", "EOP"  # the types of record
CNVX, IFNV, D1D2 = "CNVX", "IFNV", "D1D2"  # each stands for several messages of a system
CELLS_A_LINE = 4
CELL_WIDTH = 19  # Fortran's D19.12
INDENT = 4  # columns before a line's first cell, from version 3 on
VERSION_2_INDENT = 3  # its satellites have no letter
SPARE = "-"  # a slot that means nothing
UNKNOWN = 0.999999999999e9  # RINEX's mark for a time or a delay that is not known
_SHORTEST_UNKNOWN = 0.9999e9  # as version 2 spells it
NO_NUMBER = "00"  # of a satellite that is not named
GPS_MINUS_BDT = WEEK_ZERO["BDT"] % WEEK
Values = dict[str, float]

_MOSCOW = TimeSystem(GLONASS)


def gps_time(system: str, epoch: int) -> int:
    """From the clock of a system's records: BDT for BeiDou, UTC for GLONASS, and else GPS time."""
    if system == signals.GLONASS:
        return int(_MOSCOW.gps_time(epoch + MOSCOW_MINUS_UTC))
    return epoch + GPS_MINUS_BDT if system == signals.BEIDOU else epoch


def epoch_at(system: str, time: int) -> int:
    """The inverse of `gps_time`."""
    if system == signals.GLONASS:
        return int(_MOSCOW.reading(time)) - MOSCOW_MINUS_UTC
    return time - GPS_MINUS_BDT if system == signals.BEIDOU else time


def nearest(seconds: float, time: int, period: int = WEEK) -> int:
    """The time with these seconds of week that is nearest another, since files differ on weeks."""
    return time + (round(seconds) * SECOND - time + period // 2) % period - period // 2


def seconds_in_week_of(epoch: int, time: int) -> float:
    """A time counted from the start of the epoch's week, so it may be negative or run past it."""
    return (time - epoch // WEEK * WEEK) / SECOND


class RecordType(NamedTuple):
    kind: str
    system: str
    message: str


class Record(NamedTuple):
    kind: str  # EPH, ION and so on
    satellite: str
    message: str  # LNAV, INAV and so on
    epoch: int  # ns since 6 January 1980 on its system's clock; see gps_time
    numbers: list[float]  # NaN for a blank
    subtype: str = ""  # a time offset's two systems, as GAGP, or QZSS's ionosphere, WIDE or JAPN

    @property
    def system(self) -> str:
        return self.satellite[0]

    @property
    def sender(self) -> str:
        """Empty if the record names only its system."""
        return "" if self.satellite[1:] == NO_NUMBER else self.satellite

    @property
    def type(self) -> RecordType:
        return RecordType(self.kind, self.satellite[0], self.message)

    @property
    def time_of_week(self) -> float:
        """The epoch in seconds."""
        return self.epoch % WEEK / SECOND


class RecordLayout(NamedTuple):
    slots: list[str]
    required: list[str]
    """The slots that may not be blank."""
    last_needed: str
    """A record that ends before this slot is cut short."""
    to_fields: Callable[[Record, Values], Values] = lambda record, slots: {}
    """From a record's slots, the fields that RINEX gives in another form."""
    to_slots: Callable[[ParameterSet, Values], Values] = lambda parameter_set, fields: {}
    """From a set's fields, the slots that RINEX gives in another form."""
    mend: Callable[[Values], list[str]] = lambda slots: []
    """Replaces the slots that some converters fill wrongly, and says what it did."""
    may_be_unknown: tuple[str, ...] = ()
    """The slots in which the mark UNKNOWN means the same as a blank."""
    beside_fields: tuple[str, ...] = ()
    """What `to_fields` gives that is in no frame, and goes into the set's `given`."""
    shorter_line_count: int | None = None
    """That of earlier versions, if the record has grown."""

    @property
    def line_count(self) -> int:
        """The epoch takes the first cell."""
        return math.ceil((1 + len(self.slots)) / CELLS_A_LINE)

    def given(self, numbers: list[float]) -> Values:
        """The slots that are not blank."""
        return {
            name: value
            for name, value in zip(self.slots, numbers, strict=False)
            if not math.isnan(value)
            and not (name in self.may_be_unknown and value >= _SHORTEST_UNKNOWN)
        }

    def complete(self, numbers: list[float]) -> Values:
        """`given`, or an error if a slot is missing that must be there."""
        given = self.given(numbers)
        if given.keys().isdisjoint(self.slots[self.slots.index(self.last_needed) :]):
            raise NavmsgError("the record is cut short")
        for name in self.required:
            if name not in given:
                raise NavmsgError(f"it lacks {name}")
        return given

    def numbers(self, slots: Values) -> list[float]:
        """The inverse of `given`."""
        return [slots.get(name, math.nan) for name in self.slots]


Flags = Sequence[tuple[str, int]]
"""The parts of a word of flags, lowest first, each with its number of bits."""


def unpacked(word: float, flags: Flags) -> Values:
    rest = int(word)
    parts: Values = {}
    for name, bits in flags:
        rest, parts[name] = divmod(rest, 1 << bits)
    if rest or word != int(word):
        raise RangeError(f"{word:.9g} is no word of the flags {', '.join(parts)}")
    return parts


def packed(parts: Values, flags: Flags) -> int:
    word = 0
    for name, bits in reversed(flags):
        word = word << bits | int(parts[name])
    return word
