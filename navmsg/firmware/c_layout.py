"""A spec's fields, slots and messages, as the tables of the generated C hold them."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from navmsg.codec.checks.crc import Crc
from navmsg.codec.checks.parity_matrix import ParityMatrix, columns_of
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS, OTHER, Field, Message, Slot
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError
from navmsg.firmware.rendering import identifier

MAX_MESSAGES = 32  # a bit each in the assembler
_FIELD_TAGS = {EPHEMERIS: "F", OTHER: "OTHER"} | {name: kind.c_tag for name, kind in KINDS.items()}


class BitRun(NamedTuple):
    start: int
    bits: int


class TypeField(NamedTuple):
    start: int
    bits: int
    inverted_by: int | None
    """The bit that says whether it is sent inverted, if there is one."""


@dataclass(frozen=True)
class KindEntry:
    """A kind of set. Its messages are given as a mask, with a bit for each."""

    name: str
    tag: str
    first_field: int
    fields: list[Field]
    messages: int
    messages_of_field: dict[str, int]


@dataclass(frozen=True)
class SlotEntry:
    """As `slot_entry` in templates/c/tables.c."""

    name: str
    start: int
    bits: int
    shift: int
    role: str
    inverts: int
    index: int
    code: int


@dataclass(frozen=True)
class MessageEntry:
    name: str
    identifier: str
    type: int | None
    bits: int
    kind: str
    first_slot: int
    slots: list[SlotEntry]
    field_places: list[int]
    """Where each of its data fields stands among those of its set."""


def _inverted_runs(message: Message) -> list[BitRun]:
    """The runs that are sent inverted if the bit before them is a one."""
    return [BitRun(control + 1, mask.bit_count()) for control, mask in message.inversions]


@dataclass
class _Tables:
    """Filled message by message, since each entry points into those before it."""

    messages: list[MessageEntry] = field(default_factory=list)
    constants: list[int] = field(default_factory=list)
    covered_runs: list[list[BitRun]] = field(default_factory=list)
    crcs: list[Crc] = field(default_factory=list)
    parity_columns: list[int] = field(default_factory=list)
    code_places: dict[Crc | ParityMatrix, int] = field(default_factory=dict)

    def add_message(self, message: Message, set_fields: list[str]) -> None:
        run_before = {run.start + run.bits: run.bits for run in _inverted_runs(message)}
        slots = []
        for slot in message.slots:
            role, index = self._role_and_index(slot, set_fields)
            inverts = run_before.get(slot.start, 0)
            code = self._place_of(slot.field.code) if slot.field.code else 0
            place = (slot.start, slot.bits, slot.shift)
            slots.append(SlotEntry(slot.field.name, *place, role, inverts, index, code))
        entry = MessageEntry(
            name=message.name,
            identifier=self._unique_identifier(message.name),
            type=message.type,
            bits=message.bits,
            kind=message.kind,
            first_slot=sum(len(earlier.slots) for earlier in self.messages),
            slots=slots,
            field_places=[set_fields.index(name) for name in message.data_fields],
        )
        self.messages.append(entry)

    def _role_and_index(self, slot: Slot, set_fields: list[str]) -> tuple[str, int]:
        if slot.field.check:
            # In the C, one more entry ends each check's runs.
            first_run = sum(len(runs) + 1 for runs in self.covered_runs)
            runs = [BitRun(first, last - first + 1) for first, last in slot.field.covers]
            self.covered_runs.append(runs)
            return f"CHECK_{identifier(slot.field.check).upper()}", first_run
        if slot.field.constant is not None:
            self.constants.append(slot.field.constant)
            return "CONSTANT", len(self.constants) - 1
        return "DATA", set_fields.index(slot.field.name)

    def _place_of(self, code: Crc | ParityMatrix) -> int:
        """Where a check's parameters start in their table. Equal checks share them."""
        if code not in self.code_places:
            if isinstance(code, Crc):
                self.code_places[code] = len(self.crcs)
                self.crcs.append(code)
            else:
                self.code_places[code] = len(self.parity_columns)
                self.parity_columns += columns_of(code)
        return self.code_places[code]

    def _unique_identifier(self, name: str) -> str:
        """Where only punctuation tells two names apart, the later gains an underscore."""
        word = identifier(name)
        while any(word == earlier.identifier for earlier in self.messages):
            word += "_"
        return word


def _kinds(spec: SpecData) -> list[KindEntry]:
    bit_of = {message.name: 1 << index for index, message in enumerate(spec.messages)}
    kinds: list[KindEntry] = []
    for name, layout in spec.layouts.items():
        messages_of_field = dict.fromkeys(layout.fields, 0)
        for message in layout.messages:
            for field_name in message.data_fields:
                messages_of_field[field_name] |= bit_of[message.name]
        entry = KindEntry(
            name=name,
            tag=_FIELD_TAGS[name],
            first_field=sum(len(earlier.fields) for earlier in kinds),
            fields=list(layout.fields.values()),
            messages=sum(bit_of[message.name] for message in layout.messages),
            messages_of_field=messages_of_field,
        )
        kinds.append(entry)
    return kinds


def _type_field(message: Message) -> TypeField | None:
    slot = message.type_slot
    if slot is None:
        return None
    for run in _inverted_runs(message):
        if run.start <= slot.start < run.start + run.bits:
            return TypeField(slot.start, slot.bits, inverted_by=run.start - 1)
    return TypeField(slot.start, slot.bits, inverted_by=None)


def _comment_text(text: str) -> str:
    """Without the characters by which a user's words could end a comment or join two lines."""
    return re.sub(r"[*?\\]", " ", text)


def layout_context(spec: SpecData) -> dict[str, Any]:
    """The names by which the templates of the C know the layout."""
    if len(spec.messages) > MAX_MESSAGES:
        raise NavmsgError(
            f"{spec.name} has {len(spec.messages)} messages, and the generated C holds at most"
            f" {MAX_MESSAGES}"
        )
    tables = _Tables()
    for message in spec.messages:
        tables.add_message(message, list(spec.layouts[message.kind].fields))
    kinds = _kinds(spec)
    fields = [field for kind in kinds for field in kind.fields]
    return {
        "kinds": kinds,
        "messages": tables.messages,
        "constant_values": tables.constants,
        "covered_runs": tables.covered_runs,
        "crcs": tables.crcs,
        "parity_columns": tables.parity_columns,
        "field_count": len(fields),
        "max_fields": max(len(kind.fields) for kind in kinds),
        "max_bytes": (max(message.bits for message in spec.messages) + 7) // 8,
        "sync": spec.sync,
        "inverted_sync": spec.sync.value ^ ((1 << spec.sync.bits) - 1),
        "type_field": _type_field(spec.messages[0]),  # all messages share the header
        "has_sign_magnitude": any(field.sign_magnitude for field in fields),
        "has_not_available": any(field.not_available is not None for field in fields),
        "comment_text": _comment_text,
        "has_inversions": any(message.inversions for message in spec.messages),
    }
