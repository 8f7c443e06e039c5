"""Finding frames in a bit stream: any chunking, any bit offset, either polarity."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.framing.back_to_back import BackToBack
from navmsg.codec.framing.frame_group import Columns, FrameGroup
from navmsg.codec.framing.phase_search import PhaseSearch, needs_phase_search
from navmsg.codec.framing.run_search import RunSearch
from navmsg.codec.framing.scan import RELIABLE_SYNC_BITS
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.framing.sync_search import SyncSearch
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError

_BLOCK_BYTES = 1 << 17  # searched at a time, which bounds the memory


def _search_for(
    specs: Sequence[SpecData], compiled: bool = False
) -> SyncSearch | PhaseSearch | BackToBack | RunSearch:
    scanner = Scanner(specs, compiled)
    for spec in specs:
        if spec.back_to_back:
            if len(specs) > 1:
                raise NavmsgError(f"nothing marks the frames of {spec.name}, so decode it alone")
            return BackToBack(spec, scanner)
    if len(specs) == 1 and specs[0].is_weakly_framed:
        return RunSearch(specs[0], scanner)
    if any(needs_phase_search(spec) for spec in specs):
        return PhaseSearch(specs, scanner)
    return SyncSearch(scanner)


def columns_of_stream(spec: SpecData, data: bytes) -> dict[str, Columns]:
    """The raw integers of every good frame in a whole stream, by message and field."""
    groups, _ = _search_for([spec], compiled=True).search(data, final=True)
    by_message = defaultdict(list)
    for group in groups:
        by_message[group.message.name].append(group.columns)
    return {name: _concatenated(parts) for name, parts in by_message.items()}


def _concatenated(parts: list[Columns]) -> Columns:
    first, *others = parts
    if not others:
        return first
    return {name: np.concatenate([part[name] for part in parts]) for name in first}


class FrameFinder:
    """Finds the good frames, and counts the rest. Positions are bits from the stream's start."""

    def __init__(self, specs: Sequence[SpecData], counts: DecodeCounts) -> None:
        self._search = _search_for(specs)
        self._counts = counts
        self._mark_bits = max(spec.mark_bits for spec in specs)
        self._bits_fed = 0
        self._end_of_last_frame = 0
        self._last_inferred_length = 0

    def feed(self, data: bytes) -> Iterator[list[FrameGroup]]:
        for start in range(0, len(data), _BLOCK_BYTES):
            yield self._find(data[start : start + _BLOCK_BYTES], final=False)

    def finish(self) -> list[FrameGroup]:
        groups = self._find(b"", final=True)
        bits_left = self._bits_fed - self._end_of_last_frame
        self._end_of_last_frame = self._bits_fed
        if bits_left - self._mark_bits >= 8:  # less is the padding of the last byte
            self._count_gaps(np.array([bits_left]), np.array([self._last_inferred_length]))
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
        order = np.argsort(starts, kind="stable")
        starts = starts[order]
        sizes = [len(group.starts) for group in groups]
        ends = starts + np.repeat([group.message.bits for group in groups], sizes)[order]
        inferred_lengths = np.repeat([_inferred_length(group) for group in groups], sizes)[order]
        previous_ends = np.concatenate([[self._end_of_last_frame], ends[:-1]])
        # After a slip, a frame may begin in the tail of the one before.
        self._count_gaps(np.maximum(starts - previous_ends, 0), inferred_lengths)
        self._counts.frames += len(starts)
        self._counts.inverted_frames += sum(int(group.inverted.sum()) for group in groups)
        self._end_of_last_frame = int(ends[-1])
        self._last_inferred_length = int(inferred_lengths[-1])

    def _count_gaps(self, gaps: Ints, inferred_lengths: Ints) -> None:
        gaps = np.where(gaps == self._mark_bits, 0, gaps)
        self._counts.skipped_bits += int(gaps.sum())
        self._counts.skipped_stretches += int(np.count_nonzero(gaps))
        inferred = inferred_lengths > 0
        self._counts.rejected_frames += int(np.sum(gaps[inferred] // inferred_lengths[inferred]))


def _inferred_length(group: FrameGroup) -> int:
    """The bits of a gap beside these frames that count as one rejected frame.

    It is 0 if the sync word is long enough for the search itself to count the bad frames.
    """
    return group.message.bits if group.spec.sync.bits < RELIABLE_SYNC_BITS else 0
