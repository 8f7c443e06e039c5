"""Reading a spec's messages, and checking those of one set against each other."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from navmsg.codec.layout import EPHEMERIS, OTHER, SATELLITE_PARAMETERS, Field, Message
from navmsg.codec.message_parser import ANY_TYPE, SlotPlacer
from navmsg.codec.toml_table import TomlTable

LONGEST_S = 10**8
_OPAQUE_BITS = 32
_LIMITS = {  # so that times stay within 64-bit nanoseconds
    **dict.fromkeys(("week", "transmit_week"), 14_000),
    **dict.fromkeys(("time_of_week", "transmit_time", "validity"), LONGEST_S),
}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,62}")


def read_name(table: TomlTable) -> str:
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a name is a letter, then up to 62 letters, digits, dots, dashes or underscores")
    return name


class SetFields:
    """The fields of one kind of set, each with the table it came from."""

    def __init__(self, kind: str, units: Mapping[str, str]) -> None:
        self.kind, self.units = kind, units
        self.carriers: dict[str, tuple[Field, TomlTable]] = {}
        self.messages: list[tuple[Message, TomlTable]] = []
        self._fields: dict[str, Field] = {}

    def add_field(self, field: Field, origin: TomlTable) -> None:
        if self._fields.setdefault(field.name, field) != field:
            origin.fail("another message has a field of this name that is defined differently")
        if field.parameter:
            other, _ = self.carriers.setdefault(field.parameter, (field, origin))
            if other.name != field.name and not (other.volatile_in and field.volatile_in):
                origin.fail(f"the field {other.name!r} already carries {field.parameter}")
        if field.parameter in _LIMITS and max(map(abs, field.range)) > _LIMITS[field.parameter]:
            origin.fail(
                f"the range of {field.parameter} must stay within {_LIMITS[field.parameter]}"
            )

    def check_joinable(self, by_channel: bool) -> None:
        """Each message of a set that spans several must say to which set it belongs."""
        naming = () if by_channel else (n for n in SATELLITE_PARAMETERS if n in self.carriers)
        needed = ("issue" if "issue" in self.carriers else "time_of_week", *naming)
        for message, table in self.messages if len(self.messages) > 1 else ():
            carried = {
                field.parameter for field in message.fields.values() if not field.volatile_in
            }
            for parameter in needed[table.get("standalone", bool, False) :]:
                if parameter not in carried:
                    table.fail(f"each message of a set that spans several must carry {parameter}")

    def require(self, groups: Sequence[Sequence[str]], model: TomlTable) -> None:
        where = "" if self.kind == EPHEMERIS else f' in a message with set = "{self.kind}"'
        for group in groups:
            present = [name for name in group if name in self.carriers]
            if not present:
                model.fail(f"missing parameter: no field carries {' or '.join(group)}{where}")
            if len(present) > 1:
                self.carriers[present[1]][1].fail(f"carry only one of {' and '.join(present)}")


def _message(table: TomlTable, frame: TomlTable, reader: SetFields, version: int) -> Message:
    name, known = read_name(table), {"spec_id": 0, "spec_version": version}
    if reader.kind == OTHER:
        known["message_type"] = ANY_TYPE
    elif "type" in table:
        known["message_type"] = table.integer("type", 0, 1 << 32)
    prefix = re.sub(r"\W", "_", name)
    placer = SlotPlacer(prefix, reader.units, known, frame.tables("inserts", "insert", []))
    for item in frame.tables("header", "field"):
        placer.add(item)
    header = len(placer.slots)
    for item in (*table.tables("fields", "field"), *frame.tables("trailer", "field", [])):
        placer.add(item)
    placer.finish()
    placed = placer.slots
    fields = [slot.field for slot, _ in placed]
    if not fields or (fields[0].constant is None and not any(field.check for field in fields)):
        frame.fail("frames cannot be found without a constant at their start or a check")
    for index, (slot, origin) in enumerate(placed):
        if slot.field.parameter == "message_type" and index >= header:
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


def _opaque(model: TomlTable) -> TomlTable:
    """A message as long as this one, whose content has no meaning."""
    bits = sum(field.get("bits", 0) for field in model.get("fields", list))
    sizes = [min(_OPAQUE_BITS, bits - start) for start in range(0, bits, _OPAQUE_BITS)]
    fields = [{"name": f"payload{k}", "bits": size} for k, size in enumerate(sizes)]
    return replace(model, content={"name": OTHER, "fields": fields})


def read_messages(
    root: TomlTable, units: Mapping[str, Mapping[str, str]], version: int
) -> tuple[list[Message], dict[str, SetFields]]:
    """All messages in order, and what each kind of set holds. `units` is by kind."""
    frame = root.table("frame")
    frame.allow(("header", "trailer", "inserts", "pass_other_types"))
    readers = {kind: SetFields(kind, parameters) for kind, parameters in units.items()}
    messages: list[Message] = []
    for table in root.tables("message", "message"):
        table.allow(("name", "type", "set", "standalone", "bits", "fields"))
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
        reader.check_joinable(root.get("by_channel", bool, False))
    if frame.get("pass_other_types", bool, False):
        if len({message.bits for message in messages}) != 1 or messages[0].type is None:
            frame.fail("to pass other types through, all messages need a type and one length")
        if any(message.name == OTHER for message in messages):
            frame.fail(f"frames that are passed through are called {OTHER!r}; rename that message")
        opaque = SetFields(OTHER, units[EPHEMERIS])
        messages.append(
            _message(_opaque(next(root.tables("message", "message"))), frame, opaque, version)
        )
    return messages, readers
