"""Choosing the frames that were sent, among all the positions at which a CRC holds.

CRC-24Q starts from zero, so a frame with zeros around it also passes a few bits early or late, and
then reads as another message. Only its neighbours tell which reading is right. So each frame earns
points by how it follows the one before, and the sequence with the most points is taken.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from navmsg.codec.framing.frame_group import FrameGroup
from navmsg.codec.layout import OTHER, Message, SetLayout

LONGEST_OVERLAP = 12
"""Bits that a slip can take from F/NAV's tail and from the leading zeros of its next page."""

_LONGEST_SHIFT = 6  # bits by which a reading is commonly early or late
_NEIGHBOURS = 32  # the nearest candidates on each side, of which one must be the true neighbour

# The points.
_FOR_A_FRAME = 2
_BACK_TO_BACK = 4
_IN_PHASE = 3  # whole frames lie between, or the padding of a byte
_JUST_OUT_OF_PHASE = -5  # one frame alone is no evidence of a slip
_SAME_ISSUE = 6
_NEXT_MESSAGE = 2
_IN_PHASE_WITH_THE_START = 1


class Candidate(NamedTuple):
    """A position at which a frame passes its checks."""

    start: int
    end: int
    group: FrameGroup
    row: int
    is_shiftable: bool
    """Whether its message commonly passes when shifted."""


@lru_cache(maxsize=256)
def passes_when_shifted(message: Message) -> bool:
    """True of F/NAV. A constant with a one in it, as I/NAV has, makes that rare."""
    fields = message.fields.values()
    return not any(field.constant and field.parameter != "message_type" for field in fields)


def _phase_points(earlier: Candidate, later: Candidate) -> int:
    gap = later.start - earlier.end
    if gap == 0:
        return _BACK_TO_BACK
    if gap < 0:
        return _JUST_OUT_OF_PHASE
    length = earlier.end - earlier.start
    padded_length = length + -length % 8
    is_in_padded_phase = later.start % 8 == 0 and (later.start - earlier.start) % padded_length == 0
    if gap % length == 0 or is_in_padded_phase:
        return _IN_PHASE
    shift = min(gap % length, -gap % length)
    return _JUST_OUT_OF_PHASE if later.is_shiftable and shift <= _LONGEST_SHIFT else 0


def _content_points(earlier: Candidate, later: Candidate) -> int:
    first, second = earlier.group, later.group
    if first.spec is not second.spec or first.message is second.message:
        return 0
    common = [place for place in first.message.feeds if place in second.message.feeds]
    if not common:
        return 0
    layout = first.spec.layout_of(common[0].kind, place=common[0].number)
    points = 0
    shared = layout.shared_fields[first.message.name, second.message.name]
    if shared and _integers(earlier, layout, shared) == _integers(later, layout, shared):
        points += _SAME_ISSUE
    names = [message.name for message in layout.messages]
    predecessor = names[names.index(second.message.name) - 1]  # the last precedes the first
    if predecessor == first.message.name:
        points += _NEXT_MESSAGE
    return points


def _integers(candidate: Candidate, layout: SetLayout, names: Sequence[str]) -> dict[str, int]:
    """Those of the frame's fields that have these names in the set."""
    group = candidate.group
    in_set = layout.names[group.message.name]
    return {
        in_set[name]: column[candidate.row]
        for name, column in group.columns.items()
        if in_set[name] in names
    }


def _link_points(earlier: Candidate | None, later: Candidate | None) -> float:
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
    totals = _best_totals(candidates, before, after)
    most = max(totals, default=0)
    if most <= _link_points(before, after):
        return _with_those_in_phase([], candidates, before, after)
    best = [candidate for candidate, total in zip(candidates, totals, strict=True) if total == most]
    unrivalled = [candidate for candidate in best if not _has_rival(candidate, best)]
    known = [candidate for candidate in candidates if candidate.group.message.kind != OTHER]
    predecessors = [before, *unrivalled]
    successors = [*unrivalled[1:], after]
    chosen = [
        candidate
        for earlier, candidate, later in zip(predecessors, unrivalled, successors, strict=False)
        if _has_evidence(earlier, candidate, later, known)
    ]
    return _with_those_in_phase(chosen, candidates, before, after)


def _with_those_in_phase(
    chosen: list[Candidate],
    candidates: Sequence[Candidate],
    before: Candidate | None,
    after: Candidate | None,
) -> list[Candidate]:
    """Two frames of one set earn more if what lies between them is skipped. This takes it back.

    Such a frame must be in phase with the true frames on both sides.
    """
    between = []
    for earlier, later in pairwise([before, *chosen, after]):
        if earlier is None or later is None:
            continue
        for candidate in candidates:
            length = candidate.end - candidate.start
            gaps = (candidate.start - earlier.end, later.start - candidate.end)
            if all(gap >= 0 and gap % length == 0 for gap in gaps):
                between.append(candidate)
    return sorted([*chosen, *between], key=lambda candidate: candidate.start)


def _best_totals(
    candidates: Sequence[Candidate], before: Candidate | None, after: Candidate | None
) -> list[float]:
    """For each candidate, the points of the best sequence through it: a pass in each direction."""
    links = {
        (earlier, later): _link_points(candidates[earlier], candidates[later])
        for later in range(len(candidates))
        for earlier in range(max(later - _NEIGHBOURS, 0), later)
    }
    forward = [_link_points(before, candidate) + _FOR_A_FRAME for candidate in candidates]
    for (earlier, later), points in links.items():
        forward[later] = max(forward[later], forward[earlier] + points + _FOR_A_FRAME)
    backward = [_link_points(candidate, after) for candidate in candidates]
    for (earlier, later), points in reversed(links.items()):
        backward[earlier] = max(backward[earlier], points + _FOR_A_FRAME + backward[later])
    return [up_to + beyond for up_to, beyond in zip(forward, backward, strict=True)]


def _has_rival(candidate: Candidate, others: Sequence[Candidate]) -> bool:
    """Whether another reading overlaps this one by more than a slip can explain."""
    overlaps = (
        min(candidate.end, other.end) - max(candidate.start, other.start)
        for other in others
        if other is not candidate
    )
    return any(overlap > LONGEST_OVERLAP for overlap in overlaps)


def _has_evidence(
    earlier: Candidate | None,
    candidate: Candidate,
    later: Candidate | None,
    known: Sequence[Candidate],
) -> bool:
    """A frame of unknown type needs a neighbour: noise passes a CRC once in some millions of bits.

    If it also reads as a known message, the neighbour must touch it, or a slip may lie between.
    The same holds for a frame that is a whole further set, since no issue of data confirms it.
    """
    if not candidate.is_shiftable:
        return True
    is_touched = bool(
        (earlier and earlier.end == candidate.start) or (later and candidate.end == later.start)
    )
    if candidate.group.message.kind != OTHER:
        is_sure = is_touched or candidate.start == 0 or not _has_rival(candidate, known)
        return is_sure or not _is_a_further_set(candidate.group)
    if _has_rival(candidate, known):
        return is_touched
    return max(_link_points(earlier, candidate), _link_points(candidate, later)) > 0


def _is_a_further_set(group: FrameGroup) -> bool:
    layouts = (group.spec.layout_of(kind, place=place) for kind, place in group.message.feeds)
    return any(layout.kind.is_further and len(layout.messages) == 1 for layout in layouts)
