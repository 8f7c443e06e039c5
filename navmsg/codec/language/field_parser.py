"""Reading one field of a spec: data, a constant or a check."""

import re
from collections.abc import Mapping
from dataclasses import replace

from navmsg.codec.language.check_parser import CHECK_KEYS, read_check
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import FRAME_PARAMETERS, MAX_DATA_BITS, Field
from navmsg.codec.units import parse_unit

ANY_TYPE = -1
"""As a message type: that of frames which pass through, in which the type is data."""

_MAX_CONSTANT_BITS = 64
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_COUNTS = (
    "satellite_system",
    "satellite_number",
    "week",
    "transmit_week",
    "issue",
    "health",
    "has_clock",
)
_DATA_KEYS = (
    "name",
    "bits",
    "signed",
    "lsb",
    "offset",
    "unit",
    "parameter",
    "parts",
    "volatile",
    "mask",
)


def read_field(
    table: TomlTable, start: int, units: Mapping[str, str], frame_values: Mapping[str, int]
) -> Field:
    """The field that begins at bit `start` of its frame.

    units: the SI unit of each parameter that it may carry.
    frame_values: the values of FRAME_PARAMETERS in this message.
    """
    table.allow((*_DATA_KEYS, "constant", *CHECK_KEYS))
    name = table.get("name", str)
    if not _NAME.fullmatch(name):
        table.fail("a field's name is a letter, then up to 62 letters, digits or underscores")
    field = Field(name, table.integer("bits", 1, _MAX_CONSTANT_BITS))
    parameter = table.get("parameter", str, "").lower()
    if "check" in table:
        return read_check(table, field, start)
    if parameter in FRAME_PARAMETERS:
        return _as_frame_parameter(table, field, parameter, frame_values.get(parameter))
    if "constant" in table:
        table.allow(("name", "bits", "constant"))
        return replace(field, constant=table.integer("constant", *field.raw_range))
    return _as_data(table, field, {**units, **dict.fromkeys(FRAME_PARAMETERS, "1")})


def _as_data(table: TomlTable, field: Field, units: Mapping[str, str]) -> Field:
    table.allow(_DATA_KEYS)
    table.integer("bits", 1, MAX_DATA_BITS)
    parameter = table.choice("parameter", units) if "parameter" in table else None
    unit = _read_unit(table, parameter, units[parameter] if parameter else None)
    lsb = table.number("lsb", 1, positive=True)
    offset = table.number("offset", 0)
    if parameter in _COUNTS and (lsb != 1 or not offset.is_integer()):
        table.fail(f"{parameter} is a count: its lsb must be 1 and its offset whole")
    signed = table.get("signed", bool, False)
    if "mask" in table:
        if parameter != "health":
            table.fail("only health has a mask", "mask")
        field = replace(field, mask=table.integer("mask", *field.raw_range))
    return replace(field, signed=signed, lsb=lsb, offset=offset, unit=unit, parameter=parameter)


def _read_unit(table: TomlTable, parameter: str | None, wanted_si: str | None) -> str:
    if "unit" not in table and wanted_si not in (None, "1"):
        table.fail(f"the key 'unit' is missing; {parameter} needs {wanted_si} or one of its kind")
    unit = table.get("unit", str, "1")
    if not unit.startswith(("Mm", "Ms")):  # those would be mega, not milli
        unit = unit.lower()
    with table.blame("unit"):
        si = parse_unit(unit).si
    if wanted_si not in (None, si):
        table.fail(f"the unit {unit} does not suit {parameter}, which is in {wanted_si}", "unit")
    return unit


def _as_frame_parameter(table: TomlTable, field: Field, parameter: str, value: int | None) -> Field:
    table.allow(("name", "bits", "parameter"))
    if value is None:
        table.fail("the field carries message_type, but a message has no 'type'")
    if value == ANY_TYPE:
        return field
    table.integer("bits", 1, MAX_DATA_BITS)
    if value.bit_length() > field.bits:
        table.fail(f"{field.bits} bits cannot hold {parameter} {value}")
    return replace(field, parameter=parameter, constant=value)
