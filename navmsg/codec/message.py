"""A message: where each bit of a frame goes, and to which set it belongs."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from navmsg.codec.field import Field
from navmsg.codec.vocabulary import EPHEMERIS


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

    def __hash__(self) -> int:
        """Not of every field, since a cache is asked for each frame that is encoded."""
        return hash((self.name, self.type, len(self.slots)))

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

    @cached_property
    def page_slot(self) -> Slot | None:
        name = self.page.field if self.page else None
        return next((slot for slot in self.slots if slot.field.name == name), None)

    @cached_property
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
