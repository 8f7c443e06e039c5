"""Finding frames that are too weakly marked to be known alone, as GLONASS's strings.

One place in 256 of any stream passes as such a frame. So one is taken only where the last ended, or
at the start of a run. Each choice depends on the stream's bits alone, never on their chunks.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.framing.scan import EVERY
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.spec_data import RUN_FRAMES, SpecData

_SPARE_BITS = 64  # after a frame, for the scanner to read ahead


class _Candidate(NamedTuple):
    group: int  # its index
    row: int
    is_inverted: bool
    content: tuple[int, ...]


class RunSearch:
    """Used like SyncSearch, for one spec whose frames have one length."""

    def __init__(self, spec: SpecData, scanner: Scanner) -> None:
        self._scanner = scanner
        self._frame_bits = spec.messages[0].bits
        self._periods = (self._frame_bits, self._frame_bits + spec.mark_bits)
        self._period = self._frame_bits  # as last seen
        self._last_start = -self._frame_bits  # as if a frame ended where the stream starts
        self._was_inverted = False
        self._buffer = b""
        self._buffer_start = 0
        self._position = 0  # all before it is decided

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The good frames that more bytes settle. The finder counts the bad ones from the gaps."""
        self._buffer += data
        end = self._buffer_start + 8 * len(self._buffer)
        undecided = 0 if final else (RUN_FRAMES + 1) * max(self._periods) + _SPARE_BITS
        if end - undecided <= self._position:
            return [], 0
        first = self._position - self._buffer_start
        scanned = self._scanner.scan(self._buffer, first, 8 * len(self._buffer), True, mode=EVERY)
        groups = [group.shifted(self._buffer_start) for group in scanned.groups]
        candidates = _by_start(groups)
        rows = defaultdict(list)
        for start in sorted(candidates):
            if start < end - undecided and self._takes(start, candidates):
                rows[candidates[start].group].append(candidates[start].row)
        self._position = end - undecided
        used_bytes = (self._position - self._buffer_start) // 8
        self._buffer = self._buffer[used_bytes:]
        self._buffer_start += 8 * used_bytes
        return [groups[index].take(np.array(taken)) for index, taken in rows.items()], 0

    def _takes(self, start: int, candidates: dict[int, _Candidate]) -> bool:
        """Whether a frame starts here. If so, the search goes on from it."""
        distance = start - self._last_start
        if distance < self._frame_bits:
            return False
        periods = [period for period in self._periods if _starts_run(start, period, candidates)]
        # A wrong first bit alone can make a frame pass as an inverted one.
        is_inverted = candidates[start].is_inverted
        goes_on = distance == self._period and is_inverted == self._was_inverted
        if not periods and not goes_on:
            return False
        if periods and self._period not in periods:
            self._period = periods[0]
        self._last_start, self._was_inverted = start, is_inverted
        return True


def _by_start(groups: list[FrameGroup]) -> dict[int, _Candidate]:
    candidates = {}
    for index, group in enumerate(groups):
        frames = zip(group.starts.tolist(), group.inverted.tolist(), group.rows(), strict=True)
        for row, (start, is_inverted, raw) in enumerate(frames):
            candidates[start] = _Candidate(index, row, is_inverted, (index, *raw.values()))
    return candidates


def _starts_run(start: int, period: int, candidates: dict[int, _Candidate]) -> bool:
    """Of one polarity and all different, since a repeated frame may pass again when shifted."""
    places = range(start, start + RUN_FRAMES * period, period)
    run = [candidates[place] for place in places if place in candidates]
    polarities = {frame.is_inverted for frame in run}
    return len({frame.content for frame in run}) == RUN_FRAMES and len(polarities) == 1
