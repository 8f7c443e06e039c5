"""The values that an operator gives for what no orbit tells: from a TOML file, or a mapping."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

from navmsg.codec.gnss.full_specs import FULL_SPECS
from navmsg.codec.kinds.satellite_terms import index_bounding
from navmsg.codec.language.toml_table import TomlTable, with_lower_keys
from navmsg.codec.layout import (
    ABOUT_NONE,
    EPHEMERIS,
    NOT_AVAILABLE,
    OTHER,
    SET_PARAMETERS,
    Field,
)
from navmsg.codec.spec_data import SpecData
from navmsg.codec.units import parse_unit, spelled_unit
from navmsg.errors import NavmsgError, SpecError, suggestion
from navmsg.files.io import PathLike, read_text
from navmsg.geo.names import NUMBERED, satellite_name
from navmsg.geo.time import as_time, parse_duration
from navmsg.meanings.almanac import STATES
from navmsg.meanings.satellite_terms import known_scale
from navmsg.meanings.terms import constants_of
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.registry import MODELS

ValuesLike = PathLike | Mapping[str, Any] | None

_SATELLITES, _FROM, _UPDATE, _ACCURACY = "satellites", "from", "update", "accuracy"
ALWAYS = -(1 << 62)


class Entry(NamedTuple):
    """One table of values."""

    start: int  # GPS ns from which it holds
    satellites: tuple[str, ...]  # those that it is about; all if there is none
    raw: dict[str, int]  # by the name of the field
    update: int | None  # ns from one set to the next


@dataclass(frozen=True)
class GivenValues:
    source: str = "values"
    entries: Mapping[str, list[Entry]] = field(default_factory=dict)
    """By kind of set. Each overrides those before it."""

    def of(self, kind: str) -> list[Entry]:
        return self.entries.get(kind, [])


def raw_in_force(entries: list[Entry], satellite: str, time: int) -> dict[str, int]:
    raw: dict[str, int] = {}
    for entry in entries:
        if entry.start <= time and (not entry.satellites or satellite in entry.satellites):
            raw |= entry.raw
    return raw


def further_kinds(spec: SpecData) -> list[str]:
    """The spec of a GNSS signal's ephemeris has none: its whole message is another spec."""
    if spec.name in FULL_SPECS:
        return []
    made_by_the_fit = {EPHEMERIS, OTHER, *(kind.name for kind in MODELS[spec.model].needs)}
    return [kind for kind in spec.layouts if kind not in made_by_the_fit]


def read_values(spec: SpecData, values: ValuesLike) -> GivenValues:
    """Checked against the spec, so that a slip shows before the fit."""
    if values is None:
        return GivenValues()
    if not isinstance(values, Mapping):
        return _read_root(spec, TomlTable.parse(read_text(values), str(values)))
    try:
        return _read_root(spec, TomlTable(with_lower_keys(_plain(values)), "values", text=""))
    except SpecError as error:  # a mapping has no lines
        raise NavmsgError(str(error).replace(": line 1", "", 1)) from None


def _plain(value: Any) -> Any:
    """As tomllib would give it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _read_root(spec: SpecData, root: TomlTable) -> GivenValues:
    root.allow([EPHEMERIS, *further_kinds(spec)])
    entries = {}
    for kind, content in root.content.items():
        tables = root.tables(kind, kind) if isinstance(content, list) else [root.table(kind)]
        read = [_read_entry(spec, kind, table) for table in tables]
        entries[kind] = sorted(read, key=lambda entry: (entry.start, bool(entry.satellites)))
    return GivenValues(root.source, entries)


def _settable_fields(spec: SpecData, kind: str) -> Iterator[Field]:
    """All but those that navmsg fills: names and times, and what it fits."""
    layout = spec.layouts[kind]
    filled = {*SET_PARAMETERS, "subject_number", "subject_system", "message_type"} - {"health"}
    if kind == EPHEMERIS:
        filled |= MODELS[spec.model].units.keys()
    elif kind == spec.clock_kind:
        filled |= set(CLOCK_TERMS)
    elif layout.kind.meaning in STATES:
        filled |= {name for name, f in layout.carriers.items() if not f.is_own} - {"health"}
    else:
        filled -= set(CLOCK_TERMS)
    for each in layout.fields.values():
        is_kept_for_another_set = each.volatile_in and each.parameter is None
        if each.is_own or not (each.parameter in filled or is_kept_for_another_set):
            yield each


def _read_entry(spec: SpecData, kind: str, table: TomlTable) -> Entry:
    settable = list(_settable_fields(spec, kind))
    fields = {each.name.lower(): each for each in settable}
    fields |= {each.parameter: each for each in settable if each.parameter}
    scale = known_scale(spec, kind)
    about_none = spec.kinds[kind].about == ABOUT_NONE
    is_fitted = kind in (EPHEMERIS, spec.clock_kind)
    other_keys = {_FROM: True, _SATELLITES: not about_none, _UPDATE: not is_fitted}
    other_keys[_ACCURACY] = scale is not None
    table.allow([*fields, *(key for key, is_allowed in other_keys.items() if is_allowed)])

    entry = Entry(ALWAYS, (), {}, None)
    for key, value in table.content.items():
        try:
            if key in fields:
                entry.raw[fields[key].name] = _raw_of(_with_labels(spec, kind, fields[key]), value)
            elif key == _FROM:
                entry = entry._replace(start=as_time(value))
            elif key == _SATELLITES:
                entry = entry._replace(satellites=_satellites(value))
            elif key == _UPDATE:
                entry = entry._replace(update=parse_duration(_text_or_number(value)))
            elif scale:
                entry.raw[scale.field] = _accuracy_index(scale.metres, value)
        except NavmsgError as error:
            table.fail(f"{key}: {error}", key)
    return entry


def _with_labels(spec: SpecData, kind: str, target: Field) -> Field:
    """The ID of another time system may be given by that system's name."""
    names = constants_of(spec, kind).other_system_by_id
    if target.parameter != "other_system" or not names:
        return target
    return replace(target, enumeration=tuple(names.items()))


def _text_or_number(value: object) -> str | float:
    if isinstance(value, str):
        return value
    if not isinstance(value, Real):
        raise NavmsgError(f"{value!r} is no number")
    return float(value)


def _satellites(value: object) -> tuple[str, ...]:
    words = value.replace(",", " ").split() if isinstance(value, str) else value
    if isinstance(words, list) and words and all(NUMBERED.fullmatch(str(word)) for word in words):
        return tuple(map(satellite_name, words))
    raise NavmsgError(f'name them as in "L01, L02", not {value!r}')


def _accuracy_index(scale: dict[int, float], value: object) -> int:
    metres = _text_or_number(value)
    index = None if isinstance(metres, str) or metres < 0 else index_bounding(scale, metres)
    if index is None:
        raise NavmsgError(f"give metres from 0 to {max(scale.values()):g}, not {value!r}")
    return index


def _raw_of(target: Field, given: object) -> int:
    """From a number in the field's unit, a text with a number and any unit, or a label."""
    value = _text_or_number(given)
    if not isinstance(value, str):
        if math.isnan(value) and target.not_available is not None:
            return target.not_available
        return _nearest_raw(target, value * target.factor)
    labels = {label.lower(): raw for raw, label in target.meanings.items()}
    if value.lower() in labels:
        return labels[value.lower()]
    if value.lower() == NOT_AVAILABLE:
        raise NavmsgError(f"the field {target.name!r} has no integer for {NOT_AVAILABLE}")
    number, _, unit_text = value.strip().partition(" ")
    try:
        amount = float(number)
    except ValueError:
        known = suggestion(value.lower(), labels) if labels else 'write it like 1.5 or "1.5 ns"'
        raise NavmsgError(f"{value!r} is no value of the field {target.name!r}; {known}") from None
    unit = parse_unit(spelled_unit(unit_text.strip() or target.unit))
    if unit.si != parse_unit(target.unit).si:
        raise NavmsgError(f"the unit {unit_text} does not suit a field in {target.unit}")
    return _nearest_raw(target, amount * unit.factor)


def _nearest_raw(target: Field, value: float) -> int:
    """From SI. A code is not rounded: between two labels lies no state."""
    raw = target.nearest_raw(value)
    is_code = bool(target.enumeration) and target.unit == "1" and target.lsb == 1
    if is_code and target.to_steps(value) != raw:
        raise NavmsgError(
            f"the field {target.name!r} takes a label or a whole number, not {value:g}"
        )
    return raw
