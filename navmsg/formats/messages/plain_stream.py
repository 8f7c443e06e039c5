"""Plain streams: frames back to back, whose specs are told from the stream's start."""

import warnings
from collections.abc import Iterable
from itertools import chain
from typing import Any

from navmsg.catalog import SpecLike, builtin_names, builtin_spec, first_bytes, load_spec
from navmsg.codec.assembly.plausibility import out_of_range
from navmsg.codec.assembly.screening import NO_SCREENING, Screening
from navmsg.codec.channel.beidou_words import INTERLEAVED_SIGNALS
from navmsg.codec.decoder import Decoder, PagePassingDecoder
from navmsg.codec.gnss.channel_codes import SIGNAL_CODES
from navmsg.codec.gnss.full_specs import signal_name
from navmsg.codec.gnss.signals import sends_instead
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, NavmsgWarning, advice
from navmsg.formats.messages.signal_specs import whole_message_spec

_PROBED = 1 << 13  # bytes searched for frames that have no sync word
_LEAST_SYNC_BITS = 8  # a shorter pattern is too common to find frames by


def with_start(data: bytes | Iterable[bytes]) -> tuple[bytes, bytes | Iterable[bytes]]:
    """Enough of a stream's start to tell its spec, and the whole stream."""
    if isinstance(data, bytes | bytearray | memoryview):
        whole = bytes(data)
        return whole, whole
    chunks = iter(data)
    start = bytearray()
    for chunk in chunks:
        start += memoryview(chunk)
        if len(start) >= _PROBED:
            break
    return bytes(start), chain([bytes(start)], chunks)


def _specs_of_clean_stream(stream: bytes) -> list[Spec]:
    """The specs of a stream that is all frames of our own layout, else none.

    Only those whose first byte occurs are loaded, since loading all takes longer.
    """
    bits = f"{int.from_bytes(stream):b}"
    specs = [builtin_spec(name) for name, first in first_bytes().items() if f"{first:b}" in bits]
    return specs if specs and not Decoder(*specs).decode(stream).counts.skipped_bits else []


def _own_system_first(specs: Iterable[Spec], satellite: str | None) -> list[Spec]:
    """GPS and QZSS send the same frames, and the earlier spec wins."""
    system = str(satellite)[0].upper() if satellite else "G"
    return sorted(specs, key=lambda spec: spec.system != system)


def _spec_of_symbols(start: bytes, satellite: str | None, symbols: str) -> Spec:
    """The signal with the most good frames in the stream's start."""
    with_own_code = (name for name in first_bytes() if builtin_spec(name).channel)
    names = (*SIGNAL_CODES, *INTERLEAVED_SIGNALS, *with_own_code)
    frames = {
        spec: spec.decode(start[:_PROBED], near=0, symbols=symbols).counts.frames
        for spec in _own_system_first(map(builtin_spec, names), satellite)
    }
    if not any(frames.values()):
        raise NavmsgError(
            f"as {symbols} symbols, its start holds no frame of a built-in spec"
            + advice("--spec", "give --spec", library="give spec=")
        )
    best = max(frames, key=lambda spec: frames[spec])
    if best.name in INTERLEAVED_SIGNALS:
        return builtin_spec(_beidou_signal(start, satellite, symbols))
    return best


def _beidou_signal(start: bytes, satellite: str | None, symbols: str | None = None) -> str:
    """No single frame tells D1 from D2. A whole ephemeris does, or else the satellite's number."""
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
        for name in INTERLEAVED_SIGNALS[::-1]:  # D2 first: its ten pages are the surer sign
            found = builtin_spec(name).decode(start[:_PROBED], near=0, symbols=symbols)
            if any(parameter_set.kind == EPHEMERIS for parameter_set in found):
                return name
    return sends_instead("beidou-d1", str(satellite or "")) or "beidou-d1"


def _specs_of_stream(start: bytes, satellite: str | None, all_kinds: bool) -> list[Spec]:
    """Frames with no sync word are looked for only if the stream's start has no others."""
    if len(start) < _PROBED and (specs := _specs_of_clean_stream(start)):
        return specs
    names = [name for name in builtin_names() if name == signal_name(name)]
    load = whole_message_spec if all_kinds else builtin_spec
    findable = (spec for spec in map(load, names) if not spec.back_to_back)
    specs = _own_system_first(findable, satellite)
    unsent = set(INTERLEAVED_SIGNALS) - {_beidou_signal(start, satellite)}
    specs = [spec for spec in specs if spec.name not in unsent]
    with_sync = [spec for spec in specs if spec.sync.bits >= _LEAST_SYNC_BITS]
    each_without_sync = [[spec] for spec in specs if spec not in with_sync]
    for group in [with_sync, *each_without_sync]:
        found = Decoder(*group, near=0, satellite=satellite).decode(start[:_PROBED])
        if any(_is_no_accident(parameter_set) for parameter_set in found):
            return group
    return with_sync


def _is_no_accident(parameter_set: ParameterSet) -> bool:
    """With no sync word and no CRC, as in GLONASS, any bits hold a good frame here and there."""
    layout = parameter_set.layout
    if parameter_set.spec.sync.bits >= _LEAST_SYNC_BITS or not layout.has_parity_only:
        return True
    return parameter_set.kind == EPHEMERIS and not out_of_range(parameter_set)


def stream_decoder(
    start: bytes,
    spec: SpecLike | None,
    near: Any,
    satellite: str | None,
    screening: Screening = NO_SCREENING,
    distinct: bool = True,
    symbols: str | None = None,
    all_kinds: bool = False,
    epoch: Any = None,
) -> Decoder:
    """A decoder for a stream. A `start` of less than 8 kB is the whole stream."""
    if spec is not None:
        specs = [load_spec(spec)]
    elif symbols is not None:
        specs = [_spec_of_symbols(start, satellite, symbols)]
    else:
        specs = _specs_of_stream(start, satellite, all_kinds)
    decoder = Decoder
    if spec is None and all_kinds:
        decoder = PagePassingDecoder
        specs = [whole_message_spec(found.name) for found in specs]
    return decoder(
        *specs,
        near=near,
        satellite=satellite,
        distinct=distinct,
        symbols=symbols,
        epoch=epoch,
        **screening._asdict(),
    )
