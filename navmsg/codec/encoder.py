"""From parameter sets to bits."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData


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
