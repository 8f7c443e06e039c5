"""From the frames of a receiver's log, which are cut out already, to parameter sets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from navmsg.codec.assembly.assembler import Assembler
from navmsg.codec.assembly.dating import near_time
from navmsg.codec.assembly.frames import Channel, Frame
from navmsg.codec.assembly.screening import NO_SCREENING, Screening
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.reception import Reception
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData

BATCH = 4096  # frames checked at a time


class Capture(NamedTuple):
    """One frame as on the air, cut out by a receiver. Its first bit is the integer's highest."""

    spec: str
    bits: int
    channel: Channel


def capture_bits(spec: SpecData) -> int:
    """The length of a capture: that of the longest frame. Zeros follow a shorter one."""
    return max(message.bits for message in spec.messages)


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
    pass_pages: bool = False,
    reception: Reception | None = None,
) -> Iterator[ParameterSet]:
    """Each distinct set of a log.

    `specs` gives the spec of a name, or None if its frames are not wanted. `pass_pages` is the
    assembler's. A `reception` takes note of every frame.
    """
    assembler = Assembler(counts, near_time(near), screening, pass_pages=pass_pages)
    checker = _CaptureChecker(specs, counts)
    remaining = iter(captures)
    while batch := list(islice(remaining, BATCH)):
        frames = checker.good_frames(batch)
        for index, capture in enumerate(batch):
            if isinstance(capture, WholeSet):
                yield from assembler.add_set(capture.set, capture.time)
            elif index in frames:
                if reception:
                    reception.in_log.append(frames[index])
                yield from assembler.add(frames[index])
            elif reception and specs(capture.spec):
                reception.failed.append(capture.channel)
    yield from assembler.finish()


class _CaptureChecker:
    """Checks and unpacks captures a batch at a time, and counts them."""

    def __init__(self, specs: Callable[[str], SpecData | None], counts: DecodeCounts) -> None:
        self._specs = specs
        self._counts = counts
        self._scanners: dict[SpecData, Scanner] = {}

    def good_frames(self, batch: list[Capture | WholeSet]) -> dict[int, Frame]:
        """The captures that pass their checks, by their index in the batch."""
        by_spec: dict[SpecData, dict[int, Capture]] = defaultdict(dict)
        for index, capture in enumerate(batch):
            if isinstance(capture, WholeSet):
                continue
            if spec := self._specs(capture.spec):
                by_spec[spec][index] = capture
            else:
                self._counts.pass_over(f"{capture.spec} frames")
        frames: dict[int, Frame] = {}
        for spec, captures in by_spec.items():
            frames |= self._good_frames_of(spec, captures)
        return frames

    def _good_frames_of(self, spec: SpecData, captures: dict[int, Capture]) -> dict[int, Frame]:
        if spec not in self._scanners:
            self._scanners[spec] = Scanner([spec])
        data, stride = _padded_stream(captures.values(), capture_bits(spec))
        result = self._scanners[spec].scan(data, 0, 8 * len(data), final=True, stride=stride)
        self._counts.frames += len(captures) - result.rejected
        self._counts.rejected_frames += result.rejected
        indices = list(captures)
        frames = {}
        for group in result.groups:
            for start, raw in zip(group.starts.tolist(), group.rows(), strict=True):
                index = indices[start // stride]
                frames[index] = Frame(spec, group.message, raw, captures[index].channel)
        return frames


def _padded_stream(captures: Iterable[Capture], frame_bits: int) -> tuple[bytes, int]:
    """The frames, each padded to whole bytes, and the bits from one to the next."""
    padding = -frame_bits % 8
    stride = frame_bits + padding
    mask = (1 << frame_bits) - 1
    frames = (((capture.bits & mask) << padding).to_bytes(stride // 8) for capture in captures)
    return b"".join(frames), stride
