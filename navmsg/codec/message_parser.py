"""Reading the fields of one message from a spec."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from navmsg.codec.checks import CHECKS
from navmsg.codec.layout import FRAME_PARAMETERS, Field, Slot
from navmsg.codec.toml_table import TomlTable
from navmsg.codec.units import parse_unit

MAX_DATA_BITS = 52  # a double holds every such integer, and its half
MAX_CONSTANT_BITS = 64
MAX_FRAME_BITS = 8192
ANY_TYPE = -1
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_COUNTS = (
    "satellite_system",
    "satellite_number",
    "week",
    "transmit_week",
    "issue",
    "health",
    "has_clock",
)
_DATA_KEYS = (
    "name",
    "bits",
    "signed",
    "lsb",
    "offset",
    "unit",
    "parameter",
    "parts",
    "volatile",
    "mask",
)


def _scaling(table: TomlTable, field: Field, units: Mapping[str, str]) -> Field:
    parameter = table.choice("parameter", units) if "parameter" in table else None
    wanted = units[parameter] if parameter else None
    if "unit" not in table and wanted not in (None, "1"):
        table.fail(f"the key 'unit' is missing; {parameter} needs {wanted} or one of its kind")
    unit = table.get("unit", str, "1")
    unit = unit if unit[:2] in ("Mm", "Ms") else unit.lower()  # those would be mega, not milli
    with table.blame("unit"):
        si = parse_unit(unit).si
    if wanted not in (None, si):
        table.fail(f"the unit {unit} does not suit {parameter}, which is in {wanted}", "unit")
    lsb, offset = table.number("lsb", 1, positive=True), table.number("offset", 0)
    if parameter in _COUNTS and (lsb != 1 or offset % 1):
        table.fail(f"{parameter} is a count: its lsb must be 1 and its offset whole")
    signed = table.get("signed", bool, False)
    if "mask" in table:
        if parameter != "health":
            table.fail("only health has a mask", "mask")
        field = replace(field, mask=table.integer("mask", *field.raw_range))
    return replace(field, signed=signed, lsb=lsb, offset=offset, unit=unit, parameter=parameter)


def _check(table: TomlTable, field: Field, start: int) -> Field:
    kind = table.choice("check", CHECKS)
    if field.bits != CHECKS[kind].bits:
        table.fail(f"{kind} takes {CHECKS[kind].bits} bits, not {field.bits}", "bits")
    word = CHECKS[kind].word
    reach = word and word.data_bits + word.previous_bits
    if reach and ("covers" in table or start < reach - 2):
        table.fail(f"{kind} ends a word of 24 data bits, and always covers just that")
    covers = table.get("covers", list, [[max(start - reach, 0) if reach else 0, start - 1]])
    for run in covers or [None]:
        is_pair = isinstance(run, list) and [type(bit) for bit in run] == [int, int]
        if not (is_pair and 0 <= run[0] <= run[1] < start):
            table.fail(f"covers must list runs [first, last] of bits 0 to {start - 1}", "covers")
    return replace(field, check=kind, covers=tuple((first, last) for first, last in covers))


def _field(
    table: TomlTable, start: int, units: Mapping[str, str], known: Mapping[str, int]
) -> Field:
    table.allow((*_DATA_KEYS, "constant", "check", "covers"))
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a field's name is a letter, then up to 62 letters, digits or underscores")
    field = Field(name, table.integer("bits", 1, MAX_CONSTANT_BITS))
    parameter = table.get("parameter", str, "").lower()
    if "check" in table:
        table.allow(("name", "bits", "check", "covers"))
        return _check(table, field, start)
    if parameter in FRAME_PARAMETERS:
        table.allow(("name", "bits", "parameter"))
        if parameter not in known:
            table.fail("the field carries message_type, but a message has no 'type'")
        if known[parameter] == ANY_TYPE:
            return field
        table.integer("bits", 1, MAX_DATA_BITS)
        if known[parameter] >> field.bits:
            table.fail(f"{field.bits} bits cannot hold {parameter} {known[parameter]}")
        return replace(field, parameter=parameter, constant=known[parameter])
    if "constant" in table:
        table.allow(("name", "bits", "constant"))
        return replace(field, constant=table.integer("constant", *field.raw_range))
    table.allow(_DATA_KEYS)
    table.integer("bits", 1, MAX_DATA_BITS)
    return _scaling(table, field, {**units, **dict.fromkeys(FRAME_PARAMETERS, "1")})


class SlotPlacer:
    """Lays the fields of one message end to end, and steps round the frame's inserts."""

    def __init__(
        self,
        message: str,
        units: Mapping[str, str],
        known: Mapping[str, int],
        inserts: Iterable[TomlTable],
    ) -> None:
        """`known` has the frame's constants."""
        self.slots: list[tuple[Slot, TomlTable]] = []
        self._message, self._units, self._known = message, units, known
        self._fields: dict[str, tuple[Field, TomlTable]] = {}
        self._parts_left: dict[str, list[int]] = {}
        self._inserts, self._end = list(inserts), 0
        for insert in self._inserts:
            insert.allow(("at", "fields"))

    def _insert(self) -> None:
        while self._inserts and self._inserts[0].get("at", int) <= self._end:
            insert = self._inserts.pop(0)
            if insert.get("at", int) < self._end:
                insert.fail(
                    f"inserts must follow each other, and bit {insert.get('at', int)} is taken"
                )
            for table in insert.tables("fields", "field"):
                self.add(table)

    def _declare(self, table: TomlTable) -> str:
        field = _field(table, self._end, self._units, self._known)
        name = field.name
        if name in self._fields:
            table.fail("the message already has a field of this name")
        parts = table.get("parts", list, [field.bits])
        if not all(type(p) is int and p > 0 for p in parts) or sum(parts) != field.bits:
            table.fail(f"parts must be widths that add up to {field.bits}", "parts")
        if table.get("volatile", bool, False):
            field = replace(field, name=f"{self._message}_{name}", volatile_in=self._message)
        if any(field.name == earlier.name for earlier, _ in self._fields.values()):
            table.fail(f"a volatile field takes its message's name, so two are {field.name!r}")
        self._fields[name], self._parts_left[name] = (field, table), list(parts)
        return name

    def add(self, table: TomlTable) -> None:
        self._insert()
        if "continues" in table:
            table.allow(("continues",))
            name = table.get("continues", str)
            if not self._parts_left.get(name):
                table.fail(f"no earlier field {name!r} has a part left to place")
        else:
            name = self._declare(table)
        field, left = self._fields[name][0], self._parts_left[name].pop(0)
        while left:
            self._insert()
            bits = min(left, self._inserts[0].get("at", int) - self._end) if self._inserts else left
            if bits < left and not field.is_data:
                table.fail("an insert may split only a data field")
            left -= bits
            self.slots.append(
                (Slot(field, self._end, bits, left + sum(self._parts_left[name])), table)
            )
            self._end += bits
            if self._end > MAX_FRAME_BITS:
                table.fail(f"a frame may have at most {MAX_FRAME_BITS} bits")

    def finish(self) -> None:
        self._insert()
        for insert in self._inserts:
            insert.fail(
                f"the message {self._message!r} ends at bit {self._end}, before this insert"
            )
        for name, left in self._parts_left.items():
            if left:
                self._fields[name][1].fail(
                    f'{sum(left)} bits are not placed; add {{ continues = "{name}" }}'
                )
