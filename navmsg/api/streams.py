"""Plain streams: frames back to back."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from navmsg.api.catalog import FIRST_BYTES, SpecLike, builtin_spec, builtin_specs, load_spec
from navmsg.codec.decoder import Decoded, Decoder
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec

_PROBED = 1 << 13  # bytes searched for frames that have no sync word


def encode(sets: Iterable[ParameterSet]) -> bytes:
    """The frames of sets in order. Where the spec changes, zeros fill the last byte before."""
    return b"".join(spec.encode(run) for spec, run in groupby(sets, lambda one: one.spec))


def decode(
    data: bytes | Iterable[bytes],
    spec: SpecLike | None = None,
    *,
    near: Any = None,
    satellite: str | None = None,
) -> Decoded:
    """The sets in a plain stream: of one spec, or else of the built-in ones.

    The options are Decoder's.
    """
    start = data if isinstance(data, bytes) else b""
    return stream_decoder(start, spec, near, satellite).decode(data)


def _specs_filling(stream: bytes) -> list[Spec]:
    """The specs of a clean stream in our frame, else none. Reading all would take longer."""
    bits = f"{int.from_bytes(stream):b}"
    specs = [builtin_spec(name) for name, first in FIRST_BYTES.items() if f"{first:b}" in bits]
    return specs if specs and not Decoder(*specs).decode(stream).counts.skipped_bits else []


def stream_decoder(
    start: bytes, spec: SpecLike | None, near: Any, satellite: str | None
) -> Decoder:
    """Frames with no sync word are looked for only if the stream's start has no others.

    A `start` of less than 8 kB is the whole stream, unless it is empty.
    """
    if spec is not None:
        return Decoder(load_spec(spec), near=near, satellite=satellite)
    if len(start) < _PROBED and (specs := _specs_filling(start)):
        return Decoder(*specs, near=near, satellite=satellite)
    # GPS and QZSS send the same frames, and the earlier spec wins.
    system = str(satellite)[0].upper() if satellite else "G"
    specs = sorted(builtin_specs(), key=lambda spec: spec.system != system)
    marked = [spec for spec in specs if spec.sync.bits >= 8]
    for group in (marked, *([spec] for spec in specs if spec not in marked)):
        probe = Decoder(*group, near=0, satellite=satellite)
        if any(one.kind != OTHER for one in probe.feed(start[:_PROBED]) + probe.finish()):
            return Decoder(*group, near=near, satellite=satellite)
    return Decoder(*marked, near=near, satellite=satellite)
