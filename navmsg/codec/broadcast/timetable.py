"""A spec's schedule in GPS time, with the rounds of each kind of set."""

from fractions import Fraction

from navmsg.codec.broadcast.uploads import UNDATED, Upload
from navmsg.codec.building import restamped
from navmsg.codec.gnss.usage import is_gnss_signal
from navmsg.codec.layout import ABOUT_TRANSMITTER, EPHEMERIS
from navmsg.codec.schedule.plan import FRAME_END, Schedule
from navmsg.codec.schedule.rounds import Rounds
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError


def required_schedule(spec: SpecData) -> Schedule:
    if spec.schedule is None:
        raise NavmsgError(f"{spec.name} has no table [schedule], so it has no continuous broadcast")
    return spec.schedule


class Timetable:
    """Integer times are GPS nanoseconds."""

    def __init__(self, spec: SpecData) -> None:
        self.spec = spec
        self.schedule = required_schedule(spec)
        self._rounds = {
            kind: Rounds(self.schedule, {m.name for layout in places for m in layout.messages})
            for kind, places in spec.places.items()
        }

    def system_s(self, time: int) -> Fraction:
        """A time as the schedule counts it."""
        return Fraction(self.spec.time.reading(time), SECOND)

    def gps_time(self, system_s: Fraction) -> int:
        """Rounded up, so that the start of a slot lies within it."""
        return int(self.spec.time.gps_time(-(-system_s * SECOND // 1)))

    def slot_at(self, time: int) -> int:
        return self.schedule.slot_at(self.system_s(time))

    def start_of(self, slot: int) -> int:
        return self.gps_time(self.schedule.start_s(slot))

    def named_by(self, slot: int) -> int:
        """The transmit time of a slot's frame."""
        return self.gps_time(self.schedule.named_s(slot))

    def first_of_round(self, kind: str, slot: int) -> int:
        """The first slot of the kind's round to which a slot belongs."""
        return self._rounds[kind].start_of(slot)

    def round_number(self, kind: str, slot: int) -> int:
        return self._rounds[kind].number_of(slot)

    def round_start(self, kind: str, time: int) -> int:
        """When the kind's round began that is on the air at a time."""
        return self.start_of(self.first_of_round(kind, self.slot_at(time)))

    def next_round_start(self, kind: str, time: int) -> int:
        """When the kind's first round begins at or after a time."""
        slot = self.slot_at(time - 1) + 1
        while self.first_of_round(kind, slot) != slot:
            slot += 1
        return self.start_of(slot)

    def as_scheduled(self, parameter_set: ParameterSet) -> ParameterSet:
        """The set with the transmit times of the next turns of its messages, if all have any."""
        if "transmit_time" not in parameter_set.values:
            return parameter_set
        first = self.slot_at(self.upload_of(parameter_set).since)
        times = []
        for message in parameter_set.layout.messages:
            slots = range(first, first + 2 * len(self.schedule.turns))  # a week may cut one short
            turns = (slot for slot in slots if self.schedule.turn(slot).message == message.name)
            if (slot := next(turns, None)) is None:
                return parameter_set
            times.append(self.named_by(slot))
        return restamped(parameter_set, times)

    def upload_of(self, parameter_set: ParameterSet, predicts: bool = False) -> Upload:
        """The set goes on the air with the round that holds its transmit time.

        With no such time, the start of its validity stands in; or its reference time, if it
        `predicts` and so does not exist earlier. An orbit and a clock that are sent apart, and an
        ephemeris that is given the time at which it is sent, wait for the next round instead:
        an earlier one would tell what the operator cannot know yet.
        """
        values, kind = parameter_set.values, parameter_set.kind
        if (earliest := _not_before(parameter_set, predicts)) is not None:
            _, valid_until = parameter_set.valid_span
            since = self.next_round_start(kind, earliest)
            return Upload(parameter_set, since, (earliest, valid_until))
        has_reference = "time_of_week" in values
        if "transmit_time" in values:
            time = parameter_set.transmit_time
            if self.schedule.transmit_time == FRAME_END:
                time -= 1
        elif "sent" in parameter_set.given:  # by the clock of a receiver's log
            time = parameter_set.given["sent"]
        elif has_reference and not parameter_set.layout.kind.is_further:
            time = parameter_set.reference_time if predicts else parameter_set.valid_span[0]
        elif has_reference:
            validity_s = values.get("validity", parameter_set.layout.kind.validity_s or 0)
            time = parameter_set.reference_time - round(validity_s / 2 * SECOND)
        else:
            return Upload(parameter_set, UNDATED)
        expires = has_reference and _expires(parameter_set)
        valid_span = parameter_set.valid_span if expires else None
        return Upload(parameter_set, self.round_start(kind, time), valid_span)


def _not_before(parameter_set: ParameterSet, predicts: bool) -> int | None:
    """GPS ns before which a set does not exist, if that is known."""
    spec = parameter_set.spec
    if parameter_set.is_clock:
        return parameter_set.reference_time
    if parameter_set.kind != EPHEMERIS:
        return None
    if spec.clock_kind:
        return parameter_set.reference_time if predicts else parameter_set.valid_span[0]
    return None if is_gnss_signal(spec.name) else parameter_set.given.get("sent")


def _expires(parameter_set: ParameterSet) -> bool:
    """An old orbit or clock would mislead, while an old almanac is better than none."""
    if parameter_set.kind == EPHEMERIS or "validity" in parameter_set.values:
        return True
    kind = parameter_set.layout.kind
    return kind.about == ABOUT_TRANSMITTER and kind.validity_s is not None
