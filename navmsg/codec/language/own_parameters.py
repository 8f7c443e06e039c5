"""Reading what a spec says of a parameter that it declares itself."""

import re
from dataclasses import replace

from navmsg.codec.kinds.clock import FINAL_ACCURACY_INDEX
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Field, UnfitValue

_DETAIL_KEYS = ("description", "enumeration", "not_available", "default")
OWN_KEYS = ("own_parameter", *_DETAIL_KEYS)
_NAME = re.compile(r"[a-z][a-z0-9_]{0,62}")
_INTEGER = re.compile(r"-?(0|[1-9][0-9]{0,17}|0x[0-9a-f]{1,16}|0b[01]{1,64})")
_LONGEST_TEXT = 200
_MAY_BE_UNKNOWN = {
    *SATELLITE_TERMS,
    FINAL_ACCURACY_INDEX,
    "region",
    "disturbance_flags",
    "other_system",
}
"""Built-in parameters that feed no orbit and no polynomial, and so take the same keys."""


def with_own_parameter(table: TomlTable, field: Field) -> Field:
    """The data field with the parameter that its table declares, if it declares one."""
    if field.parameter in _MAY_BE_UNKNOWN and "own_parameter" not in table:
        return _with_details(table, field)
    if "own_parameter" not in table:
        for key in _DETAIL_KEYS:
            if key in table:
                table.fail(f"only a field with an own_parameter takes the key {key!r}", key)
        return field
    if "parameter" in table:
        table.fail("a field carries a parameter or an own_parameter, not both", "own_parameter")
    name = table.get("own_parameter", str).lower()
    if not _NAME.fullmatch(name):
        table.fail(
            "a parameter's name is a letter, then up to 62 letters, digits or underscores",
            "own_parameter",
        )
    return _with_details(table, replace(field, parameter=name, is_own=True))


def _with_details(table: TomlTable, field: Field) -> Field:
    if "description" in table:
        field = replace(field, description=read_text(table, "description"))
    if "not_available" in table:
        field = replace(field, not_available=table.integer("not_available", *field.integer_range))
    if "enumeration" in table:
        field = replace(field, enumeration=_read_enumeration(table.table("enumeration"), field))
    if "default" in table:
        field = replace(field, default_raw=_read_default(table, field))
    return field


def read_text(table: TomlTable, key: str) -> str:
    text = " ".join(table.get(key, str).split())
    if not 0 < len(text) <= _LONGEST_TEXT or not text.isprintable():
        table.fail(f"{key} must be a text of 1 to {_LONGEST_TEXT} printable characters", key)
    return text


def _read_enumeration(table: TomlTable, field: Field) -> tuple[tuple[int, str], ...]:
    low, high = field.integer_range
    labels: dict[int, str] = {}
    for key in table.content:
        if not _INTEGER.fullmatch(key) or not low <= int(key, 0) <= high:
            table.fail(f"each key must be a raw integer from {low} to {high}, not {key!r}", key)
        raw = int(key, 0)
        if raw in labels or raw == field.not_available:
            table.fail(f"the raw integer {raw} already has a meaning", key)
        labels[raw] = read_text(table, key)
    return tuple(sorted(labels.items()))


def _read_default(table: TomlTable, field: Field) -> int:
    try:
        return field.nearest_raw(table.number("default") * field.factor)
    except UnfitValue as error:
        table.fail(f"the default does not fit: {error}", "default")
