"""Seeded requests that are not the kit's, on which a survivor must answer as the original does."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from navmsg.codec.layout import Field, Message
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.firmware.cases import OK, Case, frame_bits, inverted, line, to_hex
from navmsg.firmware.channel_block import block_size
from navmsg.firmware.reference import stated_span
from navmsg.firmware.sample_frames import FrameSampler, frame_text
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.firmware.set_shapes import PlaceShape, shapes_of
from navmsg.firmware.vectors import make_cases
from navmsg.geo.constants import EARTH_RATE
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.registry import model_of

_POSITION, _VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
_BASIC_REQUESTS = ("unpack", "pack", "value", "raw", "decode", "state")
_WEEK_S = WEEK // SECOND
_DAY_S = 86_400
_AFTER_A_DAY_M = 0.05  # the kit's tolerance after more than a day of integration
_MOST_FRAMES = 24  # of a stream


def _integer(rng: random.Random, field: Field) -> int:
    low, high = field.raw_range
    return rng.choice((low, high, 0)) if rng.random() < 0.15 else rng.randint(low, high)


def _flipped(rng: random.Random, bits: str) -> str:
    place = rng.randrange(len(bits))
    return bits[:place] + inverted(bits[place]) + bits[place + 1 :]


def _with_wrong_constant(rng: random.Random, message: Message) -> Message:
    """Its frames have good checks. It is unchanged if it has no constant."""
    slots = list(message.slots)
    constants = [k for k, slot in enumerate(slots) if slot.field.constant is not None]
    if constants:
        k = rng.choice(constants)
        field = slots[k].field
        wrong = (field.constant or 0) ^ (1 << rng.randrange(field.bits))
        slots[k] = replace(slots[k], field=replace(field, constant=wrong))
    return replace(message, slots=tuple(slots))


def _frame_requests(rng: random.Random, spec: Spec) -> Iterator[str]:
    message = rng.choice(spec.messages)
    raw = {name: _integer(rng, message.fields[name]) for name in message.data_fields}
    if message.page and message.page.field in raw:
        raw[message.page.field] = rng.choice(message.page.values)
    bits = frame_text(message, raw)
    yield line("unpack", to_hex(bits))
    yield line("unpack", to_hex(frame_text(_with_wrong_constant(rng, message), raw)))
    cut_short = bits[: rng.randrange(1, len(bits))]
    yield line("unpack", to_hex(rng.choice((_flipped(rng, bits), cut_short, inverted(bits)))))
    if raw and rng.random() < 0.5:
        name = rng.choice(list(raw))
        low, high = message.fields[name].raw_range
        raw[name] = rng.choice((low - 1, high + 1, raw[name] + 2**32, raw[name] - 2**32))
    yield line("pack", message.name, *raw.values())


def _scaling_requests(rng: random.Random, spec: Spec) -> Iterator[str]:
    kind, shape = rng.choice(list(shapes_of(spec).items()))
    for name, field in rng.sample(list(shape.fields.items()), min(4, len(shape.fields))):
        yield line("value", kind, name, _integer(rng, field))
        low, high = field.range
        inside = low + (rng.randint(0, round((high - low) / field.step)) + 0.3) * field.step
        near_an_end = rng.choice((low, high)) + rng.choice((-0.7, -0.3, 0.3, 0.7)) * field.step
        far_outside = rng.choice((-1, 1)) * 2.0 ** rng.randint(16, 80) * field.step
        yield line("raw", kind, name, rng.choice((inside, inside, near_an_end, far_outside)))


def _frames(rng: random.Random, sampler: FrameSampler, place: PlaceShape) -> list[str]:
    """Of a set, of which no, some or many fields are random."""
    integers = sampler.integers(place, rng.randrange(2))
    share = rng.choice((0.0, 0.2, 0.7))
    pages = {message.page.field for message in place.layout.messages if message.page}
    for name in integers:
        if name not in pages and rng.random() < share:
            integers[name] = _integer(rng, place.layout.fields[name])
    return [frame_text(frame.message, frame.raw) for frame in sampler.frames(place, integers)]


def _stream_request(rng: random.Random, spec: Spec, sampler: FrameSampler) -> str:
    """Frames of up to three sets, some lost, damaged, inverted, out of order or between junk."""
    frames = []
    for _ in range(rng.randint(1, 3)):
        frames += _frames(rng, sampler, rng.choice(rng.choice([*shapes_of(spec).values()]).places))
    if rng.random() < 0.3:
        rng.shuffle(frames)
    stream = ""
    for bits in frames[:_MOST_FRAMES]:
        if rng.random() < 0.3:
            stream += "".join(rng.choices("01", k=rng.randint(1, 40)))
        faults = (
            _flipped(rng, bits),
            bits[: rng.randrange(1, len(bits))],
            inverted(bits),
            bits * 2,
        )
        stream += rng.choice(faults) if rng.random() < 0.25 else bits
    return line("decode", to_hex(inverted(stream) if rng.random() < 0.3 else stream))


def _turned_state(rng: random.Random, values: dict[str, float]) -> dict[str, float]:
    """An orbit of about the same size as that of an Earth-fixed state, in any plane."""
    position = np.array([values[name] for name in _POSITION])
    velocity = np.array([values[name] for name in _VELOCITY])
    spin = np.array([0.0, 0.0, EARTH_RATE])
    turn, _ = np.linalg.qr([[rng.gauss(0, 1) for _ in range(3)] for _ in range(3)])
    turn *= rng.choice((-1, 1))
    inertial_velocity = turn @ (velocity + np.cross(spin, position)) * rng.uniform(0.995, 1.01)
    position = turn @ position
    state = (*position, *(inertial_velocity - np.cross(spin, position)))
    return dict(zip(_POSITION + _VELOCITY, map(float, state), strict=True))


def _orbit_values(rng: random.Random, spec: Spec, typical: dict[str, float]) -> dict[str, float]:
    """Angles are anywhere in their fields, and so are no, some or many of the other parameters."""
    model = model_of(spec)
    share = rng.choice((0.0, 0.2, 0.6))
    values = {
        name: rng.uniform(*spec.carriers[name].range)
        for name, unit in model.units.items()
        if name in spec.carriers and (unit == "rad" or rng.random() < share)
    }
    if all(name in typical for name in _POSITION + _VELOCITY):
        values |= _turned_state(rng, typical)
    return values


def _state_request(rng: random.Random, spec: Spec, typical: dict[str, float]) -> str:
    week, _ = spec.time.week_and_seconds(EQUINOX + rng.randint(-300, 900) * WEEK)
    seconds = rng.choice((0, _WEEK_S - 1, *(rng.randrange(_WEEK_S) for _ in range(4))))
    values = _orbit_values(rng, spec, typical)
    for name in ("health", "has_clock", "validity", "af0", "af1", "af2"):
        if name in spec.carriers and rng.random() < 0.12:
            values[name] = rng.uniform(*spec.carriers[name].range)
    values["clock_time"] = (seconds + rng.randint(-7200, 7200)) % _WEEK_S
    time = spec.time.at(week, seconds)
    sent = time + rng.randint(-7200, 7200) * SECOND
    sets = sample_sets(spec, time, rng.randrange(100), sent, **values)

    first, last = stated_span(sets[-1])
    near_an_end = rng.choice((first, last)) + rng.choice((-0.01, 0.0, 0.01))
    inside = rng.uniform(first, last)
    elapsed = rng.choice((near_an_end, inside, inside, inside, inside / 30, inside / 1000))
    if rng.random() < 0.05:
        elapsed += rng.choice((-1, 1)) * _WEEK_S
    reference = sets[-1].reference_time
    times = spec.time.week_and_seconds(reference + round(elapsed * SECOND))
    epoch = spec.time.week_and_seconds(reference) if spec.time.epoch_is_outside else ()
    frames = frame_bits(sets)
    if rng.random() < 0.08:
        damaged = rng.randrange(len(frames))
        frames[damaged] = _flipped(rng, frames[damaged])
    return line("state", *times, *epoch, to_hex("".join(frames)))


def _varied_request(rng: random.Random, spec: Spec, sampler: FrameSampler, request: str) -> str:
    """One of the kit's for a meaning or for the channel, with other numbers and other bits."""
    verb, *arguments, hex_text = request.split()
    if verb == "symbols" and spec.channel:
        return line(verb, to_hex("".join(rng.choices("01", k=block_size(spec.channel).bits))))
    if verb == "viterbi":
        signs = np.sign(np.frombuffer(bytes.fromhex(hex_text), np.int8))
        soft = np.clip([round(rng.gauss(60 * int(sign), 35)) for sign in signs], -127, 127)
        return line(verb, soft.astype(np.int8).tobytes().hex())
    kind, *numbers = arguments
    if rng.random() < 0.7:
        hex_text = to_hex("".join(_frames(rng, sampler, rng.choice(shapes_of(spec)[kind].places))))
    varied = [float(word) * rng.uniform(0.9, 1.0) if "." in word else word for word in numbers]
    return line(verb, kind, *varied, hex_text)


def other_requests(spec: Spec, seed: int, count: int) -> list[str]:
    """`count` rounds, each of a state, a stream, four frames, eight scalings, and any further."""
    rng = random.Random(f"other inputs {seed}")
    sampler = FrameSampler(spec)
    typical = dict(sample_sets(spec)[-1].values)
    further: dict[str, list[str]] = {}
    for case in make_cases(spec):
        verb, _, _ = case.request.partition(" ")
        if verb not in _BASIC_REQUESTS:
            further.setdefault(verb, []).append(case.request)

    requests: list[str] = []
    for _ in range(count):
        requests += _frame_requests(rng, spec)
        requests += _scaling_requests(rng, spec)
        requests.append(_stream_request(rng, spec, sampler))
        with suppress(NavmsgError):  # a time that the spec cannot state
            requests.append(_state_request(rng, spec, typical))
        for of_verb in further.values():
            requests.append(_varied_request(rng, spec, sampler, rng.choice(of_verb)))
    return requests


@lru_cache(maxsize=4)
def _tolerances(spec: Spec) -> dict[str, tuple[float, ...]]:
    """The kit's tightest, by request."""
    tightest: dict[str, tuple[float, ...]] = {}
    for case in make_cases(spec):
        verb, _, _ = case.request.partition(" ")
        if case.tolerances:
            tightest[verb] = min(tightest.get(verb, case.tolerances), case.tolerances)
    return tightest


def as_case(spec: Spec, request: str, reply: str) -> Case:
    """With the original's reply as the right one, and the kit's tolerances."""
    verb, *arguments = request.split()
    status, *numbers = reply.split()
    tolerances = _tolerances(spec).get(verb, ()) if status == OK else ()
    if verb == "value" and status == OK:
        kind, name, _ = arguments
        step = shapes_of(spec)[kind].fields[name].step
        tolerances = (max(step / 1000, 2 * math.ulp(float(numbers[0]))),)
    if verb == "state" and tolerances and spec.validity_s > 2 * _DAY_S:
        tolerances = 3 * (_AFTER_A_DAY_M,) + tolerances[3:]
    return Case("other", verb, request, reply, tolerances)
