"""Laying the fields of one message end to end."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

from navmsg.codec.language.field_parser import MAX_FRAME_BITS, read_field, spare_pieces
from navmsg.codec.language.owners import OwnedField
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Field, Place, Slot


class PlacedSlot(NamedTuple):
    slot: Slot
    table: TomlTable  # for errors to point at
    owners: tuple[Place, ...]  # none if it belongs to every set of the message
    name_in_set: str


@dataclass
class Declared:
    """A field whose parts are being placed."""

    field: Field
    table: TomlTable
    name_in_set: str
    parts_left: list[int]  # the widths of the parts that are not yet placed
    messages: int = 1  # in how many it has had a part

    def fail_as_unfinished(self) -> NoReturn:
        name = self.table.get("name", str)
        self.table.fail(
            f'{sum(self.parts_left)} bits are not placed; add {{ continues = "{name}" }}'
        )


class SlotPlacer:
    """Places each field after the last, and steps round the frame's inserts."""

    def __init__(
        self,
        message_name: str,
        units: Mapping[str, str],
        frame_values: Mapping[str, int],
        inserts: Iterable[TomlTable],
        unfinished: dict[str, Declared],
    ) -> None:
        """`units` and `frame_values` are those of `read_field`, for the fields of the frame.

        unfinished: the fields that earlier messages have begun. `finish` brings it up to date.
        """
        self._unfinished = unfinished
        self.placed: list[PlacedSlot] = []
        self._message_name = message_name
        self._units = units
        self._frame_values = frame_values
        self._declared: dict[str, Declared] = {}
        self._end = 0  # the first bit that is still free
        self._inserts = list(inserts)
        for insert in self._inserts:
            insert.allow(("at", "fields"))

    def add(self, table: TomlTable) -> None:
        """Place a field of the frame, which all sets of the message have."""
        self.add_owned(OwnedField(table, (), ""), self._units)

    def add_owned(self, owned: OwnedField, units: Mapping[str, str]) -> None:
        """Place a new field or its first part, or the next part of an earlier one."""
        for piece in spare_pieces(owned.table):
            self._place(owned._replace(table=piece), units)

    def _place(self, owned: OwnedField, units: Mapping[str, str]) -> None:
        self._place_due_inserts()
        table = owned.table
        declared = self._continued(owned) if "continues" in table else self._declare(owned, units)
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
            slot = Slot(declared.field, self._end, bits, shift)
            self.placed.append(PlacedSlot(slot, table, owned.owners, declared.name_in_set))
            self._end += bits
            if self._end > MAX_FRAME_BITS:
                table.fail(f"a frame may have at most {MAX_FRAME_BITS} bits")

    def finish(self, continued_later: Collection[str]) -> None:
        """Make sure that every insert and every part has its place, here or in a later message."""
        self._place_due_inserts()
        if self._inserts:
            self._inserts[0].fail(
                f"the message {self._message_name!r} ends at bit {self._end}, before this insert"
            )
        for name, declared in self._declared.items():
            if declared.parts_left:
                if name not in continued_later:
                    declared.fail_as_unfinished()
                self._unfinished[name] = declared
            if declared.parts_left or declared.messages > 1:
                self._make_a_part_of(declared)

    def _make_a_part_of(self, declared: Declared) -> None:
        """A message holds its part of a field that spans several as an unsigned field."""
        if declared.field.volatile_in:
            declared.table.fail("a volatile field cannot span several messages", "volatile")
        suffix = f"_part{declared.messages}"
        part = Field(
            declared.field.name + suffix,
            sum(each.slot.bits for each in self.placed if each.slot.field is declared.field),
            part_of=replace(declared.field, name=declared.name_in_set),
            part_shift=sum(declared.parts_left),
        )
        if part.name in self._declared:
            declared.table.fail(f"its part is called {part.name!r}, as another field is")
        for index, placed in enumerate(self.placed):
            if placed.slot.field is declared.field:
                slot = replace(placed.slot, field=part, shift=placed.slot.shift - part.part_shift)
                self.placed[index] = placed._replace(
                    slot=slot, name_in_set=declared.name_in_set + suffix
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

    def _continued(self, owned: OwnedField) -> Declared:
        table = owned.table
        table.allow(("continues",))
        name = owned.prefix + table.get("continues", str)
        if name not in self._declared and name in self._unfinished:
            self._declared[name] = self._unfinished.pop(name)
            self._declared[name].messages += 1
        declared = self._declared.get(name)
        if declared is None or not declared.parts_left:
            table.fail(f"no earlier field {table.get('continues', str)!r} has a part left to place")
        return declared

    def _declare(self, owned: OwnedField, units: Mapping[str, str]) -> Declared:
        table = owned.table
        field = read_field(table, self._end, units, self._frame_values)
        name_in_set, name = field.name, owned.prefix + field.name
        if name in self._declared:
            table.fail(f"the message {self._message_name!r} already has a field of this name")
        parts = table.get("parts", list, [field.bits])
        if not all(type(part) is int and part > 0 for part in parts) or sum(parts) != field.bits:
            table.fail(f"parts must be widths that add up to {field.bits}", "parts")
        if table.get("volatile", bool, False):
            message = self._message_name
            field = replace(field, name=f"{message}_{name}", volatile_in=message)
            name_in_set = field.name
        elif owned.prefix:
            field = replace(field, name=name)
        if any(field.name == earlier.field.name for earlier in self._declared.values()):
            table.fail(f"a volatile field takes its message's name, so two are {field.name!r}")
        self._declared[name] = Declared(field, table, name_in_set, list(parts))
        return self._declared[name]
