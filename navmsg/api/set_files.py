"""Parameter sets in files: as JSON, or as a stream of frames."""

from collections.abc import Iterable
from itertools import groupby

from navmsg.api.catalog import SpecLike, builtin_spec, decode, load_spec, spec_from_text
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.files import PathLike, as_text, read_bytes, write_file
from navmsg.formats.set_file import format_sets, is_set_file, parse_sets


def describe_losses(counts: DecodeCounts) -> str:
    losses = {
        f"{count(counts.rejected_frames, 'frame')} rejected": counts.rejected_frames,
        f"{count(counts.unused_frames, 'good frame')} in no complete set": counts.unused_frames,
        f"{counts.skipped_bits} bits skipped in {count(counts.skipped_stretches, 'place')}": (
            counts.skipped_bits
        ),
    }
    return ", ".join(text for text, number in losses.items() if number)


def sets_from_content(data: bytes, source: str, spec: SpecLike | None) -> list[ParameterSet]:
    if is_set_file(as_text(data[:256])):
        sets = parse_sets(as_text(data), source, spec_from_text, builtin_spec)
        wanted = None if spec is None else load_spec(spec)
        for other in {one.spec for one in sets if wanted not in (None, one.spec)}:
            raise NavmsgError(f"{source}: it holds sets of {other.name}, which is not {spec}")
        return sets
    decoded = decode(data, spec)
    losses = describe_losses(decoded.counts)
    if not decoded:
        what = load_spec(spec).name if spec else "a built-in spec"
        advice = "" if spec else "; a stream of your own spec needs --spec"
        raise NavmsgError(
            f"{source}: no complete set of {what} ({losses or 'it is empty'}){advice}"
        )
    if losses:
        warn(f"{source}: {losses}")
    return decoded


def read_sets(path: PathLike, spec: SpecLike | None = None) -> list[ParameterSet]:
    """The sets of a set file or a stream. Only a stream of a user's own spec needs `spec`."""
    return sets_from_content(read_bytes(path), str(path), spec)


def write_sets(sets: Iterable[ParameterSet], path: PathLike) -> None:
    """Write a set file, which is JSON."""
    write_file(path, format_sets(sets))


def encode(sets: Iterable[ParameterSet]) -> bytes:
    """The frames of sets in order. Where the spec changes, zeros fill the last byte before."""
    return b"".join(spec.encode(run) for spec, run in groupby(sets, lambda one: one.spec))
