"""One frame from its integers. A broadcast has too many for the construct schemas."""

from collections.abc import Mapping

from navmsg.codec.layout import Message


def _lowest(integer: int, bits: int) -> int:
    return integer & ((1 << bits) - 1)


def packed_frame(message: Message, raw: Mapping[str, int]) -> int:
    """As on the air, with its first bit highest. The integers must fit their fields."""
    frame = 0  # the bits so far
    for slot in message.slots:
        field = slot.field
        if field.check:
            covered = 0
            for first, last in field.covers:
                bits = last - first + 1
                covered = (covered << bits) | _lowest(frame >> (slot.start - 1 - last), bits)
            integer = field.check_bits(covered)
        elif field.constant is not None:
            integer = field.constant
        else:
            integer = field.recoded(raw[field.name])
        frame = (frame << slot.bits) | _lowest(integer >> slot.shift, slot.bits)
    return message.inverted(frame)
