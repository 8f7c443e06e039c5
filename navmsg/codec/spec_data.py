"""A message format as plain data. `Spec` adds encoding and decoding."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.gnss.channel_codes import signal_code
from navmsg.codec.gnss.clock_messages import clock_layouts
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.kinds.spec_tables import MeaningTables
from navmsg.codec.layout import EPHEMERIS, SET_PARAMETERS, Field, Message, SetLayout
from navmsg.codec.schedule.plan import Schedule
from navmsg.codec.time_system import GPS_TIME, TimeSystem
from navmsg.errors import NavmsgError

_LONGEST_SYNC = 56  # what is left of 8 bytes at any bit offset


class Sync(NamedTuple):
    value: int
    bits: int


@dataclass(frozen=True, eq=False, kw_only=True)
class SpecData:
    """A message format: its frames, and the user algorithm that they feed."""

    name: str
    version: int
    description: str
    model: str
    constants: Mapping[str, float]
    system: str  # the letter of every satellite, if no field carries one
    by_channel: bool  # whether a receiver's channel, not every frame, tells satellites apart
    fallback: bool  # whether its sets yield to those of other specs
    window_s: float  # the length of a fit interval
    update_s: float  # from one set to the next
    validity_s: float  # of a set that does not carry its own
    messages: tuple[Message, ...] = field(repr=False)
    channel: ChannelCode | None = field(default=None, repr=False)  # of its table [channel]
    schedule: Schedule | None = field(default=None, repr=False)  # no part of the fingerprint
    time: TimeSystem = field(default=GPS_TIME, repr=False)  # of its table [time]
    back_to_back: bool = False  # whether its frames follow each other from bit 0, unsearched
    meanings: MeaningTables = field(default_factory=MeaningTables, repr=False)
    fingerprint: str = field(repr=False)
    """A hash of all that decides what the bits mean."""
    text: str = field(repr=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SpecData) and self.fingerprint == other.fingerprint

    def __getstate__(self) -> dict[str, Any]:
        """Without what is cached: schemas do not pickle."""
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def layouts(self) -> dict[str, SetLayout]:
        """By kind of set."""
        kinds = dict.fromkeys(message.kind for message in self.messages)
        return {kind: SetLayout(self._messages_of(kind)) for kind in kinds}

    def _messages_of(self, kind: str) -> tuple[Message, ...]:
        return tuple(message for message in self.messages if message.kind == kind)

    @cached_property
    def clock_layouts(self) -> dict[int, SetLayout]:
        """For CNAV: the sets whose clock comes from another message than type 30, by its type."""
        return clock_layouts(self.fingerprint, self.layouts[EPHEMERIS])

    def layout_of(self, kind: str, clock_message: int | None = None) -> SetLayout:
        """The layout of a kind of set; for CNAV, with the clock of that message type."""
        if clock_message is None:
            return self.layouts[kind]
        if kind != EPHEMERIS or clock_message not in self.clock_layouts:
            raise NavmsgError(f"this set of {self.name} has no clock message {clock_message!r}")
        return self.clock_layouts[clock_message]

    @property
    def fields(self) -> dict[str, Field]:
        """The data fields of a satellite's set, by name."""
        return self.layouts[EPHEMERIS].fields

    @property
    def carriers(self) -> dict[str, Field]:
        """The field of a satellite's set that carries each parameter."""
        return self.layouts[EPHEMERIS].carriers

    @cached_property
    def orbit_fields(self) -> dict[str, Field]:
        """The carriers of the model's parameters."""
        return {
            name: field
            for name, field in self.carriers.items()
            if name not in SET_PARAMETERS and name not in SATELLITE_TERMS and not field.is_own
        }

    @property
    def orbit_bits(self) -> int:
        return sum(field.bits for field in self.orbit_fields.values())

    @property
    def frame_bits(self) -> int:
        """The length of all the frames of a satellite's set."""
        return self.layouts[EPHEMERIS].bits

    @cached_property
    def channel_code(self) -> ChannelCode | None:
        """That of its table [channel], or else that of the GNSS signal of its name."""
        return self.channel or signal_code(self.name, self.messages)

    @cached_property
    def sync(self) -> Sync:
        """The constant bits with which every frame starts."""
        value = bits = 0
        for slot, *others in zip(*(message.slots for message in self.messages), strict=False):
            is_common = all(other == slot for other in others)
            if slot.field.constant is None or not is_common or bits + slot.bits > _LONGEST_SYNC:
                break
            value = (value << slot.bits) | slot.field.constant
            bits += slot.bits
        if inversions := self.messages[0].inversions:
            # Beyond the data of its first word, a GPS frame may be inverted.
            word_data_bits = inversions[0].mask.bit_count()
            if bits > word_data_bits:
                return Sync(value >> (bits - word_data_bits), word_data_bits)
        return Sync(value, bits)


def required_channel_code(spec: SpecData) -> ChannelCode:
    if spec.channel_code is None:
        raise NavmsgError(f"{spec.name} has no table [channel], so its streams are bits only")
    return spec.channel_code
