"""Writing a spec: any orbit fields inside the frame of the built-in LEO specs."""

import json
import math
from collections.abc import Mapping, Sequence

from navmsg.codec.layout import Field


def _count(name: str, bits: int, unit: str = "1") -> Field:
    return Field(name, bits, unit=unit, parameter=name)


_HEADER = (
    Field("preamble", 8, constant=0xE4),
    _count("spec_id", 16),
    _count("spec_version", 4),
    _count("message_type", 4),
    _count("satellite_system", 5),
    _count("satellite_number", 14),
    _count("issue", 8),
)
_TIME = (_count("week", 13), _count("time_of_week", 20, "s"))
_VALIDITY_BITS = 13  # or more, for windows of more than two hours
_HEALTH = _count("health", 2)
_CLOCK = (  # each step is worth about 2 mm at the end of a 20-minute window
    _count("has_clock", 1),
    Field("af0", 31, True, 2**-37, unit="s", parameter="af0"),
    Field("af1", 24, True, 2**-46, unit="s/s", parameter="af1"),
    Field("af2", 16, True, 2**-55, unit="s/s^2", parameter="af2"),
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
    keys = {
        "name": json.dumps(field.name),
        "bits": field.bits,
        "signed": field.signed and "true",
        "lsb": field.lsb != 1 and _number(field.lsb),
        "offset": field.offset and _number(field.offset),
        "unit": field.unit != "1" and json.dumps(field.unit),
        "parameter": field.parameter and json.dumps(field.parameter),
        "constant": field.constant and f"0x{field.constant:X}",
        "check": field.check and json.dumps(field.check),
    }
    return "{ " + ", ".join(f"{key} = {value}" for key, value in keys.items() if value) + " }"


def format_spec(
    name: str,
    description: str,
    model: str,
    constants: Mapping[str, float],
    window_s: float,
    orbit: Sequence[Field],
    longest_window_s: float = 0.0,
) -> str:
    needed_bits = math.ceil(max(window_s, longest_window_s)).bit_length()
    validity = _count("validity", max(needed_bits, _VALIDITY_BITS), "s")
    fields = [*_TIME, validity, _HEALTH, *orbit, *_CLOCK]
    bits = sum(field.bits for field in (*_HEADER, *fields, _TRAILER))
    if bits % 8:
        fields.append(Field("spare", -bits % 8))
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
        f"bits = {bits + -bits % 8}\nfields = [",
        *(f"  {_inline(field)}," for field in fields),
        "]\n",
    ]
    return "\n".join(lines)
