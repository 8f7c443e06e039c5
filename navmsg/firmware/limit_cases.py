"""Cases at and far beyond the limits of fields, where integers overflow and floats lose digits."""

import math
from collections.abc import Hashable, Iterator

from navmsg.codec.layout import OTHER, Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import REJECT, Case, line
from navmsg.firmware.frame_cases import cases_at_steps, free_fields, scaling_cases, zero_integers
from navmsg.firmware.set_shapes import shapes_of

_WORD_SIZES = (8, 16, 32)  # bits
_BEYOND_ANY_FIELD = ("inf", "-inf", "1e300", "-1e300", "1.7e308")


def _unfit_integers(field: Field, is_first_of_width: bool) -> list[int]:
    """One below the range, and those that come into it if they are first cut to a word."""
    low, high = field.integer_range
    trials = [low - 1]
    if is_first_of_width:
        trials += [sign * 2**size for size in _WORD_SIZES for sign in (1, -1)]
        trials += [2**63 - 1, -(2**63)]
    return [raw for raw in trials if not low <= raw <= high]


def _packing_cases(message: Message, tried: set[Hashable]) -> Iterator[Case]:
    for field in free_fields(message).values():
        width = (field.bits, field.sign_letters)
        if (field.stem, width) in tried:
            continue
        for raw in _unfit_integers(field, width not in tried):
            integers = zero_integers(message) | {field.name: raw}
            request = line("pack", message.name, *integers.values())
            yield Case("ranges", f"{message.name}: {field.name} = {raw}", request, REJECT)
        tried |= {width, (field.stem, width)}


def _scales_exactly(field: Field) -> bool:
    """Whether a tie is one in whatever order a receiver does the arithmetic."""
    mantissa, _ = math.frexp(field.lsb)
    return field.factor == 1 and field.offset == 0 and abs(mantissa) == 0.5


def _rounding_cases(kind: str, field: Field, is_first_of_width: bool) -> Iterator[Case]:
    low, high = field.raw_range
    trials = [high - 0.6]
    if is_first_of_width:
        trials += [low - 0.4, 2**32 + 1.0, 1.0 - 2**32]
    if is_first_of_width and _scales_exactly(field):
        trials += [1.5, -1.5, high - 0.5, high + 0.5, low + 0.5, low - 0.5, math.nextafter(0.5, 0)]
    yield from cases_at_steps(kind, field, trials)
    if is_first_of_width:
        numbers = [*_BEYOND_ANY_FIELD, *(repr(field.from_steps(2.0**n)) for n in (63, 64))]
        if field.not_available is None:
            numbers.append("nan")
        for number in numbers:
            request = line("raw", kind, field.name, number)
            yield Case("ranges", f"{field.name} = {number}", request, REJECT)


def limit_cases(spec: Spec) -> Iterator[Case]:
    packed: set[Hashable] = set()
    for message in spec.messages:
        if message.kind != OTHER or message.type is not None:
            yield from _packing_cases(message, packed)
    rounded: set[Hashable] = set()
    for kind, shape in shapes_of(spec).items():
        if kind == OTHER and [m.name for m in spec.messages if m.kind == OTHER] != [OTHER]:
            continue  # the protocol names such a set after its message
        for field in shape.fields.values():
            if field.step == 1 and field.offset == 0:  # the released cases have the others
                yield from scaling_cases(kind, field)
            width = (field.bits > 32, field.sign_letters, _scales_exactly(field))
            yield from _rounding_cases(kind, field, width not in rounded)
            rounded.add(width)
