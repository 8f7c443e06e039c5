"""Finding frames in a bit stream: any chunking, any bit offset, either polarity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.batch import FrameGroup, Scanner
from navmsg.codec.scan import PREFIX_BITS, SURE_SYNC
from navmsg.errors import count

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_BLOCK = 1 << 17  # bytes searched at a time, which bounds the memory


@dataclass
class DecodeCounts:
    """What became of the input."""

    sets: int = 0
    repeated_sets: int = 0
    """Equal to a recent one but for fields that change with every frame."""
    frames: int = 0
    inverted_frames: int = 0
    """Of the good frames, those with every bit flipped."""
    other_frames: int = 0
    """Of the good frames, those of types that the spec only passes through."""
    rejected_frames: int = 0
    """Failed a check, had an unknown type or were cut off."""
    unused_frames: int = 0
    """Good, but never part of a complete set of one issue of data."""
    skipped_bits: int = 0
    """Outside good frames or a container's packets, the last byte's padding apart."""
    skipped_stretches: int = 0
    """Runs of such bits. A frame whose sync word is damaged shows only here."""
    passed_over: dict[str, int] = field(default_factory=dict)
    """Records and frames of signals that are not decoded, by what they are."""

    def pass_over(self, what: str) -> None:
        self.passed_over[what] = self.passed_over.get(what, 0) + 1

    def skip(self, bits: int) -> None:
        self.skipped_bits += bits
        self.skipped_stretches += bits > 0

    def describe_losses(self) -> str:
        places = count(self.skipped_stretches, "place")
        losses = {
            f"{count(self.rejected_frames, 'frame')} rejected": self.rejected_frames,
            f"{count(self.unused_frames, 'good frame')} in no complete set": self.unused_frames,
            f"{self.skipped_bits} bits skipped in {places}": self.skipped_bits,
        }
        others = ", ".join(f"{number} {what}" for what, number in self.passed_over.items())
        return ", ".join(
            text for text, shown in {**losses, f"not decoded: {others}": others}.items() if shown
        )


class FrameFinder:
    def __init__(self, specs: Sequence["Spec"], counts: DecodeCounts) -> None:
        self._scanner, self._counts = Scanner(specs), counts
        self._lookahead = max(PREFIX_BITS, *(spec.sync.bits for spec in specs)) - 1
        self._held, self._offset = b"", 0  # the search goes on at this bit of the held bytes
        self._since_frame = 0  # bits let go since the last good frame
        self._unsure_length = 0  # of the last good frame, if its sync word is short

    def feed(self, data: bytes) -> Iterator[list[FrameGroup]]:
        for start in range(0, len(data), _BLOCK):
            self._held += data[start : start + _BLOCK]
            yield self._scan(final=False)

    def finish(self) -> list[FrameGroup]:
        groups = self._scan(final=True)
        self._close(
            np.array([self._since_frame * (self._since_frame >= 8)]),
            np.array([self._unsure_length]),
        )
        return groups

    def _scan(self, final: bool) -> list[FrameGroup]:
        # A sync word may begin in the last bits, so those wait for more.
        last = 8 * len(self._held) - (0 if final else self._lookahead)
        groups, reached, rejected = self._scanner.scan(self._held, self._offset, last, final)
        self._counts.rejected_frames += rejected
        end = self._offset - self._since_frame
        if groups:
            starts, sizes = (
                np.concatenate([g.starts for g in groups]),
                [len(g.starts) for g in groups],
            )
            order = np.argsort(starts, kind="stable")
            lengths = np.repeat([group.message.bits for group in groups], sizes)[order]
            unsure = (
                lengths * np.repeat([g.spec.sync.bits < SURE_SYNC for g in groups], sizes)[order]
            )
            ends = np.r_[end, starts[order] + lengths]
            self._close(starts[order] - ends[:-1], unsure)
            self._counts.frames += len(starts)
            self._counts.inverted_frames += sum(int(group.inverted.sum()) for group in groups)
            end, self._unsure_length = int(ends[-1]), int(unsure[-1])
        self._since_frame = reached - end
        self._held, self._offset = self._held[reached // 8 :], reached % 8
        return groups

    def _close(self, gaps: Ints, unsure_lengths: Ints) -> None:
        """Beside frames with a short sync word, each whole frame's room counts as one rejected."""
        self._counts.skipped_bits += int(gaps.sum())
        self._counts.skipped_stretches += int(np.count_nonzero(gaps))
        unsure = unsure_lengths > 0
        self._counts.rejected_frames += int(np.sum(gaps[unsure] // unsure_lengths[unsure]))
        self._since_frame = 0
