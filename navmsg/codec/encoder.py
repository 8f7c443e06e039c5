"""From parameter sets to bits."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData


@lru_cache(maxsize=64)
def _schemas(spec: SpecData, kind: str, clock_message: int | None) -> list[Any]:
    from navmsg.codec.schema import message_schema  # decoding needs no construct

    return [message_schema(message) for message in spec.layout_of(kind, clock_message).messages]


def frames_of(one: ParameterSet) -> list[int]:
    """A set's frames as on the air, each as an integer with its first bit highest."""
    schemas, raw = _schemas(one.spec, one.kind, one.given.get("clock_message")), dict(one.raw)
    frames = []
    for message, schema in zip(one.layout.messages, schemas, strict=True):
        padding = -message.bits % 8
        frames.append(int.from_bytes(schema.build(raw)) >> padding)
    return frames


def encode_sets(sets: Iterable[ParameterSet]) -> bytes:
    """The sets' frames back to back. Zeros fill the last byte."""
    from bitstring import Bits

    return Bits.from_joined(
        Bits(u=frame, length=message.bits)
        for one in sets
        for message, frame in zip(one.layout.messages, frames_of(one), strict=True)
    ).to_bytes()
