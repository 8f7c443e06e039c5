"""One field for a parameter that the places of a set send on different scales.

A BeiDou almanac's satellite is the page in one subframe, and the page plus 24 in the next.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from navmsg.codec.layout import MAX_DATA_BITS, Field
from navmsg.errors import NavmsgError

_WHOLE = 1e-6  # steps


class Rescaling(NamedTuple):
    """From the raw integer that is sent to that of the set."""

    factor: int = 1
    addend: int = 0

    def of(self, raw: int) -> int:
        return raw * self.factor + self.addend


def coding(field: Field) -> tuple[object, ...]:
    """All that decides the value of its bits."""
    return field.bits, field.sign_letters, field.step, field.from_steps(0), field.not_available


def rescaling(sent: Field, common: Field) -> Rescaling:
    if coding(sent) == coding(common):
        return Rescaling()
    factor, addend = sent.step / common.step, common.to_steps(sent.from_steps(0))
    is_whole = all(abs(steps - round(steps)) < _WHOLE for steps in (factor, addend))
    if not is_whole or sent.sign_magnitude or sent.not_available is not None:
        raise _no_common_scale(sent)
    return Rescaling(round(factor), round(addend))


def _no_common_scale(field: Field) -> NavmsgError:
    return NavmsgError(
        f"the places of a set send {field.parameter} on scales that no one integer can hold, so"
        " there is no C, document or vector for it; give those fields one scale, or each place"
        " its own kind"
    )


def common_field(fields: Sequence[Field]) -> Field:
    """The first of them if all are alike. Otherwise it has the finest step and room for all."""
    first = fields[0]
    if all(coding(field) == coding(first) for field in fields):
        return first
    finest = min(fields, key=lambda field: abs(field.step))
    common = replace(finest, name=first.name, sign_magnitude=False, not_available=None)
    ends = [rescaling(field, common).of(end) for field in fields for end in field.integer_range]
    signed = min(ends) < 0
    bits = max(max(end, -end - 1).bit_length() for end in ends) + signed
    if bits > MAX_DATA_BITS:
        raise _no_common_scale(first)
    return replace(common, bits=bits, signed=signed)
