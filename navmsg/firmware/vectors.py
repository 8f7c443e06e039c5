"""Conformance vectors: requests of the line protocol, with the replies that are right."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache

from navmsg.codec.encoder import frames_of
from navmsg.codec.layout import EPHEMERIS, OTHER, Field, Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.samples import (
    EQUINOX,
    half_validity,
    merged_values,
    sample_sets,
    scatter,
    scattered_raw,
    state_numbers,
)
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.registry import MODELS

FORMAT, VERSION = "navmsg-vectors", 1
REJECT = "reject"
REQUIREMENTS = {
    "unpack": "Frames unpack to the right integers",
    "pack": "Integers pack to the right frames",
    "checks": "Damaged and truncated frames are rejected",
    "scaling": "Integers scale to the right values",
    "rounding": "Values round to the nearest integer, ties away from zero",
    "ranges": "Values out of range are refused",
    "synchronisation": "Frames are found at any offset and polarity, and after damage",
    "assembly": "Sets never mix issues of data",
    "position": "Position and velocity follow the user algorithm",
    "clock": "The clock follows its polynomial, and its absence is told",
    "rollover": "Times hold across the ends of weeks",
    "validity": "Sets are not used when unhealthy or outside their span",
}


@dataclass(frozen=True)
class Case:
    requirement: str
    name: str
    request: str
    reply: str
    tolerances: tuple[float, ...] = ()
    """For each number of the reply. Without them it must be equal."""


def _ok(*words: object) -> str:
    return " ".join(map(str, ("ok", *words)))


def _hex(bits: str) -> str:
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8).hex()


def _frame(spec: Spec, message: Message, raw: Mapping[str, int]) -> str:
    data = spec.schemas[message.name].build(dict(raw))
    return f"{int.from_bytes(data) >> -message.bits % 8:0{message.bits}b}"


def _frames(sets: Iterable[ParameterSet]) -> list[str]:
    return [
        f"{frame:0{message.bits}b}"
        for one in sets
        for message, frame in zip(one.layout.messages, frames_of(one), strict=True)
    ]


def _flipped(bits: str, places: Iterable[int]) -> str:
    return f"{int(bits, 2) ^ sum(1 << len(bits) - 1 - place for place in places):0{len(bits)}b}"


def _frame_cases(spec: Spec, message: Message) -> Iterator[Case]:
    fields = {name: message.fields[name] for name in message.data_fields}
    zeros = dict.fromkeys(fields, 0)
    contents = {
        "all zero": zeros,
        **{f"mixed {k}": {n: scattered_raw(f, k) for n, f in fields.items()} for k in range(3)},
    }
    for name, field in fields.items():
        low, high = field.raw_range
        special = {"lowest": low, "highest": high, "minus one": -field.signed}
        contents |= {
            f"{name} {label}": zeros | {name: raw} for label, raw in special.items() if raw
        }
        contents |= {
            f"{name} bit {k}": zeros | {name: 1 << k} for k in range(field.bits - field.signed)
        }
    for label, raw in contents.items():
        frame, numbers = (
            _hex(_frame(spec, message, raw)),
            " ".join(map(str, (message.name, *raw.values()))),
        )
        yield Case("unpack", f"{message.name}: {label}", f"unpack {frame}", f"ok {numbers}")
        if " bit " not in label:
            yield Case("pack", f"{message.name}: {label}", f"pack {numbers}", _ok(frame))
    for name, field in fields.items():
        beyond = " ".join(map(str, (zeros | {name: field.raw_range[1] + 1}).values()))
        yield Case(
            "ranges", f"{message.name}: {name} too high", f"pack {message.name} {beyond}", REJECT
        )

    good = _frame(spec, message, contents["mixed 0"])
    checks = [slot for slot in message.slots if slot.field.check]
    covered = {
        bit
        for slot in checks
        for first, last in slot.field.covers
        for bit in range(first, last + 1)
    }
    for slot in message.slots:
        # Without a check, another type is no error.
        if slot.start in covered or not (slot.field.is_data or slot == message.type_slot):
            damaged = _hex(_flipped(good, [slot.start]))
            yield Case(
                "checks", f"{message.name}: {slot.field.name} damaged", f"unpack {damaged}", REJECT
            )
    yield Case("checks", f"{message.name}: truncated", f"unpack {_hex(good)[:-2] or '00'}", REJECT)


def _scaling_cases(kind: str, field: Field) -> Iterator[Case]:
    (low, high), subject = field.raw_range, f"{kind} {field.name}"
    for raw in sorted({low, high, 0, -field.signed, scattered_raw(field, 0)}):
        value = float(field.to_value(raw))
        tolerance = float(f"{max(1e-3 * field.step, 4e-16 * abs(value)):.1e}")
        yield Case(
            "scaling",
            f"{field.name} = {raw}",
            f"value {subject} {raw}",
            _ok(repr(value)),
            (tolerance,),
        )
    for steps in (0.4, 0.6, 0.5, 2.5, -0.5, -0.6, -2.5, high + 0.4, high + 0.6, low - 0.6):
        value, raw = (
            float(field.to_value(steps)),
            int(math.copysign(math.floor(abs(steps) + 0.5), steps)),
        )
        # A tie is one only where the arithmetic is exact, and wide fields leave no room for tenths.
        if (
            abs(field.to_steps(value) - steps) <= (0 if steps % 1 == 0.5 else 0.01)
            and field.bits < 46
        ):
            requirement, reply = (
                ("rounding", _ok(raw)) if low <= raw <= high else ("ranges", REJECT)
            )
            yield Case(
                requirement, f"{field.name} at {steps} steps", f"raw {subject} {value!r}", reply
            )


def _stream_cases(spec: Spec) -> Iterator[Case]:
    def case(requirement: str, name: str, bits: str, sets: Iterable[ParameterSet]) -> Case:
        numbers = (word for one in sets for word in (one.kind, *one.raw.values()))
        return Case(requirement, name, f"decode {_hex(bits)}", _ok(*numbers))

    old, new = ([sample_sets(spec, EQUINOX + k * 7200 * SECOND, k)[-1]] for k in range(2))
    first, second = "".join(_frames(old)), "".join(_frames(new))
    yield case("synchronisation", "frames back to back", first + second, old + new)
    yield case("synchronisation", "inverted polarity", _flipped(first, range(len(first))), old)
    if spec.sync.bits:  # with none, a shifted frame can pass its check
        noise = "".join("01"[scatter("noise", k) < 0.5] for k in range(64))
        for offset in (*range(1, 8), 61):
            yield case("synchronisation", f"a bit offset of {offset}", noise[:offset] + first, old)
        yield case("synchronisation", "a frame cut off at the end", first + second[:-9], old)
        if any(field.check for field in spec.messages[0].fields.values()):
            cut = len(_frames(old)[0]) // 2
            yield case(
                "synchronisation", "a false start before good frames", first[:cut] + second, new
            )
    olds, news = _frames(old), _frames(new)
    messages = spec.layouts[EPHEMERIS].messages
    for k, message in enumerate(messages if len(messages) > 1 else ()):
        others = {name for other in messages if other != message for name in other.data_fields}
        if any(
            old[0].raw[name] != new[0].raw[name]
            for name in others.intersection(message.data_fields)
        ):
            mixed = "".join([*olds[:k], news[k], *olds[k + 1 :]])
            yield case("assembly", f"{message.name} of another issue", mixed, [])
    if len(messages) > 1:
        yield case("assembly", "frames in reverse order", "".join(olds[::-1]), old)
        yield case("assembly", "a new issue after part of the old", "".join(olds[:1] + news), new)


def state_case(
    requirement: str, name: str, sets: list[ParameterSet], elapsed: float, usable: bool = True
) -> Case:
    spec = sets[-1].spec
    week, time = divmod(sets[-1].reference_time + round(elapsed * SECOND), WEEK)
    request = f"state {week} {time / SECOND!r} {_hex(''.join(_frames(sets)))}"
    numbers = state_numbers(spec, merged_values(sets), elapsed).tolist() if usable else [math.nan]
    if math.isnan(numbers[0]):
        return Case(requirement, name, request, REJECT)
    metres = 0.05 if MODELS[spec.model].predicts and abs(elapsed) > 86_400 else 0.001
    words = [*(f"{n:.5f}" for n in numbers[:3]), *(f"{n:.8f}" for n in numbers[3:6])]
    words += ["none" if math.isnan(n) else f"{n:.14e}" for n in numbers[6:]]
    return Case(requirement, name, request, _ok(*words), (metres,) * 3 + (1e-5,) * 3 + (1e-12,) * 2)


def _state_cases(spec: Spec) -> Iterator[Case]:
    sets, carried = sample_sets(spec), spec.carriers
    half = half_validity(sets[-1])
    near = min(half, 40_000.0)
    for elapsed in (0.0, 0.25, round(0.37 * near, 3), -near, half):
        yield state_case("position", f"{elapsed:g} s from the reference time", sets, elapsed)
    yield state_case(
        "position", "another set", sample_sets(spec, seed=1, e=0, ex=0, ey=0), near / 2
    )
    earlier = sample_sets(spec, seed=3)
    yield state_case("position", "the last of two sets", earlier + sets, near / 4)
    lead = {"clock_time": sets[-1].values["time_of_week"] - 960}
    yield state_case("clock", "a clock", sample_sets(spec, EQUINOX, 2, None, **lead), near / 4)
    if "clock_time" in carried:
        early = EQUINOX + WEEK // 2
        wrapped = sample_sets(spec, early, 2, None, clock_time=WEEK / SECOND - 960)
        yield state_case("clock", "a clock time in the week before", wrapped, near / 4)
    if "has_clock" in carried:
        yield state_case("clock", "no clock", sample_sets(spec, has_clock=0), 1.0)

    new_week, tick = EQUINOX + WEEK // 2, round(carried["time_of_week"].step * SECOND)
    yield state_case(
        "rollover", "before the week of the reference time", sample_sets(spec, new_week), -near / 2
    )
    if tick <= near * SECOND / 2:
        late = sample_sets(spec, new_week - tick, sent=new_week + 60 * SECOND)
        yield state_case("rollover", "after the week of the reference time", late, near)
    week_field = spec.layouts[EPHEMERIS].week_field
    if week_field and not spec.layouts[EPHEMERIS].week_is_sure:
        wrap = int(week_field.range[0]) + (2 << week_field.bits)
        yield state_case(
            "rollover", "the week number rolls over", sample_sets(spec, wrap * WEEK), 1.0
        )

    for elapsed in (half + 1, -half - 1):
        yield state_case("validity", f"{elapsed:g} s is outside the span", sets, elapsed, False)
    if "health" in carried:
        sick = sample_sets(spec, health=carried["health"].range[1])
        yield state_case("validity", "an unhealthy set", sick, 0.0, sick[-1].healthy)
    if len(sets) > 1:
        yield state_case("assembly", "no Earth orientation", sets[1:], 0.0, False)
        stale = [sample_sets(spec, EQUINOX - 7200 * SECOND)[0], sets[1]]
        yield state_case("assembly", "Earth orientation of another time", stale, 0.0, False)
        if "issue" in carried:
            mixed = [sample_sets(spec, seed=1)[0], sets[1]]
            yield state_case("assembly", "Earth orientation of another issue", mixed, 0.0, False)


@lru_cache(maxsize=4)
def make_cases(spec: Spec) -> list[Case]:
    cases = [case for m in spec.messages if m.kind != OTHER for case in _frame_cases(spec, m)]
    for kind, layout in spec.layouts.items():
        scaled = (f for f in layout.fields.values() if (f.step, f.offset) != (1, 0))
        cases += [case for field in scaled for case in _scaling_cases(kind, field)]
    return [*cases, *_stream_cases(spec), *_state_cases(spec)]


def format_vectors(spec: Spec) -> str:
    """JSON with a case a line."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "spec": {"name": spec.name, "version": spec.version, "fingerprint": spec.fingerprint},
        "messages": {message.name: message.data_fields for message in spec.messages},
        "sets": {kind: list(layout.fields) for kind, layout in spec.layouts.items()},
    }
    cases = ",\n".join(json.dumps(asdict(case)) for case in make_cases(spec))
    return f'{json.dumps(head)[:-1]}, "cases": [\n{cases}\n]}}\n'


def agrees(case: Case, reply: str) -> bool:
    got, expected = reply.split(), case.reply.split()
    if not case.tolerances or len(got) != len(expected) or got[0] != expected[0]:
        return [word.lower() for word in got] == [word.lower() for word in expected]
    try:
        pairs = zip(got[1:], expected[1:], case.tolerances, strict=True)
        return all(a == b or abs(float(a) - float(b)) <= tolerance for a, b, tolerance in pairs)
    except ValueError:
        return False
