"""Reading a spec's table [schedule]."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import OTHER, WEEK_S, Message
from navmsg.codec.schedule.plan import (
    CHIPS_PER_BIT,
    CYCLE_START,
    FRAME_END,
    FRAME_START,
    RELATIVE_BI_BINARY,
    Schedule,
    Turn,
)
from navmsg.errors import RangeError, count, suggestion

FILLER = "filler"
MOST_SLOTS = 100_000  # of the whole pattern
_KEYS = ("bit_rate", "slots", "transmit_time", "offset_s", "filler", "line_code", "time_mark")
_TURN_KEYS = ("message", "type", "about", "each", "repeat", "raw", "payload", "otherwise")
_BIT_RATES = (0.001, 1e6)  # bit/s
_SATELLITES = range(1 << 20)
_DEEPEST_LIST = 4


def read_schedule(root: TomlTable, messages: Sequence[Message]) -> Schedule | None:
    """None if the spec has no such table."""
    if "schedule" not in root:
        return None
    table = root.table("schedule")
    table.allow(_KEYS)
    reader = _TurnReader(table, messages)
    slots = tuple(reader.slots())
    filler = reader.single(table.content["filler"], "filler") if "filler" in table else None
    instants = (FRAME_START, FRAME_END, CYCLE_START)
    schedule = Schedule(
        bit_rate=_read_exact(table, "bit_rate", *_BIT_RATES),
        slots=slots,
        frame_bits=tuple(reader.slot_bits(slot, n, filler) for n, slot in enumerate(slots, 1)),
        transmit_time=_choice(table, "transmit_time", instants) or FRAME_START,
        offset_s=_read_exact(table, "offset_s", 0.0, WEEK_S) if "offset_s" in table else Fraction(),
        filler=filler,
        line_code=_choice(table, "line_code", (RELATIVE_BI_BINARY,)),
        time_mark=_read_time_mark(table),
    )
    if schedule.line_code and "channel" in root:
        table.fail("a spec has a line code or a table [channel], not both", "line_code")
    if schedule.time_mark and len(set(schedule.frame_bits)) > 1:
        table.fail("with a time mark, all slots need one length", "time_mark")
    if schedule.cycles * len(slots) > MOST_SLOTS:
        table.fail(f"the pattern must repeat within {MOST_SLOTS} slots", "slots")
    with table.blame("bit_rate"):
        check_transmit_times(schedule, messages)
    return schedule


def _read_exact(table: TomlTable, key: str, low: float, high: float) -> Fraction:
    """A number as it was written: 24.4 is 122/5."""
    number = Fraction(str(table.within(key, low, high)))
    if (1000 * number).denominator != 1:
        table.fail(f"{key} may have three decimals at most", key)
    return number


def _choice(table: TomlTable, key: str, known: Sequence[str]) -> str | None:
    return table.choice(key, known) if key in table else None


def _read_time_mark(table: TomlTable) -> str:
    mark: str = table.get("time_mark", str, "")
    if not re.fullmatch("[01]*", mark) or len(mark) % CHIPS_PER_BIT:
        table.fail("time_mark must be an even number of the digits 0 and 1", "time_mark")
    if mark and "line_code" not in table:
        table.fail("a time mark is made of the chips of a line_code, so give one", "time_mark")
    return mark


def _with_stand_ins(turn: Turn | None) -> Iterator[Turn]:
    while turn:
        yield turn
        turn = turn.otherwise


def _names_sent(turns: Iterable[Turn], filler: Turn | None) -> set[str]:
    """Every message that a slot may hold, but for a filler that it needs only for want of a set."""
    sent = (turn if turn.message or filler is None else filler for turn in turns)
    return {one.message for turn in sent for one in _with_stand_ins(turn) if one.message}


def check_transmit_times(schedule: Schedule, messages: Sequence[Message]) -> None:
    """Raise a ValueError if a frame's transmit time is too coarse for the instant that it names."""
    fields = {message.name: message.carriers.get("transmit_time") for message in messages}
    second_pattern = range(len(schedule.turns), 2 * len(schedule.turns))
    for slot in (*range(len(schedule.turns)), *second_pattern):
        turn = schedule.turns[slot % len(schedule.turns)]
        for name in _names_sent([turn], schedule.filler):
            field, named_s = fields[name], float(schedule.named_s(slot))
            if field is None:
                continue
            steps = field.to_steps(named_s)
            if not math.isclose(steps, round(steps), rel_tol=1e-12, abs_tol=1e-6):
                raise ValueError(
                    f"a frame of {name!r} must name the time {named_s:g} s, but its field"
                    f" {field.stem!r} counts in steps of {field.step:g} s"
                )


class _TurnReader:
    def __init__(self, table: TomlTable, messages: Sequence[Message]) -> None:
        self._table = table
        self._messages = {message.name: message for message in messages}
        self._kinds_about_others = {
            kind
            for message in messages
            for (kind, _), names in message.own_names.items()
            if any(message.fields[name].parameter == "subject_number" for name in names)
        }

    def slots(self) -> Iterator[tuple[Turn, ...]]:
        items = self._table.get("slots", list)
        for number, entry in enumerate(self._entries(items, "slots", 0), 1):
            if number > MOST_SLOTS:
                self._table.fail(f"a cycle has at most {MOST_SLOTS} slots", "slots")
            yield entry

    def _entries(self, items: list[Any], key: str, depth: int) -> Iterator[tuple[Turn, ...]]:
        """For each place of a list, the turns that it takes one after the other."""
        if not items or depth > _DEEPEST_LIST:
            self._table.fail(f"a list must not be empty, nor over {_DEEPEST_LIST} deep", key)
        for item in items:
            if isinstance(item, list):
                yield self._rotation(item, key, depth + 1)
            else:
                yield from ((turn,) for turn in self._turns(item, key))

    def _rotation(self, items: list[Any], key: str, depth: int) -> tuple[Turn, ...]:
        """A list within the list moves on by one each time that its place comes up."""
        entries: list[tuple[Turn, ...]] = []
        rounds = 1
        for entry in self._entries(items, key, depth):
            entries.append(entry)
            rounds = math.lcm(rounds, len(entry))
            if rounds * len(entries) > MOST_SLOTS:
                self._table.fail(f"the pattern must repeat within {MOST_SLOTS} slots", key)
        return tuple(entry[number % len(entry)] for number in range(rounds) for entry in entries)

    def single(self, item: Any, key: str) -> Turn:
        turn, *more = self._turns(item, key)
        if more:
            self._table.fail("a filler is one turn, so it takes neither each nor repeat", key)
        return turn

    def _turns(self, item: Any, key: str) -> list[Turn]:
        if isinstance(item, str):
            item = {"message": item}
        if not isinstance(item, dict):
            self._table.fail(f"a turn is a message's name or a table, not {item!r}", key)
        table = replace(self._table, content={key: item}).table(key)
        table.allow(_TURN_KEYS)
        message = self._message(table)
        otherwise = self.single(item["otherwise"], key) if "otherwise" in table else None
        if message is None:
            table.allow(("message", "repeat"))
            turns = [Turn(None)]
        else:
            raw = tuple(_read_raw(table, message, self._messages.values()).items())
            turns = [Turn(message.name, about, raw, otherwise) for about in _read_about(table)]
        if message and turns[0].about:
            self._check_subjects(table, message, len(turns[0].about))
        repeat = table.integer("repeat", 1, MOST_SLOTS // len(turns)) if "repeat" in table else 1
        return [turn for turn in turns for _ in range(repeat)]

    def _check_subjects(self, table: TomlTable, message: Message, named: int) -> None:
        subjects = sum(kind in self._kinds_about_others for kind, _ in message.feeds)
        if named != subjects:
            table.fail(
                f"{message.name!r} holds {count(subjects, 'set')} about another satellite, but its"
                f" turn names {named}"
            )

    def _message(self, table: TomlTable) -> Message | None:
        if ("type" in table) == ("message" in table):
            table.fail("a turn has either a message or a type")
        if "type" in table:
            if OTHER not in self._messages or self._messages[OTHER].kind != OTHER:
                table.fail("a turn with a type needs pass_other_types in [frame]")
            return self._messages[OTHER]
        name = table.get("message", str)
        if name == FILLER and name not in self._messages:
            return None
        names = [known for known in self._messages if known != OTHER]
        if name not in names:
            table.fail(f"unknown message {name!r}; {suggestion(name, names)}")
        return self._messages[name]

    def slot_bits(self, turns: Sequence[Turn], number: int, filler: Turn | None) -> int:
        lengths = {self._messages[name].bits for name in _names_sent(turns, filler)}
        lengths = lengths or {message.bits for message in self._messages.values()}
        if len(lengths) > 1:
            listed = " and ".join(map(str, sorted(lengths)))
            self._table.fail(f"slot {number} needs one length, but has {listed} bits", "slots")
        return lengths.pop()


def _read_about(table: TomlTable) -> list[tuple[int, ...]]:
    """The satellites of each turn that the table stands for."""
    if "about" in table and "each" in table:
        table.fail("a turn has about or each, not both")
    key = "each" if "each" in table else "about"
    written = table.content.get(key, [])
    numbers = written if isinstance(written, list) else [written]
    if any(type(number) is not int or number not in _SATELLITES for number in numbers):
        table.fail(f"{key} takes the numbers of satellites, not {written!r}")
    if key == "about":
        return [tuple(numbers)]
    if len(numbers) != 2 or not 0 <= numbers[1] - numbers[0] < MOST_SLOTS:
        table.fail(f"each is [first, last], not {written!r}")
    first, last = numbers
    return [(number,) for number in range(first, last + 1)]


def _read_raw(table: TomlTable, message: Message, messages: Iterable[Message]) -> dict[str, int]:
    raw = {}
    if message.kind == OTHER and "type" in table:
        raw = _other_frame(table, message, messages)
    elif "payload" in table:
        table.fail("only a turn with a type has a payload")
    fields = {message.fields[name].stem: message.fields[name] for name in message.data_fields}
    for name, integer in table.get("raw", dict, {}).items():
        if name not in fields:
            table.fail(f"{message.name!r} has no data field {name!r}; {suggestion(name, fields)}")
        try:
            fields[name].check_raw(integer)
        except RangeError as error:
            table.fail(str(error))
        raw[fields[name].name] = integer
    return raw


def _other_frame(table: TomlTable, other: Message, messages: Iterable[Message]) -> dict[str, int]:
    """The type and the payload: the bits that are given, then ones and zeros by turns."""
    (type_field,) = {slot.field.name for one in messages if (slot := one.type_slot)}
    raw = {type_field: table.integer("type", *other.fields[type_field].integer_range)}
    payload = [field for field in other.fields.values() if re.fullmatch(r"payload\d+", field.stem)]
    size = sum(field.bits for field in payload)
    digits = table.get("payload", str, "")
    if not re.fullmatch("[01]*", digits) or len(digits) > size:
        table.fail(f"payload must be up to {size} of the digits 0 and 1")
    digits += "10" * size
    for field in payload:
        raw[field.name], digits = int(digits[: field.bits], 2), digits[field.bits :]
    return raw
