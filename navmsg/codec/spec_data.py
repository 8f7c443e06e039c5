"""A message format as plain data. `Spec` adds encoding and decoding."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from navmsg.codec.channel.beidou_words import BeidouInterleaving, interleaving_of
from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.checks.crc import STRONG_BITS
from navmsg.codec.gnss.channel_codes import signal_code
from navmsg.codec.gnss.clock_messages import clock_layouts
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.kinds.spec_tables import MeaningTables
from navmsg.codec.layout import EPHEMERIS, SET_PARAMETERS, Field, Kind, Message, SetLayout
from navmsg.codec.places import layouts_of
from navmsg.codec.schedule.plan import Schedule
from navmsg.codec.time_system import GPS_TIME, TimeSystem
from navmsg.codec.vocabulary import CLOCK
from navmsg.errors import NavmsgError

DEFAULT_WINDOW_S = 1200  # of a fit, if the spec states none
RUN_FRAMES = 4  # that must follow each other, if none can be known alone
_LONGEST_SYNC = 56  # what is left of 8 bytes at any bit offset


class Sync(NamedTuple):
    value: int
    bits: int


@dataclass(frozen=True, eq=False)
class DocumentNotes:
    """What a spec says only to the readers of its interface document. Empty if it does not say."""

    issuer: str = ""
    frame: str = ""
    time_scale: str = ""
    phase_centre: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)
    """Descriptions, by the name of a field."""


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
    clock_update_s: float | None = None  # from one clock set to the next, if it has such sets
    optional_kinds: tuple[str, ...] = ()  # of set, that may be lacking without a warning
    messages: tuple[Message, ...] = field(repr=False)
    kinds: Mapping[str, Kind] = field(repr=False)  # those that its messages feed, by name
    channel: ChannelCode | None = field(default=None, repr=False)  # of its table [channel]
    schedule: Schedule | None = field(default=None, repr=False)  # no part of the fingerprint
    time: TimeSystem = field(default=GPS_TIME, repr=False)  # of its table [time]
    back_to_back: bool = False  # whether its frames follow each other from bit 0, unsearched
    meanings: MeaningTables = field(default_factory=MeaningTables, repr=False)
    document: DocumentNotes = field(default=DocumentNotes(), repr=False)  # not in the fingerprint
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
    def places(self) -> dict[str, tuple[SetLayout, ...]]:
        """By kind of set, its layout in each place where it can stand."""
        return layouts_of(self.messages, self.kinds)

    @cached_property
    def layouts(self) -> dict[str, SetLayout]:
        """By kind of set, its layout in its first place."""
        return {kind: layouts[0] for kind, layouts in self.places.items()}

    @cached_property
    def interrupted_by(self) -> dict[str, list[SetLayout]]:
        """By message: the layouts that it is no part of, and whose run of frames it breaks off."""
        interrupted: dict[str, list[SetLayout]] = {}
        for layouts in self.places.values():
            for layout in layouts:
                for name in layout.interrupters - layout.views.keys() if layout.followers else ():
                    interrupted.setdefault(name, []).append(layout)
        return interrupted

    def kinds_meaning(self, meaning: str) -> list[str]:
        """The names of its kinds of set that have a built-in meaning, such as "klobuchar"."""
        return [name for name, kind in self.kinds.items() if kind.meaning == meaning]

    @cached_property
    def clock_kind(self) -> str | None:
        """The name of the kind of set that holds the clock, if the ephemeris does not."""
        return next(iter(self.kinds_meaning(CLOCK)), None)

    @cached_property
    def clock_layouts(self) -> dict[int, SetLayout]:
        """For CNAV: the sets whose clock comes from another message than type 30, by its type."""
        return clock_layouts(self.name, self.fingerprint, self.layouts[EPHEMERIS])

    def layout_of(self, kind: str, clock_message: int | None = None, place: int = 1) -> SetLayout:
        """The layout of a kind of set in a place; for CNAV, with the clock of that message type."""
        if place != 1:
            if clock_message is not None or not 1 < place <= len(self.places[kind]):
                raise NavmsgError(f"a {kind} set of {self.name} has no place {place!r}")
            return self.places[kind][place - 1]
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

    @property
    def mark_bits(self) -> int:
        """The bit periods of the time mark that follows each frame on the air, if there is one."""
        return self.schedule.mark_bits if self.schedule else 0

    @cached_property
    def is_weakly_framed(self) -> bool:
        """Whether its sync word is under a byte, and even with the checks marks no frame."""
        lengths = {message.bits for message in self.messages}
        check_bits = sum(field.bits for field in self.messages[0].fields.values() if field.check)
        is_weak = self.sync.bits < 8 and self.sync.bits + check_bits < STRONG_BITS
        # With fewer messages, a stream may never have the different frames that show a run.
        return (
            is_weak
            and check_bits > 0
            and len(lengths) == 1
            and len(self.layouts[EPHEMERIS].messages) >= RUN_FRAMES
        )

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


def required_channel_code(spec: SpecData) -> ChannelCode | BeidouInterleaving:
    if spec.channel is None and (interleaving := interleaving_of(spec.name, spec.messages)):
        return interleaving
    if spec.channel_code is None:
        raise NavmsgError(f"{spec.name} has no table [channel], so its streams are bits only")
    return spec.channel_code
