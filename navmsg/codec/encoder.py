"""From parameter sets to bits or symbols."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from navmsg.codec.channel.encoding import encode_bits
from navmsg.codec.channel.symbols import symbol_form, write_symbols
from navmsg.codec.composing import check_can_be_sent, compose_raw
from navmsg.codec.layout import Message
from navmsg.codec.sets import ParameterSet
from navmsg.codec.shared_frames import shared_frames
from navmsg.codec.spec_data import SpecData, required_channel_code


@lru_cache(maxsize=1024)
def schema_of(message: Message) -> Any:
    """The message's construct schema."""
    from navmsg.codec.schema import message_schema  # decoding needs no construct

    return message_schema(message)


def frame_of(message: Message, raw: Mapping[str, int]) -> int:
    """One frame as on the air, from the raw integer of each of its data fields."""
    padding = -message.bits % 8
    return int.from_bytes(schema_of(message).build(dict(raw))) >> padding


def frames_of(parameter_set: ParameterSet) -> list[int]:
    """A set's frames as on the air, each as an integer with its first bit highest."""
    layout = parameter_set.layout
    raw = layout.parted(parameter_set.raw)
    return [frame_of(message, raw) for message in layout.messages]


def compose_frame(
    spec: SpecData,
    message: Message,
    held: Iterable[ParameterSet],
    extra: Mapping[str, int] | None = None,
) -> int | None:
    """The frame of this message from these held sets, as on the air. See `compose_raw`."""
    raw = compose_raw(spec, message, held, extra)
    return None if raw is None else frame_of(message, raw)


def frames_of_sets(sets: Iterable[ParameterSet]) -> Iterator[tuple[Message, int]]:
    """The sets' frames in order. One that neighbouring sets share comes once."""
    for spec, run in groupby(sets, key=lambda parameter_set: parameter_set.spec):
        if any(message.shares for message in spec.messages):
            for frame in shared_frames(spec, list(run)):
                yield frame.message, frame_of(frame.message, frame.raw)
            continue
        for parameter_set in run:
            check_can_be_sent(parameter_set)
            yield from zip(parameter_set.layout.messages, frames_of(parameter_set), strict=True)


def _joined_frames(sets: Iterable[ParameterSet]) -> Any:
    from bitstring import Bits

    frames = (Bits(u=frame, length=message.bits) for message, frame in frames_of_sets(sets))
    return Bits.from_joined(frames)


def encode_sets(sets: Iterable[ParameterSet]) -> bytes:
    """The sets' frames back to back. Zeros fill the last byte."""
    return _joined_frames(sets).to_bytes()


def encode_symbols(spec: SpecData, sets: Iterable[ParameterSet], form: str) -> bytes:
    """The frames of the spec's sets through its channel code, as "hard" or "soft" symbols."""
    form, code = symbol_form(form), required_channel_code(spec)
    frames = _joined_frames(sets)
    bits = np.unpackbits(np.frombuffer(frames.to_bytes(), np.uint8), count=len(frames))
    return write_symbols(encode_bits(code, bits), form)
