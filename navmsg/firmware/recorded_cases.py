"""Cases from the sets of a recording."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from navmsg.codec.composing import frame_raw
from navmsg.codec.layout import EPHEMERIS, OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, count, warn
from navmsg.firmware.cases import REJECT, Case
from navmsg.firmware.clock_cases import clock_case
from navmsg.firmware.given_cases import frame_pair, stream_case, time_cases
from navmsg.firmware.meaning_cases import almanac_case
from navmsg.firmware.meaning_context import families_of
from navmsg.firmware.reference_assembly import SentFrame, assembled
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS

_SHARES_OF_SPAN = (0.03, 0.55, 0.97)
_ALMANAC_AGE = 600 * SECOND


class _Recording:
    def __init__(self, spec: Spec, source: str) -> None:
        self._spec = spec
        self._source = source
        self._messages = {message.name: message for message in spec.messages}
        self._needs = [kind.name for kind in MODELS[spec.model].needs]
        self._needed: dict[tuple[str, int, int], ParameterSet] = {}
        almanacs = families_of(spec).get("almanac")
        self._almanac_kinds = {kind.name for kind in almanacs.kinds} if almanacs else set()
        self.used = 0
        self.omissions = Counter[str]()

    def cases(self, sets: list[ParameterSet]) -> Iterator[Case]:
        for each in sets:
            if each.kind in self._needs:
                self._needed[each.kind, each.reference_time, each.issue] = each
        for number, each in enumerate(sets, 1):
            yield from self._set_cases(f"{self._source}, set {number}", each)

    def _set_cases(self, place: str, recorded: ParameterSet) -> Iterator[Case]:
        if "clock_message" in recorded.given:
            self.omissions["no case, as the clock came in a message that the spec lacks"] += 1
            return
        self.used += 1
        name = f"{place} ({recorded.kind} {recorded.subject}".rstrip() + ")"
        messages = [self._messages[view.name] for view in recorded.layout.messages]
        frames = [SentFrame(message, frame_raw(recorded, message)) for message in messages]
        for frame in frames:
            yield from frame_pair(name, frame)
        yield stream_case(self._spec, name, frames)
        if all(kind != recorded.kind for kind, _ in assembled(self._spec, frames)):
            self.omissions["no values, as the frames make no set by the document's rules"] += 1
        elif recorded.kind == EPHEMERIS:
            yield from self._position_cases(name, recorded)
        elif recorded.is_clock:
            first, last = recorded.valid_span
            yield clock_case(name, recorded, (first + last) // 2)
        elif recorded.kind in self._almanac_kinds and "time_of_week" in recorded.values:
            yield almanac_case(name, recorded, recorded.reference_time + _ALMANAC_AGE)

    def _position_cases(self, name: str, ephemeris: ParameterSet) -> Iterator[Case]:
        # No request can state a validity that travels outside the message.
        given = {key: value for key, value in ephemeris.given.items() if key != "validity"}
        ephemeris = replace(ephemeris, given=given)
        if "time_of_week" not in ephemeris.values:
            self.omissions["no position, for want of a date or an epoch"] += 1
            return
        keys = [(kind, ephemeris.reference_time, ephemeris.issue) for kind in self._needs]
        if not all(key in self._needed for key in keys):
            self.omissions[f"no position, for want of {' or '.join(self._needs)}"] += 1
            return
        sets = [*(self._needed[key] for key in keys), ephemeris]
        cases = list(time_cases(name, sets, _SHARES_OF_SPAN))
        if ephemeris.healthy and any(case.reply == REJECT for case in cases):
            self.omissions["no position, as the orbit is not possible"] += 1
            return
        yield from cases


def recorded_cases(spec: Spec, source: str, sets: Iterable[ParameterSet]) -> tuple[list[Case], int]:
    """The cases, with each request once, and how many sets gave them."""
    own_sets = [each for each in sets if each.spec == spec and each.kind != OTHER]
    recording = _Recording(spec, source)
    by_request: dict[str, Case] = {}
    for case in recording.cases(own_sets):
        by_request.setdefault(case.request, case)
    for omission, number in recording.omissions.items():
        warn(f"{source}: {count(number, 'set')}: {omission}")
    if not by_request:
        raise NavmsgError(f"{source}: it has no set of {spec.name} to make a case from")
    return list(by_request.values()), recording.used
