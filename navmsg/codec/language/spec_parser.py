"""Reading a spec from TOML."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.language.channel_parser import read_channel
from navmsg.codec.language.clock_rules import check_clock_set, read_clock_update
from navmsg.codec.language.document_parser import read_document_notes
from navmsg.codec.language.fingerprint import Meaning, fingerprint_of, with_spec_id
from navmsg.codec.language.meaning_parser import MEANING_TABLES, read_meanings
from navmsg.codec.language.message_parser import LARGEST_NUMBER, read_messages, read_name
from navmsg.codec.language.schedule_parser import read_schedule
from navmsg.codec.language.set_fields import LONGEST_S, KindTerms, SetFields
from navmsg.codec.language.set_tables import read_kinds
from navmsg.codec.language.time_parser import check_time_fields, read_time
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import (
    ABOUT_SATELLITE,
    ABOUT_TRANSMITTER,
    EPHEMERIS,
    FRAME_PARAMETERS,
    OTHER,
    Kind,
    Place,
)
from navmsg.codec.sets import GIVEN
from navmsg.codec.spec_data import DEFAULT_WINDOW_S, SpecData
from navmsg.codec.time_system import TimeSystem
from navmsg.errors import suggestion
from navmsg.geo.time import SECOND

FORMAT = 1
"""The version of the spec language."""

_TABLES = ("model", "fit", "frame", "set", "message", "time", "channel", "schedule", "document")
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
    def needs_date(self) -> bool: ...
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

    known_kinds = read_kinds(root, terms.units)
    messages, places = read_messages(root, known_kinds, version)
    kinds = {kind: known_kinds[kind].kind for kind, _ in places}
    for kind in (EPHEMERIS, *(needed.name for needed in terms.needs)):
        places.setdefault(Place(kind), SetFields(known_kinds[kind], Place(kind)))
    carriers = places[Place(EPHEMERIS)].carriers
    by_channel = root.get("by_channel", bool, False)
    _check_sets(known_kinds, places, by_channel)
    back_to_back = root.table("frame").get("back_to_back", bool, False)
    if back_to_back and "satellite_number" not in carriers:
        by_channel = True
    time = read_time(root)
    if terms.needs_date and (time.counts_days or time.epoch_is_outside):
        root.fail(f"the model {model_name} needs fields of weeks and seconds", "time")
    if terms.needs_date and time.week_zero:
        constants["week_zero_s"] = time.week_zero / SECOND
    for set_fields in places.values():
        if set_fields.kind == EPHEMERIS:
            _require_of_ephemeris(set_fields, terms, model, by_channel, time)
        elif set_fields.kind != OTHER:
            _require_of_another_kind(set_fields, terms, model, by_channel, time)
    clock = check_clock_set(places)

    implied_system = None if "satellite_system" in carriers else system
    implied_validity_s = None if "validity" in carriers else spans.validity_s
    meaning = Meaning(name, version, model_name, constants, implied_system, implied_validity_s)
    meaning = meaning._replace(time=time, back_to_back=back_to_back, kinds=list(kinds.values()))
    channel = read_channel(root, messages)
    fields = {kind: places[Place(kind)].fields for kind in kinds if kind != OTHER}
    built_in = {kind: found for kind in kinds if (found := known_kinds[kind].built_in)}
    meanings = read_meanings(root, built_in, fields)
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
        clock_update_s=read_clock_update(root.table("fit", {}), clock),
        optional_kinds=_read_optional_kinds(root.table("fit", {}), kinds),
        messages=tuple(with_spec_id(message, fingerprint) for message in messages),
        kinds=kinds,
        channel=channel,
        time=time,
        back_to_back=back_to_back,
        schedule=read_schedule(root, messages),
        meanings=meanings,
        document=read_document_notes(root, messages),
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
    fit.allow((*_FitSpans._fields, "clock_update_s", "optional"))
    window_s = fit.number("window_s", DEFAULT_WINDOW_S, positive=True)
    update_s = fit.number("update_s", window_s / 2, positive=True)
    validity_s = fit.number("validity_s", window_s, positive=True)
    if max(window_s, update_s, validity_s) > LONGEST_S:
        fit.fail(f"its spans must be at most {LONGEST_S} s")
    return _FitSpans(window_s, update_s, validity_s)


def _read_optional_kinds(fit: TomlTable, kinds: Mapping[str, Kind]) -> tuple[str, ...]:
    names = fit.get("optional", list, [])
    further = [name for name, kind in kinds.items() if kind.is_further]
    for name in names:
        if name not in further:
            known = suggestion(str(name), further) if further else "it has only an ephemeris"
            fit.fail(f"optional: the spec has no further set {name!r}; {known}", "optional")
    return tuple(names)


def _check_sets(
    kinds: Mapping[str, KindTerms], places: Mapping[Place, SetFields], by_channel: bool
) -> None:
    for name, terms in kinds.items():
        if terms.table and Place(name) not in places:
            terms.table.fail(f'no message or field has set = "{name}"')
    feeding_models = [terms.units for terms in kinds.values() if not terms.kind.is_further]
    for place, set_fields in places.items():
        units = [set_fields.terms.units] if set_fields.terms.kind.is_further else feeding_models
        set_fields.check_own_names({*FRAME_PARAMETERS, *GIVEN}.union(*units))
        set_fields.check_joinable(by_channel)
        set_fields.check_absent()
        if place.number > 1 and place.kind != OTHER:
            set_fields.check_like(places[Place(place.kind)])


def _counts_weeks(time: TimeSystem) -> bool:
    return not time.counts_days and not time.epoch_is_outside


def _require_of_ephemeris(
    ephemeris: SetFields, terms: ModelTerms, model: TomlTable, by_channel: bool, time: TimeSystem
) -> None:
    if not by_channel:
        ephemeris.require_one_of("satellite_number", model=model)
    check_time_fields(time, ephemeris, model)
    if _counts_weeks(time):
        ephemeris.require_one_of("week", "transmit_week", model=model)
    for alternatives in terms.required:
        ephemeris.require_one_of(*alternatives, model=model)
    if {"af1", "af2", "has_clock"} & ephemeris.carriers.keys():
        ephemeris.require_one_of("af0", model=model)
    if _counts_weeks(time):
        _require_reference_time(ephemeris, model)


def _require_of_another_kind(
    set_fields: SetFields, terms: ModelTerms, model: TomlTable, by_channel: bool, time: TimeSystem
) -> None:
    kind, built_in = set_fields.terms.kind, set_fields.terms.built_in
    blamed = model
    if kind.is_further and set_fields.messages:
        _, blamed = set_fields.messages[0]
    check_time_fields(time, set_fields, blamed)
    required = list(built_in.required if built_in else ())
    for needed in terms.needs:
        if needed.name == kind.name:
            required += [(parameter,) for parameter in needed.parameters]
    if kind.about == ABOUT_SATELLITE:
        required.append(("subject_number",))
    if kind.about == ABOUT_TRANSMITTER and not by_channel:
        required.append(("satellite_number",))
    for alternatives in required:
        set_fields.require_one_of(*alternatives, model=blamed)
    is_dated = "time_of_week" in set_fields.carriers or (built_in is not None and built_in.dated)
    if is_dated and _counts_weeks(time):
        _require_reference_time(set_fields, blamed)


def _require_reference_time(set_fields: SetFields, blamed: TomlTable) -> None:
    set_fields.require_one_of("time_of_week", model=blamed)
    if "week" not in set_fields.carriers:
        set_fields.require_one_of("transmit_time", model=blamed)
