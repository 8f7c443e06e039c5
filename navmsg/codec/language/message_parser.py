"""Reading a spec's frame and its messages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from navmsg.codec.checks.crc import STRONG_BITS
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.language.field_parser import ANY_TYPE, piece_widths
from navmsg.codec.language.set_fields import SetFields
from navmsg.codec.language.slot_placer import PlacedSlot, SlotPlacer
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import EPHEMERIS, FRAME_PARAMETERS, OTHER, Inversion, Message, Slot
from navmsg.codec.sets import GIVEN

LARGEST_NUMBER = 1 << 32  # of a version or a message type
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,62}")


def read_name(table: TomlTable) -> str:
    """That of a spec or of a message."""
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a name is a letter, then up to 62 letters, digits, dots, dashes or underscores")
    return name


def read_messages(root: TomlTable, kinds: Mapping[str, SetFields], version: int) -> list[Message]:
    """All messages in order. Each is also entered in `kinds`, under its kind of set."""
    frame = root.table("frame")
    frame.allow(("header", "trailer", "inserts", "pass_other_types", "back_to_back"))
    messages: list[Message] = []
    for table in root.tables("message", "message"):
        table.allow(("name", "type", "set", "standalone", "bits", "fields"))
        set_fields = kinds[table.choice("set", kinds) if "set" in table else EPHEMERIS]
        message = _read_message(table, frame, set_fields, version)
        for earlier in messages:
            if message.type is None:
                table.fail("with several messages, a field of the header must carry message_type")
            if earlier.name == message.name or earlier.type == message.type:
                table.fail(f"the message {earlier.name!r} has the same name or type")
        messages.append(message)
        set_fields.messages.append((message, table))
    built_in = {*FRAME_PARAMETERS, *GIVEN}.union(
        kinds[EPHEMERIS].units, EARTH_ORIENTATION.parameters
    )
    for set_fields in kinds.values():
        set_fields.check_own_names(built_in.union(set_fields.units) - SATELLITE_TERMS.keys())
        set_fields.check_joinable(root.get("by_channel", bool, False))
    if frame.get("back_to_back", bool, False):
        _check_back_to_back(messages, frame)
    if frame.get("pass_other_types", bool, False):
        _check_others_can_pass(messages, frame)
        table = _as_payload(next(root.tables("message", "message")))
        set_fields = SetFields(OTHER, kinds[EPHEMERIS].units)
        messages.append(_read_message(table, frame, set_fields, version))
    return messages


def _read_message(
    table: TomlTable, frame: TomlTable, set_fields: SetFields, version: int
) -> Message:
    name = read_name(table)
    frame_values = {"spec_id": 0, "spec_version": version}  # the spec_id is filled in last
    if set_fields.kind == OTHER:
        frame_values["message_type"] = ANY_TYPE
    elif "type" in table:
        frame_values["message_type"] = table.integer("type", 0, LARGEST_NUMBER)
    inserts = frame.tables("inserts", "insert", [])
    placer = SlotPlacer(re.sub(r"\W", "_", name), set_fields.units, frame_values, inserts)
    slots = _read_slots(table, frame, placer, set_fields)
    has_type = any(slot.field.parameter == "message_type" for slot in slots)
    message = Message(
        name=name,
        type=frame_values["message_type"] if has_type else None,
        slots=slots,
        kind=set_fields.kind,
        inversions=_inversions(slots),
        has_crc=any(slot.field.is_strong_crc for slot in slots),
    )
    declared_bits = table.get("bits", int, message.bits)
    if declared_bits != message.bits:
        table.fail(
            f"the declared length is {declared_bits} bits, but header, fields and trailer add up"
            f" to {message.bits}",
            "bits",
        )
    return message


def _read_slots(
    table: TomlTable, frame: TomlTable, placer: SlotPlacer, set_fields: SetFields
) -> tuple[Slot, ...]:
    """Those of the header, of the message's own fields and of the trailer."""
    for item in frame.tables("header", "field", []):
        placer.add(item)
    header_slots = len(placer.placed)
    for item in (*table.tables("fields", "field"), *frame.tables("trailer", "field", [])):
        placer.add(item)
    placer.finish()
    if not frame.get("back_to_back", bool, False) and not _can_be_found(placer.placed):
        frame.fail(
            "frames cannot be found without a constant at their start or a check: a named one, or"
            f" a CRC of at least {STRONG_BITS} bits. If they follow each other from a stream's"
            " first bit, write back_to_back = true"
        )
    for index, (slot, field_table) in enumerate(placer.placed):
        if slot.field.parameter == "message_type" and index >= header_slots:
            field_table.fail("message_type belongs in the header")
        if slot.field.is_data:
            set_fields.add_field(slot.field, field_table)
    return tuple(slot for slot, _ in placer.placed)


def _can_be_found(placed: Sequence[PlacedSlot]) -> bool:
    fields = [slot.field for slot, _ in placed]
    has_sync_word = bool(fields) and fields[0].constant is not None
    has_named_check = any(field.check and not field.code for field in fields)
    return has_sync_word or has_named_check or any(field.is_strong_crc for field in fields)


def _inversions(slots: Sequence[Slot]) -> tuple[Inversion, ...]:
    """One for each word whose check inverts its data. A frame's first word is never inverted."""
    frame_bits = sum(slot.bits for slot in slots)
    inversions = []
    for slot in slots:
        word = slot.field.word
        if word and word.inverts_data and slot.start > word.data_bits:
            control = slot.start - word.data_bits - 1
            mask = ((1 << word.data_bits) - 1) << (frame_bits - slot.start)
            inversions.append(Inversion(control, mask))
    return tuple(inversions)


def _check_back_to_back(messages: Sequence[Message], frame: TomlTable) -> None:
    """A shorter frame could not be told from the zeros that fill the last byte."""
    lengths = {message.bits for message in messages}
    if len(lengths) != 1 or min(lengths) < 8:
        frame.fail("frames that stand back to back need one length, of at least 8 bits")


def _check_others_can_pass(messages: Sequence[Message], frame: TomlTable) -> None:
    if len({message.bits for message in messages}) != 1 or messages[0].type is None:
        frame.fail("to pass other types through, all messages need a type and one length")
    if any(message.name == OTHER for message in messages):
        frame.fail(f"frames that are passed through are called {OTHER!r}; rename that message")


def _as_payload(table: TomlTable) -> TomlTable:
    """A message as long as this one, whose content has no meaning."""
    bits = sum(field.get("bits", 0) for field in table.get("fields", list))
    widths = piece_widths(bits)
    fields = [{"name": f"payload{index}", "bits": width} for index, width in enumerate(widths)]
    return replace(table, content={"name": OTHER, "fields": fields})
