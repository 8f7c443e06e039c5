"""The layout of a set: its kind and its messages. The terms that it is made of come with it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from navmsg.codec.field import (
    MAX_DATA_BITS,
    NOT_AVAILABLE,
    Field,
    UnfitValue,
    round_half_away,
    volatile_name,
)
from navmsg.codec.message import Inversion, Message, Page, Place, Share, Slot
from navmsg.codec.vocabulary import (
    ABOUT_NONE,
    ABOUT_SATELLITE,
    ABOUT_TRANSMITTER,
    EPHEMERIS,
    FRAME_PARAMETERS,
    MOST_PLACES,
    MOST_WEEKS,
    OTHER,
    SATELLITE_PARAMETERS,
    SET_PARAMETERS,
    SUBJECT_PARAMETERS,
    TRANSMIT_PARAMETERS,
    UNAMBIGUOUS_WEEKS,
    WEEK_S,
)

__all__ = [
    "ABOUT_NONE",
    "ABOUT_SATELLITE",
    "ABOUT_TRANSMITTER",
    "EPHEMERIS",
    "EPHEMERIS_KIND",
    "FRAME_PARAMETERS",
    "MAX_DATA_BITS",
    "MOST_PLACES",
    "MOST_WEEKS",
    "NOT_AVAILABLE",
    "OTHER",
    "OTHER_KIND",
    "SATELLITE_PARAMETERS",
    "SET_PARAMETERS",
    "SUBJECT_PARAMETERS",
    "TRANSMIT_PARAMETERS",
    "UNAMBIGUOUS_WEEKS",
    "WEEK_S",
    "Field",
    "Inversion",
    "Kind",
    "Message",
    "Page",
    "Place",
    "SetLayout",
    "Share",
    "Slot",
    "UnfitValue",
    "round_half_away",
    "volatile_name",
]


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
    def variant_field(self) -> Field | None:
        """The field that tells apart sets that hold side by side, as offsets to two systems do."""
        fields = map(self.carriers.get, ("other_system", "region"))
        return next((field for field in fields if field and not field.is_own), None)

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
