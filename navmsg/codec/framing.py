"""Finding frames in a bit stream: any chunking, any bit offset, either polarity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.batch import Columns, FrameGroup, Scanner
from navmsg.codec.phase_search import PhaseSearch, needs_phase_search
from navmsg.codec.scan import PREFIX_BITS, SURE_SYNC
from navmsg.codec.spec_data import SpecData
from navmsg.errors import count

_BLOCK = 1 << 17  # bytes searched at a time, which bounds the memory


@dataclass
class DecodeCounts:
    """What became of the input."""

    sets: int = 0
    repeated_sets: int = 0
    """Equal to an earlier one but for fields that change with every frame, and left out."""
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
    unconfirmed_sets: int = 0
    """Held back because no second copy came."""
    implausible_sets: int = 0
    """Held back because they failed a plausibility check."""
    doubtful_sets: int = 0
    """Delivered, though they failed such a check and no CRC vouches for them."""

    def pass_over(self, what: str) -> None:
        self.passed_over[what] = self.passed_over.get(what, 0) + 1

    def skip(self, bits: int) -> None:
        self.skipped_bits += bits
        self.skipped_stretches += bits > 0

    def describe_losses(self) -> str:
        places = count(self.skipped_stretches, "place")
        others = ", ".join(f"{number} {what}" for what, number in self.passed_over.items())
        unconfirmed = count(self.unconfirmed_sets, "set")
        implausible = count(self.implausible_sets, "implausible set")
        doubtful = count(self.doubtful_sets, "implausible set")
        losses = {
            f"{count(self.rejected_frames, 'frame')} rejected": self.rejected_frames,
            f"{count(self.unused_frames, 'good frame')} in no complete set": self.unused_frames,
            f"{self.skipped_bits} bits skipped in {places}": self.skipped_bits,
            f"{unconfirmed} held back for want of a second copy": self.unconfirmed_sets,
            f"{implausible} held back": self.implausible_sets,
            f"{doubtful} kept": self.doubtful_sets,
            f"not decoded: {others}": others,
        }
        return ", ".join(text for text, is_shown in losses.items() if is_shown)


class SyncSearch:
    """Finds frames that a sync word marks: the first good one at each place."""

    def __init__(self, specs: Sequence[SpecData], scanner: Scanner) -> None:
        self._scanner = scanner
        self._lookahead = max(PREFIX_BITS, *(spec.sync.bits for spec in specs)) - 1
        self._held, self._place = b"", 0  # the search goes on at this bit of the stream

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The good frames that more bytes complete, and how many frames failed."""
        self._held += data
        offset = self._place % 8
        origin = self._place - offset
        # A sync word may begin in the last bits, so those wait for more.
        last = 8 * len(self._held) - (0 if final else self._lookahead)
        groups, reached, rejected = self._scanner.scan(self._held, offset, last, final)
        self._held, self._place = self._held[reached // 8 :], origin + reached
        return [group.shifted(origin) for group in groups], rejected


def _search_for(specs: Sequence[SpecData], compiled: bool = False) -> SyncSearch | PhaseSearch:
    search = PhaseSearch if any(map(needs_phase_search, specs)) else SyncSearch
    return search(specs, Scanner(specs, compiled))


def columns_of_stream(spec: SpecData, data: bytes) -> dict[str, Columns]:
    """The raw integers of every good frame in a whole stream, by message and field."""
    by_message = defaultdict(list)
    for group in _search_for([spec], compiled=True).search(data, final=True)[0]:
        by_message[group.message.name].append(group.columns)
    return {name: _concatenated(parts) for name, parts in by_message.items()}


def _concatenated(parts: list[Columns]) -> Columns:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class FrameFinder:
    """Finds the good frames, with their first bits counted from the stream's start."""

    def __init__(self, specs: Sequence[SpecData], counts: DecodeCounts) -> None:
        self._search, self._counts = _search_for(specs), counts
        self._bits_fed = self._end_of_last_frame = 0
        self._unsure_length = 0  # of the last good frame, if its sync word is short

    def feed(self, data: bytes) -> Iterator[list[FrameGroup]]:
        for start in range(0, len(data), _BLOCK):
            yield self._find(data[start : start + _BLOCK], final=False)

    def finish(self) -> list[FrameGroup]:
        groups = self._find(b"", final=True)
        rest, self._end_of_last_frame = self._bits_fed - self._end_of_last_frame, self._bits_fed
        if rest >= 8:  # less is the padding of the last byte
            self._count_gaps(np.array([rest]), np.array([self._unsure_length]))
        return groups

    def _find(self, data: bytes, final: bool) -> list[FrameGroup]:
        self._bits_fed += 8 * len(data)
        groups, rejected = self._search.search(data, final)
        self._counts.rejected_frames += rejected
        if groups:
            self._count_frames(groups)
        return groups

    def _count_frames(self, groups: list[FrameGroup]) -> None:
        starts = np.concatenate([group.starts for group in groups])
        sizes, order = [len(group.starts) for group in groups], np.argsort(starts, kind="stable")
        lengths = np.repeat([group.message.bits for group in groups], sizes)[order]
        is_unsure = np.repeat([group.spec.sync.bits < SURE_SYNC for group in groups], sizes)[order]
        unsure_lengths = np.where(is_unsure, lengths, 0)
        ends = np.r_[self._end_of_last_frame, starts[order] + lengths]
        # After a slip, a frame may begin in the tail of the one before.
        self._count_gaps(np.maximum(starts[order] - ends[:-1], 0), unsure_lengths)
        self._counts.frames += len(starts)
        self._counts.inverted_frames += sum(int(group.inverted.sum()) for group in groups)
        self._end_of_last_frame, self._unsure_length = int(ends[-1]), int(unsure_lengths[-1])

    def _count_gaps(self, gaps: Ints, unsure_lengths: Ints) -> None:
        """Beside frames with a short sync word, each whole frame's room counts as one rejected."""
        self._counts.skipped_bits += int(gaps.sum())
        self._counts.skipped_stretches += int(np.count_nonzero(gaps))
        unsure = unsure_lengths > 0
        self._counts.rejected_frames += int(np.sum(gaps[unsure] // unsure_lengths[unsure]))
