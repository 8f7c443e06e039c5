"""The hash of all that decides what a spec's bits mean. It never changes for a released spec."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, asdict, fields, replace
from typing import Any, NamedTuple

from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.kinds.spec_tables import MeaningTables
from navmsg.codec.layout import Field, Kind, Message, Slot
from navmsg.codec.time_system import GPS_TIME, TimeSystem

_HASH_BITS = 256
_NOT_HASHED = ("description", "default_raw")  # of a field: a receiver needs neither


class Meaning(NamedTuple):
    """What is hashed beside the messages."""

    name: str
    version: int
    model: str
    constants: Mapping[str, float]
    implied_system: str | None  # None if a field carries it
    implied_validity_s: float | None  # likewise
    time: TimeSystem = GPS_TIME
    back_to_back: bool = False
    kinds: Sequence[Kind] = ()


def fingerprint_of(
    meaning: Meaning,
    messages: Sequence[Message],
    channel: ChannelCode | None = None,
    meanings: MeaningTables | None = None,
) -> str:
    """SHA-256, in hexadecimal."""
    implied = [meaning.implied_system, meaning.implied_validity_s]
    layout = [[_described(slot) for slot in message.slots] for message in messages]
    content = [meaning.name, meaning.version, meaning.model, meaning.constants, implied, layout]
    if channel:
        content.append(asdict(channel))
    if meaning.time != GPS_TIME:
        content.append(asdict(meaning.time))
    if meaning.back_to_back:
        content.append("back_to_back")
    if meanings:
        content.append(asdict(meanings))
    if sets := _described_sets(meaning.kinds, messages):
        content.append(sets)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _described_sets(kinds: Sequence[Kind], messages: Sequence[Message]) -> list[Any]:
    """Nothing if each message is all of an ephemeris or of plain Earth orientation."""
    further = [
        kind._replace(description="")
        for kind in kinds
        if kind.is_further or kind.absent or kind.validity_s
    ]
    joins = [[message.page, message.follows_s, message.shares] for message in messages]
    if not further and not any(map(any, joins)):
        return []
    return [sorted(further), [message.kind for message in messages], joins]


def _described(slot: Slot) -> list[Any]:
    return [_attributes(slot.field), slot.bits]


def _attributes(field: Field) -> dict[str, Any]:
    """Defaults are left out, so that a new attribute of Field never changes an old hash."""
    attributes = {}
    for attribute in fields(Field):
        if attribute.name in _NOT_HASHED:
            continue
        value = getattr(field, attribute.name)
        if attribute.default is MISSING or value != attribute.default:
            attributes[attribute.name] = _attributes(value) if isinstance(value, Field) else value
    return attributes


def with_spec_id(message: Message, fingerprint: str) -> Message:
    """The message with the top bits of the fingerprint in its `spec_id` field."""

    def filled(slot: Slot) -> Slot:
        if slot.field.parameter != "spec_id":
            return slot
        spec_id = int(fingerprint, 16) >> (_HASH_BITS - slot.bits)
        return replace(slot, field=replace(slot.field, constant=spec_id))

    return replace(message, slots=tuple(filled(slot) for slot in message.slots))
