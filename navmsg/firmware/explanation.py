"""A frame field by field."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from navmsg.codec.channel.beidou_words import BeidouInterleaving
from navmsg.codec.channel.code import ChannelCode
from navmsg.codec.channel.stream import SymbolDecoder
from navmsg.codec.layout import OTHER, Field, Message
from navmsg.codec.spec import Spec
from navmsg.codec.spec_data import required_channel_code
from navmsg.errors import NavmsgError

_LEAST_EVIDENCE = 12  # bits, below which a frame matches one of many specs by chance
_MOST_PADDING = 64  # bits after a frame in a receiver's words


@dataclass(frozen=True)
class FieldReading:
    name: str
    bits: list[tuple[int, int]]
    """The first and last bit of each of its runs."""
    raw: int
    value: float | None
    """Of a data field, in its own unit. None if it is not available."""
    unit: str
    expected: int | None
    """What a constant or a check must be."""
    meaning: str | None = None
    """The words that the raw integer stands for, if the spec has any."""
    description: str = ""

    @property
    def is_wrong(self) -> bool:
        return self.expected is not None and self.raw != self.expected


def bit_runs(message: Message, field: Field) -> list[tuple[int, int]]:
    """The first and last bit of each run of a field."""
    slots = (slot for slot in message.slots if slot.field is field)
    return [(slot.start, slot.start + slot.bits - 1) for slot in slots]


def read_fields(message: Message, frame: int) -> list[FieldReading]:
    """Every field of a frame as it is on the air, whether or not its checks hold."""
    plain = f"{message.inverted(frame):0{message.bits}b}"

    def integer_of(runs: Iterable[tuple[int, int]]) -> int:
        return int("".join(plain[first : last + 1] for first, last in runs), 2)

    readings = []
    for field in message.fields.values():
        runs = bit_runs(message, field)
        raw = integer_of(runs)
        if field.signed and raw >= 1 << (field.bits - 1):
            raw = field.recoded(raw - (1 << field.bits))
        expected = field.constant
        if field.check:
            expected = field.check_bits(integer_of(field.covers))
        has_value = field.is_data and raw != field.not_available
        value = field.in_own_unit(raw) if has_value else None
        meaning = field.meanings.get(raw)
        if field.part_of:  # the rest is in another message
            highest = field.part_shift + field.bits - 1
            value, meaning = None, f"bits {highest} to {field.part_shift} of {field.part_of.stem}"
        words = (meaning, field.description)
        readings.append(FieldReading(field.name, runs, raw, value, field.unit, expected, *words))
    return readings


@dataclass(frozen=True)
class _Candidate:
    """The bits, read as one message of one spec in one polarity."""

    spec: Spec
    message: Message
    inverted: bool
    readings: list[FieldReading]
    bits_after: int  # of the data

    @cached_property
    def raw(self) -> dict[str, int]:
        return {reading.name: reading.raw for reading in self.readings}

    @cached_property
    def wrong(self) -> list[str]:
        wrong = [reading.name for reading in self.readings if reading.is_wrong]
        page = self.message.page
        if page and self.raw[page.field] not in page.values and page.field not in wrong:
            wrong.append(page.field)
        return wrong

    @cached_property
    def evidence(self) -> int:
        """The bits of constants, page and checks that hold, less those of the first two that fail.

        A failed check counts for nothing, since damage anywhere makes it fail.
        """
        page_field = self.message.page.field if self.message.page else None
        bits = 0
        for name, field in self.message.fields.items():
            if field.is_data and name != page_field:
                continue
            if name not in self.wrong:
                bits += field.bits
            elif not field.check:
                bits -= field.bits
        return bits

    @property
    def is_convincing(self) -> bool:
        """As one of many specs. A frame with few constants and checks must have its own length."""
        fixed_bits = sum(field.bits for field in self.message.fields.values() if not field.is_data)
        if fixed_bits < 2 * _LEAST_EVIDENCE:
            return self.bits_after < _MOST_PADDING and not self.wrong
        return self.evidence >= _LEAST_EVIDENCE


def _candidates(data: bytes, spec: Spec, first_bit: int = 0) -> Iterator[_Candidate]:
    for message in spec.messages:
        bits_after = 8 * len(data) - first_bit - message.bits
        if bits_after < 0:
            continue
        all_ones = (1 << message.bits) - 1
        upright = (int.from_bytes(data) >> bits_after) & all_ones
        yield _Candidate(spec, message, False, read_fields(message, upright), bits_after)
        if not spec.back_to_back:  # nothing in such a frame could show its polarity
            inverted = read_fields(message, upright ^ all_ones)
            yield _Candidate(spec, message, True, inverted, bits_after)


def _frame_starts(data: bytes, spec: Spec, code: ChannelCode | BeidouInterleaving) -> Iterator[int]:
    """The bits at which a frame may start, in what was decoded from symbols."""
    yield 0
    digits = "".join(f"{byte:08b}" for byte in data)
    sync, size = spec.sync
    either_polarity = {sync, sync ^ ((1 << size) - 1)}
    step = code.block_bits or 1
    longest = max(message.bits for message in spec.messages)
    for start in range(step, min(longest, len(digits) - size), step):
        if int(digits[start : start + size] or "0", 2) in either_polarity:
            yield start


def _candidates_of_symbols(data: bytes, specs: Sequence[Spec], form: str) -> Iterator[_Candidate]:
    decoded: dict[ChannelCode | BeidouInterleaving, bytes] = {}
    for spec in specs:
        code = spec.channel_code if len(specs) > 1 else required_channel_code(spec)
        if code is None:
            continue
        if code not in decoded:
            decoder = SymbolDecoder(code, form)
            decoded[code] = decoder.feed(data) + decoder.finish()
        for start in _frame_starts(decoded[code], spec, code):
            yield from _candidates(decoded[code], spec, start)


def _sets_fed(best: _Candidate) -> list[dict[str, Any]]:
    """Each set with fields in the frame: its kind, whom it is about, and whether it is absent."""
    sets = []
    for (kind, place), names in best.message.own_names.items():
        if kind == OTHER:
            continue
        layout = best.spec.layout_of(kind, place=place)
        raw = {in_set: best.raw[name] for name, in_set in names.items()}
        subject = layout.subject_field
        number = (
            int(subject.to_value(raw[subject.name])) if subject and subject.name in raw else None
        )
        described = {"kind": kind, "about": number, "absent": layout.is_absent(raw)}
        sets.append(described | {"fields": list(names)})
    return sets


def explain_frame(data: bytes, specs: Sequence[Spec], symbols: str | None = None) -> dict[str, Any]:
    """The data's first frame, even if damaged, as the message and polarity that it fits best.

    symbols: "hard" or "soft", if the data is symbols of the channel code and not bits.
    """
    is_named = len(specs) == 1
    if not is_named:  # any bits would pass for a frame with no header
        specs = [spec for spec in specs if not spec.back_to_back]
    if symbols is None:
        candidates = [candidate for spec in specs for candidate in _candidates(data, spec)]
    else:
        candidates = list(_candidates_of_symbols(data, specs, symbols))
    if not candidates:
        amount = f"{8 * len(data)} bits" if symbols is None else f"{len(data)} bytes of symbols"
        raise NavmsgError(f"{amount} are too few for a frame")
    candidates = [candidate for candidate in candidates if is_named or candidate.is_convincing]
    if not candidates:
        raise NavmsgError("these bits start no frame of a built-in spec; name the spec with --spec")
    best = max(candidates, key=lambda candidate: (not candidate.wrong, candidate.evidence))
    return {
        "spec": best.spec.name,
        "message": best.message.name,
        "inverted": best.inverted,
        "wrong": best.wrong,
        "time_system": best.spec.time.name,
        "sets": _sets_fed(best),
        "fields": [asdict(reading) for reading in best.readings],
    }
