"""Parameter sets in files: set files, RINEX, receivers' logs and plain streams."""

from collections.abc import Iterable
from itertools import chain, groupby
from types import ModuleType
from typing import Any

from navmsg.api.catalog import SpecLike, builtin_spec, builtin_specs, load_spec, spec_from_text
from navmsg.codec.decoder import Capture, Decoded, Decoder
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, warn
from navmsg.formats import hex_log, rtcm, sbf, ubx
from navmsg.formats.files import PathLike, as_text, content_suffix, read_bytes, write_file
from navmsg.formats.rinex_nav import format_rinex_nav, parse_rinex_nav, rinex_type
from navmsg.formats.set_file import is_set_file, parse_sets, set_file_pieces
from navmsg.geo.orbits import satellite_name
from navmsg.geo.time import as_times

_SNIFFED = 1 << 16  # bytes
_PROBED = 1 << 13  # bytes searched for frames that have no sync word
_LEAST_PACKED = 1 / 16  # of a log's bytes lie in its packets; by chance far fewer do
_RINEX_VERSIONS = {".rnx": 4, ".nav": 3}


def _options(near: Any, satellite: str | None) -> dict[str, Any]:
    number = satellite_name(satellite)[1:] if satellite else None
    if number is not None and not (number.isdecimal() and 0 < int(number) < 1000):
        raise NavmsgError(f"{satellite!r} names no one satellite; write it like G05")
    return {
        "near": None if near is None else int(as_times(near)[0]),
        "satellite": number and int(number),
    }


def decode(
    data: bytes | Iterable[bytes],
    spec: SpecLike | None = None,
    *,
    near: Any = None,
    satellite: str | None = None,
) -> Decoded:
    """The sets in a plain stream: of one spec, or else of the built-in ones.

    `near` is a time that settles week numbers which roll over, and `satellite` names the sender
    of frames that do not.
    """
    start = data if isinstance(data, bytes) else b""
    return stream_decoder(start, spec, near, satellite).decode(data)


def stream_decoder(
    start: bytes, spec: SpecLike | None, near: Any, satellite: str | None
) -> Decoder:
    """Frames with no sync word are looked for only if the stream's start has no others."""
    options = _options(near, satellite)
    if spec is not None:
        return Decoder(load_spec(spec), **options)
    # GPS and QZSS send the same frames, and the earlier spec wins.
    system = satellite_name(satellite)[0] if satellite else "G"
    specs = sorted(builtin_specs(), key=lambda spec: spec.system != system)
    marked = [spec for spec in specs if spec.sync.bits >= 8]
    for group in (marked, *([spec] for spec in specs if spec not in marked)):
        probe = Decoder(*group, near=0, satellite=options["satellite"])
        if any(one.kind != OTHER for one in probe.feed(start[:_PROBED]) + probe.finish()):
            return Decoder(*group, **options)
    return Decoder(*marked, **options)


def _from_captures(
    captures: list[Capture], counts: DecodeCounts, spec: Spec | None, near: int | None
) -> Decoded:
    specs = [spec] if spec else [builtin_spec(name) for name in {c.spec for c in captures}]
    if not specs:
        return Decoded([], counts)
    return Decoder(*specs, near=near, counts=counts).decode_captures(captures)


def _log_format(start: bytes) -> ModuleType | None:
    """RTCM comes last, since a receiver's log may carry corrections in it too."""
    for module in (ubx, sbf, rtcm):
        if sum(map(len, module.FRAMING.packets(start, DecodeCounts()))) > _LEAST_PACKED * len(
            start
        ):
            return module
    return None


def is_plain_stream(start: bytes) -> bool:
    head = as_text(start[:2048])
    known = is_set_file(head) or rinex_type(head) or hex_log.is_hex_log(head)
    return not known and _log_format(start[:_SNIFFED]) is None


def _decode_content(
    data: bytes, source: str, spec: Spec | None, near: Any, satellite: str | None
) -> Decoded:
    counts, head, time = DecodeCounts(), as_text(data[:2048]), _options(near, None)["near"]
    if is_set_file(head):
        sets = parse_sets(as_text(data), source, spec_from_text, builtin_spec)
        counts.sets = len(sets)
    elif rinex_type(head):
        sets = parse_rinex_nav(as_text(data), source, builtin_spec, counts)
    elif hex_log.is_hex_log(head):
        captures = list(hex_log.captures(as_text(data), source, counts))
        return _from_captures(captures, counts, spec, time)
    else:
        log = _log_format(data[:_SNIFFED])
        try:
            if log is None:
                return decode(data, spec, near=near, satellite=satellite)
            if log is not rtcm:
                return _from_captures(list(log.captures(data, counts)), counts, spec, time)
            sets = rtcm.parse_rtcm(data, builtin_spec, counts, time)
        except NavmsgError as error:
            raise NavmsgError(f"{source}: {error}") from None
    for one in (one for one in sets if spec not in (None, one.spec)):
        counts.pass_over(f"{one.spec.name} sets")
    return Decoded([one for one in sets if spec in (None, one.spec)], counts)


def sets_from_content(
    data: bytes, source: str, spec: SpecLike | None, near: Any = None, satellite: str | None = None
) -> Decoded:
    wanted = None if spec is None else load_spec(spec)
    decoded = _decode_content(data, source, wanted, near, satellite)
    senders = {one.satellite for one in decoded if one.spec.by_channel}
    report_losses(source, wanted, decoded.counts, len(decoded), senders)
    return decoded


def report_losses(
    source: str, spec: Spec | None, counts: DecodeCounts, sets: int, senders: set[str]
) -> None:
    """`senders` are the satellites of those frames that need not name theirs."""
    losses = counts.describe_losses()
    if not sets:
        what = spec.name if spec else "a built-in spec"
        found = losses or (
            f"{counts.frames} frames of other types" if counts.other_frames else "it is empty"
        )
        advice = "; a stream of your own spec needs --spec" * (not spec and counts.skipped_bits > 0)
        raise NavmsgError(f"{source}: no complete set of {what} ({found}){advice}")
    if losses:
        warn(f"{source}: {losses}")
    for name in (name for name in senders if name[1:] == "00"):
        warn(
            f"{source}: the frames do not name their satellite, so it is called {name}; give --sat"
        )


def read_sets(
    path: PathLike, spec: SpecLike | None = None, *, near: Any = None, satellite: str | None = None
) -> Decoded:
    """The sets of a set file, RINEX navigation file, UBX, SBF, RTCM or hex log, or plain stream.

    With `spec`, only its sets are read. A plain stream of a user's own spec needs it. The other
    options are those of `decode`.
    """
    return sets_from_content(read_bytes(path), str(path), spec, near, satellite)


def write_sets(
    sets: Iterable[ParameterSet], path: PathLike, *, rinex_version: int | None = None
) -> None:
    """Write RINEX 4 if the name ends in .rnx, RINEX 3 if in .nav, and else a set file."""
    version = rinex_version or _RINEX_VERSIONS.get(content_suffix(path))
    other = sets.other if isinstance(sets, Decoded) else []
    if version is None:
        write_file(path, set_file_pieces(chain(sets, other)))
        return
    whole = [one for one in sets if one.kind != OTHER]
    try:
        text = format_rinex_nav(whole, version)
    except NavmsgError as error:
        raise NavmsgError(f"{path}: {error}") from None
    write_file(path, text)


def encode(sets: Iterable[ParameterSet]) -> bytes:
    """The frames of sets in order. Where the spec changes, zeros fill the last byte before."""
    return b"".join(spec.encode(run) for spec, run in groupby(sets, lambda one: one.spec))
