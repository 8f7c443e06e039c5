"""CNAV's message types 31 to 37, which start with the same clock as type 30.

IS-GPS-200, 30.3.3.2. A spec's ephemeris has type 30 alone, and the rest are derived here.
"""

from collections.abc import Mapping
from dataclasses import replace

from navmsg.codec.layout import Field, Message, SetLayout, Slot

CLOCK_TYPES = range(31, 38)
_CNAV_FINGERPRINTS = (
    "0c6ffa285e074c563e8b6aadfb3edb9399dc4d4cbab98599c65de70574312d8b",  # gps-cnav
    "a1282c333f9bac85ed1d286478f1cb043aad9f2a661415446b4bbed6f14b3a5e",  # qzss-cnav
)
_WHOLE_MESSAGES = ("gps-cnav-full", "qzss-cnav-full")
_EPHEMERIS_TYPES = [10, 11, 30]
_TYPES_WITH_CLOCK = (*CLOCK_TYPES, 61)  # QZSS's type 61 is a second type 30
_CLOCK_START = "top"  # the first field
_GROUP_DELAYS = ("tgd", "isc_l1ca", "isc_l2c", "isc_l5i", "isc_l5q")
_PAYLOAD_BITS = 32


def clock_layouts(name: str, fingerprint: str, ephemeris: SetLayout) -> dict[int, SetLayout]:
    """The layout of a set whose clock came from each of these types. Empty for other signals."""
    if fingerprint not in _CNAV_FINGERPRINTS and not _is_whole_cnav(name, ephemeris):
        return {}
    *orbit, type30 = ephemeris.messages
    delays = tuple(type30.fields[name] for name in _GROUP_DELAYS)
    return {
        number: SetLayout((*orbit, _clock_message(type30, number)), unavailable=delays)
        for number in CLOCK_TYPES
    }


def _is_whole_cnav(name: str, ephemeris: SetLayout) -> bool:
    """An edited copy may have kept the name and lost the form."""
    types = [message.type for message in ephemeris.messages]
    has_delays = ephemeris.messages[-1].fields.keys() >= set(_GROUP_DELAYS)
    return name in _WHOLE_MESSAGES and types == _EPHEMERIS_TYPES and has_delays


def _clock_message(type30: Message, number: int) -> Message:
    """Type 30 up to the end of its clock, then the other type's content, uninterpreted."""
    name = f"type{number}"
    crc = type30.slots[-1]
    clock_end = next(slot.start for slot in type30.slots if slot.field.name == _GROUP_DELAYS[0])

    def in_this_type(field: Field) -> Field:
        if field.parameter == "message_type":
            return replace(field, constant=number)
        if field.volatile_in:
            return replace(field, name=f"{name}_{field.stem}", volatile_in=name)
        return field

    shared = (slot for slot in type30.slots if slot.start < clock_end)
    slots = [replace(slot, field=in_this_type(slot.field)) for slot in shared]
    for index, start in enumerate(range(clock_end, crc.start, _PAYLOAD_BITS)):
        bits = min(_PAYLOAD_BITS, crc.start - start)
        slots.append(Slot(Field(f"{name}_payload{index}", bits, volatile_in=name), start, bits))
    return replace(type30, name=name, type=number, slots=(*slots, crc), shares=())


def repeats_clock(message: Message) -> bool:
    """For a message of CNAV: whether it starts with the clock, though it is not type 30."""
    return message.type in _TYPES_WITH_CLOCK


def repeated_clock(
    raw: Mapping[str, int], ephemeris: SetLayout, message: Message
) -> dict[str, int]:
    """The raw integers with which such a message repeats the clock of an ephemeris.

    Type 61 repeats the group delays and the week of prediction too.
    """
    source = ephemeris.messages[-1]
    first_bit = next(slot.start for slot in source.slots if slot.field.name == _CLOCK_START)
    steady = {
        (slot.start, slot.bits): raw[slot.field.name]
        for slot in source.slots
        if slot.start >= first_bit and slot.field.is_data and not slot.field.volatile_in
    }
    return {
        slot.field.name: steady[slot.start, slot.bits]
        for slot in message.slots
        if (slot.start, slot.bits) in steady and slot.field.volatile_in
    }


def reread(raw: Mapping[str, int], source: Message, target: Message) -> dict[str, int]:
    """The raw integers that a frame, unpacked as one message, has as another."""
    frame = 0
    for slot in source.slots:
        field = slot.field
        integer = raw.get(field.name, 0) if field.constant is None else field.constant
        frame = (frame << slot.bits) | (integer >> slot.shift) % (1 << slot.bits)
    unsigned = dict.fromkeys(target.data_fields, 0)
    for slot in target.slots:
        if slot.field.is_data:
            bits_after = target.bits - slot.start - slot.bits
            unsigned[slot.field.name] |= (frame >> bits_after) % (1 << slot.bits) << slot.shift
    return {name: _as_integer(target.fields[name], bits) for name, bits in unsigned.items()}


def _as_integer(field: Field, bits: int) -> int:
    _, highest = field.integer_range
    return bits - (1 << field.bits) if bits > highest else bits
