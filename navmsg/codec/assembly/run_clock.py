"""Telling, in a log with no clock, that frames were lost between two which follow each other.

Such frames may carry no time, as Galileo's almanac pages do. The frames around them have one.
"""

from functools import lru_cache

from navmsg.codec.assembly.frames import Frame
from navmsg.codec.spec_data import SpecData

_SLACK_S = 10  # the last frame with a time may be the one before that which was lost


@lru_cache(maxsize=64)
def has_runs(spec: SpecData) -> bool:
    return any(message.follows_s for message in spec.messages)


class RunClock:
    """For one signal of one satellite."""

    def __init__(self) -> None:
        self._last_timed: Frame | None = None
        self._timed_before: dict[object, Frame | None] = {}  # the last frame of each run

    def hear(self, frame: Frame) -> None:
        if "transmit_time" in frame.message.carriers:
            self._last_timed = frame

    def comes_too_late(self, frame: Frame, run: object) -> bool:
        """Whether more time has gone by since the run's last frame than this one may follow it."""
        then, now = self._timed_before.get(run), self._last_timed
        self._timed_before[run] = now
        longest_s = frame.message.follows_s
        if longest_s is None or now is None or "transmit_time" in frame.message.carriers:
            return False
        if then is None:  # the log starts with the run, so its length cannot be known
            return True
        return not 0 <= (now.seconds_after(then) or 0) <= longest_s + _SLACK_S
