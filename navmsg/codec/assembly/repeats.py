"""Telling a set that is new from one that is only sent again."""

import hashlib
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from navmsg.codec.counts import DecodeCounts
from navmsg.codec.gnss.usage import signal_warning
from navmsg.codec.layout import EPHEMERIS, OTHER, SATELLITE_PARAMETERS, SUBJECT_PARAMETERS
from navmsg.codec.sets import ParameterSet, topic_of

_REMEMBERED_OTHER_FRAMES = 1 << 16  # nearly all differ, so they must not fill the memory


class Content(NamedTuple):
    """Equal for two copies of a set, whenever they were sent."""

    transmitter: tuple[str | float | None, ...]  # spec, kind of set and whom it is about
    digest: bytes  # of the week and of the fields that do not change from frame to frame
    status: tuple[bool, str | None]  # health, and a warning by alert flag or accuracy


def _digest(numbers: list[int]) -> bytes:
    return hashlib.blake2b(array("q", numbers), digest_size=16).digest()


def content_of(parameter_set: ParameterSet) -> Content:
    """What stays the same when a set is sent again."""
    layout = parameter_set.layout
    if layout.kind.is_further:
        return _further_content(parameter_set)
    has_places = len(parameter_set.spec.places[parameter_set.kind]) > 1
    return _content(
        parameter_set, sorted(layout.content_fields) if has_places else layout.content_fields
    )


def _further_content(parameter_set: ParameterSet) -> Content:
    """The same whichever satellite sends the set, and in whichever place."""
    layout = parameter_set.layout
    naming = (*SATELLITE_PARAMETERS, *SUBJECT_PARAMETERS)
    fields = [layout.fields[name] for name in layout.content_fields]
    content = sorted(
        (each.stem, parameter_set.raw[each.name]) for each in fields if each.parameter not in naming
    )
    numbers = [raw for _, raw in content]
    numbers.append(int(parameter_set.values.get("week", 0)))
    about = (parameter_set.spec.fingerprint, *topic_of(parameter_set))
    return Content(about, _digest(numbers), (parameter_set.healthy, None))


def orbit_and_clock_of(parameter_set: ParameterSet) -> Content:
    """For CNAV, the content that is the same whichever message the clock came from."""
    layout = next(iter(parameter_set.spec.clock_layouts.values()))
    # The group delays, which only type 30 carries, come last.
    return _content(parameter_set, layout.content_fields[: -len(layout.unavailable)])


def _content(parameter_set: ParameterSet, names: Iterable[str]) -> Content:
    raw = parameter_set.raw
    values = parameter_set.values
    numbers = [raw[name] for name in names]
    numbers.append(int(values.get("week", 0)))
    numbers.append(parameter_set.given.get("epoch", 0))
    satellite = map(values.get, SATELLITE_PARAMETERS)
    warning = (
        signal_warning(parameter_set.spec.name, raw) if parameter_set.kind == EPHEMERIS else None
    )
    transmitter = (parameter_set.spec.fingerprint, parameter_set.kind, *satellite)
    return Content(transmitter, _digest(numbers), (parameter_set.healthy, warning))


@dataclass(slots=True)
class _History:
    """Of one transmitter."""

    delivered: set[tuple[object, ...]]  # digest and status, with and without the transmit time
    status: object = None  # of the last set delivered
    returned: tuple[ParameterSet, Content] | None = None  # a return to an earlier status, pending
    last: object = None  # the digest and status of the last set delivered
    last_by_sender: dict[str, object] = field(default_factory=dict)  # likewise, of those received
    valid_span: tuple[int, int] | None = None  # of the last, if that runs from when it was sent

    def is_renewed_by(self, span: tuple[int, int] | None) -> bool:
        """Half way through its span a set is renewed, so that one still on the air never lapses."""
        if span is None or self.valid_span is None:
            return False
        (sent, _), (first, last) = span, self.valid_span
        return sent >= (first + last) // 2


def _span_from_sending(parameter_set: ParameterSet) -> tuple[int, int] | None:
    """That of a further set that has a validity, but no reference time."""
    values = parameter_set.values
    has_validity = "validity" in values or parameter_set.layout.kind.validity_s is not None
    return parameter_set.valid_span if has_validity and "time_of_week" not in values else None


class Repeats:
    """Lets each distinct set through once, and again where it changes the satellite's status.

    A receiver obeys the latest word, so a return from unhealthy to an earlier healthy set is new.
    Of such returns without a transmit time, only the last before a new set can matter.
    """

    def __init__(self, counts: DecodeCounts) -> None:
        self._counts = counts
        self._histories: dict[object, _History] = {}

    def to_deliver(self, parameter_set: ParameterSet, content: Content) -> list[ParameterSet]:
        """The sets to deliver now that this one has arrived."""
        history = self._histories.get(content.transmitter)
        if history is None:
            history = self._histories[content.transmitter] = _History(set())
        key = (content.digest, content.status)
        if parameter_set.layout.kind.is_further:
            return self._further_to_deliver(parameter_set, content, history)
        if key not in history.delivered:
            sets = self._pending_return(history)
            return [*sets, self._deliver(parameter_set, content, history)]
        history.returned = None
        if content.status != history.status:
            if "transmit_time" not in parameter_set.values:
                history.returned = parameter_set, content
            elif (*key, parameter_set.transmit_time) not in history.delivered:
                return [self._deliver(parameter_set, content, history)]
        self._counts.repeated_sets += 1
        return []

    def _further_to_deliver(
        self, parameter_set: ParameterSet, content: Content, history: _History
    ) -> list[ParameterSet]:
        """A return to earlier values is news if a sender makes it, but not if one lags behind."""
        key = (content.digest, content.status)
        sender = f"{parameter_set.satellite} {parameter_set.source}"
        has_changed = history.last_by_sender.get(sender, key) != key
        history.last_by_sender[sender] = key
        is_return = (
            has_changed and history.last != key and "time_of_week" not in parameter_set.values
        )
        if is_return and "transmit_time" in parameter_set.values:
            is_return = (*key, parameter_set.transmit_time) not in history.delivered
        span = _span_from_sending(parameter_set)
        is_renewal = history.last == key and history.is_renewed_by(span)
        if key in history.delivered and not is_return and not is_renewal:
            self._counts.repeated_sets += 1
            return []
        history.last, history.valid_span = key, span
        return [self._deliver(parameter_set, content, history)]

    def is_known(self, content: Content) -> bool:
        """Whether a set of this content would be a repeat, and would change no status."""
        history = self._histories.get(content.transmitter)
        if history is None or history.status != content.status:
            return False
        return (content.digest, content.status) in history.delivered

    def mark_delivered(self, content: Content) -> None:
        """Take a content as delivered, since a set that was delivered holds all of it."""
        self._histories[content.transmitter].delivered.add((content.digest, content.status))

    def finish(self) -> list[ParameterSet]:
        """The returns to an earlier status with which the input ends."""
        sets = []
        for history in self._histories.values():
            sets += self._pending_return(history)
        return sets

    def _pending_return(self, history: _History) -> list[ParameterSet]:
        if history.returned is None:
            return []
        self._counts.repeated_sets -= 1
        return [self._deliver(*history.returned, history)]

    def _deliver(
        self, parameter_set: ParameterSet, content: Content, history: _History
    ) -> ParameterSet:
        history.delivered.add((content.digest, content.status))
        if "transmit_time" in parameter_set.values:
            history.delivered.add((content.digest, content.status, parameter_set.transmit_time))
        history.status = content.status
        history.returned = None
        return parameter_set


class RepeatedFrames:
    """Recognises frames that pass through and are equal in every bit to an earlier one."""

    def __init__(self) -> None:
        self._seen: set[tuple[str, bytes]] = set()

    def is_new(self, parameter_set: ParameterSet) -> bool:
        key = (
            parameter_set.spec.fingerprint,
            _digest([*parameter_set.raw.values(), *parameter_set.given.values()]),
        )
        if key in self._seen:
            return False
        if len(self._seen) < _REMEMBERED_OTHER_FRAMES:
            self._seen.add(key)
        return True


def in_sending_order(sets: Iterable[ParameterSet]) -> list[ParameterSet]:
    """Each distinct set once, in the order of first sending, and each return to an earlier status.

    Sets whose frames carry no transmit time keep their places.
    """
    ordered = list(sets)
    places = [index for index, parameter_set in enumerate(ordered) if _is_dated(parameter_set)]
    by_time = sorted(
        (ordered[index] for index in places), key=lambda parameter_set: parameter_set.transmit_time
    )
    for place, parameter_set in zip(places, by_time, strict=True):
        ordered[place] = parameter_set
    repeats = Repeats(DecodeCounts())
    distinct = []
    for parameter_set in ordered:
        if parameter_set.kind == OTHER:
            distinct.append(parameter_set)
        else:
            distinct += repeats.to_deliver(parameter_set, content_of(parameter_set))
    return distinct + repeats.finish()


def _is_dated(parameter_set: ParameterSet) -> bool:
    return parameter_set.kind != OTHER and "transmit_time" in parameter_set.values
