"""Parameter sets as JSON."""

import json
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from navmsg.codec.layout import EPHEMERIS, OTHER, Field, SetLayout
from navmsg.codec.sets import GIVEN, ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, naming, spelled_as, suggestion
from navmsg.files.json_stream import JsonStream
from navmsg.formats.messages.signal_specs import is_further
from navmsg.geo.time import format_time

FORMAT = "navmsg-sets"
VERSION = 1
_HELD_IN_MEMORY = 1 << 20  # characters of a list that waits its turn; more go to a temporary file
_LARGEST = 1e300  # of a value
_JSON_TYPES: dict[type, str] = {dict: "an object", list: "a list", str: "text", int: "an integer"}
_LISTS_OF_SETS = ("sets", "further", "other")
_FILE_KEYS = ("format", "version", "specs", *_LISTS_OF_SETS)
_SET_KEYS = ("spec", "kind", "sat", "subject", "reference_time", "values", "raw", "given", "source")


def _derived(parameter_set: ParameterSet) -> dict[str, str]:
    """The keys that follow from the fields, and are there for the reader."""
    derived = {"sat": parameter_set.satellite}
    if parameter_set.layout.subject_field:
        derived["subject"] = parameter_set.subject
    if "time_of_week" in parameter_set.values:
        derived["reference_time"] = format_time(parameter_set.reference_time)
    return derived


def _json_value(field: Field, raw: int) -> float | None:
    """JSON has no NaN, so a value that is not available is null."""
    return None if raw == field.not_available else field.to_value(raw)


def _entry(parameter_set: ParameterSet, label: str) -> dict[str, Any]:
    entry: dict[str, Any] = {"spec": label, "kind": parameter_set.kind, **_derived(parameter_set)}
    if parameter_set.kind != OTHER:
        entry["values"] = {
            name: _json_value(field, parameter_set.raw[field.name])
            for name, field in parameter_set.layout.carriers.items()
        }
    entry["raw"] = dict(parameter_set.raw)
    if parameter_set.given:
        entry["given"] = dict(parameter_set.given)
    if parameter_set.source:
        entry["source"] = parameter_set.source
    return entry


def _indented(value: Any, depth: int) -> str:
    return json.dumps(value, indent=1).replace("\n", "\n" + " " * depth)


def _label(spec: SpecData, labels: dict[SpecData, str]) -> str:
    """A spec's key in the file, which `labels` gains. Another spec of one name gets a number."""
    if spec not in labels:
        is_taken = spec.name in labels.values()
        labels[spec] = f"{spec.name}#{len(labels)}" if is_taken else spec.name
    return labels[spec]


def _list_of(parameter_set: ParameterSet) -> str:
    """Programs take each of a GNSS signal's "sets" for an ephemeris or Earth orientation."""
    if parameter_set.kind == OTHER:
        return "other"
    return "further" if is_further(parameter_set) else "sets"


def set_file_pieces(sets: Iterable[ParameterSet]) -> Iterator[str]:
    """The text of a set file, piece by piece, so that it may have any size.

    The file holds each spec whole, so that it opens with nothing else at hand.
    """
    labels: dict[SpecData, str] = {}
    begun: set[str] = set()  # the lists that have an item
    yield f'{{\n "format": "{FORMAT}",\n "version": {VERSION},\n "sets": ['
    with (
        tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY, "w+") as further,
        tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY, "w+") as other,
    ):
        waiting = {"further": further, "other": other}
        for parameter_set in sets:
            key = _list_of(parameter_set)
            item = _indented(_entry(parameter_set, _label(parameter_set.spec, labels)), depth=2)
            piece = f",\n  {item}" if key in begun else f"\n  {item}"
            begun.add(key)
            if key in waiting:
                waiting[key].write(piece)
            else:
                yield piece
        for key, text in waiting.items():
            if key in begun:
                yield f'\n ],\n "{key}": ['
                text.seek(0)
                yield from text
    specs = {label: spec.text.split("\n") for spec, label in labels.items()}
    yield f'\n ],\n "specs": {_indented(specs, depth=1)}\n}}\n'


def _member(holder: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = holder.get(key, default)
    if not isinstance(value, kind):
        raise NavmsgError(
            f"{key!r} must be {_JSON_TYPES[kind]}" if key in holder else f"no {key!r}"
        )
    return value


def _respelled(holder: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """With the keys in the letter case of the known ones."""
    found = {
        key if key in known else spelled_as(key, known): value for key, value in holder.items()
    }
    if len(found) < len(holder):
        raise NavmsgError("a key stands twice, in different letter case")
    return found


def _raw_of(layout: SetLayout, entry: dict[str, Any]) -> dict[str, Any]:
    """Either `raw` or `values` may be edited or left out, but they must not contradict."""
    raw = _respelled(_member(entry, "raw", dict, {}), layout.fields)
    for name, value in _respelled(_member(entry, "values", dict, {}), layout.carriers).items():
        if name not in layout.carriers:
            raise NavmsgError(f"unknown parameter {name!r}; {suggestion(name, layout.carriers)}")
        field = layout.carriers[name]
        is_number = type(value) in (int, float) and abs(value) < _LARGEST
        if not is_number and (value is not None or field.not_available is None):
            raise NavmsgError(f"the value of {name} must be a number, not {value!r}")
        if field.name in raw:
            field.check_raw(raw[field.name])
            if _json_value(field, raw[field.name]) == value:
                continue
        rounded = field.not_available if value is None else field.nearest_raw(value)
        if raw.setdefault(field.name, rounded) != rounded:
            by_raw = _json_value(field, raw[field.name])
            raise NavmsgError(
                f"{name} is {json.dumps(value)} under 'values' but {json.dumps(by_raw)} by 'raw';"
                " remove the one that is out of date"
            )
    defaults = {name: 0 for name, field in layout.fields.items() if not field.parameter}
    return defaults | {name: layout.filler[name] for name in defaults.keys() & layout.filler} | raw


def _clock_message(given: dict[str, Any]) -> int | None:
    return _member(given, "clock_message", int) if "clock_message" in given else None


def _parse_set(entry: Any, spec_named: Callable[[str], SpecData]) -> ParameterSet:
    if not isinstance(entry, dict):
        raise NavmsgError("must be an object")
    entry = _respelled(entry, _SET_KEYS)
    if unknown_keys := entry.keys() - _SET_KEYS:
        key = min(unknown_keys)
        raise NavmsgError(f"unknown key {key!r}; {suggestion(key, _SET_KEYS)}")
    spec = spec_named(_member(entry, "spec", str))
    kind = _member(entry, "kind", str, EPHEMERIS).lower()
    if kind not in spec.layouts:
        raise NavmsgError(f"unknown kind {kind!r}; {suggestion(kind, spec.layouts)}")
    given = _respelled(_member(entry, "given", dict, {}), GIVEN)
    parameter_set = ParameterSet(
        spec,
        _raw_of(
            spec.layout_of(kind, _clock_message(given), _member(given, "place", int, 1)), entry
        ),
        kind,
        given,
        _member(entry, "source", int, 0),
    )
    for key, derived in _derived(parameter_set).items():
        if str(entry.get(key, derived)).upper().replace(" ", "T") != derived:
            raise NavmsgError(f"{key!r} is {entry[key]!r}, but the set's fields say {derived}")
    return parameter_set


def _document(pieces: Iterator[str]) -> dict[str, Any]:
    """The file's members. Sets stay text, since their specs come last; equal ones share it."""
    stream = JsonStream(pieces)
    document: dict[str, Any] = {}
    texts: dict[str, str] = {}
    for key in stream.keys():  # noqa: SIM118 (it is no dictionary)
        if key.lower() in _LISTS_OF_SETS and stream.is_at_list():
            document[key] = [texts.setdefault(text, text) for text in stream.item_texts()]
        else:
            document[key] = stream.value()
    document = _respelled(document, _FILE_KEYS)
    if str(document.get("format")).lower() != FORMAT:
        raise NavmsgError(f'not a set file: it lacks "format": "{FORMAT}"')
    if document.get("version") != VERSION:
        found = document.get("version")
        raise NavmsgError(f"this navmsg reads set files of version {VERSION}, not {found!r}")
    return document


def parse_sets(
    pieces: Iterator[str],
    source: str,
    parse_spec: Callable[[str, str], SpecData],
    builtin_spec: Callable[[str], SpecData],
) -> list[ParameterSet]:
    """The sets of a file of any size, whose text comes in pieces. Repeats share one object.

    `builtin_spec` serves the sets whose spec the file names but does not hold.
    """
    with naming(source):
        document = _document(pieces)
        held = _member(document, "specs", dict, {})
        specs = {
            label: parse_spec("\n".join(map(str, _member(held, label, list))), f"spec {label!r}")
            for label in held
        }

        def spec_named(label: str) -> SpecData:
            return specs.get(spelled_as(label, specs)) or builtin_spec(label.lower())

        texts = [
            *_member(document, "sets", list),
            *_member(document, "further", list, []),
            *_member(document, "other", list, []),
        ]
        by_text: dict[str, ParameterSet] = {}
        for number, text in enumerate(texts, 1):
            if text not in by_text:
                with naming(f"set {number}"):
                    by_text[text] = _parse_set(json.loads(text), spec_named)
    return [by_text[text] for text in texts]
