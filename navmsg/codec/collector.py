"""Gathering one satellite's frames into sets, without ever mixing two of them."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import combinations

from navmsg.codec.frames import Frame, wrapped
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import WEEK_S, SetLayout
from navmsg.codec.plausibility import out_of_range
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.codec.signals import SIGNALS
from navmsg.codec.spec_data import SpecData

Draft = dict[str, Frame]
"""Frames that agree with each other, by the name of their message."""

_STALE_S = 3600  # an issue of data can come round again, but not this soon
_CLOSE_S = 120  # a few rounds of I/NAV's words
_LEAST_TELLING_COUNT = 1024  # smaller integers lie in step too often by chance
_ELEMENTS = ("e", "i0", "m0", "node0")
_LEAST_ELEMENT = 1e-5  # test patterns have zeros; real satellites, also geostationary ones, more


def _log_seconds_apart(one: Frame, other: Frame) -> float:
    """By the receiver's clock; 0 if it is not known."""
    if one.channel.time is None or other.channel.time is None:
        return 0
    return abs(one.channel.time - other.channel.time) / SECOND


def _joined(frames: Iterable[Frame]) -> dict[str, int]:
    return {name: value for frame in frames for name, value in frame.raw.items()}


class Collector:
    """Frames join if their shared fields agree and their times lie within an hour.

    A standalone frame, which names no issue of data, belongs to the issue on the air just before
    it, or just after it if the spec lists it first.
    """

    def __init__(self, spec: SpecData, layout: SetLayout, counts: DecodeCounts) -> None:
        self._spec, self._layout, self._counts = spec, layout, counts
        names = [message.name for message in layout.messages]
        first_labelled = next(k for k, name in enumerate(names) if name not in layout.standalone)
        self._names, self._leading = names, names[:first_labelled]
        self._stale_s, self._stale_bits = _stale_limits(spec, layout)
        self._draft: Draft = {}
        self._set_aside: Draft = {}  # the draft that one stray frame has interrupted
        self._loose: Draft = {}  # standalone frames whose issue is not yet known
        self._in_doubt: list[Frame] = []  # a whole set whose standalone frame may be stale
        self._recent: deque[Frame] = deque(maxlen=len(names))
        self._last_labelled: Frame | None = None
        self._last_dating: tuple[Frame, Frame] | None = None  # a standalone frame and its issue's
        self._is_first_issue = True

    def add(self, frame: Frame) -> list[list[Frame]]:
        """The frames of each set that is now complete, in the order of the spec's messages."""
        self._recent.append(frame)
        sets = []
        if frame.message.name in self._layout.standalone:
            self._add_standalone(frame)
        else:
            sets = self._add_labelled(frame)
        if len(self._draft) == len(self._names):
            sets += self._complete()
        if not frame.is_used and self._is_back_to_back() and self._is_test_pattern():
            sets.append(self._take(list(self._recent)))
        return sets

    def finish(self) -> list[list[Frame]]:
        """The last set, if one was waiting for a frame that never came. The rest is counted."""
        sets = self._settle_doubt() or self._complete_from_loose()
        for draft in (self._draft, self._set_aside, self._loose):
            self._drop(draft)
        return sets

    def _agree(self, one: Frame, other: Frame) -> bool:
        raw, other_raw = one.raw, other.raw
        for name in self._layout.shared_fields[one.message.name, other.message.name]:
            if raw[name] != other_raw[name]:
                return False
        return _log_seconds_apart(one, other) < self._stale_s

    def _fit_together(self, one: Frame, other: Frame) -> bool:
        return (
            self._agree(one, other)
            and abs(one.seconds_after(other) or 0) < self._stale_s
            and abs(one.skipped_before - other.skipped_before) < self._stale_bits
        )

    def _fits(self, frame: Frame, draft: Draft) -> bool:
        return all(self._fit_together(frame, other) for other in draft.values())

    def _add_labelled(self, frame: Frame) -> list[list[Frame]]:
        sets, last = [], self._last_labelled
        if not self._fits(frame, self._draft):
            sets = self._settle_doubt()
            self._change_draft(frame)
        elif self._draft and self._set_aside:
            self._drop(self._set_aside)
        if self._loose and last and not self._fit_together(frame, last):
            self._is_first_issue = False
            self._drop(self._loose, [name for name in self._loose if name not in self._leading])
        self._put(frame, self._draft)
        self._last_labelled = frame
        # Loose frames that are left lie between two frames of one issue, or lead this one.
        for name, loose in list(self._loose.items()):
            if name in self._leading:
                self._attach(self._loose.pop(name), self._is_close(loose, frame))
            elif last:
                self._attach(self._loose.pop(name), True)
        return sets

    def _change_draft(self, frame: Frame) -> None:
        """Start a new draft, or go back to the one before if only a stray frame came between."""
        self._is_first_issue = False
        earlier = self._set_aside
        is_unbroken = all(f.skipped_before == frame.skipped_before for f in earlier.values())
        if is_unbroken and self._fits(frame, earlier):
            self._drop(earlier, [frame.message.name])
        else:
            self._drop(earlier)
        self._draft, self._set_aside = earlier, self._draft

    def _add_standalone(self, frame: Frame) -> None:
        last, name = self._last_labelled, frame.message.name
        if name not in self._leading and self._draft and last and self._is_close(last, frame):
            self._drop(self._loose, [name])
            self._attach(frame, True)
        else:
            self._put(frame, self._loose)

    def _attach(self, frame: Frame, belongs: bool) -> None:
        others = {n: f for n, f in self._draft.items() if n != frame.message.name}
        if belongs and self._fits(frame, others):
            self._put(frame, self._draft)
        else:
            self._count_unused(frame)

    def _is_close(self, earlier: Frame, later: Frame) -> bool:
        """Whether too little was lost between two frames to hide all that labels another set."""
        skipped = later.skipped_before - earlier.skipped_before
        is_unbroken = skipped < self._layout.bits - later.message.bits
        return is_unbroken and _log_seconds_apart(earlier, later) <= _CLOSE_S

    def _complete(self) -> list[list[Frame]]:
        frames = [self._draft[name] for name in self._names]
        dating = self._dating_standalone(frames)
        if dating is None or dating is self._dating_standalone(self._in_doubt):
            return [] if dating else [self._take(frames)]
        assert self._last_labelled is not None
        before, self._last_dating = self._last_dating, (dating, self._last_labelled)
        later_s = dating.seconds_after(before[0]) if before else None
        is_same_issue = before is not None and self._agree(before[1], self._last_labelled)
        runs_on = later_s is not None and is_same_issue and 0 <= later_s <= _CLOSE_S
        runs_back = later_s is not None and later_s <= 0
        is_timely = self._is_timely(dating, frames)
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
        if not self._layout.standalone:
            return None
        timed = [frame for frame in frames if "transmit_time" in frame.message.carriers]
        is_alone = all(frame.message.name in self._layout.standalone for frame in timed)
        return timed[0] if timed and is_alone else None

    def _is_timely(self, frame: Frame, frames: Sequence[Frame]) -> bool:
        """Whether a frame's own time suits the receiver's clock, or else the set's toe."""
        sent, field = frame.value("transmit_time"), self._layout.carriers["time_of_week"]
        if sent is None:
            return True
        period = frame.message.carriers["transmit_time"].period_s
        if frame.channel.time is not None:
            return abs(wrapped(sent - frame.channel.time / SECOND % WEEK_S, period)) <= _CLOSE_S
        toe = field.to_value(_joined(frames)[field.name])
        return abs(wrapped(sent - toe, period)) <= self._spec.validity_s

    def _settle_doubt(self) -> list[list[Frame]]:
        return [self._take(self._in_doubt)] if self._in_doubt else []

    def _complete_from_loose(self) -> list[list[Frame]]:
        """An unbroken stream of a single issue gives its set, in whatever order its frames are."""
        draft = self._loose | self._draft
        if not self._is_first_issue or len(draft) < len(self._names) or not self._loose:
            return []
        frames = [draft[name] for name in self._names]
        is_unbroken = len({frame.skipped_before for frame in frames}) == 1
        fit = all(self._fit_together(*pair) for pair in combinations(frames, 2))
        is_timely = all(self._is_timely(frame, frames) for frame in self._loose.values())
        if is_unbroken and fit and (is_timely or not self._is_like_a_broadcast(frames)):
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
        return (
            not any(frame.is_used for frame in frames)
            and all(self._agree(*pair) for pair in combinations(frames, 2))
            and not self._is_like_a_broadcast(frames)
        )

    def _is_like_a_broadcast(self, frames: Sequence[Frame]) -> bool:
        """Whether two frames' times are in step, or the set is one that a satellite could send."""
        timed = [(k, f) for k, f in enumerate(frames) if "transmit_time" in f.message.carriers]
        signal = SIGNALS.get(self._spec.name)
        for (index, frame), (later_index, later) in combinations(timed, 2):
            field = frame.message.carriers["transmit_time"]
            intervals = (field.step, signal.frame_interval_s) if signal else (field.step,)
            interval = (later.seconds_after(frame) or 0) / (later_index - index)
            is_telling = frame.raw[field.name] >= _LEAST_TELLING_COUNT
            if is_telling and interval in intervals:
                return True
        raw = {field.name: field.raw_range[0] for field in self._layout.unavailable}
        clock_message = self._layout.messages[-1].type if raw else None
        given = {"clock_message": clock_message} if clock_message else {}
        one = ParameterSet(self._spec, raw | _joined(frames), frames[0].message.kind, given)
        if out_of_range(one):
            return False
        if signal and any(abs(one.values.get(name, 0)) < _LEAST_ELEMENT for name in _ELEMENTS):
            return False
        return any(self._is_timely(frame, frames) for _, frame in timed)

    def _take(self, frames: list[Frame]) -> list[Frame]:
        for frame in frames:
            mark_used(frame, self._counts)
        self._drop(self._draft)
        self._in_doubt, self._is_first_issue = [], False
        return frames

    def _put(self, frame: Frame, draft: Draft) -> None:
        """A frame that gives way to a copy of itself is no loss."""
        earlier = draft.get(frame.message.name)
        if earlier and not self._agree(frame, earlier):
            self._count_unused(earlier)
        draft[frame.message.name] = frame

    def _drop(self, draft: Draft, names: Iterable[str] | None = None) -> None:
        for name in list(draft) if names is None else names:
            if name in draft:
                self._count_unused(draft.pop(name))

    def _count_unused(self, frame: Frame) -> None:
        if not (frame.is_used or frame.is_counted_unused):
            frame.is_counted_unused = True
            self._counts.unused_frames += 1


def mark_used(frame: Frame, counts: DecodeCounts) -> None:
    if frame.is_counted_unused:
        counts.unused_frames -= 1
    frame.is_used, frame.is_counted_unused = True, False


def _stale_limits(spec: SpecData, layout: SetLayout) -> tuple[float, float]:
    """The seconds, and the skipped bits, within which an issue of data cannot come round again."""
    issue, sent = layout.carriers.get("issue"), layout.carriers.get("transmit_time")
    seconds, bits = float(_STALE_S), float("inf")
    if issue:
        other_issues = (1 << issue.bits) - 1
        seconds, bits = min(seconds, other_issues * spec.update_s), other_issues * layout.bits
    # A coarse transmit time still moves by one step from each frame of a set to the next.
    return max(seconds, sent.step * len(layout.messages) if sent else 0), bits
