"""A case of the conformance kit: a request of the line protocol, and the reply that is right."""

from collections.abc import Iterable
from dataclasses import dataclass

from navmsg.codec.encoder import frames_of
from navmsg.codec.sets import ParameterSet
from navmsg.firmware.requirements import NUMBERED

OK, REJECT, UNSUPPORTED = "ok", "reject", "unsupported"
REQUIREMENTS = {key: requirement.title for key, requirement in NUMBERED.items()}


@dataclass(frozen=True)
class Case:
    requirement: str
    name: str
    request: str
    reply: str
    tolerances: tuple[float, ...] = ()
    """For each number of the reply. Without them it must be equal."""


def agrees(case: Case, reply: str) -> bool:
    if not case.tolerances:
        return reply.lower().split() == case.reply.lower().split()
    status, *numbers = reply.split() or [""]
    _, *expected = case.reply.split()
    if status.lower() != OK or len(numbers) != len(expected):
        return False
    return all(map(_is_within, numbers, expected, case.tolerances))


def _is_within(word: str, expected: str, tolerance: float) -> bool:
    try:
        return word == expected or abs(float(word) - float(expected)) <= tolerance
    except ValueError:  # "none" for a number, or the reverse
        return False


def line(*words: object) -> str:
    """A request or a reply."""
    return " ".join(map(str, words))


def to_hex(bits: str) -> str:
    """Of a text of 0 and 1, with zeros to fill the last byte."""
    size = (len(bits) + 7) // 8
    return int(bits.ljust(8 * size, "0"), 2).to_bytes(size).hex()


def inverted(bits: str) -> str:
    return bits.translate(str.maketrans("01", "10"))


def frame_bits(sets: Iterable[ParameterSet]) -> list[str]:
    """Each frame of the sets, as a text of 0 and 1."""
    frames = []
    for parameter_set in sets:
        messages = parameter_set.layout.messages
        for message, frame in zip(messages, frames_of(parameter_set), strict=True):
            frames.append(f"{frame:0{message.bits}b}")
    return frames
