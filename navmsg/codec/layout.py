"""Fields and messages: where each bit goes, and what an integer means."""

import dataclasses
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.calendar_days import DATE_PARTS, TRANSMIT_PARTS
from navmsg.codec.checks.crc import STRONG_BITS, Crc
from navmsg.codec.checks.declaration import Word
from navmsg.codec.checks.parity_matrix import ParityMatrix
from navmsg.codec.checks.registry import CHECKS
from navmsg.codec.units import parse_unit
from navmsg.errors import RangeError

SET_PARAMETERS = {
    "satellite_system": "1",
    "satellite_number": "1",
    "week": "1",
    "time_of_week": "s",
    "transmit_week": "1",
    "transmit_time": "s",
    "clock_time": "s",
    "time_of_day": "s",
    **dict.fromkeys(TRANSMIT_PARTS, "s"),
    **dict.fromkeys(DATE_PARTS, "1"),
    "validity": "s",
    "issue": "1",
    "health": "1",
    "has_clock": "1",
    "af0": "s",
    "af1": "s/s",
    "af2": "s/s^2",
}
"""What any set may carry beside its model's parameters, with SI units."""

MAX_DATA_BITS = 52  # a double holds every such integer, and its half
NOT_AVAILABLE = "not available"
WEEK_S = 604_800
SATELLITE_PARAMETERS = ("satellite_system", "satellite_number")
SUBJECT_PARAMETERS = ("subject_system", "subject_number")
TRANSMIT_PARAMETERS = ("transmit_week", "transmit_time", *TRANSMIT_PARTS, *DATE_PARTS)
UNAMBIGUOUS_WEEKS = 1 << 12  # such a count lasts 78 years
MOST_WEEKS = 14_000  # so that times stay within 64-bit nanoseconds

EPHEMERIS, OTHER = "ephemeris", "other"
"""The kinds of a satellite's own set, and of a frame that passes through. See kinds/ for more."""

ABOUT_TRANSMITTER, ABOUT_SATELLITE, ABOUT_NONE = "transmitter", "satellite", "none"
"""Whom a set is about: its sender, a satellite that one of its fields names, or no satellite."""
MOST_PLACES = 256  # of one kind of set

FRAME_PARAMETERS = ("spec_id", "spec_version", "message_type")
"""Constants that follow from the spec itself."""


class UnfitValue(RangeError):
    """A value is outside its field. `index` says which of an array."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def round_half_away(values: Floats) -> Floats:
    """To nearest, with ties away from zero, as C's round does."""
    whole = np.trunc(values)
    rounds_away = np.abs(values - whole) >= 0.5
    return whole + np.copysign(rounds_away, values)


def volatile_name(message_name: str) -> str:
    """What a message's volatile fields have before their own names."""
    return re.sub(r"\W", "_", message_name)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """As numpy's, but plain numbers stay plain."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


@dataclass(frozen=True)
class Field:
    """An integer on the air. Its value is raw · lsb + offset, in its unit."""

    name: str
    bits: int
    signed: bool = False
    lsb: float = 1.0
    offset: float = 0.0
    unit: str = "1"
    parameter: str | None = None
    constant: int | None = None
    check: str | None = None
    covers: tuple[tuple[int, int], ...] = ()
    """For a check, the first and last bit of each run it covers, counted from 0."""
    volatile_in: str | None = None
    """If the field may change from frame to frame of a set: the message, whose name it takes."""
    mask: int | None = None
    """For health, the bits that make a set unusable, if not all do."""
    code: Crc | ParityMatrix | None = None
    """For a check that the spec itself defines, its parameters."""
    sign_magnitude: bool = False
    """Whether a signed field is a sign bit and a magnitude, and not in two's complement."""
    is_own: bool = False
    """Whether the spec itself declares the parameter. Only such a field has what follows."""
    description: str = ""
    enumeration: tuple[tuple[int, str], ...] = ()
    """Raw integers, and what each stands for."""
    not_available: int | None = None
    """The raw integer that stands for no value."""
    default_raw: int | None = None
    """What a fitted set sends."""
    part_of: "Field | None" = None
    """If it is one message's part of a field that spans several: that field."""
    part_shift: int = 0  # how many of that field's bits are less significant than this part

    @cached_property
    def stem(self) -> str:
        """The name as the spec writes it."""
        return self.name.removeprefix(f"{self.volatile_in}_") if self.volatile_in else self.name

    @property
    def is_data(self) -> bool:
        return self.constant is None and self.check is None

    @cached_property
    def covered_bits(self) -> list[int]:
        """The bits of the frame that enter a check, in their order."""
        return [bit for first, last in self.covers for bit in range(first, last + 1)]

    def check_bits(self, covered: int) -> int:
        """What a check must hold, given its covered bits with the first highest."""
        if self.code:
            return self.code.compute(covered, len(self.covered_bits))
        return CHECKS[str(self.check)].compute(covered)

    @property
    def is_strong_crc(self) -> bool:
        """Whether it can vouch for a frame, and find one that has no sync word."""
        if self.code:
            return isinstance(self.code, Crc) and self.bits >= STRONG_BITS
        return self.check is not None and CHECKS[self.check].is_crc

    @property
    def word(self) -> Word | None:
        """The word that it ends, if it is the check of one."""
        return CHECKS[self.check].word if self.check in CHECKS else None

    @cached_property
    def integer_range(self) -> tuple[int, int]:
        """The lowest and highest integer that its bits can be."""
        half = 1 << (self.bits - 1)
        return (-half, half - 1) if self.signed else (0, 2 * half - 1)

    @cached_property
    def minus_zero(self) -> int | None:
        """In sign and magnitude, the integer that stands for the sign bit alone."""
        lowest, _ = self.integer_range
        return lowest if self.sign_magnitude else None

    @cached_property
    def raw_range(self) -> tuple[int, int]:
        """The lowest and highest integer to which a value may round."""
        low, high = self.integer_range
        if low == self.minus_zero:
            low += 1
        if low == self.not_available:
            low += 1
        if high == self.not_available:
            high -= 1
        return low, high

    @property
    def raw_if_unknown(self) -> int | None:
        """What to send for an own parameter whose value nobody gave, if the spec says."""
        return self.not_available if self.default_raw is None else self.default_raw

    @property
    def meanings(self) -> dict[int, str]:
        """The raw integers that stand for words."""
        meanings = dict(self.enumeration)
        if self.not_available is not None:
            meanings[self.not_available] = NOT_AVAILABLE
        return meanings

    @property
    def sign_letters(self) -> str:
        """As tables write them after the width."""
        if self.sign_magnitude:
            return "sm"
        return "s" if self.signed else "u"

    def recoded(self, integers: Any) -> Any:
        """From raw integers to their bits read as two's complement, or back. Takes an array too."""
        if self.minus_zero is None:
            return integers
        is_negative = (integers < 0) & (integers > self.minus_zero)
        return _where(is_negative, self.minus_zero - integers, integers)

    @property
    def lowest_raw(self) -> int:
        lowest, _ = self.raw_range
        return lowest

    @cached_property
    def factor(self) -> float:
        """The field's unit in SI."""
        return parse_unit(self.unit).factor

    @property
    def step(self) -> float:
        """The size of the LSB in SI."""
        return abs(self.lsb) * self.factor

    @cached_property
    def period_s(self) -> float:
        """For a time of week, the seconds after which it repeats: less if the field is short."""
        return min(self.step * (1 << self.bits), WEEK_S)

    @property
    def range(self) -> tuple[float, float]:
        """The lowest and highest value in SI."""
        low, high = self.raw_range
        return self._in_order(low, high)

    @property
    def rounding_range(self) -> tuple[float, float]:
        """The range, and nearly all of the half step beyond each end that still rounds into it."""
        low, high = self.raw_range
        return self._in_order(low - 0.499, high + 0.499)

    def _in_order(self, *steps: float) -> tuple[float, float]:
        """Their values in SI, whose order a negative LSB reverses."""
        low, high = sorted(map(self.from_steps, steps))
        return low, high

    def to_value(self, raw: Any) -> Any:
        """SI from an integer, or from an array of them. NaN if it is not available."""
        return self.in_own_unit(raw) * self.factor

    def in_own_unit(self, raw: Any) -> Any:
        """`to_value` in the field's unit."""
        if self.not_available is not None:
            raw = _where(raw == self.not_available, math.nan, raw)
        if self.minus_zero is not None:
            raw = _where(raw == self.minus_zero, 0, raw)
        return raw * self.lsb + self.offset

    def from_steps(self, steps: Any) -> Any:
        """The inverse of `to_steps`: no integer has a special meaning."""
        return (steps * self.lsb + self.offset) * self.factor

    def to_steps(self, values: Any) -> Any:
        """The raw value before rounding."""
        return (values / self.factor - self.offset) / self.lsb

    def rolled_over(self, raw: int) -> int:
        """The integer in the field's range that differs from `raw` by whole cycles of it."""
        low, _ = self.raw_range
        return low + (raw - low) % (1 << self.bits)

    def nearest_turn(self, angles: Any) -> Any:
        """The same angles, by whole turns moved to where they round into the field if they can."""
        start = sum(self.range) / 2 - math.pi
        return angles - math.tau * np.floor((angles - start) / math.tau)

    def to_raw(self, values: Floats) -> Ints:
        """The nearest integers for SI values, all of which must fit."""
        low, high = self.raw_range
        with np.errstate(invalid="ignore", over="ignore"):
            raw = round_half_away(self.to_steps(values))
        fits = (raw >= low) & (raw <= high)
        if self.not_available is not None:
            fits &= raw != self.not_available
        if not fits.all():
            index = int(np.argmin(fits))
            raise UnfitValue(self.describe_misfit(float(values[index])), index)
        return raw.astype(np.int64)

    def nearest_raw(self, value: float) -> int:
        """`to_raw` for one value."""
        steps = self.to_steps(value)
        low, high = self.raw_range
        if not low - 0.5 < steps < high + 0.5:
            raise UnfitValue(self.describe_misfit(value))
        raw = int(steps)
        if abs(steps - raw) >= 0.5:
            raw += 1 if steps > 0 else -1
        if raw == self.not_available:
            raise UnfitValue(self.describe_misfit(value))
        return raw

    def describe_misfit(self, value: float) -> str:
        low, high = (limit / self.factor for limit in self.range)
        unit = "" if self.unit == "1" else f" {self.unit}"
        misfit = (
            f"field {self.name!r} cannot hold {value / self.factor:.9g}{unit}:"
            f" its range is {low:.9g} to {high:.9g}{unit}"
        )
        if self.not_available is not None:
            misfit += f", and the raw integer {self.not_available} means {NOT_AVAILABLE}"
        return misfit

    def check_raw(self, raw: object) -> None:
        low, high = self.integer_range
        if not isinstance(raw, int) or isinstance(raw, bool) or not low <= raw <= high:
            raise RangeError(
                f"field {self.name!r} cannot hold the raw value {raw!r}:"
                f" its range is the integers {low} to {high}"
            )


@dataclass(frozen=True)
class Slot:
    """A run of a frame's bits that holds a field, or one part of a split field."""

    field: Field
    start: int
    bits: int
    shift: int = 0  # how many of the field's bits are less significant than this part

    @property
    def is_top(self) -> bool:
        """Whether it holds the field's most significant bit."""
        return self.shift + self.bits == self.field.bits


class Inversion(NamedTuple):
    """GPS sends a word's data bits inverted if the word before ends in a one."""

    control: int  # the bit that decides, counted from the frame's start
    mask: int  # the data bits, in a frame as an integer with its first bit highest


class Page(NamedTuple):
    """The second selector of a message, beside its type."""

    field: str
    values: tuple[int, ...]  # raw integers, in order


class Place(NamedTuple):
    """One of the spots in the messages where a set of a kind can stand."""

    kind: str
    number: int = 1


class Share(NamedTuple):
    """The data fields of a message that belong to the set in one place."""

    kind: str
    place: int
    names: tuple[tuple[str, str], ...]  # each in the message, and in the set


@dataclass(frozen=True)
class Message:
    """One type of frame, with the header and trailer that all types share."""

    name: str
    type: int | None
    slots: tuple[Slot, ...]
    kind: str = EPHEMERIS
    inversions: tuple[Inversion, ...] = ()
    has_crc: bool = False
    page: Page | None = None
    follows_s: float | None = None
    """If it belongs to the set of the message before it: the most seconds from that one to it."""
    shares: tuple[Share, ...] = ()
    """Empty if all its fields belong to the first place of its kind."""

    @cached_property
    def feeds(self) -> tuple[Place, ...]:
        """The sets that have fields in it."""
        return tuple(Place(share.kind, share.place) for share in self.shares) or (Place(self.kind),)

    @cached_property
    def own_names(self) -> dict[Place, dict[str, str]]:
        """For each set that it feeds: from the names of the set's fields here to those in it."""
        if not self.shares:
            return {Place(self.kind): {name: name for name in self.data_fields}}
        return {Place(share.kind, share.place): dict(share.names) for share in self.shares}

    @property
    def page_slot(self) -> Slot | None:
        name = self.page.field if self.page else None
        return next((slot for slot in self.slots if slot.field.name == name), None)

    @property
    def type_slot(self) -> Slot | None:
        return next((slot for slot in self.slots if slot.field.parameter == "message_type"), None)

    @property
    def has_check(self) -> bool:
        return any(slot.field.check for slot in self.slots)

    def control_of(self, bit: int) -> int | None:
        """The bit that decides whether this one is sent inverted, if there is one."""
        for control, mask in self.inversions:
            if self._is_set(mask, bit):
                return control
        return None

    def inverted(self, bits: int) -> int:
        """From plain bits to those on the air, or back."""
        for control, mask in self.inversions:
            if self._is_set(bits, control):
                bits ^= mask
        return bits

    def _is_set(self, frame: int, bit: int) -> bool:
        return (frame >> (self.bits - 1 - bit)) & 1 == 1

    @cached_property
    def bits(self) -> int:
        return self.slots[-1].start + self.slots[-1].bits

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {slot.field.name: slot.field for slot in self.slots}

    @cached_property
    def carriers(self) -> dict[str, Field]:
        """The data field of this message that carries each parameter."""
        data = (field for field in self.fields.values() if field.is_data)
        return {field.parameter: field for field in data if field.parameter}

    @cached_property
    def data_fields(self) -> tuple[str, ...]:
        return tuple(name for name, field in self.fields.items() if field.is_data)


class Kind(NamedTuple):
    """A kind of set, as one spec has it."""

    name: str
    description: str = ""
    meaning: str | None = None
    """The built-in kind whose parameters and user algorithm it has."""
    about: str = ABOUT_NONE
    validity_s: float | None = None
    absent: tuple[tuple[tuple[str, int], ...], ...] = ()
    """As its table declares them: groups of raw integers, each of which says "no set here"."""
    is_further: bool = True
    """False for the ephemeris, for frames that pass through, and for plain Earth orientation,
    which is dated and repeated as an ephemeris is."""


EPHEMERIS_KIND = Kind(EPHEMERIS, about=ABOUT_TRANSMITTER, is_further=False)
OTHER_KIND = Kind(OTHER, is_further=False)


@dataclass(frozen=True)
class SetLayout:
    """The messages of which one frame each makes a set."""

    messages: tuple[Message, ...]
    unavailable: tuple[Field, ...] = ()
    """Fields that none of the messages carries. Each holds its lowest value, "not available"."""
    kind: Kind = EPHEMERIS_KIND
    place: int = 1
    exclusive_fields: tuple[str, ...] = ()
    """The steady fields that belong to no other set."""
    interrupters: frozenset[str] = frozenset()
    """The messages that must not come between two of its own that follow each other."""
    absent_marks: tuple[Mapping[str, int], ...] = dataclasses.field(default=(), compare=False)
    """Groups of raw integers, each of which says that the frames hold no such set."""
    filler: Mapping[str, int] = dataclasses.field(default_factory=dict, compare=False)
    """The raw integers other than zero from which a new set starts: its first page, and what
    marks the other sets of its frames as absent."""
    names: Mapping[str, Mapping[str, str]] = dataclasses.field(default_factory=dict, compare=False)
    """By message: from the names of its data fields in the spec's message to those in the set."""

    @cached_property
    def views(self) -> dict[str, Message]:
        """Its messages by name. In them, the fields of other sets are volatile spares."""
        return {message.name: message for message in self.messages}

    @property
    def where(self) -> Place:
        return Place(self.kind.name, self.place)

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The fields that hold data, by name. One that spans several messages is whole."""
        sent = (message.fields[name] for message in self.messages for name in message.data_fields)
        whole = (field.part_of or field for field in sent)
        return {field.name: field for field in (*whole, *self.unavailable)}

    @cached_property
    def split_fields(self) -> dict[Field, list[Field]]:
        """Each field that spans several messages, and its parts."""
        split: dict[Field, list[Field]] = {}
        for message in self.messages:
            for field in message.fields.values():
                if field.part_of:
                    split.setdefault(field.part_of, []).append(field)
        return split

    def joined(self, raw: dict[str, int]) -> dict[str, int]:
        """A set's raw integers from those of its frames."""
        if not self.split_fields:
            return raw
        whole = {}
        for field, parts in self.split_fields.items():
            bits = sum(raw[part.name] << part.part_shift for part in parts)
            _, highest = field.integer_range
            whole[field.name] = field.recoded(bits - (1 << field.bits) if bits > highest else bits)
        both = raw | whole
        return {name: both[name] for name in self.fields if name in both}

    def parted(self, raw: Mapping[str, int]) -> dict[str, int]:
        """The inverse of `joined`, for all of a set's raw integers or some."""
        parted = dict(raw)
        for field, parts in self.split_fields.items():
            if field.name in parted:
                bits = field.recoded(parted.pop(field.name))
                parted |= {
                    part.name: (bits >> part.part_shift) % (1 << part.bits) for part in parts
                }
        return parted

    @property
    def absent(self) -> Mapping[str, int]:
        """What is sent in place of the set. Empty if any integers make one."""
        return self.absent_marks[0] if self.absent_marks else {}

    def is_absent(self, raw: Mapping[str, int]) -> bool:
        """Whether these integers are a dummy or filler, and no set."""
        return any(mark.items() <= raw.items() for mark in self.absent_marks)

    @cached_property
    def followers(self) -> frozenset[str]:
        """The messages that join the set by following the one before them."""
        return frozenset(message.name for message in self.messages[1:] if message.follows_s)

    @property
    def subject_field(self) -> Field | None:
        """The field that names the satellite that the set is about, if that is not its sender."""
        return self.carriers.get("subject_number")

    @cached_property
    def carriers(self) -> dict[str, Field]:
        """The field that carries each parameter."""
        carriers: dict[str, Field] = {}
        for field in self.fields.values():
            if field.parameter:
                carriers.setdefault(field.parameter, field)
        return carriers

    @cached_property
    def own_fields(self) -> tuple[Field, ...]:
        """Those whose parameter the spec itself declares."""
        return tuple(field for field in self.fields.values() if field.is_own)

    @cached_property
    def steady_fields(self) -> tuple[str, ...]:
        """Those that are not volatile."""
        return tuple(name for name, field in self.fields.items() if not field.volatile_in)

    @cached_property
    def standalone(self) -> frozenset[str]:
        """The messages that do not say to which issue of data they belong, as I/NAV's word 5."""
        label = "issue" if "issue" in self.carriers else "time_of_week"
        names = {
            message.name
            for message in self.messages
            if label not in message.carriers or message.carriers[label].volatile_in
        }
        return frozenset(names if len(names) < len(self.messages) else ())

    @cached_property
    def shared_fields(self) -> dict[tuple[str, str], tuple[str, ...]]:
        """For each two messages, by name, the fields in which frames of one set must agree."""
        content = set(self.content_fields).intersection(self.steady_fields)
        content |= {part.name for parts in self.split_fields.values() for part in parts}
        shared = {}
        for first, second in product(self.messages, repeat=2):
            names = [name for name in first.data_fields if name in second.fields]
            if first is second:  # two copies of a frame may differ in when they were sent
                names = [name for name in names if name in content]
            shared[first.name, second.name] = tuple(names)
        return shared

    @cached_property
    def content_fields(self) -> tuple[str, ...]:
        """The fields in which two copies of a set agree, whenever they were sent."""
        carrier_names = [field.name for field in self.carriers.values()]
        names = dict.fromkeys([*self.steady_fields, *carrier_names])
        return tuple(
            name for name in names if self.fields[name].parameter not in TRANSMIT_PARAMETERS
        )

    @cached_property
    def has_parity_only(self) -> bool:
        """Whether a message relies on parity bits, which let far more errors through than a CRC."""
        return any(message.has_check and not message.has_crc for message in self.messages)

    @cached_property
    def reference_field(self) -> Field | None:
        """The field of the reference time within its week or day."""
        return self.carriers.get("time_of_week") or self.carriers.get("time_of_day")

    @cached_property
    def week_field(self) -> Field | None:
        """The field that dates a set: its `week`, or else its `transmit_week`."""
        return self.carriers.get("week") or self.carriers.get("transmit_week")

    @cached_property
    def week_is_sure(self) -> bool:
        """Whether the bits alone say in which week they belong."""
        field = self.week_field
        if field is None:
            return "transmit_time" not in self.carriers
        _, last_week = field.range
        return (1 << field.bits) >= UNAMBIGUOUS_WEEKS and last_week >= UNAMBIGUOUS_WEEKS - 1

    @cached_property
    def bits(self) -> int:
        return sum(message.bits for message in self.messages)
