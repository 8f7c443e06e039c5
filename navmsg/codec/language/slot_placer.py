"""Laying the fields of one message end to end."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from navmsg.codec.language.field_parser import MAX_FRAME_BITS, read_field, spare_pieces
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Field, Slot


class PlacedSlot(NamedTuple):
    slot: Slot
    table: TomlTable  # for errors to point at


class _Declared(NamedTuple):
    field: Field
    table: TomlTable
    parts_left: list[int]  # the widths of the parts that are not yet placed


class SlotPlacer:
    """Places each field after the last, and steps round the frame's inserts."""

    def __init__(
        self,
        message_name: str,
        units: Mapping[str, str],
        frame_values: Mapping[str, int],
        inserts: Iterable[TomlTable],
    ) -> None:
        """`units` and `frame_values` are those of `read_field`."""
        self.placed: list[PlacedSlot] = []
        self._message_name = message_name
        self._units = units
        self._frame_values = frame_values
        self._declared: dict[str, _Declared] = {}
        self._end = 0  # the first bit that is still free
        self._inserts = list(inserts)
        for insert in self._inserts:
            insert.allow(("at", "fields"))

    def add(self, table: TomlTable) -> None:
        """Place a new field or its first part, or the next part of an earlier one."""
        for piece in spare_pieces(table):
            self._place(piece)

    def _place(self, table: TomlTable) -> None:
        self._place_due_inserts()
        declared = self._continued(table) if "continues" in table else self._declare(table)
        bits_left = declared.parts_left.pop(0)
        while bits_left:
            self._place_due_inserts()
            bits = bits_left
            if self._inserts:
                bits = min(bits, self._next_insert_at() - self._end)
            if bits < bits_left and not declared.field.is_data:
                table.fail("an insert may split only a data field")
            bits_left -= bits
            shift = bits_left + sum(declared.parts_left)
            self.placed.append(PlacedSlot(Slot(declared.field, self._end, bits, shift), table))
            self._end += bits
            if self._end > MAX_FRAME_BITS:
                table.fail(f"a frame may have at most {MAX_FRAME_BITS} bits")

    def finish(self) -> None:
        """Make sure that every insert and every part has its place."""
        self._place_due_inserts()
        if self._inserts:
            self._inserts[0].fail(
                f"the message {self._message_name!r} ends at bit {self._end}, before this insert"
            )
        for name, declared in self._declared.items():
            if bits_left := sum(declared.parts_left):
                declared.table.fail(
                    f'{bits_left} bits are not placed; add {{ continues = "{name}" }}'
                )

    def _next_insert_at(self) -> int:
        return self._inserts[0].get("at", int)

    def _place_due_inserts(self) -> None:
        while self._inserts and (bit := self._next_insert_at()) <= self._end:
            insert = self._inserts.pop(0)
            if bit < self._end:
                insert.fail(f"inserts must follow each other, and bit {bit} is taken")
            for table in insert.tables("fields", "field"):
                self.add(table)

    def _continued(self, table: TomlTable) -> _Declared:
        table.allow(("continues",))
        name = table.get("continues", str)
        declared = self._declared.get(name)
        if declared is None or not declared.parts_left:
            table.fail(f"no earlier field {name!r} has a part left to place")
        return declared

    def _declare(self, table: TomlTable) -> _Declared:
        field = read_field(table, self._end, self._units, self._frame_values)
        name = field.name
        if name in self._declared:
            table.fail("the message already has a field of this name")
        parts = table.get("parts", list, [field.bits])
        if not all(type(part) is int and part > 0 for part in parts) or sum(parts) != field.bits:
            table.fail(f"parts must be widths that add up to {field.bits}", "parts")
        if table.get("volatile", bool, False):
            message = self._message_name
            field = replace(field, name=f"{message}_{name}", volatile_in=message)
        if any(field.name == earlier.field.name for earlier in self._declared.values()):
            table.fail(f"a volatile field takes its message's name, so two are {field.name!r}")
        self._declared[name] = _Declared(field, table, list(parts))
        return self._declared[name]
