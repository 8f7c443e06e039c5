"""Cases for single frames and fields: packing, checks, scaling and rounding."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from navmsg.codec.layout import NOT_AVAILABLE, OTHER, Field, Message, round_half_away
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case, inverted, line, to_hex
from navmsg.firmware.number_runs import runs_of_numbers
from navmsg.firmware.sample_frames import frame_text
from navmsg.firmware.samples import scattered_raw
from navmsg.firmware.set_shapes import is_whole_message

_MIXED_FRAMES = 3
_TOLERANCE_LSB = 1e-3
_TOLERANCE_RELATIVE = 4e-16  # two roundings of a double
_WIDEST_ROUNDED = 45  # bits: a double has no room for tenths of a step of a wider field


def free_fields(message: Message) -> dict[str, Field]:
    """Those that may hold any integer, as the page may not."""
    page = message.page.field if message.page else None
    return {name: message.fields[name] for name in message.data_fields if name != page}


def zero_integers(message: Message) -> dict[str, int]:
    """All its data fields, with its first page."""
    raw = dict.fromkeys(message.data_fields, 0)
    if message.page and message.page.field in raw:
        raw[message.page.field] = message.page.values[0]
    return raw


def mixed_integers(message: Message, seed: int) -> dict[str, int]:
    fields = free_fields(message)
    return zero_integers(message) | {
        name: scattered_raw(field, seed) for name, field in fields.items()
    }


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


def unpack_and_pack(message: Message, label: str, raw: Mapping[str, int]) -> tuple[Case, Case]:
    name = f"{message.name}: {label}"
    frame = to_hex(frame_text(message, raw))
    integers = line(message.name, *raw.values())
    return (
        Case("unpack", name, line("unpack", frame), line(OK, integers)),
        Case("pack", name, line("pack", integers), line(OK, frame)),
    )


def _packing_cases(message: Message, fields: Iterable[Field]) -> Iterator[Case]:
    zeros = zero_integers(message)
    yield from unpack_and_pack(message, "all zero", zeros)
    for seed in range(_MIXED_FRAMES):
        yield from unpack_and_pack(message, f"mixed {seed}", mixed_integers(message, seed))
    for field in fields:
        name = field.name
        for label, raw in _extremes(field).items():
            yield from unpack_and_pack(message, f"{name} {label}", zeros | {name: raw})
        value_bits = field.bits - 1 if field.signed else field.bits
        for bit in range(value_bits):
            walking_one = zeros | {name: 1 << bit}
            unpack, _ = unpack_and_pack(message, f"{name} bit {bit}", walking_one)
            yield unpack


def _page_cases(message: Message) -> Iterator[Case]:
    """Of a message that has several pages: the ends of each run of them, and the next beyond."""
    if message.page is None or message.page.field not in message.data_fields:
        return
    name, pages = message.page
    raw = mixed_integers(message, seed=0)
    for first, last in runs_of_numbers(pages):
        for page in dict.fromkeys((first, last)):
            for case in unpack_and_pack(message, f"page {page}", raw | {name: page}):
                yield replace(case, requirement="pages")
        for page in (first - 1, last + 1):
            request = line("pack", message.name, *(raw | {name: page}).values())
            yield Case("pages", f"{message.name}: page {page} is not its own", request, REJECT)


def _overflow_cases(message: Message, fields: Iterable[Field]) -> Iterator[Case]:
    for field in fields:
        _, highest = field.integer_range
        raw = zero_integers(message) | {field.name: highest + 1}
        request = line("pack", message.name, *raw.values())
        yield Case("ranges", f"{message.name}: {field.name} too high", request, REJECT)


def _damage_cases(spec: Spec, message: Message) -> Iterator[Case]:
    good = frame_text(message, mixed_integers(message, seed=0))
    # A page that fails as its own message passes through, if it is good as one of no set.
    last = spec.messages[-1]
    judge = last if message.page and last.type is None and last.page is None else message
    covered = {bit for field in judge.fields.values() for bit in field.covered_bits}
    fixed = {slot.start for slot in judge.slots if not slot.field.is_data}
    for slot in message.slots:
        # Without a check, other data, another type or another page is no error.
        is_fixed = slot.start in fixed and slot not in (message.type_slot, message.page_slot)
        if is_fixed or slot.start in covered:
            damaged = good[: slot.start] + inverted(good[slot.start]) + good[slot.start + 1 :]
            name = f"{message.name}: {slot.field.name} damaged"
            yield Case("checks", name, line("unpack", to_hex(damaged)), REJECT)
    without_last_byte = to_hex(good)[:-2] or "00"
    yield Case("checks", f"{message.name}: truncated", line("unpack", without_last_byte), REJECT)


def _position(message: Message, field: Field) -> Hashable:
    runs = tuple((slot.start, slot.bits) for slot in message.slots if slot.field == field)
    return field.stem, field.sign_letters, runs


def frame_cases(spec: Spec) -> Iterator[Case]:
    """The pages of a whole message repeat many fields, which are tried bit by bit only once."""
    skips_repeats = is_whole_message(spec)
    tried: set[Hashable] = set()
    for message in spec.messages:
        if message.kind == OTHER and message.type is None:
            continue
        by_position = {_position(message, field): field for field in free_fields(message).values()}
        fields = [field for position, field in by_position.items() if position not in tried]
        if skips_repeats:
            tried.update(by_position)
        yield from _packing_cases(message, fields)
        yield from _page_cases(message)
        yield from _overflow_cases(message, fields)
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
    low, high = field.raw_range
    trials = [0.4, 0.6, 0.5, 2.5, -0.5, -0.6, -2.5, high + 0.4, high + 0.6, low - 0.6]
    if field.not_available is not None:
        trials.append(field.not_available + 0.1)
    return cases_at_steps(kind, field, trials)


def cases_at_steps(kind: str, field: Field, trials: Iterable[float]) -> Iterator[Case]:
    """For the request `raw`, with values of so many steps of the LSB."""
    if field.bits > _WIDEST_ROUNDED:
        return
    low, high = field.raw_range
    for steps in trials:
        value = float(field.from_steps(steps))
        # A tie is one only where the arithmetic is exact.
        is_tie = steps % 1 == 0.5
        allowed_error = 0 if is_tie else 0.01  # steps
        if abs(field.to_steps(value) - steps) > allowed_error:
            continue
        nearest = int(round_half_away(np.array(steps, float)))
        name = f"{field.name} at {steps} steps"
        request = line("raw", kind, field.name, repr(value))
        if low <= nearest <= high and nearest != field.not_available:
            yield Case("rounding", name, request, line(OK, nearest))
        else:
            yield Case("ranges", name, request, REJECT)
