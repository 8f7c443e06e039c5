"""Gathering one satellite's frames into sets, without ever mixing two of them."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import combinations, takewhile
from typing import NamedTuple

from navmsg.codec.assembly.frame_timing import CLOSE_S, has_plausible_time, is_like_a_broadcast
from navmsg.codec.assembly.frames import Frame, count_unused, mark_used
from navmsg.codec.assembly.runs import Runs
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import SetLayout
from navmsg.codec.sets import SECOND
from navmsg.codec.spec_data import SpecData

Draft = dict[str, Frame]
"""Frames that agree with each other, by the name of their message."""

_STALE_S = 3600  # an issue of data can come round again, but not this soon


class _Dating(NamedTuple):
    """The standalone frame that said when a set was sent, and a labelled frame of that set."""

    standalone: Frame
    labelled: Frame


def _log_seconds_apart(frame: Frame, other: Frame) -> float:
    """By the receiver's clock; 0 if it is not known."""
    if frame.channel.time is None or other.channel.time is None:
        return 0
    return abs(frame.channel.time - other.channel.time) / SECOND


class Collector:
    """Frames join if their shared fields agree and their times lie within an hour.

    A labelled frame names its issue of data. A standalone frame does not, and belongs to the issue
    on the air just before it, or just after it if the spec lists it first. Messages that must
    follow each other come in only as a whole run.
    """

    def __init__(self, spec: SpecData, layout: SetLayout, counts: DecodeCounts) -> None:
        self.layout = layout
        self._counts = counts
        names = [message.name for message in layout.messages]
        self._names = names
        # The standalone messages that the spec lists before any labelled one.
        self._leading = list(takewhile(lambda name: name in layout.standalone, names))
        self._stale_s, self._stale_bits = _stale_limits(spec, layout)
        self._draft: Draft = {}
        self._set_aside: Draft = {}  # the draft that one stray frame has interrupted
        self._unassigned: Draft = {}  # standalone frames whose issue is not yet known
        self._in_doubt: list[Frame] = []  # a whole set whose standalone frame may be stale
        self._recent: deque[Frame] = deque(maxlen=len(names))
        self._last_labelled: Frame | None = None
        self._last_dating: _Dating | None = None
        self._is_first_issue = True
        self._runs = Runs(layout, counts) if layout.followers else None

    def add(self, frame: Frame) -> list[list[Frame]]:
        """The frames of each set that is now complete, in the order of the spec's messages."""
        self._recent.append(frame)
        run = self._runs.add(frame) if self._runs else [frame]
        if len(run) == len(self._names):
            return [self._take(run)]
        sets = [frames for each in run for frames in self._add(each)]
        if not frame.is_used and self._is_back_to_back() and self._is_test_pattern():
            sets.append(self._take(list(self._recent)))
        return sets

    def interrupt(self) -> None:
        """Take note of a frame that shows that a run has been broken off."""
        self._recent.clear()
        if self._runs:
            self._runs.drop()

    def _add(self, frame: Frame) -> list[list[Frame]]:
        sets = []
        if frame.message.name in self.layout.standalone:
            self._add_standalone(frame)
        else:
            sets = self._add_labelled(frame)
        if len(self._draft) == len(self._names):
            sets += self._complete()
        return sets

    def finish(self) -> list[list[Frame]]:
        """The last set, if one was waiting for a frame that never came. The rest is counted."""
        sets = self._settle_doubt() or self._complete_from_unassigned()
        self.interrupt()
        for draft in (self._draft, self._set_aside, self._unassigned):
            self._drop(draft)
        return sets

    def _agree(self, frame: Frame, other: Frame) -> bool:
        """In their shared fields, and by the receiver's clock."""
        raw, other_raw = frame.raw, other.raw
        for name in self.layout.shared_fields[frame.message.name, other.message.name]:
            if raw[name] != other_raw[name]:
                return False
        return _log_seconds_apart(frame, other) < self._stale_s

    def _fit_together(self, frame: Frame, other: Frame) -> bool:
        """Whether they agree, and lie too close for their issue to have come round again."""
        return (
            self._agree(frame, other)
            and abs(frame.seconds_after(other) or 0) < self._stale_s
            and abs(frame.skipped_before - other.skipped_before) < self._stale_bits
        )

    def _fits(self, frame: Frame, draft: Draft) -> bool:
        return all(self._fit_together(frame, other) for other in draft.values())

    def _add_labelled(self, frame: Frame) -> list[list[Frame]]:
        sets = []
        last = self._last_labelled
        if not self._fits(frame, self._draft):
            sets = self._settle_doubt()
            self._change_draft(frame)
        elif self._draft and self._set_aside:
            self._drop(self._set_aside)
        if self._unassigned and last and not self._fit_together(frame, last):
            self._is_first_issue = False
            self._drop(
                self._unassigned, [name for name in self._unassigned if name not in self._leading]
            )
        self._put(frame, self._draft)
        self._last_labelled = frame
        # Unassigned frames that are left lie between two frames of one issue, or lead this one.
        for name, unassigned in list(self._unassigned.items()):
            if name in self._leading and not self._is_close(unassigned, frame):
                self._drop(self._unassigned, [name])
            elif name in self._leading or last:
                self._attach(self._unassigned.pop(name))
        return sets

    def _change_draft(self, frame: Frame) -> None:
        """Start a new draft, or go back to the one before if only a stray frame came between."""
        self._is_first_issue = False
        earlier = self._set_aside
        is_unbroken = all(held.skipped_before == frame.skipped_before for held in earlier.values())
        if is_unbroken and self._fits(frame, earlier):
            self._drop(earlier, [frame.message.name])
        else:
            self._drop(earlier)
        self._set_aside = self._draft
        self._draft = earlier

    def _add_standalone(self, frame: Frame) -> None:
        last = self._last_labelled
        name = frame.message.name
        if name not in self._leading and self._draft and last and self._is_close(last, frame):
            self._drop(self._unassigned, [name])
            self._attach(frame)
        else:
            self._put(frame, self._unassigned)

    def _attach(self, frame: Frame) -> None:
        """Put a standalone frame in the draft, if it fits the frames of the other messages."""
        others = {name: held for name, held in self._draft.items() if name != frame.message.name}
        if self._fits(frame, others):
            self._put(frame, self._draft)
        else:
            count_unused(frame, self._counts)

    def _is_close(self, earlier: Frame, later: Frame) -> bool:
        """Whether too little was lost between two frames to hide all that labels another set."""
        skipped = later.skipped_before - earlier.skipped_before
        is_unbroken = skipped < self.layout.bits - later.message.bits
        return is_unbroken and _log_seconds_apart(earlier, later) <= CLOSE_S

    def _complete(self) -> list[list[Frame]]:
        """The set of a full draft, unless the frame that dates it may be left from an older one."""
        frames = [self._draft[name] for name in self._names]
        dating = self._dating_standalone(frames)
        if dating is None:
            return [self._take(frames)]
        if dating is self._dating_standalone(self._in_doubt):
            return []
        assert self._last_labelled is not None
        previous = self._last_dating
        self._last_dating = _Dating(dating, self._last_labelled)
        # Whether the time runs on from that of the last complete draft, or back.
        runs_on = runs_back = False
        if previous and (elapsed_s := dating.seconds_after(previous.standalone)) is not None:
            is_same_issue = self._agree(previous.labelled, self._last_labelled)
            runs_on = is_same_issue and 0 <= elapsed_s <= CLOSE_S
            runs_back = elapsed_s <= 0
        is_timely = has_plausible_time(dating, frames, self.layout)
        if runs_on or (is_timely and not runs_back):
            return [self._take(frames)]
        # A better standalone frame may follow. If none does, `_settle_doubt` delivers this set.
        if is_timely or (self._is_back_to_back() and not runs_back):
            self._in_doubt = frames
        else:
            self._drop(self._draft, [dating.message.name])
        return []

    def _dating_standalone(self, frames: Sequence[Frame]) -> Frame | None:
        """The standalone frame that says when the set was sent, unless a labelled one does too."""
        if not self.layout.standalone:
            return None
        timed = [frame for frame in frames if "transmit_time" in frame.message.carriers]
        is_alone = all(frame.message.name in self.layout.standalone for frame in timed)
        return timed[0] if timed and is_alone else None

    def _settle_doubt(self) -> list[list[Frame]]:
        return [self._take(self._in_doubt)] if self._in_doubt else []

    def _complete_from_unassigned(self) -> list[list[Frame]]:
        """An unbroken stream of a single issue gives its set, in whatever order its frames are."""
        draft = self._unassigned | self._draft
        if not self._is_first_issue or len(draft) < len(self._names) or not self._unassigned:
            return []
        frames = [draft[name] for name in self._names]
        is_unbroken = len({frame.skipped_before for frame in frames}) == 1
        fit = all(self._fit_together(*pair) for pair in combinations(frames, 2))
        is_timely = all(
            has_plausible_time(frame, frames, self.layout) for frame in self._unassigned.values()
        )
        if is_unbroken and fit and (is_timely or not is_like_a_broadcast(frames, self.layout)):
            return [self._take(frames)]
        return []

    def _is_back_to_back(self) -> bool:
        """Whether the last frames are those of a whole set, as `encode` writes it."""
        recent = self._recent
        return (
            recent[-1].message.name == self._names[-1]
            and [frame.message.name for frame in recent] == self._names
            and recent[0].skipped_before == recent[-1].skipped_before
        )

    def _is_test_pattern(self) -> bool:
        """Any integers must come back from `encode`, also times that make no sense together."""
        frames = list(self._recent)
        layout = self.layout
        if "time_of_week" not in layout.carriers:
            return False
        if layout.followers and (layout.kind.is_further or not frames[0].is_in_stream):
            return False
        return (
            not any(frame.is_used for frame in frames)
            and all(self._agree(*pair) for pair in combinations(frames, 2))
            and not is_like_a_broadcast(frames, self.layout)
        )

    def _take(self, frames: list[Frame]) -> list[Frame]:
        """Use up these frames as a set, and start afresh."""
        for frame in frames:
            mark_used(frame, self._counts)
        self._drop(self._draft)
        self._in_doubt = []
        self._is_first_issue = False
        return frames

    def _put(self, frame: Frame, draft: Draft) -> None:
        """A frame that gives way to a copy of itself is no loss."""
        earlier = draft.get(frame.message.name)
        if earlier and not self._agree(frame, earlier):
            count_unused(earlier, self._counts)
        draft[frame.message.name] = frame

    def _drop(self, draft: Draft, names: Iterable[str] | None = None) -> None:
        """Remove the frames of these messages from a draft, or else all, and count them."""
        for name in list(draft) if names is None else names:
            if name in draft:
                count_unused(draft.pop(name), self._counts)


def _stale_limits(spec: SpecData, layout: SetLayout) -> tuple[float, float]:
    """The seconds, and the skipped bits, within which an issue of data cannot come round again."""
    seconds = float(_STALE_S)
    bits = float("inf")
    if issue := layout.carriers.get("issue"):
        other_issues = (1 << issue.bits) - 1
        seconds = min(seconds, other_issues * spec.update_s)
        bits = other_issues * layout.bits
    if transmit_time := layout.carriers.get("transmit_time"):
        # A coarse transmit time still moves by one step from each frame of a set to the next.
        seconds = max(seconds, transmit_time.step * len(layout.messages))
    return seconds, bits
