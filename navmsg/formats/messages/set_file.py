"""Parameter sets as JSON."""

import json
import math
import re
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from navmsg.codec.layout import EPHEMERIS, OTHER, SetLayout
from navmsg.codec.sets import GIVEN, ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, naming, spelled_as, suggestion
from navmsg.files.json_stream import JsonStream
from navmsg.geo.time import format_time

FORMAT, VERSION = "navmsg-sets", 1
_FILE_KEYS = ("format", "version", "specs", "sets", "other")
_LISTS_OF_SETS = ("sets", "other")
_SET_KEYS = ("spec", "kind", "sat", "reference_time", "values", "raw", "given", "source")


def is_set_file(text: str) -> bool:
    return re.match(r'\s*\{\s*["}]', text) is not None


def _derived(one: ParameterSet) -> dict[str, str]:
    dated = (
        {"reference_time": format_time(one.reference_time)} if "time_of_week" in one.values else {}
    )
    return {"sat": one.satellite, **dated}


def _entry(one: ParameterSet, label: str) -> dict[str, Any]:
    entry: dict[str, Any] = {"spec": label, "kind": one.kind, **_derived(one)}
    if one.kind != OTHER:
        entry["values"] = {n: f.to_value(one.raw[f.name]) for n, f in one.layout.carriers.items()}
    extras = {"given": dict(one.given), "source": one.source}
    return entry | {"raw": dict(one.raw)} | {key: value for key, value in extras.items() if value}


def _indented(value: Any, depth: int) -> str:
    return json.dumps(value, indent=1).replace("\n", "\n" + " " * depth)


def set_file_pieces(sets: Iterable[ParameterSet]) -> Iterator[str]:
    """The file holds each spec whole, so that it opens with nothing else at hand."""
    labels: dict[SpecData, str] = {}
    commas = {False: "", True: ""}
    yield f'{{\n "format": "{FORMAT}",\n "version": {VERSION},\n "sets": ['
    with tempfile.SpooledTemporaryFile(1 << 20, "w+") as other:
        for one in sets:
            if one.spec not in labels:
                taken = one.spec.name in labels.values()
                labels[one.spec] = one.spec.name + f"#{len(labels)}" * taken
            passed = one.kind == OTHER
            text = f"{commas[passed]}\n  {_indented(_entry(one, labels[one.spec]), 2)}"
            commas[passed] = ","
            if passed:
                other.write(text)
            else:
                yield text
        if other.tell():
            yield '\n ],\n "other": ['
            other.seek(0)
            yield from other
    specs = {label: spec.text.split("\n") for spec, label in labels.items()}
    yield f'\n ],\n "specs": {_indented(specs, 1)}\n}}\n'


def _member(holder: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = holder.get(key, default)
    if not isinstance(value, kind):
        names: dict[type, str] = {dict: "an object", list: "a list", str: "text", int: "an integer"}
        raise NavmsgError(f"{key!r} must be {names[kind]}" if key in holder else f"no {key!r}")
    return value


def _respelled(holder: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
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
        if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
            raise NavmsgError(f"the value of {name} must be a number, not {value!r}")
        field = layout.carriers[name]
        if field.name in raw:
            field.check_raw(raw[field.name])
            if field.to_value(raw[field.name]) == value:
                continue
        rounded = field.nearest_raw(value)
        if raw.setdefault(field.name, rounded) != rounded:
            raise NavmsgError(
                f"{name} is {value} under 'values' but {field.to_value(raw[field.name])} by 'raw';"
                " remove the one that is out of date"
            )
    return {name: 0 for name, field in layout.fields.items() if not field.parameter} | raw


def _clock_message(given: dict[str, Any]) -> int | None:
    return _member(given, "clock_message", int) if "clock_message" in given else None


def _parse_set(entry: Any, spec_named: Callable[[str], SpecData]) -> ParameterSet:
    if not isinstance(entry, dict):
        raise NavmsgError("must be an object")
    entry = _respelled(entry, _SET_KEYS)
    for key in entry.keys() - _SET_KEYS:
        raise NavmsgError(f"unknown key {key!r}; {suggestion(key, _SET_KEYS)}")
    spec = spec_named(_member(entry, "spec", str))
    kind = _member(entry, "kind", str, EPHEMERIS).lower()
    if kind not in spec.layouts:
        raise NavmsgError(f"unknown kind {kind!r}; {suggestion(kind, spec.layouts)}")
    given = _respelled(_member(entry, "given", dict, {}), GIVEN)
    one = ParameterSet(
        spec,
        _raw_of(spec.layout_of(kind, _clock_message(given)), entry),
        kind,
        given,
        _member(entry, "source", int, 0),
    )
    for key, derived in _derived(one).items():
        if str(entry.get(key, derived)).upper().replace(" ", "T") != derived:
            raise NavmsgError(f"{key!r} is {entry[key]!r}, but the set's fields say {derived}")
    return one


def _document(pieces: Iterator[str]) -> dict[str, Any]:
    """The file's members. Sets stay text, since their specs come last; equal ones share it."""
    stream, document, texts = JsonStream(pieces), dict[str, Any](), dict[str, str]()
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

        texts = _member(document, "sets", list) + _member(document, "other", list, [])
        by_text: dict[str, ParameterSet] = {}
        for number, text in enumerate(texts, 1):
            if text not in by_text:
                with naming(f"set {number}"):
                    by_text[text] = _parse_set(json.loads(text), spec_named)
    return [by_text[text] for text in texts]
