"""Rounds: the stretches of a schedule in which every turn of one kind of set is sent."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from navmsg.codec.schedule.plan import Schedule, Turn

Page = tuple[str | None, tuple[int, ...]]
"""A message, and the satellites that it is about."""

Run = Sequence[Collection[str]]
"""Frames that must arrive in this order, each of any of some messages."""


def page_of(turn: Turn) -> Page:
    return turn.message, turn.about


def places_of(schedule: Schedule, messages: Collection[str]) -> list[int]:
    """Where in the pattern these messages have their turns."""
    return [place for place, turn in enumerate(schedule.turns) if turn.message in messages]


class Rounds:
    """Those of the kind of set that some messages feed. Its sets change only between rounds."""

    def __init__(self, schedule: Schedule, messages: Collection[str]) -> None:
        self._schedule = schedule
        # A kind that is sent only in place of others changes with the cycles.
        cycle_starts = range(0, len(schedule.turns), len(schedule.slots))
        self._starts = list(self._whole_rounds(messages)) or list(cycle_starts)

    def _whole_rounds(self, messages: Collection[str]) -> Iterator[int]:
        """The first place of each. Turns that are left over at the end extend the last round."""
        places = places_of(self._schedule, messages)
        pages = {page_of(self._schedule.turns[place]) for place in places}
        sent: set[Page] = set()
        for place in places:
            if not sent:
                start = place
            sent.add(page_of(self._schedule.turns[place]))
            if sent == pages:
                yield start
                sent = set()

    def start_of(self, slot: int) -> int:
        """The first slot of the round to which a slot belongs."""
        while True:
            place = self._schedule.place(slot)
            if begun := bisect_right(self._starts, place):
                return slot - (place - self._starts[begun - 1])
            slot -= place + 1  # to the end of the pattern before

    def number_of(self, slot: int) -> int:
        """A count that goes up by one from the round of a slot to the next."""
        since_restart = self._schedule.since_restart(self.start_of(slot))
        patterns, place = divmod(since_restart, len(self._schedule.turns))
        return patterns * len(self._starts) + self._starts.index(place)


def longest_interval_s(schedule: Schedule, places: list[int]) -> Fraction:
    """The longest time from one of these places of the pattern to the next."""
    again = places[0] + len(schedule.turns)
    starts = [schedule.start_s(place) for place in (*places, again)]
    return max(later - earlier for earlier, later in pairwise(starts))


def waits_s(schedule: Schedule, needed: Iterable[Run]) -> tuple[float, float] | None:
    """The mean and the longest time from a random instant until a receiver has whole frames.

    No frame is lost, and no set changes meanwhile. None if a message that it needs is never sent.
    """
    size = len(schedule.turns)
    runs = [[places_of(schedule, messages) for messages in run] for run in needed]
    if not all(map(all, runs)):
        return None

    def end_of(run: list[list[int]], slot: int) -> int:
        for places in run:
            patterns, place = divmod(slot, size)
            patterns_later, index = divmod(bisect_right(places, place), len(places))
            slot = (patterns + patterns_later) * size + places[index]
        return slot + 1

    total, longest = Fraction(0), Fraction(0)
    for missed in range(size):  # the slot within which the receiver starts
        start = schedule.start_s(missed)
        length = schedule.start_s(missed + 1) - start
        wait = schedule.start_s(max(end_of(run, missed) for run in runs)) - start
        total += length * (wait - length / 2)
        longest = max(longest, wait)
    return float(total / schedule.pattern_s), float(longest)
