"""Whether every slot has a frame, and the right one."""

from bisect import bisect_right
from itertools import pairwise

from navmsg.codec.schedule.plan import Turn
from navmsg.errors import count
from navmsg.scoring.transmitter.airings import Airing
from navmsg.scoring.transmitter.pages import (
    fills,
    frame_in_words,
    message_of,
    turn_in_words,
    with_stand_ins,
)
from navmsg.scoring.transmitter.recording import Recording
from navmsg.scoring.transmitter.requirements import NO_SCHEDULE, Finding, Outcome
from navmsg.scoring.transmitter.timing import no_times


class SlotRules:
    """`airings` are by kind of set."""

    def __init__(self, recording: Recording, airings: dict[str, list[Airing]]) -> None:
        self._recording = recording
        self._held = {
            kind: sorted((each for each in of_kind if each.held_from), key=_held_from)
            for kind, of_kind in airings.items()
        }
        self._first_heard: dict[str | None, int] = {}  # by message, the slot
        for sent in recording.frames:
            if sent.slot is not None:
                self._first_heard.setdefault(sent.frame.message.name, sent.slot)

    def check(self, slots: Outcome, order: Outcome) -> None:
        recording = self._recording
        if recording.timetable is None or any(sent.slot is None for sent in recording.frames):
            for outcome in (slots, order):
                outcome.cannot_check(
                    no_times() if recording.timetable else NO_SCHEDULE, recording.name
                )
        else:
            self._check_presence(slots)
        self._check_order(order)

    def _has_set_for(self, turn: Turn, slot: int) -> bool:
        """Whether the turn is of an orbit or clock, and the one sent last is still valid."""
        assert self._recording.timetable is not None
        time = self._recording.timetable.start_of(slot)
        message = message_of(self._recording.spec, turn)
        for kind, _ in message.feeds if message else ():
            held = self._held.get(kind, [])
            if begun := bisect_right(held, time, key=_held_from):
                _, valid_until = held[begun - 1].set.valid_span
                return time < valid_until
        return False

    def _may_be_empty(self, slot: int) -> bool:
        """Only for want of a set, both for its turn and for all that stand in."""
        schedule = self._recording.spec.schedule
        assert schedule is not None
        for turn in with_stand_ins(schedule.turn(slot), schedule.filler):
            message = message_of(self._recording.spec, turn)
            if message and any(place.kind in self._held for place in message.feeds):
                if self._has_set_for(turn, slot):
                    return False
            elif not turn.about and self._first_heard.get(turn.message, slot) < slot:
                return False
        return True

    def _check_presence(self, outcome: Outcome) -> None:
        recording, timetable = self._recording, self._recording.timetable
        assert timetable is not None
        for before, sent in pairwise(recording.frames):
            assert before.slot is not None and sent.slot is not None
            outcome.checked += 1
            if sent.slot == before.slot:
                outcome.findings.append(recording.finding(sent, "a second frame in one slot"))
            elif sent.slot < before.slot:
                text = f"the frames go back by {count(before.slot - sent.slot, 'slot')}"
                outcome.findings.append(recording.finding(sent, text))
            empty = range(before.slot + 1, sent.slot)
            if not all(map(self._may_be_empty, empty[: len(timetable.schedule.turns)])):
                text = f"{count(len(empty), 'slot')} with no good frame"
                time = timetable.start_of(empty.start)
                outcome.findings.append(Finding(text, recording.name, time, sent.bit, sent.number))

    def _check_order(self, outcome: Outcome) -> None:
        recording, schedule = self._recording, self._recording.spec.schedule
        for sent in recording.frames:
            if schedule is None or sent.slot is None:
                continue
            outcome.checked += 1
            turn = schedule.turn(sent.slot)
            if fills(sent.frame, turn):
                continue
            stand_ins = with_stand_ins(turn.otherwise, schedule.filler)
            stands_in = any(fills(sent.frame, each) for each in stand_ins)
            if not stands_in or self._has_set_for(turn, sent.slot):
                due = turn_in_words(recording.spec, turn)
                text = f"{frame_in_words(sent.frame)} in the slot of {due}"
                outcome.findings.append(recording.finding(sent, text))


def _held_from(airing: Airing) -> int:
    return airing.held_from or 0
