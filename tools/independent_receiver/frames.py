"""Frames, and the sets that a stream of them makes."""

from collections.abc import Iterator

from . import checks, fields
from .document import Document, Message
from .fields import RejectError
from .signals import signal_of

Raws = dict[str, int]


def bits_of(text: str) -> str:
    return "".join(format(byte, "08b") for byte in bytes.fromhex(text))


def hex_of(bits: str) -> str:
    return bytes(
        int(bits[start : start + 8].ljust(8, "0"), 2) for start in range(0, len(bits), 8)
    ).hex()


def has_type_of(message: Message, frame: str) -> bool:
    types = [field for field in message.constants if field.is_type]
    return bool(types) and all(fields.read(field, frame) == field.constant for field in types)


def is_anothers_type(document: Document, message: Message, frame: str) -> bool:
    """The message that is part of no set takes only the types that no other has."""
    return not message.sets and any(
        has_type_of(other, frame) for other in document.messages.values()
    )


def pack(document: Document, message: Message, raws: list[int]) -> str:
    frame = "0" * message.bits
    for field in message.constants:
        frame = fields.write(field, frame, field.constant or 0)
    for field, raw in zip(message.data, raws, strict=True):
        frame = fields.write(field, frame, raw)
    if is_anothers_type(document, message, frame):
        raise RejectError
    return checks.seal(document, message, frame)


def unpack(document: Document, bits: str) -> tuple[Message, Raws] | None:
    """The good upright frame with which the bits start."""
    for message in document.messages.values():
        if not bits.startswith(message.preamble):
            continue
        sent = bits[: message.bits]
        if len(sent) < message.bits:
            continue
        frame = checks.plain(message, sent)
        if any(fields.read(field, frame) != field.constant for field in message.constants[1:]):
            continue
        if checks.seal(document, message, frame) == sent and not is_anothers_type(
            document, message, frame
        ):
            return message, {field.name: fields.read(field, frame) for field in message.data}
    return None


def marked_frames(document: Document, bits: str) -> Iterator[tuple[int, Message, Raws]]:
    inverted = checks.invert(bits)
    start = 0
    while start < len(bits):
        if found := unpack(document, bits[start:]) or unpack(document, inverted[start:]):
            message, raws = found
            yield start, message, raws
            start += message.bits
        else:
            start += 1


def unmarked_frames(document: Document, bits: str) -> Iterator[tuple[int, Message, Raws]]:
    (message,) = document.messages.values()
    for start in range(0, len(bits), message.bits):
        if found := unpack(document, bits[start:]):
            yield start, *found


def follows(order: list[str], name: str, held: dict[str, Raws], last: str | None) -> bool:
    """Where frames must follow each other: drop what this one outdates, and say if it is due."""
    place = order.index(name)
    for later in order[place:]:
        held.pop(later, None)
    return place == 0 or (last == order[place - 1] and last in held)


def decode(document: Document, text: str) -> list[tuple[str, Raws]]:
    """The sets that a stream in hex completes."""
    signal = signal_of(document.name)
    frames = marked_frames if signal.marked else unmarked_frames
    holding: dict[str, dict[str, Raws]] = {name: {} for name in document.kinds}
    last: dict[str, str] = {}
    end, sets = 0, []
    for start, message, raws in frames(document, bits_of(text)):
        if start != end:
            last.clear()
        end = start + message.bits
        for name in message.sets:
            kind, held = document.kinds[name], holding[name]
            in_turn = not signal.in_order or follows(
                kind.messages, message.name, held, last.get(name)
            )
            last[name] = message.name
            if not in_turn:
                continue
            for other in list(held):
                if any(
                    held[other][field] != raws[field] for field in held[other].keys() & raws.keys()
                ):
                    del held[other]
            held[message.name] = raws
            if len(held) == len(kind.messages):
                merged = {field: raw for frame in held.values() for field, raw in frame.items()}
                held.clear()
                if not kind.void_if_zero or any(merged[field] for field in kind.void_if_zero):
                    sets.append((name, {field: merged[field] for field in kind.fields}))
    return sets
