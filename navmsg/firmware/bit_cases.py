"""Cases for each bit that makes a frame good: those of its checks, its constants and its type."""

from collections.abc import Hashable, Iterator

from navmsg.codec.layout import OTHER, Message, Slot
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import REJECT, Case, line, to_hex
from navmsg.firmware.frame_cases import mixed_integers, unpack_and_pack
from navmsg.firmware.reference_reception import flipped, flipped_under_good_checks, message_at_start
from navmsg.firmware.sample_frames import frame_text

_TRIALS_OF_ANY_TYPE = 4


def spoilt(message: Message, frame: str, slot: Slot, bit: int) -> tuple[str, str]:
    """A requirement, and the frame that breaks only it, in a bit of a check or of a constant."""
    if slot.field.check:
        return "checks", flipped(frame, slot.start + bit)
    return "constants", flipped_under_good_checks(message, frame, slot.start + bit)


def _fixed_bit_cases(spec: Spec, message: Message, tried: set[Hashable]) -> Iterator[Case]:
    """What an earlier message has in the same bits is tried only in its last bit."""
    good = frame_text(message, mixed_integers(message, seed=1))
    for slot in message.slots:
        if slot.field.is_data:
            continue
        likeness = (slot.start, slot.bits, slot.field.check, slot.field.constant)
        bits = [slot.bits - 1] if likeness in tried else range(slot.bits)
        tried.add(likeness)
        for bit in bits:
            requirement, frame = spoilt(message, good, slot, bit)
            if message_at_start(spec, frame + "0" * (-len(frame) % 8)) is None:
                name = f"{message.name}: bit {slot.start + bit}, in {slot.field.name}, is wrong"
                yield Case(requirement, name, line("unpack", to_hex(frame)), REJECT)


def _cut_zeros_case(spec: Spec, message: Message) -> Iterator[Case]:
    """A frame whose last byte is zero, without it: filling it up must not make it good."""
    last_byte_start = (message.bits - 1) // 8 * 8
    frame = frame_text(message, mixed_integers(message, seed=2))
    data_bits = [
        place
        for slot in message.slots
        if slot.field.is_data and slot != message.page_slot
        for place in range(slot.start, slot.start + slot.bits)
    ]
    for place in data_bits * 4:
        if last_byte_start and "1" not in frame[last_byte_start:]:
            cut = frame[:last_byte_start]
            if message_at_start(spec, cut) is None:
                name = f"{message.name}: truncated by a last byte of zeros"
                yield Case("checks", name, line("unpack", to_hex(cut)), REJECT)
            return
        frame = flipped_under_good_checks(message, frame, place)


def _stump_cases(spec: Spec, message: Message) -> Iterator[Case]:
    """Frames that end within their header."""
    frame = frame_text(message, mixed_integers(message, seed=0))
    for length in (8, 16, 32):
        if message_at_start(spec, frame[:length]) is None:
            name = f"{message.name}: truncated to {length} bits"
            yield Case("checks", name, line("unpack", to_hex(frame[:length])), REJECT)


def _any_type_cases(spec: Spec, message: Message) -> Iterator[Case]:
    """For the message that stands for every type and page that no other has."""
    trials = {f"mixed {seed}": mixed_integers(message, seed) for seed in range(_TRIALS_OF_ANY_TYPE)}
    type_slots = filter(None, (other.type_slot for other in spec.messages))
    type_bits = {(slot.start, slot.bits) for slot in type_slots}
    for slot in message.slots:
        if (slot.start, slot.bits) not in type_bits or not slot.field.is_data:
            continue
        _, highest = slot.field.integer_range
        taken = {other.type for other in spec.messages if other.page is None}
        nearby = {0, highest, *(taken_type + 1 for taken_type in taken if taken_type is not None)}
        for number in sorted(number for number in nearby - taken if number <= highest):
            trials[f"type {number}"] = mixed_integers(message, number) | {slot.field.name: number}
    for label, raw in trials.items():
        if message_at_start(spec, frame_text(message, raw)) is message:
            yield from unpack_and_pack(message, label, raw)


def bit_cases(spec: Spec) -> Iterator[Case]:
    tried: set[Hashable] = set()
    for message in spec.messages:
        if message.kind == OTHER and message.type is None:
            yield from _any_type_cases(spec, message)
        yield from _fixed_bit_cases(spec, message, tried)
    yield from _cut_zeros_case(spec, spec.messages[0])
    yield from _stump_cases(spec, spec.messages[0])
