"""A message format, with its encoder and decoder."""

import dataclasses
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from navmsg.codec.decoder import Decoded, Decoder
from navmsg.codec.encoder import encode_sets, encode_symbols, frames_of, schema_of
from navmsg.codec.framing.finder import columns_of_stream
from navmsg.codec.framing.frame_group import Columns
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError


class Spec(SpecData):
    """A message format: its frames, and the user algorithm that they feed. `load_spec` makes it.

    >>> import navmsg
    >>> spec = navmsg.load_spec("leo-kepler16")
    >>> raw = dict.fromkeys(spec.fields, 0) | {"satellite_number": 74, "issue": 3}
    >>> stream = spec.encode([navmsg.ParameterSet(spec, raw)])
    >>> spec.decode(stream)
    [<leo-kepler16 set of A74, issue 3>]
    >>> spec.decode_batch(2 * stream)["ephemeris"]["issue"].tolist()
    [3, 3]
    """

    @cached_property
    def schemas(self) -> dict[str, Any]:
        """The construct schema of each message, by name."""
        return {message.name: schema_of(message) for message in self.messages}

    @cached_property
    def struct(self) -> Any:
        """The construct schema of any one frame, padded to whole bytes, in raw integers."""
        import construct

        schemas = list(self.schemas.values())
        return schemas[0] if len(schemas) == 1 else construct.Select(*schemas)

    def frames(self, one: ParameterSet) -> list[int]:
        """A set's frames as on the air, each as an integer with its first bit highest."""
        return frames_of(self._own(one))

    def encode(self, sets: Iterable[ParameterSet], *, symbols: str | None = None) -> bytes:
        """The sets' frames back to back, as bits or as "hard" or "soft" symbols.

        Zeros fill the last byte.
        """
        if symbols is not None:
            return encode_symbols(self, map(self._own, sets), symbols)
        return encode_sets(map(self._own, sets))

    def _own(self, parameter_set: ParameterSet) -> ParameterSet:
        if parameter_set.spec != self:
            name = parameter_set.spec.name
            raise NavmsgError(f"a set of {name} cannot be encoded as {self.name}")
        return parameter_set

    def decode(
        self,
        data: bytes | Iterable[bytes],
        *,
        near: Any = None,
        satellite: str | int | None = None,
        confirm: bool = False,
        plausible: bool = False,
        distinct: bool = False,
        symbols: str | None = None,
        epoch: Any = None,
    ) -> Decoded:
        """Every complete set in a stream, given whole or in chunks. The options are Decoder's."""
        decoder = Decoder(
            self,
            near=near,
            satellite=satellite,
            confirm=confirm,
            plausible=plausible,
            distinct=distinct,
            symbols=symbols,
            epoch=epoch,
        )
        return decoder.decode(data)

    def decode_batch(self, data: bytes) -> dict[str, Columns]:
        """The raw integers of every good frame in a stream, by message and field."""
        return columns_of_stream(self, bytes(data))


def as_spec(data: SpecData) -> Spec:
    """The same spec, with its encoder and decoder."""
    return Spec(**{item.name: getattr(data, item.name) for item in dataclasses.fields(data)})
