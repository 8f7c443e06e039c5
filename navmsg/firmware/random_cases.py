"""Seeded random cases. They ask only what the fixed ones ask, at other numbers.

Only `Random.random` is used, which Python keeps the same from version to version.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import TypeVar

from navmsg.codec.layout import EPHEMERIS, OTHER, Field, Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.codec.units import parse_unit
from navmsg.errors import RangeError
from navmsg.firmware.cases import OK, REJECT, Case, inverted, line, to_hex
from navmsg.firmware.given_cases import frame_pair, stream_case, time_cases
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.reference_assembly import SentFrame
from navmsg.firmware.sample_frames import FrameSampler, frame_text, in_step
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.firmware.set_shapes import PlaceShape, shapes_of
from navmsg.geo.time import SECOND, WEEK

_TOLERANCE_LSB = 1e-3
_TOLERANCE_RELATIVE = 4e-16  # two roundings of a double
_FARTHEST_FROM_INTEGER = 0.45  # steps, so that no rounding of doubles makes a tie
_FINEST_STEP = 1000  # units in the last place of a value that is to be rounded
_WEEKS = 200  # after the samples' equinox
_SAMPLE_SEEDS = 1 << 20
_LONGEST_NOISE = 64  # bits
_STRONG_BITS = 32  # of sync word and checks, which noise then does not pass by chance

_Option = TypeVar("_Option")


class _Rounds:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._random = Random()
        self._sampler = FrameSampler(spec)
        shapes = shapes_of(spec)
        self._messages = [m for m in spec.messages if m.kind != OTHER or m.type is not None]
        self._places = [
            place for kind, shape in shapes.items() if kind != OTHER for place in shape.places
        ]
        self._scaled_fields = [
            (kind, field)
            for kind, shape in shapes.items()
            for field in shape.fields.values()
            if field.step != 1 or field.offset != 0
        ]

    def cases(self, seed: int, number: int) -> Iterator[Case]:
        """A round depends on its seed and number alone, so more rounds repeat the first ones."""
        name = f"random round {number}"
        self._random.seed(f"{seed} {number}")
        yield from self._frame_cases(name, self._choice(self._messages))
        if self._scaled_fields:
            yield from self._field_cases(name, *self._choice(self._scaled_fields))
        yield from self._stream_cases(name)
        for case in time_cases(name, self._orbit_sets(), [self._random.random()]):
            if case.reply != REJECT:  # the document is silent on orbits that cannot be
                yield case

    def _uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self._random.random()

    def _integer(self, low: int, high: int) -> int:
        """From two draws, since one has only 53 bits."""
        upper, lower = (int(self._random.random() * 2**53) for _ in range(2))
        return low + (upper << 53 | lower) % (high - low + 1)

    def _choice(self, options: Sequence[_Option]) -> _Option:
        return options[self._integer(0, len(options) - 1)]

    def _frame_cases(self, name: str, message: Message) -> Iterator[Case]:
        raw = {key: self._integer(*message.fields[key].raw_range) for key in message.data_fields}
        free_fields = list(raw)
        if message.page and message.page.field in raw:
            raw[message.page.field] = self._choice(message.page.values)
            free_fields.remove(message.page.field)
        yield from frame_pair(name, SentFrame(message, raw))
        # A damaged page may still be good as a frame of no set.
        if free_fields and not message.page:
            yield from self._damage_cases(name, message, raw, self._choice(free_fields))

    def _damage_cases(
        self, name: str, message: Message, raw: dict[str, int], key: str
    ) -> Iterator[Case]:
        """One wrong bit, if a check notices it."""
        field = message.fields[key]
        other = raw[key] ^ 1 << self._integer(0, field.bits - 1)
        low, high = field.raw_range
        if (field.signed and (other < 0) != (raw[key] < 0)) or not low <= other <= high:
            return
        good, changed = frame_text(message, raw), frame_text(message, raw | {key: other})
        differences = [bit for bit in range(message.bits) if good[bit] != changed[bit]]
        if len(differences) > 1:  # the field's bit, and some of a check
            bit = differences[0]
            damaged = good[:bit] + inverted(good[bit]) + good[bit + 1 :]
            title = f"{name}: {message.name} with bit {bit} wrong"
            yield Case("checks", title, line("unpack", to_hex(damaged)), REJECT)

    def _field_cases(self, name: str, kind: str, field: Field) -> Iterator[Case]:
        raw = self._integer(*field.raw_range)
        if raw in (field.not_available, field.minus_zero):
            return
        title, value = f"{name}: {field.name} = {raw}", float(field.to_value(raw))
        tolerance = max(_TOLERANCE_LSB * field.step, _TOLERANCE_RELATIVE * abs(value))
        request = line("value", kind, field.name, raw)
        yield Case("scaling", title, request, line(OK, repr(value)), (tolerance,))
        steps = raw + self._uniform(-_FARTHEST_FROM_INTEGER, _FARTHEST_FROM_INTEGER)
        largest = max(map(abs, field.range))
        if field.step > _FINEST_STEP * math.ulp(largest):
            request = line("raw", kind, field.name, repr(float(field.from_steps(steps))))
            yield Case("rounding", title, request, line(OK, raw))

    def _set_frames(self, place: PlaceShape, sample: int) -> list[SentFrame]:
        """Times, issues and all that ties frames together are those of a fixed sample."""
        layout, integers = place.layout, self._sampler.integers(place, sample)
        orbit_fields = {self._spec.carriers[name].name for name in self._spec.orbit_fields}
        pages = {message.page.field for message in layout.messages if message.page}
        for key in integers:
            field = layout.fields[key]
            is_orbit = layout.kind.name == EPHEMERIS and key in orbit_fields
            if key not in pages and (is_orbit or field.signed):
                integers[key] = self._integer(*field.raw_range)
        return self._sampler.frames(place, integers)

    def _stream_cases(self, name: str) -> Iterator[Case]:
        first, second = (self._set_frames(self._choice(self._places), sample) for sample in (0, 1))
        frames = in_step([*first, *second], self._sampler.sent_s)
        case = stream_case(self._spec, f"{name}: two sets", frames)
        yield case
        if self._is_found_in_noise():
            noise = "".join(self._choice("01") for _ in range(self._integer(1, _LONGEST_NOISE)))
            bits = noise + "".join(frame_text(message, raw) for message, raw, _ in frames)
            title = f"{name}: a bit offset of {len(noise)}"
            if self._choice((False, True)):
                bits, title = inverted(bits), f"{title}, inverted polarity"
            request = line("decode", to_hex(bits))
            yield replace(case, requirement="synchronisation", name=title, request=request)

    def _is_found_in_noise(self) -> bool:
        spec = self._spec
        if spec.back_to_back or not spec.sync.bits or spec.is_weakly_framed:
            return False
        check_bits = min(
            sum(field.bits for field in message.fields.values() if field.check)
            for message in spec.messages
        )
        return spec.sync.bits + check_bits >= _STRONG_BITS

    def _orbit_sets(self) -> list[ParameterSet]:
        """The model's typical orbit, turned at random, with other small terms and another time."""
        spec = self._spec
        changes = {}
        for parameter in folder_of(spec).typical_values(spec):
            if (field := spec.carriers.get(parameter)) and _is_whole_angle(field):
                changes[parameter] = self._uniform(*field.range)
        if "issue" in spec.carriers:
            changes["issue"] = self._uniform(*spec.carriers["issue"].range)
        seed = self._integer(0, _SAMPLE_SEEDS)
        time = EQUINOX + self._integer(0, _WEEKS * WEEK // SECOND) * SECOND
        try:
            return sample_sets(spec, time, seed, None, **changes)
        except RangeError:  # the spec does not count so many weeks
            return sample_sets(spec, EQUINOX, seed, None, **changes)


def _is_whole_angle(field: Field) -> bool:
    """Whether it holds any angle, or any inclination."""
    low, high = field.range
    return parse_unit(field.unit).si == "rad" and high - low > 0.99 * math.pi


def random_cases(spec: Spec, rounds: int, seed: int) -> list[Case]:
    """Each round has a frame, a field, a stream and an orbit."""
    if not rounds:
        return []
    maker = _Rounds(spec)
    return [case for number in range(1, rounds + 1) for case in maker.cases(seed, number)]
