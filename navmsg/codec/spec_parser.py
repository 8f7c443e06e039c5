"""Reading a spec from TOML."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, replace
from typing import Any, Protocol

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import (
    EPHEMERIS,
    SET_PARAMETERS,
    Field,
    Message,
    Slot,
)
from navmsg.codec.set_parser import LONGEST_S, SetFields, read_messages, read_name
from navmsg.codec.spec import Spec
from navmsg.codec.toml_table import TomlTable

FORMAT = 1
"""The version of the spec language."""

_KEYS = ("format", "name", "version", "description", "system", "by_channel", "fallback")


class ModelTerms(Protocol):
    """What the codec must know of a user algorithm."""

    @property
    def units(self) -> Mapping[str, str]: ...
    @property
    def required(self) -> Sequence[Sequence[str]]: ...
    @property
    def constant_limits(self) -> Mapping[str, tuple[float, float]]: ...
    @property
    def needs(self) -> Sequence[SetKind]: ...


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


def _require_parameters(
    kinds: Mapping[str, SetFields], terms: ModelTerms, model: TomlTable, by_channel: bool
) -> None:
    ephemeris = kinds[EPHEMERIS]
    ephemeris.require([("satellite_number",)] * (not by_channel), model)
    ephemeris.require((("week", "transmit_week"), *terms.required), model)
    if {"af1", "af2", "has_clock"} & ephemeris.carriers.keys():
        ephemeris.require((("af0",),), model)
    for kind in terms.needs:
        kinds[kind.name].require([(name,) for name in kind.parameters], model)
    for reader in (reader for reader in kinds.values() if reader.messages):
        dated = "week" if "week" in reader.carriers else "transmit_time"
        reader.require((("time_of_week",), (dated,)), model)


def parse_spec(text: str, source: str, models: Mapping[str, ModelTerms]) -> Spec:
    root = TomlTable.parse(text, source)
    if root.get("format", int) != FORMAT:
        root.fail(f"this navmsg reads spec format {FORMAT}, not {root.content['format']}", "format")
    root.allow((*_KEYS, "model", "fit", "frame", "message"))
    name, version = read_name(root), root.integer("version", 0, 1 << 32)
    system = root.get("system", str, "L").upper()
    if not re.fullmatch("[A-Z]", system):
        root.fail(f"system must be one letter, not {system!r}", "system")

    model = root.table("model")
    model_name = model.choice("name", models, "model")
    terms = models[model_name]
    model.allow(("name", *terms.constant_limits))
    constants = {key: model.within(key, *limits) for key, limits in terms.constant_limits.items()}

    fit = root.table("fit", {})
    fit.allow(("window_s", "update_s", "validity_s"))
    window = fit.number("window_s", 1200, positive=True)
    update = fit.number("update_s", window / 2, positive=True)
    validity = fit.number("validity_s", window, positive=True)
    if max(window, update, validity) > LONGEST_S:
        fit.fail(f"its spans must be at most {LONGEST_S} s")

    units = {EPHEMERIS: terms.units} | {kind.name: kind.parameters for kind in KINDS.values()}
    messages, kinds = read_messages(
        root, {k: {**u, **SET_PARAMETERS} for k, u in units.items()}, version
    )
    by_channel = root.get("by_channel", bool, False)
    _require_parameters(kinds, terms, model, by_channel)
    carried = kinds[EPHEMERIS].carriers
    layout = [[_meaning(slot) for slot in message.slots] for message in messages]
    implied = [
        None if "satellite_system" in carried else system,
        None if "validity" in carried else validity,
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
        by_channel=by_channel,
        fallback=root.get("fallback", bool, False),
        window_s=window,
        update_s=update,
        validity_s=validity,
        messages=tuple(_with_identity(message, fingerprint) for message in messages),
        fingerprint=fingerprint,
        text=text,
    )
