"""Writing a spec: any orbit fields inside the frame of the built-in LEO specs."""

import json
import math
from collections.abc import Mapping, Sequence

from navmsg.codec.layout import Field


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
_CLOCK = (  # each step is worth about 2 mm at the end of a 20-minute window
    _integer_field("has_clock", 1),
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


def _inline(field: Field) -> str:
    """A field as an inline table, without the keys that have their default."""
    keys = [f"name = {json.dumps(field.name)}", f"bits = {field.bits}"]
    if field.signed:
        keys.append("signed = true")
    if field.lsb != 1:
        keys.append(f"lsb = {_number(field.lsb)}")
    if field.offset:
        keys.append(f"offset = {_number(field.offset)}")
    if field.unit != "1":
        keys.append(f"unit = {json.dumps(field.unit)}")
    if field.parameter:
        keys.append(f"parameter = {json.dumps(field.parameter)}")
    if field.constant:
        keys.append(f"constant = 0x{field.constant:X}")
    if field.check:
        keys.append(f"check = {json.dumps(field.check)}")
    return "{ " + ", ".join(keys) + " }"


def format_spec(
    name: str,
    description: str,
    model: str,
    constants: Mapping[str, float],
    window_s: float,
    orbit: Sequence[Field],
    longest_window_s: float = 0.0,
) -> str:
    """The TOML text of a spec with these orbit fields.

    Its validity field is wide enough for `longest_window_s` too.
    """
    needed_bits = math.ceil(max(window_s, longest_window_s)).bit_length()
    validity = _integer_field("validity", max(needed_bits, _VALIDITY_BITS), "s")
    fields = [*_TIME, validity, _HEALTH, *orbit, *_CLOCK]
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
