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
from navmsg.firmware.meaning_cases import almanac_case, ionosphere_case, offset_case, utc_case
from navmsg.firmware.meaning_context import families_of
from navmsg.firmware.reference_assembly import SentFrame, assembled
from navmsg.firmware.set_shapes import own_integers
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS

_SHARES_OF_SPAN = (0.03, 0.55, 0.97)
_AGE = 600 * SECOND  # of a further set when it is used
_DATED_CASES = {"almanac": almanac_case, "utc": utc_case, "time_offset": offset_case}
_NOON_S = 43_200.0
_SIGHT = (30, 20, 210, 25)  # latitude, longitude, azimuth and elevation in degrees


class _Recording:
    def __init__(self, spec: Spec, source: str) -> None:
        self._spec = spec
        self._source = source
        self._messages = {message.name: message for message in spec.messages}
        self._needs = [kind.name for kind in MODELS[spec.model].needs]
        self._needed: dict[tuple[str, int, int], ParameterSet] = {}
        self._families = [
            (family.name, kind.name)
            for family in families_of(spec).values()
            for kind in family.kinds
        ]
        self.used = 0
        self.omissions = Counter[str]()

    def cases(self, sets: list[ParameterSet]) -> Iterator[Case]:
        for each in sets:
            if each.kind in self._needs:
                self._needed[each.kind, each.reference_time, each.issue] = each
        for number, each in enumerate(sets, 1):
            yield from self._set_cases(f"{self._source}, set {number}", each)

    def _frames(self, recorded: ParameterSet) -> list[SentFrame]:
        messages = [self._messages[view.name] for view in recorded.layout.messages]
        return [SentFrame(message, frame_raw(recorded, message)) for message in messages]

    def _is_last_of_its_kind(self, recorded: ParameterSet) -> bool:
        """Among the sets of its own frames. A request is about that one."""
        last_of_kinds = dict(assembled(self._spec, self._frames(recorded)))
        return last_of_kinds.get(recorded.kind) == own_integers(recorded)

    def _set_cases(self, place: str, recorded: ParameterSet) -> Iterator[Case]:
        if "clock_message" in recorded.given:
            self.omissions["no case, as the clock came in a message that the spec lacks"] += 1
            return
        self.used += 1
        name = f"{place} ({recorded.kind} {recorded.subject}".rstrip() + ")"
        frames = self._frames(recorded)
        for frame in frames:
            yield from frame_pair(name, frame)
        yield stream_case(self._spec, name, frames)
        if not self._is_last_of_its_kind(recorded):
            self.omissions["not evaluated, as not the last of its kind that its frames make"] += 1
        elif recorded.kind == EPHEMERIS:
            yield from self._position_cases(name, recorded)
        elif recorded.is_clock:
            first, last = recorded.valid_span
            yield clock_case(name, recorded, (first + last) // 2)
        else:
            yield from self._meaning_cases(name, recorded)

    def _meaning_cases(self, name: str, recorded: ParameterSet) -> Iterator[Case]:
        if ("klobuchar", recorded.kind) in self._families:
            yield ionosphere_case(name, recorded, _NOON_S, _SIGHT)
        for family, dated_case in _DATED_CASES.items():
            if (family, recorded.kind) in self._families and "time_of_week" in recorded.values:
                yield dated_case(name, recorded, recorded.reference_time + _AGE)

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
