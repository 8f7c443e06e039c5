"""Finding frames that have no sync word to speak of, as Galileo's pages after error correction.

While frames follow back to back, the search is locked to their phase and tries no other place.
When that chain breaks, it lists every place at which a frame passes, up to the next anchor: a run
of frames that cannot all be shifted. alignment.py chooses among those before the anchor.
Each step depends on the stream's bits alone, never on how they were chunked.
"""

from collections.abc import Sequence

import numpy as np

from navmsg.arrays import Ints, Mask
from navmsg.codec.alignment import LONGEST_OVERLAP, Candidate, passes_when_shifted, true_frames
from navmsg.codec.batch import FrameGroup, Scanner
from navmsg.codec.layout import EPHEMERIS, OTHER, Message
from navmsg.codec.scan import CHAIN, EVERY, PREFIX_BITS
from navmsg.codec.spec_data import SpecData

_HORIZON = 12  # frames within which an anchor is awaited; F/NAV has one in every five
_ANCHOR_OF_ONE_MESSAGE = 4  # frames, for a set that has no different messages to show
_SURE_PREAMBLE = 8  # bits
_FIRST_STRETCH, _LONGEST_STRETCH = 32, 1 << 14  # frames of a chain that are unpacked at a time
_LISTED_AT_A_TIME = 3  # frames' room


def needs_phase_search(spec: SpecData) -> bool:
    """Whether only a CRC says where the spec's frames start."""
    has_crc = all(any(f.check == "crc24q" for f in m.fields.values()) for m in spec.messages)
    return has_crc and (spec.sync.bits < _SURE_PREAMBLE or spec.sync.value == 0)


class PhaseSearch:
    """Like framing.SyncSearch. All places are bits from the start of the stream."""

    def __init__(self, specs: Sequence[SpecData], scanner: Scanner) -> None:
        self._scanner = scanner
        messages = [message for spec in specs for message in spec.messages]
        self._sliding = {
            id(message)
            for spec in filter(needs_phase_search, specs)
            for message in spec.messages
            if passes_when_shifted(message)
        }
        self._longest = max(message.bits for message in messages)
        most_messages = max(len(spec.messages) for spec in specs)
        self._horizon = max(_HORIZON, 2 * most_messages) * self._longest
        self._lookahead = max(PREFIX_BITS, *(spec.sync.bits for spec in specs)) - 1
        self._held, self._origin = b"", 0  # and the place of the first bit held
        self._last: Candidate | None = None  # the last frame accepted
        self._is_locked, self._stretch = True, _FIRST_STRETCH
        self._place = 0  # where the chain, or the listing, goes on
        self._candidates: list[Candidate] = []
        self._accepted: list[FrameGroup] = []

    def search(self, data: bytes, final: bool) -> tuple[list[FrameGroup], int]:
        """The frames that more bytes make sure of. Those that failed show only as gaps."""
        self._held += data
        while self._follow_chain(final) if self._is_locked else self._look_for_anchor(final):
            pass
        spent = max(self._place - LONGEST_OVERLAP - self._origin, 0) // 8
        self._held, self._origin = self._held[spent:], self._origin + 8 * spent
        accepted, self._accepted = self._accepted, []
        return accepted, 0

    def _scan(self, bits: int, final: bool, mode: int) -> tuple[list[FrameGroup], int, bool]:
        """Frames that start in the next bits, the place reached, and whether a chain broke."""
        first, offset = divmod(self._place - self._origin, 8)
        data = self._held[first : first + (offset + bits + self._longest + PREFIX_BITS) // 8 + 8]
        origin = self._place - offset
        last = min(offset + bits, 8 * len(data) - (0 if final else self._lookahead))
        groups, reached, failed = self._scanner.scan(data, offset, last, final, mode=mode)
        groups = [_without_blanks(group).shifted(origin) for group in groups]
        return [group for group in groups if len(group.starts)], origin + reached, failed > 0

    def _follow_chain(self, final: bool) -> bool:
        """Accept frames back to back, up to the last anchor. False if more bits are needed."""
        bits = max(self._stretch * self._longest, 2 * self._horizon)
        groups, reached, is_broken = self._scan(bits, final, CHAIN)
        has_more = reached >= self._place + bits
        end = self._end_of_anchors(groups) if groups else self._place
        if end > self._place:
            self._accept_up_to(groups, end)
        is_over = final and not has_more
        if is_broken or is_over or reached - end > self._horizon:
            self._is_locked, self._stretch = False, _FIRST_STRETCH
            self._place = max(end - LONGEST_OVERLAP, 0)
            return True
        self._place = end
        if has_more:
            self._stretch = min(8 * self._stretch, _LONGEST_STRETCH)
        return has_more

    def _end_of_anchors(self, groups: list[FrameGroup]) -> int:
        """The end of a chain's last anchor that is within the horizon of the one before."""
        ends = np.concatenate([group.starts + group.message.bits for group in groups])
        which = np.repeat(np.arange(len(groups)), [len(group.starts) for group in groups])
        order = np.argsort(ends, kind="stable")
        ends, which = ends[order], which[order]
        lengths = np.array([group.message.bits for group in groups])[which]
        # A blank frame was left out, and breaks the chain.
        unbroken = _count_leading(np.diff(ends, prepend=self._place) == lengths)
        anchors = ends[:unbroken][self._ends_an_anchor(groups, which[:unbroken])]
        in_time = _count_leading(np.diff(anchors, prepend=self._place) <= self._horizon)
        return int(anchors[in_time - 1]) if in_time else self._place

    def _ends_an_anchor(self, groups: list[FrameGroup], which: Ints) -> Ints:
        """The indices of a chain's frames that do not slide, or that end a whole set's run."""
        is_anchor = np.array([id(g.message) not in self._sliding for g in groups])[which]
        for spec in {group.spec for group in groups if id(group.message) in self._sliding}:
            wanted = _anchor_messages(spec)
            bit_of = {id(message): 1 << index for index, message in enumerate(wanted)}
            size = len(wanted)
            if len(which) >= size:
                marks = np.array([bit_of.get(id(g.message), 0) for g in groups])[which]
                stop = len(marks) - size + 1
                runs = sum(marks[first : first + stop] for first in range(size))
                is_anchor[size - 1 :] |= runs == sum(bit_of[id(message)] for message in wanted)
        return np.flatnonzero(is_anchor)

    def _accept_up_to(self, groups: list[FrameGroup], end: int) -> None:
        for group in groups:
            if size := int(group.starts.searchsorted(end)):
                self._accepted.append(group.take(slice(size)))
                if group.starts[size - 1] + group.message.bits == end:
                    self._last = self._candidate(group, size - 1)

    def _candidate(self, group: FrameGroup, row: int) -> Candidate:
        start, slides = int(group.starts[row]), id(group.message) in self._sliding
        return Candidate(start, start + group.message.bits, group, row, slides)

    def _look_for_anchor(self, final: bool) -> bool:
        """List more candidates, and decide what can be. False if more bits are needed."""
        frames = _LISTED_AT_A_TIME if self._candidates else _HORIZON
        groups, reached, _ = self._scan(frames * self._longest, final, EVERY)
        has_moved, self._place = reached > self._place, reached
        listed = [self._candidate(g, row) for g in groups for row in range(len(g.starts))]
        self._candidates += sorted(listed, key=lambda one: one.start)
        while self._candidates and self._decide(is_over=final and not has_moved):
            if self._is_locked:
                return True
        return has_moved

    def _decide(self, is_over: bool) -> bool:
        """Accept the frames up to an anchor; with none in the horizon, those of its first half."""
        horizon = self._candidates[0].start + self._horizon
        near = [one for one in self._candidates if one.start < horizon]
        if anchor := _first_anchor(near):
            before = [one for one in near if one.end <= anchor[0].start + LONGEST_OVERLAP]
            self._accept([*true_frames(before, self._last, anchor[0]), *anchor])
            self._is_locked, self._place, self._candidates = True, anchor[-1].end, []
            return True
        if self._place < horizon and not is_over:
            return False
        settled = horizon if self._place < horizon else horizon - self._horizon // 2
        self._accept([one for one in true_frames(near, self._last, None) if one.start < settled])
        if self._last:
            settled = max(settled, self._last.end - LONGEST_OVERLAP)
        self._candidates = [one for one in self._candidates if one.start >= settled]
        return True

    def _accept(self, frames: list[Candidate]) -> None:
        for one in frames:
            self._accepted.append(one.group.take(slice(one.row, one.row + 1)))
            self._last = one


def _count_leading(holds: Mask) -> int:
    return len(holds) if holds.all() else int(holds.argmin())


def _without_blanks(group: FrameGroup) -> FrameGroup:
    """A run of zeros passes any CRC that starts from zero, and is no frame of an unknown type."""
    if group.message.kind != OTHER:
        return group
    checked = [group.columns[name] for name in _checked_fields(group.message)]
    return group.take(np.any(checked, axis=0))


def _checked_fields(message: Message) -> list[str]:
    runs = [run for field in message.fields.values() for run in field.covers]
    slots = (slot for slot in message.slots if slot.field.is_data)
    return [s.field.name for s in slots if any(first <= s.start <= last for first, last in runs)]


def _anchor_messages(spec: SpecData) -> tuple[Message, ...]:
    """The messages that make an anchor when they follow back to back, in any order."""
    messages = spec.layouts[EPHEMERIS].messages
    return messages if len(messages) > 1 else messages * _ANCHOR_OF_ONE_MESSAGE


def _first_anchor(candidates: list[Candidate]) -> list[Candidate]:
    """Frames back to back: a whole set's, or two that seldom slide; or one with a sync word."""
    by_end: dict[int, Candidate] = {}
    for one in candidates:
        by_end[one.end], run, spec = one, [one], one.group.spec
        if not one.slides and spec.sync.bits >= _SURE_PREAMBLE:
            return run
        wanted = sorted(message.name for message in _anchor_messages(spec))
        size = len(wanted) if one.slides else 2
        while len(run) < size and run[0].start in by_end:
            run.insert(0, by_end[run[0].start])
        names = sorted(frame.group.message.name for frame in run)
        if len(run) == size and (names == wanted or not one.slides):
            return run
    return []
