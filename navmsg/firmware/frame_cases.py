"""Cases for single frames and fields: packing, checks, scaling and rounding."""

import math
from collections.abc import Iterator, Mapping

from navmsg.codec.layout import NOT_AVAILABLE, Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case, inverted, line, to_hex
from navmsg.firmware.samples import scattered_raw

_MIXED_FRAMES = 3
_TOLERANCE_LSB = 1e-3
_TOLERANCE_RELATIVE = 4e-16  # two roundings of a double
_WIDEST_ROUNDED = 45  # bits: a double has no room for tenths of a step of a wider field


def _frame(spec: Spec, message: Message, raw: Mapping[str, int]) -> str:
    data = spec.schemas[message.name].build(dict(raw))
    return "".join(f"{byte:08b}" for byte in data)[: message.bits]


def _data_fields(message: Message) -> dict[str, Field]:
    return {name: message.fields[name] for name in message.data_fields}


def _mixed(message: Message, seed: int) -> dict[str, int]:
    return {name: scattered_raw(field, seed) for name, field in _data_fields(message).items()}


def _extremes(field: Field) -> dict[str, int]:
    low, high = field.raw_range
    extremes = {"lowest": low, "highest": high}
    if field.signed:
        extremes["minus one"] = -1
    if field.minus_zero is not None:
        extremes["minus zero"] = field.minus_zero
    if field.not_available is not None:
        extremes[NOT_AVAILABLE] = field.not_available
    return {label: raw for label, raw in extremes.items() if raw != 0}


def _packing_cases(spec: Spec, message: Message) -> Iterator[Case]:
    def unpack_and_pack(label: str, raw: Mapping[str, int]) -> tuple[Case, Case]:
        name = f"{message.name}: {label}"
        frame = to_hex(_frame(spec, message, raw))
        integers = line(message.name, *raw.values())
        return (
            Case("unpack", name, line("unpack", frame), line(OK, integers)),
            Case("pack", name, line("pack", integers), line(OK, frame)),
        )

    zeros = dict.fromkeys(message.data_fields, 0)
    yield from unpack_and_pack("all zero", zeros)
    for seed in range(_MIXED_FRAMES):
        yield from unpack_and_pack(f"mixed {seed}", _mixed(message, seed))
    for name, field in _data_fields(message).items():
        for label, raw in _extremes(field).items():
            yield from unpack_and_pack(f"{name} {label}", zeros | {name: raw})
        value_bits = field.bits - 1 if field.signed else field.bits
        for bit in range(value_bits):
            unpack, _ = unpack_and_pack(f"{name} bit {bit}", zeros | {name: 1 << bit})
            yield unpack


def _overflow_cases(message: Message) -> Iterator[Case]:
    for name, field in _data_fields(message).items():
        _, highest = field.integer_range
        raw = dict.fromkeys(message.data_fields, 0) | {name: highest + 1}
        request = line("pack", message.name, *raw.values())
        yield Case("ranges", f"{message.name}: {name} too high", request, REJECT)


def _damage_cases(spec: Spec, message: Message) -> Iterator[Case]:
    good = _frame(spec, message, _mixed(message, seed=0))
    covered: set[int] = set()
    for field in message.fields.values():
        for first, last in field.covers:
            covered.update(range(first, last + 1))
    for slot in message.slots:
        # Without a check, other data or another type is no error.
        is_fixed = not slot.field.is_data and slot != message.type_slot
        if is_fixed or slot.start in covered:
            damaged = good[: slot.start] + inverted(good[slot.start]) + good[slot.start + 1 :]
            name = f"{message.name}: {slot.field.name} damaged"
            yield Case("checks", name, line("unpack", to_hex(damaged)), REJECT)
    without_last_byte = to_hex(good)[:-2] or "00"
    yield Case("checks", f"{message.name}: truncated", line("unpack", without_last_byte), REJECT)


def frame_cases(spec: Spec, message: Message) -> Iterator[Case]:
    yield from _packing_cases(spec, message)
    yield from _overflow_cases(message)
    yield from _damage_cases(spec, message)


def scaling_cases(kind: str, field: Field) -> Iterator[Case]:
    for raw in sorted({0, *_extremes(field).values(), scattered_raw(field, 0)}):
        name, request = f"{field.name} = {raw}", line("value", kind, field.name, raw)
        if raw == field.not_available:
            yield Case("scaling", name, request, line(OK, "nan"))
            continue
        value = float(field.to_value(raw))
        tolerance = max(_TOLERANCE_LSB * field.step, _TOLERANCE_RELATIVE * abs(value))
        yield Case("scaling", name, request, line(OK, repr(value)), (float(f"{tolerance:.1e}"),))


def rounding_cases(kind: str, field: Field) -> Iterator[Case]:
    if field.bits > _WIDEST_ROUNDED:
        return
    low, high = field.raw_range
    trials = [0.4, 0.6, 0.5, 2.5, -0.5, -0.6, -2.5, high + 0.4, high + 0.6, low - 0.6]
    if field.not_available is not None:
        trials.append(field.not_available + 0.1)
    for steps in trials:
        value = float(field.from_steps(steps))
        # A tie is one only where the arithmetic is exact.
        is_tie = steps % 1 == 0.5
        allowed_error = 0 if is_tie else 0.01  # steps
        if abs(field.to_steps(value) - steps) > allowed_error:
            continue
        nearest = int(math.copysign(math.floor(abs(steps) + 0.5), steps))
        name = f"{field.name} at {steps} steps"
        request = line("raw", kind, field.name, repr(value))
        if low <= nearest <= high and nearest != field.not_available:
            yield Case("rounding", name, request, line(OK, nearest))
        else:
            yield Case("ranges", name, request, REJECT)
