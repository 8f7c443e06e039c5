"""Parameter sets in files: set files, RINEX, receivers' logs and plain streams."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from navmsg.api.catalog import SpecLike, builtin_spec, builtin_specs, load_spec, spec_from_text
from navmsg.codec.decoder import Capture, Decoded, Decoder
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, warn
from navmsg.formats import hex_log, rtcm, sbf, ubx
from navmsg.formats.files import PathLike, as_text, content_suffix, read_bytes, write_file
from navmsg.formats.rinex_nav import format_rinex_nav, parse_rinex_nav, rinex_type
from navmsg.formats.set_file import format_sets, is_set_file, parse_sets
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
    options = _options(near, satellite)
    if spec is not None:
        return Decoder(load_spec(spec), **options).decode(data)
    # GPS and QZSS send the same frames, and the earlier spec wins.
    system = satellite_name(satellite)[0] if satellite else "G"
    specs = sorted(builtin_specs(), key=lambda spec: spec.system != system)
    decoded = Decoder(*(spec for spec in specs if spec.sync.bits >= 8), **options).decode(data)
    if not decoded and isinstance(data, bytes):
        for other in (spec for spec in specs if spec.sync.bits < 8):
            if Decoder(other, **options).decode(data[:_PROBED]):
                return Decoder(other, **options).decode(data)
    return decoded


def _from_captures(
    captures: list[Capture], counts: DecodeCounts, spec: Spec | None, near: int | None
) -> Decoded:
    specs = [spec] if spec else [builtin_spec(name) for name in {c.spec for c in captures}]
    if not specs:
        return Decoded([], counts)
    return Decoder(*specs, near=near, counts=counts).decode_captures(captures)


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
        start = data[:_SNIFFED]
        packed = {
            m: sum(map(len, m.FRAMING.packets(start, DecodeCounts()))) for m in (ubx, sbf, rtcm)
        }
        # A receiver's log may carry corrections in RTCM too.
        log = next(
            (module for module, size in packed.items() if size > _LEAST_PACKED * len(start)), None
        )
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
    losses = decoded.counts.describe_losses()
    if not decoded:
        what = wanted.name if wanted else "a built-in spec"
        found = losses or (
            f"{decoded.counts.frames} frames of other types" if decoded.other else "it is empty"
        )
        advice = "; a stream of your own spec needs --spec" * (
            not spec and decoded.counts.skipped_bits > 0
        )
        raise NavmsgError(f"{source}: no complete set of {what} ({found}){advice}")
    if losses:
        warn(f"{source}: {losses}")
    for name in {
        one.satellite for one in decoded if one.spec.by_channel and one.satellite[1:] == "00"
    }:
        warn(
            f"{source}: the frames do not name their satellite, so it is called {name}; give --sat"
        )
    return decoded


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
    try:
        text = format_rinex_nav(sets, version) if version else format_sets([*sets, *other])
    except NavmsgError as error:
        raise NavmsgError(f"{path}: {error}") from None
    write_file(path, text)


def encode(sets: Iterable[ParameterSet]) -> bytes:
    """The frames of sets in order. Where the spec changes, zeros fill the last byte before."""
    return b"".join(spec.encode(run) for spec, run in groupby(sets, lambda one: one.spec))
