"""The frame that a satellite sends in each slot. It depends on no earlier call."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from navmsg.codec.broadcast.packing import packed_frame
from navmsg.codec.broadcast.timetable import Timetable
from navmsg.codec.broadcast.uploads import Upload, Uploads
from navmsg.codec.building import stamps_of
from navmsg.codec.composing import at_place, compose_raw, filler_raw
from navmsg.codec.gnss.clock_messages import repeats_clock
from navmsg.codec.layout import EPHEMERIS, OTHER, Message
from navmsg.codec.schedule.plan import Turn
from navmsg.codec.schedule.rounds import places_of
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError


class Sent(NamedTuple):
    message: str | None
    """By name. None for ones and zeros by turns, which are no frame."""
    frame: int  # as on the air, with its first bit highest


def alternating_bits(spec: SpecData, bits: int) -> int:
    """What fills a slot that has no frame: ones and zeros by turns."""
    digits = ("10" * bits)[:bits]
    if spec.messages[0].inversions:  # the next word's parity takes the last two as zeros
        digits = digits[:-2] + "00"
    return int(digits, 2)


class Broadcaster:
    def __init__(self, timetable: Timetable, satellite: str, uploads: Iterable[Upload]) -> None:
        self._timetable = timetable
        self._spec, self._schedule = timetable.spec, timetable.schedule
        self._satellite = satellite
        self._uploads = Uploads(uploads)
        self._messages = {message.name: message for message in self._spec.messages}
        self._turns_of = {name: places_of(self._schedule, [name]) for name in self._messages}
        self._places_in_use = self._scheduled_places()
        self.sent_kinds: set[str] = set()
        self.unfilled = Counter[str]()
        """By message, the turns so far in which it had no set to send."""
        self.left_out: dict[str, str] = {}
        """By message, why the first set that it could not hold was left out."""

    def _scheduled_places(self) -> dict[str, list[int]]:
        """By kind, the places at which the schedule has sets."""
        scheduled = (self._messages[name] for name, turns in self._turns_of.items() if turns)
        feeds = sorted({feed for message in scheduled for feed in message.feeds})
        return {kind: [place for of, place in feeds if of == kind] for kind, _ in feeds}

    def set_on_air(
        self, kind: str, slot: int, subject: str = "", place: int = 1
    ) -> ParameterSet | None:
        """Variants of a kind take turns, from place to place and from round to round."""
        first = self._timetable.first_of_round(kind, slot)
        variants = self._uploads.on_air(kind, subject, self._timetable.start_of(first))
        if len(variants) < 2:
            return next(iter(variants), None)
        return variants[
            self._turn_of(kind, place, self._timetable.round_number(kind, slot)) % len(variants)
        ]

    def _turn_of(self, kind: str, place: int, sendings: int) -> int:
        """How many sets of a kind went before this place, if each place was sent so often."""
        places = self._places_in_use.get(kind, [])
        if place not in places:
            places = [place]
        return sendings * len(places) + places.index(place)

    def sent(self, slot: int) -> Sent:
        bits = self._schedule.bits_of(slot)
        for turn in (self._schedule.turn(slot), self._schedule.filler):
            while turn and turn.message:
                message = self._messages[turn.message]
                if message.bits == bits and (raw := self._raw(message, turn, slot)) is not None:
                    return Sent(message.name, packed_frame(message, raw))
                self.unfilled[message.name] += 1
                turn = turn.otherwise
        return Sent(None, alternating_bits(self._spec, bits))

    def _raw(self, message: Message, turn: Turn, slot: int) -> dict[str, int] | None:
        """The integers of a frame, or None for want of a set."""
        stamps = stamps_of(self._spec, message, self._satellite, self._timetable.named_by(slot))
        extra = stamps | dict(turn.raw)
        if all(place.kind == OTHER for place in message.feeds):
            return filler_raw(self._spec, message) | extra
        held = self._held(message, turn, slot)
        with_clock = []
        if self._spec.clock_layouts and repeats_clock(message):
            if (ephemeris := self.set_on_air(EPHEMERIS, slot)) is None:
                return None
            with_clock = [ephemeris]
        while held:
            try:
                placed = [at_place(parameter_set, place) for parameter_set, place in held]
                raw = compose_raw(self._spec, message, placed + with_clock, extra)
            except NavmsgError as error:  # such as almanacs of two issues that share a frame
                held.pop()
                self.left_out.setdefault(message.name, str(error))
                continue
            if raw is not None:
                self.sent_kinds.update(parameter_set.kind for parameter_set in placed)
            return raw
        return None

    def _held(self, message: Message, turn: Turn, slot: int) -> list[tuple[ParameterSet, int]]:
        """The sets on the air that the message feeds, each with its place."""
        held: list[tuple[ParameterSet, int]] = []
        named = iter(turn.about)
        for kind, place in message.feeds:
            if kind == EPHEMERIS and any(earlier.kind == kind for earlier, _ in held):
                continue  # it is the same in all its places
            if not self._spec.layouts[kind].subject_field:
                subject = ""
            elif turn.about:
                subject = f"{self._satellite[0]}{next(named):02d}"
            else:
                subject = self._next_subject(message, kind, place, slot)
            if parameter_set := self.set_on_air(kind, slot, subject, place):
                held.append((parameter_set, place))
        return held

    def _next_subject(self, message: Message, kind: str, place: int, slot: int) -> str:
        """Each sending of a message moves on through the satellites that there are sets about."""
        subjects = self._uploads.subjects(kind)
        if not subjects:
            return ""
        turns = self._turns_of[message.name]
        patterns, in_pattern = divmod(self._schedule.since_restart(slot), len(self._schedule.turns))
        # A message that only stands in for others moves on with every slot.
        sendings = patterns * len(turns) + bisect_left(turns, in_pattern) if turns else slot
        return subjects[self._turn_of(kind, place, sendings) % len(subjects)]
