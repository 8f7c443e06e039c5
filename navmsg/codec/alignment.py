"""Choosing the frames that were sent, among all the places at which a CRC holds.

CRC-24Q starts from zero, so a frame with zeros around it also passes a few bits early or late, and
then reads as another message. Only its neighbours tell which reading is right. So each frame earns
points by how it follows the one before, and the sequence with the most points is taken.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from navmsg.codec.batch import FrameGroup
from navmsg.codec.layout import OTHER, Message

LONGEST_OVERLAP = 12
"""Bits that a slip can take from F/NAV's tail and from the leading zeros of its next page."""

_LONGEST_SHIFT = 6  # bits by which a reading is commonly early or late
_NEIGHBOURS = 32  # the nearest candidates on each side, of which one must be the true neighbour

_FOR_A_FRAME = 2
_BACK_TO_BACK = 4
_IN_PHASE = 3  # whole frames lie between, or the padding of a byte
_JUST_OUT_OF_PHASE = -5  # one frame alone is no evidence of a slip
_SAME_ISSUE = 6
_NEXT_MESSAGE = 2
_IN_PHASE_WITH_THE_START = 1


class Candidate(NamedTuple):
    """A place at which a frame passes its checks."""

    start: int
    end: int
    group: FrameGroup
    row: int
    slides: bool
    """Whether its message commonly passes when shifted."""


@lru_cache(maxsize=256)
def passes_when_shifted(message: Message) -> bool:
    """True of F/NAV. A constant with a one in it, as I/NAV has, makes that rare."""
    return not any(f.constant and f.parameter != "message_type" for f in message.fields.values())


def _phase_points(earlier: Candidate, later: Candidate) -> int:
    gap, length = later.start - earlier.end, earlier.end - earlier.start
    if gap == 0:
        return _BACK_TO_BACK
    if gap < 0:
        return _JUST_OUT_OF_PHASE
    if (
        gap % length == 0
        or later.start % 8 == (later.start - earlier.start) % (-(-length // 8) * 8) == 0
    ):
        return _IN_PHASE
    shift = min(gap % length, -gap % length)
    return _JUST_OUT_OF_PHASE if later.slides and shift <= _LONGEST_SHIFT else 0


def _content_points(earlier: Candidate, later: Candidate) -> int:
    first, second = earlier.group, later.group
    kind = first.message.kind
    is_one_layout = first.spec is second.spec and kind == second.message.kind != OTHER
    if not is_one_layout or first.message is second.message:
        return 0
    layout, points = first.spec.layouts[kind], 0
    shared = layout.shared_fields[first.message.name, second.message.name]
    if shared and all(
        first.columns[n][earlier.row] == second.columns[n][later.row] for n in shared
    ):
        points += _SAME_ISSUE
    names = [message.name for message in layout.messages]
    if names[names.index(second.message.name) - 1] == first.message.name:
        points += _NEXT_MESSAGE
    return points


def _link(earlier: Candidate | None, later: Candidate | None) -> float:
    """The points for two frames with none between them. None is the stream's start, or its end."""
    if later is None:
        return 0
    if earlier is None:
        return _IN_PHASE_WITH_THE_START if later.start % (later.end - later.start) == 0 else 0
    if later.start < earlier.end - LONGEST_OVERLAP:
        return float("-inf")
    return _phase_points(earlier, later) + _content_points(earlier, later)


def true_frames(
    candidates: Sequence[Candidate], before: Candidate | None, after: Candidate | None
) -> list[Candidate]:
    """Of candidates in order of their start, those that every best sequence has.

    `before` and `after` are frames known to be true. Where two readings tie, both are left out.
    """
    links = {
        (earlier, later): _link(candidates[earlier], candidates[later])
        for later in range(len(candidates))
        for earlier in range(max(later - _NEIGHBOURS, 0), later)
    }
    up_to = [_link(before, one) + _FOR_A_FRAME for one in candidates]
    for (earlier, later), points in links.items():
        up_to[later] = max(up_to[later], up_to[earlier] + points + _FOR_A_FRAME)
    beyond = [_link(one, after) for one in candidates]
    for (earlier, later), points in reversed(links.items()):
        beyond[earlier] = max(beyond[earlier], points + _FOR_A_FRAME + beyond[later])
    totals = [first + second for first, second in zip(up_to, beyond, strict=True)]
    most = max(totals, default=0)
    if most <= _link(before, after):
        return []
    best = [one for one, total in zip(candidates, totals, strict=True) if total == most]
    row = [before, *(one for one in best if not _has_rival(one, best)), after]
    known = [one for one in candidates if one.group.message.kind != OTHER]
    return [
        one
        for earlier, one, later in zip(row, row[1:], row[2:], strict=False)
        if one and _has_evidence(earlier, one, later, known)
    ]


def _has_rival(one: Candidate, others: Sequence[Candidate]) -> bool:
    overlaps = (min(one.end, o.end) - max(one.start, o.start) for o in others if o is not one)
    return any(overlap > LONGEST_OVERLAP for overlap in overlaps)


def _has_evidence(
    earlier: Candidate | None, one: Candidate, later: Candidate | None, known: Sequence[Candidate]
) -> bool:
    """A frame of unknown type needs a neighbour: noise passes a CRC once in some millions of bits.

    If it also reads as a known message, the neighbour must touch it, or a slip may lie between.
    """
    if one.group.message.kind != OTHER or not one.slides:
        return True
    if _has_rival(one, known):
        return bool((earlier and earlier.end == one.start) or (later and one.end == later.start))
    return max(_link(earlier, one), _link(one, later)) > 0
