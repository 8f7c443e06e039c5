"""The conformance protocol. Each request is a function from its words to the words after `ok`."""

import math
from collections.abc import Callable

from . import channel, fields, frames, pages, timing
from .document import Document, Field
from .fields import RejectError
from .signals import Signal, signal_of
from .vectors import Values, dot

Reply = list[object]
Sets = list[tuple[str, frames.Raws]]


def last_set(document: Document, sets: Sets, name: str) -> Values:
    candidates = [raws for kind, raws in sets if kind == name]
    if not candidates:
        raise RejectError
    values = Values()
    for field in document.kinds[name].fields.values():
        values.setdefault(field.carries, fields.to_value(field, candidates[-1][field.name]))
    return values


def set_in(document: Document, stream: str, name: str) -> Values:
    return last_set(document, frames.decode(document, stream), name)


def field_of(document: Document, owner: str, name: str) -> Field:
    if owner in document.kinds:
        return document.kinds[owner].fields[name]
    return {field.name: field for field in document.messages[owner].data}[name]


def unpack(document: Document, frame: str = "") -> Reply:
    found = frames.unpack(document, frames.bits_of(frame))
    if found is None:
        raise RejectError
    message, raws = found
    return [message.name, *raws.values()]


def pack(document: Document, message: str, *raws: str) -> Reply:
    return [
        frames.hex_of(frames.pack(document, document.messages[message], [int(raw) for raw in raws]))
    ]


def value(document: Document, owner: str, name: str, integer: str) -> Reply:
    return [fields.to_value(field_of(document, owner, name), int(integer))]


def raw(document: Document, owner: str, name: str, number: str) -> Reply:
    return [fields.to_raw(field_of(document, owner, name), float(number))]


def decode(document: Document, stream: str = "") -> Reply:
    return [
        word for name, raws in frames.decode(document, stream) for word in (name, *raws.values())
    ]


def time_from_outside(
    signal: Signal, week: int, seconds: float, epoch_week: str, epoch_seconds: str
) -> float:
    t = (week - int(epoch_week)) * timing.WEEK + (seconds - float(epoch_seconds))
    if not 0 <= t <= (signal.validity or 0):
        raise RejectError
    return t


def clock_of_ephemeris(p: Values, t: float) -> float | None:
    if "af0" not in p or not p.get("has_clock", True):
        return None
    return timing.clock_polynomial(p, timing.since_clock_time(p, t) if "clock_time" in p else t)


def clock_of_page(
    document: Document, sets: Sets, orbit: Values, week: int, seconds: float
) -> float | None:
    if "clock" not in dict(sets):
        return None
    p = last_set(document, sets, "clock")
    if (
        p["satellite_system"] != orbit["satellite_system"]
        or p["satellite_number"] != orbit["satellite_number"]
    ):
        return None
    if p["health"]:
        raise RejectError
    return pages.paged_clock(p, timing.since_rolling_week(p, week, seconds))


def state(document: Document, week_text: str, seconds_text: str, *rest: str) -> Reply:
    *epoch, stream = rest
    signal, week, seconds = signal_of(document.name), int(week_text), float(seconds_text)
    sets = frames.decode(document, stream)
    p = last_set(document, sets, "ephemeris")
    if signal.since_reference is None:
        t = time_from_outside(signal, week, seconds, *epoch)
    else:
        t = signal.since_reference(p, week, seconds)
        if abs(t) > (signal.validity or p["validity"]) / 2:
            raise RejectError
    if int(p["health"]) & signal.health_mask:
        raise RejectError
    offset = (
        clock_of_page(document, sets, p, week, seconds)
        if "clock" in document.kinds
        else clock_of_ephemeris(p, t)
    )
    try:
        position, velocity = signal.model(document, p, t)
    except (ArithmeticError, ValueError):  # the equations have no value: these numbers are no orbit
        raise RejectError from None
    relativity = -2 * dot(position, velocity) / pages.LIGHT**2
    if offset is not None and signal.clock_holds_relativity:
        offset -= relativity
    return [*position, *velocity, offset, relativity]


def symbols(document: Document, block: str) -> Reply:
    return [frames.hex_of(channel.encode(frames.bits_of(block)[:300]))]


def viterbi(document: Document, soft: str) -> Reply:
    return [frames.hex_of(channel.viterbi(bytes.fromhex(soft)))]


def ionosphere(document: Document, name: str, *rest: str) -> Reply:
    *numbers, stream = rest
    return [pages.klobuchar(set_in(document, stream, name), *map(float, numbers))]


def utc(document: Document, name: str, week: str, seconds: str, stream: str) -> Reply:
    return [*pages.utc(set_in(document, stream, name), int(week), float(seconds))]


def almanac(document: Document, name: str, week: str, seconds: str, stream: str) -> Reply:
    p = set_in(document, stream, name)
    t = timing.since_rolling_week(p, int(week), float(seconds))
    position, velocity = pages.almanac(p, t)
    return [*position, *velocity, clock_of_ephemeris(p, t)]


def clock(document: Document, name: str, week: str, seconds: str, stream: str) -> Reply:
    p = set_in(document, stream, name)
    t = timing.since_rolling_week(p, int(week), float(seconds))
    offset = pages.paged_clock(p, t)
    if offset is None:
        raise RejectError
    return [offset, pages.accuracy_at(document, p, t)]


def delay(document: Document, name: str, signal: str, stream: str) -> Reply:
    p = set_in(document, stream, name)
    seconds = {"TGD": p["tgd"], "TGD2": p["tgd2"], "TGD3": p["tgd3"], "L1": 0.0, "L2": p["tgd"]}[
        signal
    ]
    if math.isnan(seconds):
        raise RejectError
    return [seconds]


def accuracy(document: Document, name: str, stream: str) -> Reply:
    metres = pages.accuracy(document, set_in(document, stream, name)["accuracy_index"])
    if metres is None:
        raise RejectError
    return [metres]


_ALL: list[Callable[..., Reply]] = [unpack, pack, value, raw, decode, state, symbols, viterbi]
_ALL += [ionosphere, utc, almanac, clock, delay, accuracy]
REQUESTS = {request.__name__: request for request in _ALL}


def answer(document: Document, line: str) -> str:
    name, *words = line.split()
    if name not in REQUESTS:
        return "unsupported"
    try:
        reply = REQUESTS[name](document, *words)
    except RejectError:
        return "reject"
    return " ".join(["ok", *("none" if word is None else str(word) for word in reply)])
