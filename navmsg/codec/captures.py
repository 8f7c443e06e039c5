"""From the frames of a receiver's log, which are cut out already, to parameter sets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from navmsg.codec.assembly import Assembler
from navmsg.codec.batch import Scanner
from navmsg.codec.dating import near_time
from navmsg.codec.frames import Channel, Frame
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import Message
from navmsg.codec.screening import NO_SCREENING, Screening
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData

BATCH = 4096  # frames checked at a time


class Capture(NamedTuple):
    """One frame as on the air, cut out by a receiver. Its first bit is the integer's highest."""

    spec: str
    bits: int
    channel: Channel


class WholeSet(NamedTuple):
    """A set that a log holds decoded, as RTCM does."""

    set: ParameterSet
    time: int | None  # of the log, in GPS nanoseconds


def decode_captures(
    captures: Iterable[Capture | WholeSet],
    specs: Callable[[str], SpecData | None],
    counts: DecodeCounts,
    near: Any,
    screening: Screening = NO_SCREENING,
) -> Iterator[ParameterSet]:
    """Each distinct set of a log.

    `specs` gives the spec of a name, or None if its frames are not wanted.
    """
    assembler, left = Assembler(counts, near_time(near), screening), iter(captures)
    scanners: dict[SpecData, Scanner] = {}
    while batch := list(islice(left, BATCH)):
        frames = _good_frames(batch, specs, scanners, counts)
        for index, capture in enumerate(batch):
            if isinstance(capture, WholeSet):
                yield from assembler.add_set(capture.set, capture.time)
            elif index in frames:
                yield from assembler.add(Frame(*frames[index], capture.channel))
    yield from assembler.finish()


def _good_frames(
    batch: list[Capture | WholeSet],
    specs: Callable[[str], SpecData | None],
    scanners: dict[SpecData, Scanner],
    counts: DecodeCounts,
) -> dict[int, tuple[SpecData, Message, dict[str, int]]]:
    """The captures that pass their checks, unpacked, by their index in the batch."""
    by_spec: dict[SpecData, dict[int, int]] = defaultdict(dict)
    for index, capture in enumerate(batch):
        if isinstance(capture, WholeSet):
            continue
        if wanted := specs(capture.spec):
            by_spec[wanted][index] = capture.bits
        else:
            counts.pass_over(f"{capture.spec} frames")
    frames = {}
    for spec, captured in by_spec.items():
        if spec not in scanners:
            scanners[spec] = Scanner([spec])
        length, indices = spec.messages[0].bits, list(captured)
        stride = length + -length % 8
        rows = (bits % (1 << length) << stride - length for bits in captured.values())
        data = b"".join(row.to_bytes(stride // 8) for row in rows)
        groups, _, rejected = scanners[spec].scan(data, 0, 8 * len(data), True, stride)
        for group in groups:
            for start, raw in zip(group.starts.tolist(), group.rows(), strict=True):
                frames[indices[start // stride]] = spec, group.message, raw
        counts.frames += len(indices) - rejected
        counts.rejected_frames += rejected
    return frames
