"""Between a field's bits, its raw integer and its value in SI."""

import math

from .document import Field


class RejectError(Exception):
    """The input must be refused."""


def read(field: Field, frame: str) -> int:
    bits = int("".join(frame[start:end] for start, end in field.runs), 2)
    sign = 1 << (field.width - 1)
    if field.coding == "u" or bits < sign:
        return bits
    if field.coding == "sm":
        return sign - bits or -sign
    return bits - 2 * sign


def write(field: Field, frame: str, raw: int) -> str:
    require_in_range(field, raw)
    if field.coding == "sm" and raw < 0:
        sign = 1 << (field.width - 1)
        raw = sign | -raw
    bits = format(raw % (1 << field.width), f"0{field.width}b")
    for start, end in field.runs:
        frame = frame[:start] + bits[: end - start] + frame[end:]
        bits = bits[end - start :]
    return frame


def require_in_range(field: Field, raw: int) -> None:
    lowest = 0 if field.coding == "u" else -(1 << (field.width - 1))
    if not lowest <= raw < lowest + (1 << field.width):
        raise RejectError


def is_minus_zero(field: Field, raw: int) -> bool:
    return field.coding == "sm" and raw == -(1 << (field.width - 1))


def to_value(field: Field, raw: int) -> float:
    if raw == field.not_available:
        return math.nan
    if is_minus_zero(field, raw):
        raw = 0
    return (raw * field.lsb + field.offset) * field.unit


def to_raw(field: Field, value: float) -> int:
    steps = (value / field.unit - field.offset) / field.lsb
    if not math.isfinite(steps):
        raise RejectError
    raw = math.trunc(steps)
    if abs(steps - raw) >= 0.5:
        raw += 1 if steps > 0 else -1
    require_in_range(field, raw)
    if raw == field.not_available or is_minus_zero(field, raw):
        raise RejectError
    return raw
