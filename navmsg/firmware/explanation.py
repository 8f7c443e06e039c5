"""A frame field by field."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from navmsg.codec.layout import Field, Message
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError

_LEAST_EVIDENCE = 12  # bits, below which a frame matches one of many specs by chance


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
        words = (field.meanings.get(raw), field.description)
        readings.append(FieldReading(field.name, runs, raw, value, field.unit, expected, *words))
    return readings


@dataclass(frozen=True)
class _Candidate:
    """The bits, read as one message of one spec in one polarity."""

    spec: Spec
    message: Message
    inverted: bool
    readings: list[FieldReading]

    @property
    def wrong(self) -> list[str]:
        return [reading.name for reading in self.readings if reading.is_wrong]

    @property
    def evidence(self) -> int:
        """The bits of constants and checks that hold, less those of constants that do not.

        A failed check counts for nothing, since damage anywhere makes it fail.
        """
        bits = 0
        for reading in self.readings:
            field = self.message.fields[reading.name]
            if field.is_data:
                continue
            if not reading.is_wrong:
                bits += field.bits
            elif not field.check:
                bits -= field.bits
        return bits


def _candidates(data: bytes, specs: Sequence[Spec]) -> Iterator[_Candidate]:
    for spec in specs:
        for message in spec.messages:
            bits_after = 8 * len(data) - message.bits
            if bits_after < 0:
                continue
            upright = int.from_bytes(data) >> bits_after
            all_ones = (1 << message.bits) - 1
            yield _Candidate(spec, message, False, read_fields(message, upright))
            yield _Candidate(spec, message, True, read_fields(message, upright ^ all_ones))


def explain_frame(data: bytes, specs: Sequence[Spec]) -> dict[str, Any]:
    """The data's first frame, even if damaged, as the message and polarity that it fits best."""
    candidates = list(_candidates(data, specs))
    if not candidates:
        raise NavmsgError(f"{8 * len(data)} bits are too few for a frame")
    flawless = [candidate for candidate in candidates if not candidate.wrong]
    best = max(flawless or candidates, key=lambda candidate: candidate.evidence)
    if len(specs) > 1 and best.evidence < _LEAST_EVIDENCE:
        raise NavmsgError("these bits start no frame of a built-in spec; name the spec with --spec")
    return {
        "spec": best.spec.name,
        "message": best.message.name,
        "inverted": best.inverted,
        "wrong": best.wrong,
        "fields": [asdict(reading) for reading in best.readings],
    }
