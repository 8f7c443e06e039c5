"""From bytes, or from the frames of a receiver's log, to complete parameter sets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from navmsg.codec.assembly import Assembler, Channel, Frame
from navmsg.codec.batch import FrameGroup, Scanner
from navmsg.codec.framing import DecodeCounts, FrameFinder
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec


class Decoded(list[ParameterSet]):
    """The sets in the order they were completed, and `counts` of all else.

    `other` holds the frames of types that a spec passes through, whole.
    """

    def __init__(self, sets: Sequence[ParameterSet], counts: DecodeCounts) -> None:
        super().__init__(one for one in sets if one.kind != OTHER)
        self.other = [one for one in sets if one.kind == OTHER]
        self.counts = counts


class Capture(NamedTuple):
    """One frame as on the air, cut out by a receiver. Its first bit is the integer's highest."""

    spec: str
    bits: int
    channel: Channel


class Decoder:
    """Decodes a stream of one or several specs, in chunks of any size.

    `near` (GPS nanoseconds) settles week numbers that roll over, and `satellite` is the number of
    the satellite for frames that carry none. `counts` goes on from earlier ones.
    """

    def __init__(
        self,
        *specs: "Spec",
        near: int | None = None,
        satellite: int | None = None,
        counts: DecodeCounts | None = None,
    ) -> None:
        if not specs:
            raise NavmsgError("a decoder needs at least one spec")
        self.counts = counts or DecodeCounts()
        self._specs, self._channel = specs, Channel(satellite)
        self._finder = FrameFinder(specs, self.counts)
        self._assembler = Assembler(self.counts, near)

    def feed(self, data: bytes) -> list[ParameterSet]:
        """The sets that these bytes complete, and any frames that pass through, of kind "other"."""
        blocks = self._finder.feed(bytes(memoryview(data)))
        return [one for groups in blocks for one in self._assemble(groups)]

    def finish(self) -> list[ParameterSet]:
        """End the stream: the last sets, if any. What is left over is counted."""
        return self._assemble(self._finder.finish()) + self._assembler.finish()

    def decode(self, data: bytes | Iterable[bytes]) -> Decoded:
        """Feed a whole stream and finish."""
        chunks = [bytes(data)] if isinstance(data, bytes | bytearray | memoryview) else data
        sets = [one for chunk in chunks for one in self.feed(chunk)]
        return Decoded(sets + self.finish(), self.counts)

    def decode_captures(self, captures: Sequence[Capture]) -> Decoded:
        by_spec, groups = defaultdict(list), []
        specs = {spec.name: spec for spec in self._specs}
        for index, capture in enumerate(captures):
            if capture.spec in specs:
                by_spec[specs[capture.spec]].append(index)
            else:
                self.counts.pass_over(f"{capture.spec} frames")
        for spec, indices in by_spec.items():
            length = spec.messages[0].bits
            stride = length + -length % 8
            rows = (captures[k].bits % (1 << length) << stride - length for k in indices)
            data = b"".join(row.to_bytes(stride // 8) for row in rows)
            found, _, rejected = Scanner([spec]).scan(data, 0, 8 * len(data), True, stride)
            groups += [
                group._replace(starts=np.array(indices)[group.starts // stride]) for group in found
            ]
            self.counts.frames += len(indices) - rejected
            self.counts.rejected_frames += rejected
        sets = self._assemble(groups, [capture.channel for capture in captures])
        return Decoded(sets + self._assembler.finish(), self.counts)

    def _assemble(
        self, groups: list[FrameGroup], channels: Sequence[Channel] = ()
    ) -> list[ParameterSet]:
        frames = {}
        for spec, message, order, _, columns in groups:
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            for place, row in zip(order.tolist(), rows, strict=True):
                channel = channels[place] if channels else self._channel
                frames[place] = Frame(spec, message, dict(zip(columns, row, strict=True)), channel)
        return [one for place in sorted(frames) for one in self._assembler.add(frames[place])]
