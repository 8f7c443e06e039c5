"""A page schedule as plain data.

Times here are seconds of the spec's own time system since the start of its week 0, as exact
fractions. Slots are numbered from the first one of that week.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from navmsg.codec.layout import WEEK_S

# What a frame's transmit time names.
FRAME_START = "frame-start"
FRAME_END = "frame-end"
CYCLE_START = "cycle-start"

RELATIVE_BI_BINARY = "relative-bi-binary"
"""GLONASS's line code: each bit is added to the one sent before, then to a meander of two chips."""
CHIPS_PER_BIT = 2


@dataclass(frozen=True)
class Turn:
    """What one slot sends in one cycle."""

    message: str | None
    """By name. None leaves the slot to the filler."""
    about: tuple[int, ...] = ()
    """The number of the satellite of each set about another satellite that the message feeds."""
    raw: tuple[tuple[str, int], ...] = ()
    """Integers for fields that no set fills, by the name of the field."""
    otherwise: "Turn | None" = None
    """What is sent for want of a set, in place of the schedule's filler."""


@dataclass(frozen=True)
class Schedule:
    """A cycle of slots that is tied to system time. Each slot takes its turns one a cycle."""

    bit_rate: Fraction  # bit/s
    slots: tuple[tuple[Turn, ...], ...]
    frame_bits: tuple[int, ...]  # of each slot
    transmit_time: str = FRAME_START
    offset_s: Fraction = Fraction(0)
    filler: Turn | None = None
    line_code: str | None = None
    time_mark: str = ""  # the chips that follow each frame, of 0 and 1

    @property
    def mark_bits(self) -> int:
        """The bit periods that the time mark takes."""
        return len(self.time_mark) // CHIPS_PER_BIT

    def without_time_marks(self) -> "Schedule":
        """The same slots, filled by their frames alone at a lower bit rate."""
        return replace(self, bit_rate=sum(self.frame_bits) / self.cycle_s, time_mark="")

    @cached_property
    def slot_starts(self) -> tuple[int, ...]:
        """In bit periods from the cycle's start. The last is the cycle's end."""
        return (0, *accumulate(bits + self.mark_bits for bits in self.frame_bits))

    @property
    def cycle_bits(self) -> int:
        return self.slot_starts[-1]

    @cached_property
    def cycle_s(self) -> Fraction:
        return self.cycle_bits / self.bit_rate

    @cached_property
    def cycles(self) -> int:
        """The cycles of the whole pattern, after which every slot is at its first turn again."""
        return math.lcm(*map(len, self.slots))

    @property
    def pattern_s(self) -> Fraction:
        return self.cycles * self.cycle_s

    @cached_property
    def turns(self) -> tuple[Turn, ...]:
        """Those of the whole pattern, in the order of sending."""
        return tuple(slot[cycle % len(slot)] for cycle in range(self.cycles) for slot in self.slots)

    @cached_property
    def slots_per_week(self) -> int | None:
        """None if a week is no whole number of cycles: then the pattern runs on across its end."""
        cycles = WEEK_S / self.cycle_s
        return int(cycles) * len(self.slots) if cycles.denominator == 1 else None

    def slot_at(self, time_s: Fraction) -> int:
        """The number of the slot that is on the air."""
        cycle, bit = divmod(math.floor((time_s - self.offset_s) * self.bit_rate), self.cycle_bits)
        return cycle * len(self.slots) + bisect_right(self.slot_starts, bit) - 1

    def start_s(self, slot: int) -> Fraction:
        cycle, in_cycle = divmod(slot, len(self.slots))
        bits = cycle * self.cycle_bits + self.slot_starts[in_cycle]
        return self.offset_s + bits / self.bit_rate

    def named_s(self, slot: int) -> Fraction:
        """The instant that the transmit time of a slot's frame names."""
        if self.transmit_time == FRAME_END:
            return self.start_s(slot + 1)
        if self.transmit_time == CYCLE_START:
            return self.start_s(slot - slot % len(self.slots))
        return self.start_s(slot)

    def since_restart(self, slot: int) -> int:
        """The slots since the pattern last started afresh with a week."""
        return slot % self.slots_per_week if self.slots_per_week else slot

    def place(self, slot: int) -> int:
        """The index of a slot's turn in `turns`."""
        return self.since_restart(slot) % len(self.turns)

    def turn(self, slot: int) -> Turn:
        return self.turns[self.place(slot)]

    def bits_of(self, slot: int) -> int:
        """The length of a slot's frame."""
        return self.frame_bits[slot % len(self.slots)]
