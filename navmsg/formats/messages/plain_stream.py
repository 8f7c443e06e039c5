"""Plain streams: frames back to back."""

from collections.abc import Iterable
from itertools import chain, groupby
from typing import Any

from navmsg.catalog import FIRST_BYTES, SpecLike, builtin_spec, builtin_specs, load_spec
from navmsg.codec.decoder import Decoded, Decoder
from navmsg.codec.encoder import encode_sets
from navmsg.codec.screening import NO_SCREENING, Screening
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec

_PROBED = 1 << 13  # bytes searched for frames that have no sync word


def encode(sets: Iterable[ParameterSet]) -> bytes:
    """The frames of sets in order. Where the spec changes, zeros fill the last byte before."""
    return b"".join(encode_sets(run) for _, run in groupby(sets, lambda one: one.spec))


def decode(
    data: bytes | Iterable[bytes],
    spec: SpecLike | None = None,
    *,
    near: Any = None,
    satellite: str | None = None,
    confirm: bool = False,
    plausible: bool = False,
    distinct: bool = False,
) -> Decoded:
    """The sets in a plain stream, whole or in chunks: of one spec, or else of the built-in ones.

    The options are Decoder's.

    >>> decode(bytes(100), "gps-lnav", near="2024-01-11", satellite="G05", confirm=True)
    []
    """
    if isinstance(data, bytes | bytearray | memoryview):
        start = data = bytes(data)
    else:
        start, data = _with_start(data)
    screening = Screening(confirm, plausible)
    return stream_decoder(start, spec, near, satellite, screening, distinct).decode(data)


def _with_start(chunks: Iterable[bytes]) -> tuple[bytes, Iterable[bytes]]:
    """Enough of a stream's start to tell its spec, and the whole stream."""
    left, start = iter(chunks), bytearray()
    for chunk in left:
        start += memoryview(chunk)
        if len(start) >= _PROBED:
            break
    return bytes(start), chain([bytes(start)], left)


def _specs_filling(stream: bytes) -> list[Spec]:
    """The specs of a clean stream in our frame, else none. Reading all would take longer."""
    bits = f"{int.from_bytes(stream):b}"
    specs = [builtin_spec(name) for name, first in FIRST_BYTES.items() if f"{first:b}" in bits]
    return specs if specs and not Decoder(*specs).decode(stream).counts.skipped_bits else []


def _specs_of_stream(start: bytes, satellite: str | None) -> list[Spec]:
    """Frames with no sync word are looked for only if the stream's start has no others."""
    if len(start) < _PROBED and (specs := _specs_filling(start)):
        return specs
    # GPS and QZSS send the same frames, and the earlier spec wins.
    system = str(satellite)[0].upper() if satellite else "G"
    specs = sorted(builtin_specs(), key=lambda spec: spec.system != system)
    marked = [spec for spec in specs if spec.sync.bits >= 8]
    for group in (marked, *([spec] for spec in specs if spec not in marked)):
        if Decoder(*group, near=0, satellite=satellite).decode(start[:_PROBED]):
            return group
    return marked


def stream_decoder(
    start: bytes,
    spec: SpecLike | None,
    near: Any,
    satellite: str | None,
    screening: Screening = NO_SCREENING,
    distinct: bool = True,
) -> Decoder:
    """A decoder for a stream. A `start` of less than 8 kB is the whole stream."""
    specs = _specs_of_stream(start, satellite) if spec is None else [load_spec(spec)]
    return Decoder(*specs, near=near, satellite=satellite, distinct=distinct, **screening._asdict())
