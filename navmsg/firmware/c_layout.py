"""A spec's fields, slots and messages, as the tables of the generated C hold them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from navmsg.codec.checks.crc import Crc
from navmsg.codec.checks.parity_matrix import ParityMatrix, columns_of
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS, OTHER, Field, Message, SetLayout, Slot
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.c_assembly import assembly_context
from navmsg.firmware.common_scale import coding
from navmsg.firmware.number_runs import runs_of_numbers
from navmsg.firmware.rendering import identifier
from navmsg.firmware.set_shapes import shapes_of

_FIELD_TAGS = {EPHEMERIS: "F", OTHER: "OTHER"} | {name: kind.c_tag for name, kind in KINDS.items()}
# The words that follow the prefix in the C's other constants, and so cannot start an own kind's.
_TAKEN_TAGS = re.compile(r"(SET|MESSAGE|COUNT|NOT|IN)(_|$)")


class BitRun(NamedTuple):
    start: int
    bits: int


class Selector(NamedTuple):
    """The field of a frame's type or page."""

    start: int
    bits: int
    inverted_by: int | None
    """The bit that says whether it is sent inverted, if there is one."""


class PageEntry(NamedTuple):
    field: Selector
    first_run: int
    runs: int


@dataclass(frozen=True)
class KindEntry:
    name: str
    tag: str
    first_field: int
    fields: list[Field]
    layout: SetLayout
    """That of its first place."""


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
    page: PageEntry | None
    first_slot: int
    slots: list[SlotEntry]
    first_field: int
    field_places: dict[str, int]
    """Where each of its data fields stands in a frame's raw[]."""
    has_own_order: bool
    """If not, that is where the field stands in its set."""


class _Order(NamedTuple):
    """Of a frame's raw[]."""

    first_field: int
    """The entry of the C's FIELDS for its first integer."""
    places: dict[str, int]


def _inverted_runs(message: Message) -> list[BitRun]:
    """The runs that are sent inverted if the bit before them is a one."""
    return [BitRun(control + 1, mask.bit_count()) for control, mask in message.inversions]


@dataclass
class _Tables:
    """Filled message by message, since each entry points into those before it."""

    field_count: int
    """Of all kinds of set."""
    messages: list[MessageEntry] = field(default_factory=list)
    frame_fields: list[Field] = field(default_factory=list)
    page_runs: list[tuple[int, int]] = field(default_factory=list)
    constants: list[int] = field(default_factory=list)
    covered_runs: list[list[BitRun]] = field(default_factory=list)
    crcs: list[Crc] = field(default_factory=list)
    parity_columns: list[int] = field(default_factory=list)
    code_places: dict[Crc | ParityMatrix, int] = field(default_factory=dict)

    def add_message(self, message: Message, order_of_set: _Order | None) -> None:
        order = order_of_set or self._own_order(message)
        run_before = {run.start + run.bits: run.bits for run in _inverted_runs(message)}
        slots = []
        for slot in message.slots:
            role, index = self._role_and_index(slot, order.places)
            inverts = run_before.get(slot.start, 0)
            code = self._place_of(slot.field.code) if slot.field.code else 0
            place = (slot.start, slot.bits, slot.shift)
            slots.append(SlotEntry(slot.field.name, *place, role, inverts, index, code))
        entry = MessageEntry(
            name=message.name,
            identifier=self._unique_identifier(message.name),
            type=message.type,
            bits=message.bits,
            page=self._page(message),
            first_slot=sum(len(earlier.slots) for earlier in self.messages),
            slots=slots,
            first_field=order.first_field,
            field_places={name: order.places[name] for name in message.data_fields},
            has_own_order=order_of_set is None,
        )
        self.messages.append(entry)

    def _own_order(self, message: Message) -> _Order:
        first_field = self.field_count + len(self.frame_fields)
        self.frame_fields += [message.fields[name] for name in message.data_fields]
        return _Order(first_field, {name: k for k, name in enumerate(message.data_fields)})

    def _page(self, message: Message) -> PageEntry | None:
        selector = _selector(message, message.page_slot)
        if message.page is None or selector is None:
            return None
        runs = runs_of_numbers(message.page.values)
        first_run = len(self.page_runs)
        self.page_runs += runs
        return PageEntry(selector, first_run, len(runs))

    def _role_and_index(self, slot: Slot, field_places: dict[str, int]) -> tuple[str, int]:
        """Equal constants share an entry, and so do checks of the same bits."""
        if slot.field.check:
            runs = [BitRun(first, last - first + 1) for first, last in slot.field.covers]
            if runs not in self.covered_runs:
                self.covered_runs.append(runs)
            earlier = self.covered_runs[: self.covered_runs.index(runs)]
            # In the C, one more entry ends each check's runs.
            first_run = sum(len(other) + 1 for other in earlier)
            return f"CHECK_{identifier(slot.field.check).upper()}", first_run
        if slot.field.constant is not None:
            if slot.field.constant not in self.constants:
                self.constants.append(slot.field.constant)
            return "CONSTANT", self.constants.index(slot.field.constant)
        return "DATA", field_places[slot.field.name]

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


def _tag(kind: str, taken: Collection[str]) -> str:
    """What marks a kind's fields in the C's names."""
    if kind in _FIELD_TAGS:
        return _FIELD_TAGS[kind]
    tag = kind.upper()
    if _TAKEN_TAGS.match(tag):
        tag = f"OWN{tag}"
    while tag in taken:
        tag += "X"
    return tag


def _kinds(spec: SpecData) -> list[KindEntry]:
    kinds: list[KindEntry] = []
    for name, shape in shapes_of(spec).items():
        entry = KindEntry(
            name=name,
            tag=_tag(name, [*_FIELD_TAGS.values(), *(earlier.tag for earlier in kinds)]),
            first_field=sum(len(earlier.fields) for earlier in kinds),
            fields=list(shape.fields.values()),
            layout=spec.layouts[name],
        )
        kinds.append(entry)
    return kinds


def _order_of_set(spec: SpecData, message: Message, kinds: list[KindEntry]) -> _Order | None:
    """None if the message holds more than whole fields of one kind of set, under their names."""
    (kind_name, number), *_ = message.feeds
    kind = next(kind for kind in kinds if kind.name == kind_name)
    links = shapes_of(spec)[kind_name].places[number - 1].links[message.name]
    places = {field.name: place for place, field in enumerate(kind.fields)}
    as_in_set = {
        name
        for name, in_set, _ in links
        if name == in_set and coding(message.fields[name]) == coding(kind.fields[places[in_set]])
    }
    is_of_one_kind = all(place.kind == kind_name for place in message.feeds)
    if is_of_one_kind and as_in_set == set(message.data_fields):
        return _Order(kind.first_field, places)
    return None


def _selector(message: Message, slot: Slot | None) -> Selector | None:
    if slot is None:
        return None
    return Selector(slot.start, slot.bits, message.control_of(slot.start))


def _comment_text(text: str) -> str:
    """Without the characters by which a user's words could end a comment or join two lines."""
    return re.sub(r"[*?\\]", " ", text)


def layout_context(spec: SpecData) -> dict[str, Any]:
    """The names by which the templates of the C know the layout."""
    kinds = _kinds(spec)
    fields = [field for kind in kinds for field in kind.fields]
    tables = _Tables(len(fields))
    for message in spec.messages:
        tables.add_message(message, _order_of_set(spec, message, kinds))
    field_places = {message.name: message.field_places for message in tables.messages}
    sizes = [*(len(kind.fields) for kind in kinds), *map(len, field_places.values())]
    first_message = spec.messages[0]  # all share the header
    return {
        **assembly_context(spec, field_places),
        "kinds": kinds,
        "frame_fields": tables.frame_fields,
        "page_runs": tables.page_runs,
        "messages": tables.messages,
        "constant_values": tables.constants,
        "covered_runs": tables.covered_runs,
        "crcs": tables.crcs,
        "parity_columns": tables.parity_columns,
        "field_count": len(fields),
        "max_fields": max(sizes),
        "max_bytes": (max(message.bits for message in spec.messages) + 7) // 8,
        "sync": spec.sync,
        "inverted_sync": spec.sync.value ^ ((1 << spec.sync.bits) - 1),
        "type_field": _selector(first_message, first_message.type_slot),
        "has_sign_magnitude": any(f.sign_magnitude for f in (*fields, *tables.frame_fields)),
        "has_not_available": any(field.not_available is not None for field in fields),
        "comment_text": _comment_text,
        "has_inversions": any(message.inversions for message in spec.messages),
    }
