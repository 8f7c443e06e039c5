"""Joining frames that carry no issue of data, by their following each other."""

from itertools import pairwise

from navmsg.codec.assembly.frame_timing import CLOSE_S
from navmsg.codec.assembly.frames import Frame, count_unused
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import SetLayout
from navmsg.codec.sets import SECOND

_LOG_SLACK_S = 5  # a log's clock ticks only with its epochs


class Runs:
    """A run is a frame of one message, and one of each message that must follow it."""

    def __init__(self, layout: SetLayout, counts: DecodeCounts) -> None:
        self._layout = layout
        self._counts = counts
        names = [message.name for message in layout.messages]
        self._follower_of = {
            name: following for name, following in pairwise(names) if following in layout.followers
        }
        self._run: list[Frame] = []
        self._is_ambiguous = False

    def add(self, frame: Frame) -> list[Frame]:
        """The run that this frame completes, if it does."""
        name = frame.message.name
        last = self._run[-1] if self._run else None
        is_again = last is not None and last.message.name == name
        if name not in self._layout.followers:
            # With no time at all, two signals in one log look like this, and cannot be told apart.
            is_ambiguous = last is not None and is_again and _is_untimed(frame)
            is_ambiguous = is_ambiguous and (
                self._is_ambiguous or self._differ(frame, self._run[-1])
            )
            if last and is_again and not self._differ(frame, last):
                self._run = []  # a frame that gives way to a copy of itself is no loss
            self.drop()
            self._is_ambiguous = is_ambiguous
        elif last and is_again and frame.raw == last.raw:
            return []
        elif not self._continues(frame):
            self.drop()
            count_unused(frame, self._counts)
            return []
        self._run.append(frame)
        if name in self._follower_of:
            return []
        run, self._run = self._run, []
        return run

    def drop(self) -> None:
        for frame in self._run:
            count_unused(frame, self._counts)
        self._run = []

    def _differ(self, frame: Frame, other: Frame) -> bool:
        shared = self._layout.shared_fields[frame.message.name, other.message.name]
        return any(frame.raw[name] != other.raw[name] for name in shared)

    def _continues(self, frame: Frame) -> bool:
        if not self._run or self._is_ambiguous:
            return False
        last = self._run[-1]
        return (
            self._follower_of[last.message.name] == frame.message.name
            and not any(self._differ(frame, earlier) for earlier in self._run)
            and _follows_in_time(last, frame)
        )


def _is_untimed(frame: Frame) -> bool:
    has_own_time = "transmit_time" in frame.message.carriers
    return not (frame.is_in_stream or has_own_time or frame.channel.time is not None)


def _follows_in_time(earlier: Frame, later: Frame) -> bool:
    """By their own transmit times, or else by the log's clock, or else if no bit was lost."""
    longest_s = later.message.follows_s or 0
    by_log_s = None
    if earlier.channel.time is not None and later.channel.time is not None:
        by_log_s = abs(later.channel.time - earlier.channel.time) / SECOND
    own_s = later.seconds_after(earlier)
    if own_s is not None:
        is_in_step = 0 <= round(own_s, 9) <= longest_s
        return is_in_step and (by_log_s or 0) <= longest_s + CLOSE_S
    if by_log_s is not None:
        return by_log_s <= longest_s + _LOG_SLACK_S
    return later.skipped_before == earlier.skipped_before
