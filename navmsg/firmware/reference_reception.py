"""The frames that a receiver must find in bits, by the rules of the interface document alone.

Damage and noise can make a good frame by chance, above all where a spec has a weak check or no
sync word. A case is kept only if these rules find just what it was built to hold.
"""

from collections.abc import Iterator
from functools import lru_cache

from navmsg.codec.layout import Field, Message, Slot
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.cases import inverted


def _as_plain_or_sent(message: Message, frame: str) -> str:
    """Where words are sent inverted, from the bits on the air to the plain ones, or back."""
    if not message.inversions:
        return frame
    return f"{message.inverted(int(frame, 2)):0{message.bits}b}"


def _integer(plain: str, slot: Slot) -> int:
    return int(plain[slot.start : slot.start + slot.bits], 2)


def _check_of(plain: str, check: Field) -> int:
    covered = "".join(plain[first : last + 1] for first, last in check.covers)
    return check.check_bits(int(covered, 2))


@lru_cache(maxsize=256)
def _fixed_slots(message: Message) -> list[Slot]:
    """Its constants and then its checks, which take longer to test."""
    fixed = (slot for slot in message.slots if not slot.field.is_data)
    return sorted(fixed, key=lambda slot: slot.field.check is not None)


def _holds(plain: str, slot: Slot) -> bool:
    field = slot.field
    if field.check:
        return _integer(plain, slot) == _check_of(plain, field)
    if field.constant is None:
        return True
    return _integer(plain, slot) == (field.constant >> slot.shift) % (1 << slot.bits)


def flipped(bits: str, place: int) -> str:
    return bits[:place] + inverted(bits[place]) + bits[place + 1 :]


def flipped_under_good_checks(message: Message, frame: str, place: int) -> str:
    """The frame with one bit changed before its checks were computed."""
    plain = flipped(_as_plain_or_sent(message, frame), place)
    for slot in message.slots:
        if slot.field.check:
            check = f"{_check_of(plain, slot.field):0{slot.bits}b}"
            plain = plain[: slot.start] + check + plain[slot.start + slot.bits :]
    return _as_plain_or_sent(message, plain)


def message_at_start(spec: SpecData, bits: str) -> Message | None:
    """That of which the bits begin with a good, upright frame."""
    if spec.sync.bits and not bits.startswith(f"{spec.sync.value:0{spec.sync.bits}b}"):
        return None
    for message in spec.messages:
        if len(bits) < message.bits:
            continue
        plain = _as_plain_or_sent(message, bits[: message.bits])
        type_slot, page_slot = message.type_slot, message.page_slot
        if type_slot and message.type not in (None, _integer(plain, type_slot)):
            continue
        if page_slot and message.page and _integer(plain, page_slot) not in message.page.values:
            continue
        if all(_holds(plain, slot) for slot in _fixed_slots(message)):
            return message
        if message.page is None:
            return None
    return None


def frames_in(spec: SpecData, bits: str) -> Iterator[tuple[int, str, bool]]:
    """Of each good frame: its first bit, its message's name, and whether it is inverted."""
    longest = max(message.bits for message in spec.messages)
    polarities = {False: bits} if spec.back_to_back else {False: bits, True: inverted(bits)}
    start = 0
    while start < len(bits):
        for is_inverted, upright in polarities.items():
            if message := message_at_start(spec, upright[start : start + longest]):
                yield start, message.name, is_inverted
                start += message.bits
                break
        else:
            start += longest if spec.back_to_back else 1
