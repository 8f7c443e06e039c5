"""Writing a spec: any orbit fields inside the frame of the built-in LEO specs, or any TOML."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from navmsg.codec.layout import Field

SCALE_KEYS = ("bits", "signed", "lsb", "offset", "unit")
"""The keys of a field that a design chooses."""
_HEXADECIMAL_KEYS = ("constant", "mask", "polynomial", "initial", "final_xor")


def _integer_field(name: str, bits: int, unit: str = "1") -> Field:
    return Field(name, bits, unit=unit, parameter=name)


_HEADER = (
    Field("preamble", 8, constant=0xE4),
    _integer_field("spec_id", 16),
    _integer_field("spec_version", 4),
    _integer_field("message_type", 4),
    _integer_field("satellite_system", 5),
    _integer_field("satellite_number", 14),
    _integer_field("issue", 8),
)
_TIME = (_integer_field("week", 13), _integer_field("time_of_week", 20, "s"))
_VALIDITY_BITS = 13  # or more, for windows of more than two hours
_HEALTH = _integer_field("health", 2)
_HAS_CLOCK = _integer_field("has_clock", 1)
_CLOCK = (  # each step is worth about 2 mm at the end of a 20-minute window
    Field("af0", 31, signed=True, lsb=2**-37, unit="s", parameter="af0"),
    Field("af1", 24, signed=True, lsb=2**-46, unit="s/s", parameter="af1"),
    Field("af2", 16, signed=True, lsb=2**-55, unit="s/s^2", parameter="af2"),
)
_TRAILER = Field("crc24q", 24, check="crc24q")


def spell_number(value: float) -> str:
    """A small power of two as "2^-19", and anything else in its shortest digits."""
    fraction, exponent = math.frexp(value)
    if fraction == 0.5 and exponent < 1:
        return f"2^{exponent - 1}"
    return f"{value:.12g}" if float(f"{value:.12g}") == value else repr(float(value))


def _number(value: float) -> str:
    text = spell_number(value)
    return f'"{text}"' if "^" in text else text


def field_keys(field: Field) -> dict[str, Any]:
    """A field as TOML has it, without the keys that have their default."""
    keys: dict[str, Any] = {"name": field.name, "bits": field.bits}
    if field.signed:
        keys["signed"] = "sign-magnitude" if field.sign_magnitude else True
    if field.lsb != 1:
        keys["lsb"] = _number_or_power(field.lsb)
    if field.offset:
        keys["offset"] = _number_or_power(field.offset)
    if field.unit != "1":
        keys["unit"] = field.unit
    if field.parameter:
        keys["parameter"] = field.parameter
    if field.constant:
        keys["constant"] = field.constant
    if field.check:
        keys["check"] = field.check
    return keys


def _number_or_power(value: float) -> str | float:
    text = spell_number(value)
    if "^" in text:
        return text
    return int(text) if text.removeprefix("-").isdigit() else float(text)


def _inline(field: Field) -> str:
    return _value(field_keys(field))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    """Anything that tomllib reads, on one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignment(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, float):
        short = f"{value:.12g}"
        return short if "e" in short and float(short) == value else repr(value)
    return str(value)


def _assignment(key: str, value: Any) -> str:
    if key in _HEXADECIMAL_KEYS and type(value) is int and value >= 0:
        return f"{key} = 0x{value:X}"
    return f"{_key(key)} = {_value(value)}"


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _table_lines(table: Mapping[str, Any]) -> list[str]:
    lines = []
    for key, value in table.items():
        if _are_tables(value) and len(value) > 1:
            lines += [f"{_key(key)} = [", *(f"  {_value(item)}," for item in value), "]"]
        else:
            lines.append(_assignment(key, value))
    return lines


def format_document(document: Mapping[str, Any]) -> str:
    """The TOML text of whatever tomllib has read, laid out as the built-in specs are."""
    plain_keys, sections = {}, []
    for key, value in document.items():
        if isinstance(value, dict):
            sections += [f"\n[{_key(key)}]", *_table_lines(value)]
        elif _are_tables(value):
            for table in value:
                sections += [f"\n[[{_key(key)}]]", *_table_lines(table)]
        else:
            plain_keys[key] = value
    return "\n".join([*_table_lines(plain_keys), *sections, ""])


def format_spec(
    name: str,
    description: str,
    model: str,
    constants: Mapping[str, float],
    window_s: float,
    orbit: Sequence[Field],
    longest_window_s: float = 0.0,
    clock: Sequence[Field] = (),
) -> str:
    """The TOML text of a spec with these orbit fields, and these clock terms or the usual ones.

    Its validity field is wide enough for `longest_window_s` too.
    """
    needed_bits = math.ceil(max(window_s, longest_window_s)).bit_length()
    validity = _integer_field("validity", max(needed_bits, _VALIDITY_BITS), "s")
    fields = [*_TIME, validity, _HEALTH, *orbit, _HAS_CLOCK, *(clock or _CLOCK)]
    bits = sum(field.bits for field in (*_HEADER, *fields, _TRAILER))
    spare_bits = -bits % 8
    if spare_bits:
        fields.append(Field("spare", spare_bits))
    lines = [
        "format = 1",
        f"name = {json.dumps(name, ensure_ascii=False)}",
        "version = 1",
        f"description = {json.dumps(description, ensure_ascii=False)}",
        "\n[model]",
        f'name = "{model}"',
        *(f"{key} = {_number(value)}" for key, value in constants.items()),
        "\n[fit]",
        f"window_s = {_number(window_s)}",
        "\n[frame]\nheader = [",
        *(f"  {_inline(field)}," for field in _HEADER),
        f"]\ntrailer = [{_inline(_TRAILER)}]",
        '\n[[message]]\nname = "ephemeris"\ntype = 1',
        f"bits = {bits + spare_bits}\nfields = [",
        *(f"  {_inline(field)}," for field in fields),
        "]\n",
    ]
    return "\n".join(lines)
