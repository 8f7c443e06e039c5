"""A message format."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import construct
from bitstring import Bits

from navmsg.codec.decoder import Decoded, Decoder
from navmsg.codec.layout import EPHEMERIS, SET_PARAMETERS, Field, Message, SetLayout
from navmsg.codec.schema import message_schema
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError


@dataclass(frozen=True, eq=False)
class Spec:
    """A message format: its frames, and the user algorithm that their fields feed."""

    name: str
    version: int
    description: str
    model: str
    constants: Mapping[str, float]
    system: str  # the letter of every satellite, if no field carries one
    window_s: float
    update_s: float
    validity_s: float
    messages: tuple[Message, ...] = field(repr=False)
    fingerprint: str = field(repr=False)
    """A hash of all that decides what the bits mean."""
    text: str = field(repr=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spec) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @cached_property
    def layouts(self) -> dict[str, SetLayout]:
        """By kind of set."""
        kinds = dict.fromkeys(message.kind for message in self.messages)
        return {k: SetLayout(tuple(m for m in self.messages if m.kind == k)) for k in kinds}

    @property
    def fields(self) -> dict[str, Field]:
        """The data fields of a satellite's set, by name."""
        return self.layouts[EPHEMERIS].fields

    @property
    def carriers(self) -> dict[str, Field]:
        """The field of a satellite's set that carries each parameter."""
        return self.layouts[EPHEMERIS].carriers

    @cached_property
    def orbit_fields(self) -> dict[str, Field]:
        """The carriers of the model's parameters."""
        return {name: f for name, f in self.carriers.items() if name not in SET_PARAMETERS}

    @property
    def orbit_bits(self) -> int:
        return sum(field.bits for field in self.orbit_fields.values())

    @property
    def frame_bits(self) -> int:
        """The length of all the frames of a satellite's set."""
        return self.layouts[EPHEMERIS].bits

    @cached_property
    def schemas(self) -> dict[str, Any]:
        """The construct schema of each message, by name."""
        return {message.name: message_schema(message) for message in self.messages}

    @cached_property
    def struct(self) -> Any:
        """The construct schema of any one frame, padded to whole bytes, in raw integers."""
        schemas = list(self.schemas.values())
        return schemas[0] if len(schemas) == 1 else construct.Select(*schemas)

    def encode(self, sets: Iterable[ParameterSet]) -> bytes:
        """The sets' frames back to back. Zeros fill the last byte."""
        frames = []
        for one in sets:
            if one.spec != self:
                raise NavmsgError(f"a set of {one.spec.name} cannot be encoded as {self.name}")
            for message in one.layout.messages:
                data = self.schemas[message.name].build(dict(one.raw))
                frames.append(Bits.from_bytes(data, length=message.bits))
        return Bits.from_joined(frames).to_bytes()

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Every complete set in a stream, given whole or in chunks."""
        return Decoder(self).decode(data)
