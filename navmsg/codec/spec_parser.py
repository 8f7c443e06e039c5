"""Reading a spec from TOML."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, replace
from typing import Any, Protocol

from navmsg.codec.decoder import SATELLITE_PARAMETERS
from navmsg.codec.layout import SET_PARAMETERS, Field, Message, Slot
from navmsg.codec.message_parser import parse_slots
from navmsg.codec.spec import Spec
from navmsg.codec.toml_table import Table

FORMAT = 1
"""The version of the spec language."""

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,62}")
_ALWAYS_REQUIRED = (("satellite_number",), ("week",), ("time_of_week",))
_LONGEST_S = 10**8
_MOST_WEEKS = 14_000  # with the rest, still within 64-bit nanoseconds


class ModelTerms(Protocol):
    """What the codec must know of a user algorithm."""

    @property
    def units(self) -> Mapping[str, str]: ...
    @property
    def required(self) -> Sequence[Sequence[str]]: ...
    @property
    def constant_names(self) -> Sequence[str]: ...


def _name(table: Table) -> str:
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a name is a letter, then up to 62 letters, digits, dots, dashes or underscores")
    return name


class _Messages:
    """The messages of a spec, checked against each other as they are read."""

    def __init__(self, root: Table, units: Mapping[str, str], version: int) -> None:
        self._frame = root.table("frame")
        self._frame.allow(("header", "trailer"))
        self._units, self._version = units, version
        self.carriers: dict[str, tuple[Field, Table]] = {}
        self._data_fields: dict[str, Field] = {}
        self.messages: list[Message] = []
        tables = list(root.tables("message", "message"))
        if not tables:
            root.fail("a spec needs at least one [[message]]")
        for table in tables:
            self._add(table)
        if len(tables) > 1:
            for table, message in zip(tables, self.messages, strict=True):
                self._check_part_of_set(table, message)

    def _add(self, table: Table) -> None:
        table.allow(("name", "type", "bits", "fields"))
        name, known = _name(table), {"spec_id": 0, "spec_version": self._version}
        if "type" in table:
            known["message_type"] = table.integer("type", 0, 1 << 32)
        header = list(self._frame.tables("header", "field"))
        tables = [*header, *table.tables("fields", "field")]
        tables += self._frame.tables("trailer", "field", [])
        placed = parse_slots(tables, self._units, known)
        first = placed[0][0].field if header else None
        if first is None or first.constant is None or first.parameter == "message_type":
            self._frame.fail("the header must start with a constant, by which frames are found")
        for index, (slot, origin) in enumerate(placed):
            if slot.field.parameter == "message_type" and index >= len(header):
                origin.fail("message_type belongs in the header")
            if slot.field.is_data:
                self._note(slot.field, origin)
        slots = tuple(slot for slot, _ in placed)
        typed = any(slot.field.parameter == "message_type" for slot in slots)
        message = Message(name, known["message_type"] if typed else None, slots)
        declared = table.get("bits", int, message.bits)
        if declared != message.bits:
            table.fail(
                f"the declared length is {declared} bits, but header, fields and trailer add up to"
                f" {message.bits}",
                "bits",
            )
        for other in self.messages:
            if not typed:
                table.fail("with several messages, a field of the header must carry message_type")
            if other.name == name or other.type == message.type:
                table.fail(f"the message {other.name!r} has the same name or type")
        self.messages.append(message)

    def _note(self, field: Field, origin: Table) -> None:
        if self._data_fields.setdefault(field.name, field) != field:
            origin.fail("another message has a field of this name that is defined differently")
        if field.parameter:
            other, _ = self.carriers.setdefault(field.parameter, (field, origin))
            if other.name != field.name:
                origin.fail(f"the field {other.name!r} already carries {field.parameter}")
        limit = {"week": _MOST_WEEKS, "time_of_week": _LONGEST_S, "validity": _LONGEST_S}
        if field.parameter in limit and max(map(abs, field.range)) > limit[field.parameter]:
            origin.fail(f"the range of {field.parameter} must stay within {limit[field.parameter]}")

    def _check_part_of_set(self, table: Table, message: Message) -> None:
        carried = {field.parameter for field in message.fields.values()}
        for parameter in ("issue", *(p for p in SATELLITE_PARAMETERS if p in self.carriers)):
            if parameter not in carried:
                table.fail(f"each message of a set that spans several must carry {parameter}")

    def require(self, groups: Sequence[Sequence[str]], model: Table) -> None:
        for group in groups:
            present = [name for name in group if name in self.carriers]
            if not present:
                model.fail(f"missing parameter: no field carries {' or '.join(group)}")
            if len(present) > 1:
                self.carriers[present[1]][1].fail(f"carry only one of {' and '.join(present)}")


def _meaning(slot: Slot) -> list[Any]:
    """A slot for hashing. Defaults are left out, so that new keys never change an old hash."""
    described = {
        item.name: value
        for item in fields(Field)
        if (value := getattr(slot.field, item.name)) != item.default or item.default is MISSING
    }
    return [described, slot.bits]


def _with_identity(message: Message, fingerprint: str) -> Message:
    def filled(slot: Slot) -> Slot:
        if slot.field.parameter != "spec_id":
            return slot
        identity = int(fingerprint, 16) >> 256 - slot.bits
        return replace(slot, field=replace(slot.field, constant=identity))

    return replace(message, slots=tuple(map(filled, message.slots)))


def parse_spec(text: str, source: str, models: Mapping[str, ModelTerms]) -> Spec:
    root = Table.parse(text, source)
    if root.get("format", int) != FORMAT:
        root.fail(f"this navmsg reads spec format {FORMAT}, not {root.content['format']}", "format")
    root.allow(
        ("format", "name", "version", "description", "system", "model", "fit", "frame", "message")
    )
    name, version = _name(root), root.integer("version", 0, 1 << 32)
    system = root.get("system", str, "L")
    if not re.fullmatch("[A-Z]", system):
        root.fail(f"system must be one capital letter, not {system!r}", "system")

    model = root.table("model")
    model_name = model.choice("name", models, "model")
    terms = models[model_name]
    model.allow(("name", *terms.constant_names))
    constants = {key: model.number(key, positive=True) for key in terms.constant_names}

    fit = root.table("fit", {})
    fit.allow(("window_s", "update_s"))
    window = fit.number("window_s", 1200, positive=True)
    update = fit.number("update_s", window / 2, positive=True)
    if max(window, update) > _LONGEST_S:
        fit.fail(f"window_s and update_s must be at most {_LONGEST_S}")

    read = _Messages(root, {**terms.units, **SET_PARAMETERS}, version)
    read.require((*_ALWAYS_REQUIRED, *terms.required), model)
    if {"af1", "af2", "has_clock"} & read.carriers.keys():
        read.require((("af0",),), model)

    layout = [[_meaning(slot) for slot in message.slots] for message in read.messages]
    implied = [
        None if "satellite_system" in read.carriers else system,
        None if "validity" in read.carriers else window,
    ]
    meaning = json.dumps([name, version, model_name, constants, implied, layout], sort_keys=True)
    fingerprint = hashlib.sha256(meaning.encode()).hexdigest()
    return Spec(
        name=name,
        version=version,
        description=root.get("description", str, ""),
        model=model_name,
        constants=constants,
        system=system,
        window_s=window,
        update_s=update,
        messages=tuple(_with_identity(message, fingerprint) for message in read.messages),
        fingerprint=fingerprint,
        text=text,
    )
