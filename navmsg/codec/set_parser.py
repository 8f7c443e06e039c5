"""Reading a spec's messages, and checking those of one set against each other."""

import re
from collections.abc import Mapping, Sequence

from navmsg.codec.decoder import SATELLITE_PARAMETERS
from navmsg.codec.layout import EPHEMERIS, Field, Message
from navmsg.codec.message_parser import parse_slots
from navmsg.codec.toml_table import Table

LONGEST_S = 10**8
_LIMITS = {"week": 14_000, "time_of_week": LONGEST_S, "validity": LONGEST_S}  # 64-bit nanoseconds
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,62}")


def read_name(table: Table) -> str:
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a name is a letter, then up to 62 letters, digits, dots, dashes or underscores")
    return name


class SetReader:
    """The fields of one kind of set, each with the table it came from."""

    def __init__(self, kind: str, units: Mapping[str, str]) -> None:
        self.kind, self.units = kind, units
        self.carriers: dict[str, tuple[Field, Table]] = {}
        self.messages: list[tuple[Message, Table]] = []
        self._fields: dict[str, Field] = {}

    def add_field(self, field: Field, origin: Table) -> None:
        if self._fields.setdefault(field.name, field) != field:
            origin.fail("another message has a field of this name that is defined differently")
        if field.parameter:
            other, _ = self.carriers.setdefault(field.parameter, (field, origin))
            if other.name != field.name:
                origin.fail(f"the field {other.name!r} already carries {field.parameter}")
        if field.parameter in _LIMITS and max(map(abs, field.range)) > _LIMITS[field.parameter]:
            origin.fail(
                f"the range of {field.parameter} must stay within {_LIMITS[field.parameter]}"
            )

    def check_joinable(self) -> None:
        needed = ("issue", *(name for name in SATELLITE_PARAMETERS if name in self.carriers))
        for message, table in self.messages if len(self.messages) > 1 else ():
            carried = {field.parameter for field in message.fields.values()}
            for parameter in (name for name in needed if name not in carried):
                table.fail(f"each message of a set that spans several must carry {parameter}")

    def require(self, groups: Sequence[Sequence[str]], model: Table) -> None:
        where = "" if self.kind == EPHEMERIS else f' in a message with set = "{self.kind}"'
        for group in groups:
            present = [name for name in group if name in self.carriers]
            if not present:
                model.fail(f"missing parameter: no field carries {' or '.join(group)}{where}")
            if len(present) > 1:
                self.carriers[present[1]][1].fail(f"carry only one of {' and '.join(present)}")


def _message(table: Table, frame: Table, reader: SetReader, version: int) -> Message:
    name, known = read_name(table), {"spec_id": 0, "spec_version": version}
    if "type" in table:
        known["message_type"] = table.integer("type", 0, 1 << 32)
    header = list(frame.tables("header", "field"))
    tables = [*header, *table.tables("fields", "field"), *frame.tables("trailer", "field", [])]
    placed = parse_slots(tables, reader.units, known)
    first = placed[0][0].field if header else None
    if first is None or first.constant is None or first.parameter == "message_type":
        frame.fail("the header must start with a constant, by which frames are found")
    for index, (slot, origin) in enumerate(placed):
        if slot.field.parameter == "message_type" and index >= len(header):
            origin.fail("message_type belongs in the header")
        if slot.field.is_data:
            reader.add_field(slot.field, origin)
    slots = tuple(slot for slot, _ in placed)
    typed = any(slot.field.parameter == "message_type" for slot in slots)
    message = Message(name, known["message_type"] if typed else None, slots, reader.kind)
    declared = table.get("bits", int, message.bits)
    if declared != message.bits:
        table.fail(
            f"the declared length is {declared} bits, but header, fields and trailer add up to"
            f" {message.bits}",
            "bits",
        )
    return message


def read_sets(
    root: Table, units: Mapping[str, Mapping[str, str]], version: int
) -> tuple[list[Message], dict[str, SetReader]]:
    """All messages in order, and what each kind of set holds. `units` is by kind."""
    frame = root.table("frame")
    frame.allow(("header", "trailer"))
    readers = {kind: SetReader(kind, parameters) for kind, parameters in units.items()}
    messages: list[Message] = []
    for table in root.tables("message", "message"):
        table.allow(("name", "type", "set", "bits", "fields"))
        reader = readers[table.choice("set", readers) if "set" in table else EPHEMERIS]
        message = _message(table, frame, reader, version)
        for other in messages:
            if message.type is None:
                table.fail("with several messages, a field of the header must carry message_type")
            if other.name == message.name or other.type == message.type:
                table.fail(f"the message {other.name!r} has the same name or type")
        messages.append(message)
        reader.messages.append((message, table))
    for reader in readers.values():
        reader.check_joinable()
    return messages, readers
