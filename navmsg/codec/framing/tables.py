"""Specs as the tables of integers with which scan.py checks and unpacks frames."""

from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.framing.scan import (
    CHUNK_BITS,
    FIRST_FIELD_ROW,
    NONE,
    PREFIX_BITS,
    MessageEntry,
    SlotEntry,
    SpecEntry,
    Tables,
)
from navmsg.codec.layout import Message, Slot
from navmsg.codec.spec_data import SpecData

_SYNDROME_BITS = 62  # of one table, so that its entries are positive 64-bit integers


class _ParityChecks(NamedTuple):
    """A message's constants and checks as linear equations over GF(2), H·x = target.

    x is the frame as on the air. Bit k of each integer belongs to equation k.
    """

    columns: list[int]  # of H: for each bit of the frame, the equations that it enters
    target: int
    equations: int


def _parity_checks(message: Message) -> _ParityChecks:
    """Each bit of a constant or of a check is one equation."""
    padding = -message.bits % CHUNK_BITS
    columns = [0] * (message.bits + padding)
    target = equations = 0
    for slot in message.slots:
        field = slot.field
        if field.is_data:
            continue
        own_bits = range(slot.start, slot.start + slot.bits)
        for power, bit in enumerate(reversed(own_bits)):
            columns[bit] ^= 1 << (equations + power)
        if field.check:
            of_zeros = field.check_bits(0)  # not zero for a CRC that is preset or inverted
            target |= of_zeros << equations
            for power, bit in enumerate(reversed(field.covered_bits)):
                columns[bit] ^= (field.check_bits(1 << power) ^ of_zeros) << equations
        elif field.constant:
            target |= field.constant << equations
        equations += slot.bits
    # A plain bit is the sum of the bit on the air and the control bit that inverts it.
    for bit in range(message.bits):
        control = message.control_of(bit)
        if control is not None:
            columns[control] ^= columns[bit]
    return _ParityChecks(columns, target, equations)


@lru_cache(maxsize=256)
def syndrome_table(message: Message) -> Ints:
    """For each byte of a frame and each of its 256 values, its share of the syndrome H·x − target.

    With more than _SYNDROME_BITS equations, several such tables follow each other.
    """
    columns, target, equations = _parity_checks(message)
    bits_of_values = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    mask = (1 << _SYNDROME_BITS) - 1
    tables = []
    for first_equation in range(0, max(equations, 1), _SYNDROME_BITS):
        by_bit = np.array([(column >> first_equation) & mask for column in columns])
        by_byte_value_and_bit = by_bit.reshape(-1, 1, 8) * bits_of_values
        table = np.bitwise_xor.reduce(by_byte_value_and_bit, axis=2)
        table[0] ^= (target >> first_equation) & mask  # counted once, with the first byte
        tables.append(table.ravel())
    return np.concatenate(tables)


def slot_place(message: Message, slot: Slot | None) -> list[int]:
    """First bit, width, and the bit that inverts the slot or −1."""
    if slot is None:
        return [0, 0, NONE]
    control = message.control_of(slot.start)
    return [slot.start, slot.bits, NONE if control is None else control]


def _spec_entry(spec: SpecData) -> SpecEntry:
    message = spec.messages[0]  # all have the same header
    start, bits, control = slot_place(message, message.type_slot)
    return SpecEntry(spec.sync.value, spec.sync.bits, start, bits, control)


def _slot_entry(message: Message, slot: Slot) -> SlotEntry:
    start, bits, control = slot_place(message, slot)
    has_sign = slot.field.signed and slot.is_top
    return SlotEntry(
        start,
        bits,
        control,
        sign_mask=1 << (bits - 1) if has_sign else 0,
        shift=slot.shift,
        output_row=FIRST_FIELD_ROW + message.data_fields.index(slot.field.name),
        is_top=slot.is_top,
    )


def _prefix_table(specs: Sequence[SpecData]) -> Ints:
    is_prefix = np.zeros(1 << PREFIX_BITS, dtype=np.int64)
    for spec in specs:
        bits = min(spec.sync.bits, PREFIX_BITS)
        upright = spec.sync.value >> (spec.sync.bits - bits)
        inverted = upright ^ ((1 << bits) - 1)
        by_leading_bits = is_prefix.reshape(1 << bits, -1)
        by_leading_bits[[upright, inverted]] = 1
    return is_prefix


def _as_records(entries: Sequence[Any], entry_type: type) -> Any:
    names = [attribute.name for attribute in fields(entry_type)]
    rows = list(map(attrgetter(*names), entries))
    return np.array(rows, dtype=[(name, np.int64) for name in names])


class TableBuilder:
    """The tables of several specs. Those of a spec's messages are made only when needed."""

    def __init__(self, specs: Sequence[SpecData]) -> None:
        self.messages: list[tuple[SpecData, Message]] = []
        """What each index in the table of messages stands for."""
        self._specs = specs
        self._is_prefix = _prefix_table(specs)
        self._spec_entries = [_spec_entry(spec) for spec in specs]
        self._message_entries: list[MessageEntry] = []
        self._slot_entries: list[SlotEntry] = []
        self._syndromes = np.empty(0, dtype=np.int64)
        self._is_page = [0]  # never empty, so that its type is known
        self._built: dict[bool, Tables] = {}

    def add_messages_of(self, spec_index: int) -> None:
        spec = self._specs[spec_index]
        entry = self._spec_entries[spec_index]
        entry.first_message = len(self.messages)
        for message in spec.messages:
            self._add_message(message)
            self.messages.append((spec, message))
        entry.end_message = len(self.messages)
        self._built.clear()

    def _add_message(self, message: Message) -> None:
        first_syndrome = len(self._syndromes)
        self._syndromes = np.concatenate([self._syndromes, syndrome_table(message)])
        first_slot = len(self._slot_entries)
        self._slot_entries += [
            _slot_entry(message, slot) for slot in message.slots if slot.field.is_data
        ]
        page_start, page_bits, page_control = slot_place(message, message.page_slot)
        first_page = len(self._is_page)
        if message.page:
            self._is_page += [int(page in message.page.values) for page in range(1 << page_bits)]
        entry = MessageEntry(
            message_type=NONE if message.type is None else message.type,
            bits=message.bits,
            first_syndrome=first_syndrome,
            end_syndrome=len(self._syndromes),
            first_slot=first_slot,
            end_slot=len(self._slot_entries),
            page_start=page_start,
            page_bits=page_bits,
            page_control=page_control,
            first_page=first_page,
        )
        self._message_entries.append(entry)

    def tables(self, compiled: bool) -> Tables:
        """As the compiled scan takes them, or as the plain one does."""
        if compiled not in self._built:
            self._built[compiled] = self._as_arrays() if compiled else self._as_lists()
        return self._built[compiled]

    def _as_arrays(self) -> Tables:
        return Tables(
            self._is_prefix,
            _as_records(self._spec_entries, SpecEntry),
            _as_records(self._message_entries, MessageEntry),
            _as_records(self._slot_entries, SlotEntry),
            self._syndromes,
            np.array(self._is_page, dtype=np.int64),
        )

    def _as_lists(self) -> Tables:
        return Tables(
            self._is_prefix.tolist(),
            self._spec_entries,
            self._message_entries,
            self._slot_entries,
            self._syndromes.tolist(),
            self._is_page,
        )
