"""Reading a spec's frame and its messages."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from navmsg.codec.checks.crc import STRONG_BITS
from navmsg.codec.language.field_parser import ANY_TYPE, piece_widths
from navmsg.codec.language.owners import OwnedField, OwnedMessage, continued_in, read_owners
from navmsg.codec.language.page_parser import (
    check_told_apart,
    page_slot_of,
    read_page,
    with_constant_page,
)
from navmsg.codec.language.set_fields import KindTerms, SetFields
from navmsg.codec.language.slot_placer import Declared, PlacedSlot, SlotPlacer
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import (
    ABOUT_SATELLITE,
    OTHER,
    WEEK_S,
    Inversion,
    Message,
    Place,
    Share,
    Slot,
    volatile_name,
)

LARGEST_NUMBER = 1 << 32  # of a version or a message type
_KEYS = (
    "name",
    "type",
    "page_field",
    "pages",
    "like",
    "set",
    "standalone",
    "follows_s",
    "bits",
    "fields",
)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,62}")


def read_name(table: TomlTable) -> str:
    """That of a spec or of a message."""
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a name is a letter, then up to 62 letters, digits, dots, dashes or underscores")
    return name


def read_messages(
    root: TomlTable, kinds: Mapping[str, KindTerms], version: int
) -> tuple[list[Message], dict[Place, SetFields]]:
    """All messages in order, and the fields of the set in each place."""
    frame = root.table("frame")
    frame.allow(("header", "trailer", "inserts", "pass_other_types", "back_to_back"))
    for table in root.tables("message", "message"):
        table.allow(_KEYS)
    passes_others = frame.get("pass_other_types", bool, False)
    owned_messages = read_owners(root, kinds, passes_others)
    reader = _MessageReader(frame, kinds, version)
    messages: list[Message] = []
    for number, owned in enumerate(owned_messages, 1):
        message = reader.read(owned, continued_in(owned_messages[number:]))
        for earlier in messages:
            check_told_apart(message, earlier, owned.table)
        messages.append(message)
    for declared in reader.unfinished.values():
        declared.fail_as_unfinished()
    if frame.get("back_to_back", bool, False):
        _check_back_to_back(messages, frame)
    if passes_others:
        _check_others_can_pass(messages, frame)
        payload = _as_payload(owned_messages[-1].table, reader.payload_bits)
        messages.append(reader.read(payload, (), ANY_TYPE))
    return messages, reader.places


class _MessageReader:
    """Reads one message after the other, and enters their fields in the sets that they feed."""

    def __init__(self, frame: TomlTable, kinds: Mapping[str, KindTerms], version: int) -> None:
        self.places: dict[Place, SetFields] = {}
        self.unfinished: dict[str, Declared] = {}
        self.payload_bits = 0  # of the last message's own fields
        self._frame = frame
        self._kinds = kinds
        self._version = version

    def read(
        self, owned: OwnedMessage, continued_later: Collection[str], any_type: int | None = None
    ) -> Message:
        table = owned.table
        name = read_name(table)
        frame_values = {
            "spec_id": 0,
            "spec_version": self._version,
        }  # the spec_id is filled in last
        if any_type is not None:
            frame_values["message_type"] = any_type
        elif "type" in table:
            frame_values["message_type"] = table.integer("type", 0, LARGEST_NUMBER)
        placed = self._placed(owned, volatile_name(name), frame_values, continued_later)
        slots = tuple(each.slot for each in placed)
        page = None
        if page_slot := page_slot_of(table, slots):
            page = read_page(table, page_slot)
            slots = with_constant_page(slots, page)
        placed = [each._replace(slot=slot) for each, slot in zip(placed, slots, strict=True)]
        has_type = any(slot.field.parameter == "message_type" for slot in slots)
        message = Message(
            name=name,
            type=frame_values["message_type"] if has_type else None,
            slots=slots,
            kind=owned.feeds[0].kind,
            inversions=_inversions(slots),
            has_crc=any(slot.field.is_strong_crc for slot in slots),
            page=page,
            follows_s=table.within("follows_s", 1e-6, WEEK_S / 2) if "follows_s" in table else None,
        )
        message = replace(message, shares=self._shares(owned, placed, message))
        for place in message.feeds:
            self.places[place].messages.append((message, table))
        declared_bits = table.get("bits", int, message.bits)
        if declared_bits != message.bits:
            table.fail(
                f"the declared length is {declared_bits} bits, but header, fields and trailer add"
                f" up to {message.bits}",
                "bits",
            )
        return message

    def _units(self, places: Sequence[Place]) -> Mapping[str, str]:
        """Of the parameters that all these sets may carry."""
        first, *others = (self._kinds[place.kind].units for place in places)
        return {
            name: unit
            for name, unit in first.items()
            if all(each.get(name) == unit for each in others)
        }

    def _placed(
        self,
        owned: OwnedMessage,
        name: str,
        frame_values: Mapping[str, int],
        continued_later: Collection[str],
    ) -> list[PlacedSlot]:
        """The slots of the header, of the message's own fields and of the trailer."""
        frame = self._frame
        inserts = frame.tables("inserts", "insert", [])
        placer = SlotPlacer(name, self._units(owned.feeds), frame_values, inserts, self.unfinished)
        for item in frame.tables("header", "field", []):
            placer.add(item)
        header_slots = len(placer.placed)
        for field in owned.fields:
            placer.add_owned(field, self._units(field.owners or owned.feeds))
        for item in frame.tables("trailer", "field", []):
            placer.add(item)
        placer.finish(continued_later)
        if not frame.get("back_to_back", bool, False) and not _can_be_found(placer.placed):
            frame.fail(
                "frames cannot be found without a constant at their start or a check: a named one,"
                f" or a CRC of at least {STRONG_BITS} bits. If they follow each other from a"
                " stream's first bit, write back_to_back = true"
            )
        for each in placer.placed[header_slots:]:
            if each.slot.field.parameter == "message_type":
                each.table.fail("message_type belongs in the header")
        self.payload_bits = sum(each.slot.bits for each in placer.placed) - _frame_bits(frame)
        return placer.placed

    def _shares(
        self, owned: OwnedMessage, placed: Sequence[PlacedSlot], message: Message
    ) -> tuple[Share, ...]:
        """Also enters each field in its sets."""
        shares = []
        for place in owned.feeds:
            set_fields = self.places.setdefault(place, SetFields(self._kinds[place.kind], place))
            names: dict[str, str] = {}
            for each in placed:
                field = each.slot.field
                if field.is_data and self._belongs(each, place):
                    if field.name not in names and each.name_in_set in names.values():
                        each.table.fail("the message already has a field of this name")
                    names[field.name] = each.name_in_set
                    set_fields.add_field(replace(field, name=each.name_in_set), each.table)
            shares.append(Share(*place, tuple(names.items())))
        whole = Share(message.kind, 1, tuple((name, name) for name in message.data_fields))
        return () if shares == [whole] else tuple(shares)

    def _belongs(self, placed: PlacedSlot, place: Place) -> bool:
        if placed.owners:
            return place in placed.owners
        # The health in a header is the sender's, and says nothing of another satellite.
        is_about_another = self._kinds[place.kind].kind.about == ABOUT_SATELLITE
        return not (is_about_another and placed.slot.field.parameter == "health")


def _frame_bits(frame: TomlTable) -> int:
    """Those of the header, the trailer and the inserts."""
    inserted = (field for insert in frame.get("inserts", list, []) for field in insert["fields"])
    fields = (*frame.get("header", list, []), *frame.get("trailer", list, []), *inserted)
    return sum(field.get("bits", 0) for field in fields)


def _can_be_found(placed: Sequence[PlacedSlot]) -> bool:
    fields = [each.slot.field for each in placed]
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


def _as_payload(table: TomlTable, bits: int) -> OwnedMessage:
    """A message of so many bits between header and trailer, which have no meaning."""
    widths = piece_widths(bits)
    fields = [{"name": f"payload{index}", "bits": width} for index, width in enumerate(widths)]
    table = replace(table, content={"name": OTHER, "fields": fields})
    owned = [OwnedField(field, (), "") for field in table.tables("fields", "field")]
    return OwnedMessage(table, owned, (Place(OTHER),))
