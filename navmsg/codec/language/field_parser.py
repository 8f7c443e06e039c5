"""Reading one field of a spec: data, a constant or a check."""

import re
from collections.abc import Mapping
from dataclasses import replace

from navmsg.codec.language.check_parser import CHECK_KEYS, read_check
from navmsg.codec.language.own_parameters import OWN_KEYS, with_own_parameter
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import FRAME_PARAMETERS, MAX_DATA_BITS, Field
from navmsg.codec.units import parse_unit, spelled_unit

ANY_TYPE = -1
"""As a message type: that of frames which pass through, in which the type is data."""

MAX_FRAME_BITS = 8192
_MAX_CONSTANT_BITS = 64
_PIECE_BITS = 32
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_COUNTS = (
    "satellite_system",
    "satellite_number",
    "subject_system",
    "subject_number",
    "week",
    "transmit_week",
    "day",
    "four_year",
    "issue",
    "health",
    "has_clock",
)
_TIMES = ("time_of_week", "transmit_time", "clock_time", "validity", "time_of_day")
_SIGN_MAGNITUDE = "sign-magnitude"
# GLONASS sends the negative of its clock's offsets, and BeiDou that of one term of BDGIM.
_MAY_BE_NEGATED = ("af0", "af1", "af2", "a0", "a1", "a2", "alpha5")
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
    *OWN_KEYS,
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


def spare_pieces(table: TomlTable) -> list[TomlTable]:
    """A spare that is too wide for one integer, as several. Any other field stays as it is."""
    is_spare = {"name", "bits"} <= table.content.keys() <= {"name", "bits", "volatile"}
    if not is_spare or table.integer("bits", 1, MAX_FRAME_BITS) <= MAX_DATA_BITS:
        return [table]
    name = table.get("name", str)
    return [
        replace(table, content=table.content | {"name": f"{name}_{number}", "bits": bits})
        for number, bits in enumerate(piece_widths(table.get("bits", int)), 1)
    ]


def piece_widths(bits: int) -> list[int]:
    """Of the fields that hold so many bits without a meaning."""
    return [min(_PIECE_BITS, bits - start) for start in range(0, bits, _PIECE_BITS)]


def _as_data(table: TomlTable, field: Field, units: Mapping[str, str]) -> Field:
    table.allow(_DATA_KEYS)
    table.integer("bits", 1, MAX_DATA_BITS)
    parameter = table.choice("parameter", units) if "parameter" in table else None
    unit = _read_unit(table, parameter, units[parameter] if parameter else None)
    lsb = table.number("lsb", 1)
    if lsb >= 0 or parameter not in _MAY_BE_NEGATED:
        lsb = table.number("lsb", 1, positive=True)
    offset = table.number("offset", 0)
    if parameter in _COUNTS and (lsb != 1 or not offset.is_integer()):
        table.fail(f"{parameter} is a count: its lsb must be 1 and its offset whole")
    field = _with_sign(table, field, parameter)
    if "mask" in table:
        if parameter != "health":
            table.fail("only health has a mask", "mask")
        field = replace(field, mask=table.integer("mask", 0, (1 << field.bits) - 1))
    field = replace(field, lsb=lsb, offset=offset, unit=unit, parameter=parameter)
    return with_own_parameter(table, field)


def _with_sign(table: TomlTable, field: Field, parameter: str | None) -> Field:
    signed = table.content.get("signed")
    if not isinstance(signed, str):
        return replace(field, signed=table.get("signed", bool, False))
    if signed.lower() != _SIGN_MAGNITUDE:
        table.fail(
            f'signed must be true or false, or "{_SIGN_MAGNITUDE}", not {signed!r}', "signed"
        )
    if field.bits < 2:
        table.fail("a sign and a magnitude take at least 2 bits", "bits")
    if parameter in (*_COUNTS, *_TIMES):
        table.fail(f"{parameter} counts up, so it cannot be in sign and magnitude", "signed")
    return replace(field, signed=True, sign_magnitude=True)


def _read_unit(table: TomlTable, parameter: str | None, wanted_si: str | None) -> str:
    if "unit" not in table and wanted_si not in (None, "1"):
        table.fail(f"the key 'unit' is missing; {parameter} needs {wanted_si} or one of its kind")
    unit = spelled_unit(table.get("unit", str, "1"))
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
