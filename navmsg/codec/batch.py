"""Specs compiled to tables of integers, with which scan.py checks and unpacks frames."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.checks import CHECKS
from navmsg.codec.layout import Message, Slot
from navmsg.codec.scan import CHAIN, CHUNK_BITS, EVERY, GREEDY, HEAD, PREFIX_BITS, scan
from navmsg.codec.spec_data import SpecData

Columns = dict[str, Ints]
_SUM_BITS = 62
_WORTH_COMPILING = 1 << 17  # bytes that plain Python scans in about the time numba takes to load


class FrameGroup(NamedTuple):
    """Good frames of one message, with the bit at which each starts."""

    spec: SpecData
    message: Message
    starts: Ints
    inverted: Ints
    columns: Columns

    def take(self, rows: Any) -> "FrameGroup":
        """The frames at some indices, or in a slice."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return FrameGroup(self.spec, self.message, self.starts[rows], self.inverted[rows], columns)

    def shifted(self, bits: int) -> "FrameGroup":
        """The same frames in a stream that has so many more bits before them."""
        return self._replace(starts=self.starts + bits)

    def rows(self) -> list[dict[str, int]]:
        """The raw integers of each frame."""
        if not self.columns:
            return [{} for _ in self.starts]
        rows = zip(*(column.tolist() for column in self.columns.values()), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in rows]


def _conditions(message: Message) -> tuple[list[int], int, int]:
    """What each bit on the air adds to a frame's conditions, their sum if all hold, how many."""
    effects, target, used = [0] * (message.bits + -message.bits % CHUNK_BITS), 0, 0
    for slot in (slot for slot in message.slots if not slot.field.is_data):
        for power in range(slot.bits):
            effects[slot.start + slot.bits - 1 - power] ^= 1 << used + power
        covered = [bit for first, last in slot.field.covers for bit in range(first, last + 1)]
        for power, bit in enumerate(reversed(covered)):
            effects[bit] ^= CHECKS[str(slot.field.check)].compute(1 << power) << used
        target |= (slot.field.constant or 0) << used
        used += slot.bits
    for control, mask in message.inversions:
        for bit in (bit for bit in range(message.bits) if mask >> message.bits - 1 - bit & 1):
            effects[control] ^= effects[bit]
    return effects, target, used


@lru_cache(maxsize=256)
def _sums(message: Message) -> Ints:
    """For each value of each byte, its part of a sum that is zero for a good frame.

    Constants, checks and GPS's inversions are all linear, so one table holds them all.
    """
    effects, target, used = _conditions(message)
    ones, tables = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1), []
    for low in range(0, used, _SUM_BITS):
        part = np.array([effect >> low & (1 << _SUM_BITS) - 1 for effect in effects])
        table = np.bitwise_xor.reduce(part.reshape(-1, 1, 8) * ones, axis=2)
        table[0] ^= target >> low & (1 << _SUM_BITS) - 1
        tables.append(table.ravel())
    return np.concatenate(tables)


def slot_place(message: Message, slot: Slot | None) -> list[int]:
    """First bit, width, and the bit that inverts the slot or −1."""
    if slot is None:
        return [0, 0, -1]
    controls = (
        bit for bit, mask in message.inversions if mask >> message.bits - 1 - slot.start & 1
    )
    return [slot.start, slot.bits, next(controls, -1)]


@cache
def _compiled_scan() -> Any:
    from navmsg.compiled import kernel

    return kernel(scan)


class Scanner:
    """A spec's tables are made when its sync word is first seen. The earlier of two specs wins."""

    _work = 0  # of all scanners: the compiled loop is loaded once for them all

    def __init__(self, specs: Sequence[SpecData], compiled: bool = False) -> None:
        self._specs, self._wants_compiled = specs, compiled
        self._prefixes, self._rows = np.zeros(1 << PREFIX_BITS, dtype=np.int64), []
        for spec in specs:
            value, bits = spec.sync
            seen = min(bits, PREFIX_BITS)
            self._prefixes.reshape(1 << seen, -1)[[value >> bits - seen, ~value >> bits - seen]] = 1
            self._rows.append(
                [value, bits, *slot_place(spec.messages[0], spec.messages[0].type_slot), 0, 0]
            )
        self._known: list[tuple[SpecData, Message]] = []
        self._messages: list[list[int]] = []
        self._slots: list[list[int]] = []
        self._sums, self._tables = np.empty(0, dtype=np.int64), dict[bool, list[Any]]()
        self._shortest = min(message.bits for spec in specs for message in spec.messages)
        self._columns = HEAD + max(len(m.data_fields) for spec in specs for m in spec.messages)

    def _prepare(self, index: int) -> None:
        spec, first_message = self._specs[index], len(self._messages)
        for message in spec.messages:
            first_sum, first_slot = len(self._sums), len(self._slots)
            self._sums = np.concatenate([self._sums, _sums(message)])
            for slot in (slot for slot in message.slots if slot.field.is_data):
                sign = (slot.field.signed and slot.is_top) << slot.bits - 1
                column = HEAD + message.data_fields.index(slot.field.name)
                self._slots.append(
                    [*slot_place(message, slot), sign, slot.shift, column, int(not slot.is_top)]
                )
            kind = -1 if message.type is None else message.type
            self._messages.append(
                [kind, message.bits, first_sum, len(self._sums), first_slot, len(self._slots)]
            )
            self._known.append((spec, message))
        self._rows[index][-2:] = first_message, len(self._messages)
        self._tables.clear()

    def _arguments(self, compiled: bool) -> list[Any]:
        if compiled not in self._tables:
            shaped = zip((self._rows, self._messages, self._slots), (7, 6, 7), strict=True)
            tables = [np.array(rows, dtype=np.int64).reshape(-1, size) for rows, size in shaped]
            arrays = [self._prefixes, *tables, self._sums]
            self._tables[compiled] = arrays if compiled else [array.tolist() for array in arrays]
        return self._tables[compiled]

    def scan(
        self, data: bytes, place: int, last: int, final: bool, stride: int = 0, mode: int = GREEDY
    ) -> tuple[list[FrameGroup], int, int]:
        """The frames from bit `place` to before `last`, the bit reached, and how many failed."""
        unsynced = mode != CHAIN and not stride and min(s.sync.bits for s in self._specs) < 8
        Scanner._work += len(data) * (64 if unsynced else 1)
        compiled = self._wants_compiled or Scanner._work >= _WORTH_COMPILING
        # Little-endian words of the reversed bytes are the stream's big-endian ones, uncopied.
        backwards = np.zeros(len(data) + 16, dtype=np.uint8)
        backwards[16:] = np.frombuffer(data, np.uint8)[::-1]
        words = np.ndarray(len(data) + 9, "<i8", backwards, strides=(1,))[::-1]
        run: Any = _compiled_scan() if compiled else scan
        stream = words if compiled else words.tolist()
        groups, rejected, needed = [], 0, 0
        most = max(last - place, 0) if mode == EVERY else 8 * len(data) // self._shortest
        while needed >= 0:
            out = np.empty((self._columns, most + 1), dtype=np.int64)
            limits = (place, last, 8 * len(data), final, stride, mode)
            found, place, failed, needed = run(stream, *self._arguments(compiled), out, *limits)
            rejected += failed
            for index in np.flatnonzero(np.bincount(out[1, :found])):
                (spec, message), mine = self._known[index], np.flatnonzero(out[1, :found] == index)
                table = (
                    out[:, :found]
                    if len(mine) == found
                    else out[: HEAD + len(message.data_fields)].take(mine, axis=1)
                )
                columns = dict(zip(message.data_fields, table[HEAD:], strict=False))
                groups.append(FrameGroup(spec, message, table[0], table[2], columns))
            if needed >= 0:
                self._prepare(needed)
        return groups, place, rejected
