"""A schedule as the tables of the generated C hold it."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple, Protocol

from navmsg.codec.broadcast.timetable import required_schedule
from navmsg.codec.layout import WEEK_S
from navmsg.codec.spec_data import SpecData

_MILLISECONDS = 1000  # in a second
_LARGEST_SHORT = 0xFFFF


class _Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def identifier(self) -> str: ...


class ScheduleTable(NamedTuple):
    """A tick divides both a bit and a millisecond."""

    ticks_per_bit: int
    ticks_per_millisecond: int
    pattern_ticks: int
    week_ticks: int  # less whole patterns
    first_tick: int  # of week 0, from the start of a pattern
    offset_milliseconds: int
    first_turns: list[int]
    turns: list[tuple[str | None, int]]
    """The identifier of each one's message, and the first satellite that it is about."""
    about_type: str


def schedule_table(spec: SpecData, messages: Iterable[_Named]) -> ScheduleTable:
    schedule = required_schedule(spec)
    identifiers = {message.name: message.identifier for message in messages}
    per_millisecond, per_bit = (schedule.bit_rate / _MILLISECONDS).as_integer_ratio()
    pattern = schedule.cycles * schedule.cycle_bits * per_bit
    offset = int(schedule.offset_s * _MILLISECONDS)
    turns = [
        (identifiers[turn.message] if turn.message else None, next(iter(turn.about), 0))
        for slot in schedule.slots
        for turn in slot
    ]
    return ScheduleTable(
        ticks_per_bit=per_bit,
        ticks_per_millisecond=per_millisecond,
        pattern_ticks=pattern,
        week_ticks=WEEK_S * _MILLISECONDS * per_millisecond % pattern,
        first_tick=-offset * per_millisecond % pattern,
        offset_milliseconds=offset,
        first_turns=[0, *accumulate(map(len, schedule.slots))],
        turns=turns,
        about_type="uint16_t" if max(about for _, about in turns) <= _LARGEST_SHORT else "uint32_t",
    )
