"""From parameter sets to bits or symbols."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from navmsg.codec.channel.encoding import encode_bits
from navmsg.codec.channel.symbols import symbol_form, write_symbols
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData, required_channel_code


@lru_cache(maxsize=64)
def _schemas(spec: SpecData, kind: str, clock_message: int | None) -> list[Any]:
    from navmsg.codec.schema import message_schema  # decoding needs no construct

    return [message_schema(message) for message in spec.layout_of(kind, clock_message).messages]


def frames_of(parameter_set: ParameterSet) -> list[int]:
    """A set's frames as on the air, each as an integer with its first bit highest."""
    schemas = _schemas(
        parameter_set.spec, parameter_set.kind, parameter_set.given.get("clock_message")
    )
    raw = dict(parameter_set.raw)
    frames = []
    for message, schema in zip(parameter_set.layout.messages, schemas, strict=True):
        padding = -message.bits % 8
        frames.append(int.from_bytes(schema.build(raw)) >> padding)
    return frames


def encode_sets(sets: Iterable[ParameterSet]) -> bytes:
    """The sets' frames back to back. Zeros fill the last byte."""
    from bitstring import Bits

    def frames() -> Iterator[Bits]:
        for parameter_set in sets:
            for message, frame in zip(
                parameter_set.layout.messages, frames_of(parameter_set), strict=True
            ):
                yield Bits(u=frame, length=message.bits)

    return Bits.from_joined(frames()).to_bytes()


def encode_symbols(spec: SpecData, sets: Iterable[ParameterSet], form: str) -> bytes:
    """The frames of the spec's sets through its channel code, as "hard" or "soft" symbols."""
    form, code = symbol_form(form), required_channel_code(spec)
    sets = list(sets)
    size = sum(parameter_set.layout.bits for parameter_set in sets)
    bits = np.unpackbits(np.frombuffer(encode_sets(sets), np.uint8), count=size)
    return write_symbols(encode_bits(code, bits), form)
