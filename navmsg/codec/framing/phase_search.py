"""Finding frames that have no sync word to speak of, as Galileo's pages after error correction.

While frames follow back to back, the search is locked to their phase and tries no other position.
When that chain breaks, it lists every position at which a frame passes, up to the next anchor: a
run of frames that cannot all be shifted. alignment.py chooses among those before the anchor.
Each step depends on the stream's bits alone, never on how they were chunked.
"""

from collections.abc import Sequence

import numpy as np

from navmsg.arrays import Ints, Mask
from navmsg.codec.framing.alignment import (
    LONGEST_OVERLAP,
    Candidate,
    passes_when_shifted,
    true_frames,
)
from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.framing.scan import CHAIN, EVERY, PREFIX_BITS
from navmsg.codec.framing.scanner import Scanner
from navmsg.codec.layout import EPHEMERIS, OTHER, Message
from navmsg.codec.spec_data import SpecData

_HORIZON = 12  # frames within which an anchor is awaited; F/NAV has one in every five
_ANCHOR_OF_ONE_MESSAGE = 4  # frames, for a set that has no different messages to show
_SHORTEST_PREAMBLE = 8  # bits
# The frames of a chain that are unpacked at a time. The number grows while the chain holds.
_FIRST_BATCH = 32
_BATCH_GROWTH = 8
_LARGEST_BATCH = 1 << 14
_LISTED_AT_A_TIME = 3  # frames' room
_SPARE_BYTES = 8  # beyond the last frame of a scan: enough for any sync word


def needs_phase_search(spec: SpecData) -> bool:
    """Whether only a CRC says where the spec's frames start."""
    has_crc = all(message.has_crc for message in spec.messages)
    return has_crc and (spec.sync.bits < _SHORTEST_PREAMBLE or spec.sync.value == 0)


class PhaseSearch:
    """Used like SyncSearch. All positions are bits from the start of the stream."""

    def __init__(self, specs: Sequence[SpecData], scanner: Scanner) -> None:
        self._scanner = scanner
        messages = [message for spec in specs for message in spec.messages]
        self._shiftable = {
            id(message)
            for spec in filter(needs_phase_search, specs)
            for message in spec.messages
            if passes_when_shifted(message)
        }
        self._longest_frame = max(message.bits for message in messages)
        most_messages = max(len(spec.messages) for spec in specs)
        self._horizon = max(_HORIZON, 2 * most_messages) * self._longest_frame
        self._buffer = b""
        self._buffer_start = 0
        self._position = 0  # where the chain, or the listing, goes on
        self._is_locked = True
        self._batch_frames = _FIRST_BATCH
        self._last_accepted: Candidate | None = None
        self._candidates: list[Candidate] = []
        self._accepted: list[FrameGroup] = []

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The frames that more bytes make sure of. Those that failed show only as gaps."""
        self._buffer += data
        can_go_on = True
        while can_go_on:
            step = self._follow_chain if self._is_locked else self._look_for_anchor
            can_go_on = step(final)
        spent_bytes = max(self._position - LONGEST_OVERLAP - self._buffer_start, 0) // 8
        self._buffer = self._buffer[spent_bytes:]
        self._buffer_start += 8 * spent_bytes
        accepted = self._accepted
        self._accepted = []
        return accepted, 0

    def _scan(self, bits: int, final: bool, mode: int) -> tuple[list[FrameGroup], int, bool]:
        """Frames that start in the next bits, the position reached, and whether a chain broke."""
        first_byte, start = divmod(self._position - self._buffer_start, 8)
        size = (start + bits + self._longest_frame + PREFIX_BITS) // 8 + _SPARE_BYTES
        data = self._buffer[first_byte : first_byte + size]
        data_start = self._position - start
        usable_bits = 8 * len(data) if final else 8 * len(data) - self._scanner.lookahead
        stop = min(start + bits, usable_bits)
        groups, reached, rejected = self._scanner.scan(data, start, stop, final, mode=mode)
        groups = [_without_blanks(group).shifted(data_start) for group in groups]
        return [group for group in groups if len(group.starts)], data_start + reached, rejected > 0

    def _follow_chain(self, final: bool) -> bool:
        """Accept frames back to back, up to the last anchor. False if more bits are needed."""
        bits = max(self._batch_frames * self._longest_frame, 2 * self._horizon)
        groups, reached, is_broken = self._scan(bits, final, CHAIN)
        has_more = reached >= self._position + bits
        end = self._end_of_anchors(groups) if groups else self._position
        if end > self._position:
            self._accept_up_to(groups, end)
        is_over = final and not has_more
        if is_broken or is_over or reached - end > self._horizon:
            self._is_locked = False
            self._batch_frames = _FIRST_BATCH
            self._position = max(end - LONGEST_OVERLAP, 0)
            return True
        self._position = end
        if has_more:
            self._batch_frames = min(_BATCH_GROWTH * self._batch_frames, _LARGEST_BATCH)
        return has_more

    def _end_of_anchors(self, groups: list[FrameGroup]) -> int:
        """The end of a chain's last anchor that is within the horizon of the one before."""
        ends = np.concatenate([group.starts + group.message.bits for group in groups])
        group_indices = np.repeat(np.arange(len(groups)), [len(group.starts) for group in groups])
        order = np.argsort(ends, kind="stable")
        ends, group_indices = ends[order], group_indices[order]
        lengths = np.array([group.message.bits for group in groups])[group_indices]
        # A blank frame was left out, and breaks the chain.
        unbroken = _count_leading(np.diff(ends, prepend=self._position) == lengths)
        anchors = ends[:unbroken][self._ends_an_anchor(groups, group_indices[:unbroken])]
        in_time = _count_leading(np.diff(anchors, prepend=self._position) <= self._horizon)
        return int(anchors[in_time - 1]) if in_time else self._position

    def _ends_an_anchor(self, groups: list[FrameGroup], group_indices: Ints) -> Ints:
        """The indices of a chain's frames that are not shiftable, or that end a whole set's run."""
        is_anchor = np.array([not self._is_shiftable(group) for group in groups])[group_indices]
        for spec in {group.spec for group in groups if self._is_shiftable(group)}:
            wanted = _anchor_messages(spec)
            size = len(wanted)
            if len(group_indices) < size:
                continue
            # Each message weighs a power of two, so only the wanted run has the wanted sum.
            weight_of = {id(message): 1 << index for index, message in enumerate(wanted)}
            wanted_sum = sum(weight_of[id(message)] for message in wanted)
            group_weights = np.array([weight_of.get(id(group.message), 0) for group in groups])
            weights = group_weights[group_indices]
            runs = len(weights) - size + 1
            run_sums = sum(weights[first : first + runs] for first in range(size))
            is_anchor[size - 1 :] |= run_sums == wanted_sum
        return np.flatnonzero(is_anchor)

    def _accept_up_to(self, groups: list[FrameGroup], end: int) -> None:
        for group in groups:
            if size := int(group.starts.searchsorted(end)):
                self._accepted.append(group.take(slice(size)))
                if group.starts[size - 1] + group.message.bits == end:
                    self._last_accepted = self._candidate(group, size - 1)

    def _candidate(self, group: FrameGroup, row: int) -> Candidate:
        start = int(group.starts[row])
        return Candidate(start, start + group.message.bits, group, row, self._is_shiftable(group))

    def _is_shiftable(self, group: FrameGroup) -> bool:
        return id(group.message) in self._shiftable

    def _look_for_anchor(self, final: bool) -> bool:
        """List more candidates, and decide what can be. False if more bits are needed."""
        frames = _LISTED_AT_A_TIME if self._candidates else _HORIZON
        groups, reached, _ = self._scan(frames * self._longest_frame, final, EVERY)
        has_moved = reached > self._position
        self._position = reached
        listed = []
        for group in groups:
            listed += [self._candidate(group, row) for row in range(len(group.starts))]
        self._candidates += sorted(listed, key=lambda candidate: candidate.start)
        while self._candidates and self._decide(is_over=final and not has_moved):
            if self._is_locked:
                return True
        return has_moved

    def _decide(self, is_over: bool) -> bool:
        """Accept the frames up to an anchor; with none in the horizon, those of its first half."""
        horizon = self._candidates[0].start + self._horizon
        listed = [candidate for candidate in self._candidates if candidate.start < horizon]
        if anchor := _first_anchor(listed):
            self._lock_on(anchor, listed)
            return True
        is_horizon_listed = self._position >= horizon
        if not is_horizon_listed and not is_over:
            return False
        settled = horizon - self._horizon // 2 if is_horizon_listed else horizon
        frames = true_frames(listed, self._last_accepted, None)
        self._accept([frame for frame in frames if frame.start < settled])
        if self._last_accepted:
            settled = max(settled, self._last_accepted.end - LONGEST_OVERLAP)
        self._candidates = [
            candidate for candidate in self._candidates if candidate.start >= settled
        ]
        return True

    def _lock_on(self, anchor: list[Candidate], listed: list[Candidate]) -> None:
        """Accept an anchor and the true frames before it, and follow the chain from its end."""
        first, last = anchor[0], anchor[-1]
        before = [
            candidate for candidate in listed if candidate.end <= first.start + LONGEST_OVERLAP
        ]
        self._accept([*true_frames(before, self._last_accepted, first), *anchor])
        self._is_locked = True
        self._position = last.end
        self._candidates = []

    def _accept(self, frames: list[Candidate]) -> None:
        for candidate in frames:
            self._accepted.append(candidate.group.take(slice(candidate.row, candidate.row + 1)))
            self._last_accepted = candidate


def _count_leading(holds: Mask) -> int:
    """How many are true before the first that is false."""
    return len(holds) if holds.all() else int(holds.argmin())


def _without_blanks(group: FrameGroup) -> FrameGroup:
    """A run of zeros passes any CRC that starts from zero, and is no frame of an unknown type."""
    checks = (field for field in group.message.fields.values() if field.check)
    if group.message.kind != OTHER or any(field.check_bits(0) for field in checks):
        return group
    checked = [group.columns[name] for name in _checked_fields(group.message)]
    return group.take(np.any(checked, axis=0))


def _checked_fields(message: Message) -> list[str]:
    """The data fields that a check covers."""
    runs = [run for field in message.fields.values() for run in field.covers]
    return [
        slot.field.name
        for slot in message.slots
        if slot.field.is_data and any(first <= slot.start <= last for first, last in runs)
    ]


def _anchor_messages(spec: SpecData) -> tuple[Message, ...]:
    """The messages that make an anchor when they follow back to back, in any order."""
    names = spec.layouts[EPHEMERIS].views
    messages = tuple(message for message in spec.messages if message.name in names)
    return messages if len(messages) > 1 else messages * _ANCHOR_OF_ONE_MESSAGE


def _first_anchor(candidates: list[Candidate]) -> list[Candidate]:
    """Frames back to back: a whole set's, or two not shiftable; or one with a sync word."""
    by_end: dict[int, Candidate] = {}
    for candidate in candidates:
        by_end[candidate.end] = candidate
        run = [candidate]
        spec = candidate.group.spec
        if not candidate.is_shiftable and spec.sync.bits >= _SHORTEST_PREAMBLE:
            return run
        wanted = sorted(message.name for message in _anchor_messages(spec))
        size = len(wanted) if candidate.is_shiftable else 2
        while len(run) < size and run[0].start in by_end:
            run.insert(0, by_end[run[0].start])
        names = sorted(frame.group.message.name for frame in run)
        if len(run) == size and (names == wanted or not candidate.is_shiftable):
            return run
    return []
