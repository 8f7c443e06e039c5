"""Reading a spec from TOML."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.language.channel_parser import read_channel
from navmsg.codec.language.fingerprint import Meaning, fingerprint_of, with_spec_id
from navmsg.codec.language.meaning_parser import MEANING_TABLES, read_meanings
from navmsg.codec.language.message_parser import LARGEST_NUMBER, read_messages, read_name
from navmsg.codec.language.schedule_parser import read_schedule
from navmsg.codec.language.set_fields import LONGEST_S, SetFields
from navmsg.codec.language.time_parser import check_time_fields, read_time
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import EPHEMERIS, SET_PARAMETERS, SetLayout
from navmsg.codec.spec_data import SpecData
from navmsg.codec.time_system import TimeSystem

FORMAT = 1
"""The version of the spec language."""

_DEFAULT_WINDOW_S = 1200
_TABLES = ("model", "fit", "frame", "message", "time", "channel", "schedule")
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
    def needs_gps_time(self) -> bool: ...
    @property
    def needs(self) -> Sequence[SetKind]: ...


class _FitSpans(NamedTuple):
    window_s: float
    update_s: float
    validity_s: float


def parse_spec(text: str, source: str, models: Mapping[str, ModelTerms]) -> SpecData:
    """The spec in a TOML text. Errors call the text `source`."""
    root = _read_root(text, source)
    name = read_name(root)
    version = root.integer("version", 0, LARGEST_NUMBER)
    system = _read_system(root)
    model = root.table("model")
    model_name = model.choice("name", models, "model")
    terms = models[model_name]
    constants = _read_constants(model, terms)
    spans = _read_fit_spans(root.table("fit", {}))

    kinds = _kinds_of_set(terms)
    messages = read_messages(root, kinds, version)
    by_channel = root.get("by_channel", bool, False)
    back_to_back = root.table("frame").get("back_to_back", bool, False)
    if back_to_back and "satellite_number" not in kinds[EPHEMERIS].carriers:
        by_channel = True
    time = read_time(root)
    if terms.needs_gps_time and (not time.is_gps or time.epoch_is_outside):
        root.fail(f"the model {model_name} needs fields of GPS weeks and seconds", "time")
    _require_parameters(kinds, terms, model, by_channel, time)

    carriers = kinds[EPHEMERIS].carriers
    implied_system = None if "satellite_system" in carriers else system
    implied_validity_s = None if "validity" in carriers else spans.validity_s
    meaning = Meaning(name, version, model_name, constants, implied_system, implied_validity_s)
    meaning = meaning._replace(time=time, back_to_back=back_to_back)
    channel = read_channel(root, messages)
    fields = {
        name: SetLayout(tuple(message for message, _ in kind.messages)).fields
        for name, kind in kinds.items()
        if kind.messages
    }
    meanings = read_meanings(root, {name: KINDS[name] for name in fields if name in KINDS}, fields)
    fingerprint = fingerprint_of(meaning, messages, channel, meanings)
    return SpecData(
        name=name,
        version=version,
        description=root.get("description", str, ""),
        model=model_name,
        constants=constants,
        system=system,
        by_channel=by_channel,
        fallback=root.get("fallback", bool, False),
        **spans._asdict(),
        messages=tuple(with_spec_id(message, fingerprint) for message in messages),
        channel=channel,
        time=time,
        back_to_back=back_to_back,
        schedule=read_schedule(root, messages),
        meanings=meanings,
        fingerprint=fingerprint,
        text=text,
    )


def _read_root(text: str, source: str) -> TomlTable:
    root = TomlTable.parse(text, source)
    spec_format = root.get("format", int)
    if spec_format != FORMAT:
        root.fail(f"this navmsg reads spec format {FORMAT}, not {spec_format}", "format")
    root.allow((*_KEYS, *_TABLES, *MEANING_TABLES))
    return root


def _read_system(root: TomlTable) -> str:
    system = root.get("system", str, "L").upper()
    if not re.fullmatch("[A-Z]", system):
        root.fail(f"system must be one letter, not {system!r}", "system")
    return system


def _read_constants(model: TomlTable, terms: ModelTerms) -> dict[str, float]:
    model.allow(("name", *terms.constant_limits))
    return {key: model.within(key, low, high) for key, (low, high) in terms.constant_limits.items()}


def _read_fit_spans(fit: TomlTable) -> _FitSpans:
    fit.allow(_FitSpans._fields)
    window_s = fit.number("window_s", _DEFAULT_WINDOW_S, positive=True)
    update_s = fit.number("update_s", window_s / 2, positive=True)
    validity_s = fit.number("validity_s", window_s, positive=True)
    if max(window_s, update_s, validity_s) > LONGEST_S:
        fit.fail(f"its spans must be at most {LONGEST_S} s")
    return _FitSpans(window_s, update_s, validity_s)


def _kinds_of_set(terms: ModelTerms) -> dict[str, SetFields]:
    """Each kind that a message may belong to, with no field yet."""
    own_units = {EPHEMERIS: {**terms.units, **SATELLITE_TERMS}} | {
        kind.name: kind.parameters for kind in KINDS.values()
    }
    return {kind: SetFields(kind, {**units, **SET_PARAMETERS}) for kind, units in own_units.items()}


def _require_parameters(
    kinds: Mapping[str, SetFields],
    terms: ModelTerms,
    model: TomlTable,
    by_channel: bool,
    time: TimeSystem,
) -> None:
    ephemeris = kinds[EPHEMERIS]
    if not by_channel:
        ephemeris.require_one_of("satellite_number", model=model)
    for set_fields in kinds.values():
        check_time_fields(time, set_fields, model)
    counts_weeks = not time.counts_days and not time.epoch_is_outside
    if counts_weeks:
        ephemeris.require_one_of("week", "transmit_week", model=model)
    for alternatives in terms.required:
        ephemeris.require_one_of(*alternatives, model=model)
    if {"af1", "af2", "has_clock"} & ephemeris.carriers.keys():
        ephemeris.require_one_of("af0", model=model)
    for kind in terms.needs:
        for parameter in kind.parameters:
            kinds[kind.name].require_one_of(parameter, model=model)
    for set_fields in kinds.values():
        if set_fields.messages and counts_weeks:
            set_fields.require_one_of("time_of_week", model=model)
            if "week" not in set_fields.carriers:
                set_fields.require_one_of("transmit_time", model=model)
