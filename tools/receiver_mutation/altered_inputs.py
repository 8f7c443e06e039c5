"""More inputs for the survivors: requests whose frames are changed, and sealed again."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from tools.independent_receiver import frames
from tools.independent_receiver.document import Document, Field, Message
from tools.independent_receiver.fields import RejectError
from tools.independent_receiver.protocol import set_in
from tools.independent_receiver.signals import signal_of
from tools.independent_receiver.timing import WEEK

_WITH_A_STREAM = ("decode", "state", "ionosphere", "utc", "almanac", "clock", "delay", "accuracy")
# What decides whether and when a set is used, as against the shape of the orbit.
_RULES = ("week", "time", "day", "transmit", "valid", "health", "has_", "satellite", "accuracy")


def _any_integer(rng: random.Random, field: Field) -> int:
    lowest = 0 if field.coding == "u" else -(2 ** (field.width - 1))
    highest = lowest + 2**field.width - 1
    return rng.choice((lowest, highest, 0, rng.randint(lowest, highest)))


def _wrong_constants(rng: random.Random, document: Document, message: Message) -> Iterator[str]:
    """Each constant in turn is one bit off, under a good check."""
    for field in message.constants:
        wrong = replace(field, constant=(field.constant or 0) ^ 1 << rng.randrange(field.width))
        constants = [wrong if each is field else each for each in message.constants]
        raws = [_any_integer(rng, each) for each in message.data]
        with suppress(RejectError):
            bits = frames.pack(document, replace(message, constants=constants), raws)
            yield f"unpack {frames.hex_of(bits)}"


def _altered_stream(rng: random.Random, document: Document, stream: str) -> str:
    """Fields of the rules are changed, and the frames may be left out, repeated or kept too."""
    read = frames.marked_frames if signal_of(document.name).marked else frames.unmarked_frames
    found = [(message, raws) for _, message, raws in read(document, frames.bits_of(stream))]
    fields = [field for message, _ in found for field in message.data]
    rules = [field for field in fields if any(word in field.carries for word in _RULES)]
    changes = {}
    for field in rng.sample(rules, min(len(rules), rng.choice((0, 1, 1, 3)))):
        old = next(raws[field.name] for _, raws in found if field.name in raws)
        one_bit = 1 << rng.randrange(field.width)
        changes[field.name] = rng.choice((old + 1, old - 1, one_bit, _any_integer(rng, field)))
    before = [frames.pack(document, message, [*raws.values()]) for message, raws in found]
    after = [
        frames.pack(document, message, [changes.get(name, raw) for name, raw in raws.items()])
        for message, raws in found
    ]
    mixed = rng.choices(before + after, k=2 * len(found))
    streams = (after, after, after, before + after, after + before, after + after[-1:], mixed)
    return frames.hex_of("".join(rng.choice((*streams, after[1:]))) or "0")


def _aimed(rng: random.Random, document: Document, request: str) -> str:
    """A request for a state, moved to a time within the set's span or next to an end of it."""
    _, week, seconds, *_, stream = request.split()
    signal = signal_of(document.name)
    if signal.since_reference is None or "ephemeris" not in dict(frames.decode(document, stream)):
        return request
    p = set_in(document, stream, "ephemeris")
    share, beyond = rng.choice(((1, -0.01), (1, 0.01), (rng.random(), 0), (rng.random(), 0)))
    t = rng.choice((-1, 1)) * (share * (signal.validity or p["validity"]) / 2 + beyond)
    later = t - signal.since_reference(p, int(week), float(seconds))
    weeks, moved = divmod(float(seconds) + later, WEEK)
    return f"state {int(week) + int(weeks)} {moved:.9f} {stream}"


def altered_requests(document: Document, requests: list[str], seed: int, rounds: int) -> list[str]:
    """Each wrong constant, numbers that overflow, and two changed requests a round of each kind."""
    rng = random.Random(f"altered inputs {seed}")
    altered: list[str] = []
    for message in document.messages.values():
        altered += _wrong_constants(rng, document, message)
    for name, kind in document.kinds.items():
        altered += [f"raw {name} {field} {rng.choice('+-')}1e308" for field in kind.fields]
    for verb in _WITH_A_STREAM:
        of_verb = [request for request in requests if request.startswith(f"{verb} ")]
        for request in rng.choices(of_verb, k=2 * rounds) if of_verb else []:
            head, _, stream = request.rpartition(" ")
            with suppress(RejectError):  # the changed integer is out of range
                changed = f"{head} {_altered_stream(rng, document, stream)}"
                altered.append(_aimed(rng, document, changed) if verb == "state" else changed)
    return altered
