"""Placing RTCM ephemerides in time.

They do not say when they were sent. Their week should be that of sending, but many receivers give
that of toe, and around the end of a week the two differ.
"""

from collections.abc import Callable
from typing import NamedTuple

from navmsg.codec.building import build_set
from navmsg.codec.captures import WholeSet
from navmsg.codec.gnss.usage import span_of_use
from navmsg.codec.spec import Spec
from navmsg.errors import advice, count, warn
from navmsg.formats.messages import rtcm, rtcm_glonass
from navmsg.formats.messages.packets import LogState
from navmsg.geo.time import DAY, SECOND, WEEK

_MOST_WAITING = 1000  # ephemerides that wait for the stream's first time
_ROLLOVER = 1024 * WEEK
_CLOSE = 2 * DAY  # a date this close to one of two weeks' toe chooses that week


class _PossibleToes(NamedTuple):
    stated: int  # in the week that the message gives
    adjacent: int | None  # in the week beside it, if the set is on the air in both


def _cyclic_difference(time: int, other: int, cycle: int) -> int:
    """time − other, within half a cycle of zero."""
    return (time - other + cycle // 2) % cycle - cycle // 2


def _on_the_air(ephemeris: rtcm.Ephemeris, toe: int) -> tuple[int, int]:
    spec = ephemeris.spec
    first, last = span_of_use(spec.name, spec.validity_s, ephemeris.raw)
    return toe + round(first * SECOND), toe + round(last * SECOND)


def _possible_toes(ephemeris: rtcm.Ephemeris) -> _PossibleToes:
    week_start = ephemeris.spec.time.at(ephemeris.week, 0)
    toe = week_start + round(ephemeris.spec.fields["toe"].to_value(ephemeris.raw["toe"]) * SECOND)
    first, last = _on_the_air(ephemeris, toe)
    if first < week_start:
        return _PossibleToes(toe, toe + WEEK)
    if last > week_start + WEEK:
        return _PossibleToes(toe, toe - WEEK)
    return _PossibleToes(toe, None)


def _close_to(time: int | None, toes: _PossibleToes) -> int | None:
    """The toe that lies close to a time, if one does. Either may have a ten-bit week."""
    if time is None:
        return None
    for toe in toes:
        if toe is not None and abs(_cyclic_difference(toe, time, _ROLLOVER)) < _CLOSE:
            return toe
    return None


class RtcmReader:
    """Turns the RTCM packets of a log into sets. `near` is the user's date, in GPS nanoseconds."""

    def __init__(self, specs: Callable[[str], Spec], log: LogState, near: int | None) -> None:
        self._specs = specs
        self._log = log
        self._near = near
        self._time_of_week: int | None = None  # of the last observations
        self._sure_toe: int | None = None  # the last that could lie in only one week
        self._last_sent: dict[tuple[str, str], int] = {}  # by spec and satellite
        self._waiting: list[rtcm.Ephemeris] = []
        self._guessed: set[tuple[str, int]] = set()  # satellites and toes

    def read_packet(self, packet: bytes) -> list[WholeSet]:
        number = rtcm.message_number(packet)
        counts = self._log.counts
        if number == rtcm_glonass.MESSAGE:  # it states its own time of sending
            glonass_set = rtcm_glonass.ephemeris(packet, self._specs)
            if glonass_set:
                counts.frames += 1
                return [WholeSet(glonass_set, self._log.time)]
            counts.rejected_frames += 1
        elif number not in rtcm.EPHEMERIDES:
            counts.pass_over(rtcm.message_name(number))
            self._note_time(packet)
        elif ephemeris := rtcm.ephemeris(packet, self._specs):
            counts.frames += 1
            self._waiting.append(ephemeris)
        else:
            counts.rejected_frames += 1
        has_time = self._log.time is not None or self._time_of_week is not None
        return self._release() if has_time or len(self._waiting) >= _MOST_WAITING else []

    def finish(self, source: str) -> list[WholeSet]:
        sets = self._release()
        if self._guessed:
            warn(
                f"{source}: {count(len(self._guessed), 'RTCM set')} from around the end of a week,"
                " and no time to settle which; the week in the message is taken for that of toe"
                + advice("--near", "give the day with --near", "give the day with near=")
            )
        return sets

    def _note_time(self, packet: bytes) -> None:
        log = self._log
        log.time = rtcm.whole_time(packet) or log.time
        epoch = rtcm.time_of_week(packet)
        if epoch is not None:
            self._time_of_week = epoch
            if log.time is not None:
                log.time += _cyclic_difference(epoch, log.time, WEEK)

    def _release(self) -> list[WholeSet]:
        waiting, self._waiting = self._waiting, []
        for ephemeris in waiting:
            toes = _possible_toes(ephemeris)
            if toes.adjacent is None:
                self._sure_toe = toes.stated
        return [self._dated(ephemeris) for ephemeris in waiting]

    def _dated(self, ephemeris: rtcm.Ephemeris) -> WholeSet:
        spec, satellite, _, raw = ephemeris
        sent = self._time_of_sending(ephemeris, self._toe(ephemeris))
        if sent < 0:  # the week before a ten-bit week of 0
            sent += _ROLLOVER
        return WholeSet(build_set(spec, raw, satellite, sent), self._log.time)

    def _toe(self, ephemeris: rtcm.Ephemeris) -> int:
        toes = _possible_toes(ephemeris)
        if toes.adjacent is None:
            return toes.stated
        for time in (self._log.time, self._sure_toe):
            if (toe := _close_to(time, toes)) is not None:
                return toe
        by_date = _close_to(self._near, toes)
        if self._time_of_week is None:
            if by_date is None:
                self._guessed.add((ephemeris.satellite, toes.stated))
            return toes.stated if by_date is None else by_date
        week_start = ephemeris.spec.time.at(ephemeris.week, 0)
        now = week_start + (self._time_of_week - week_start) % WEEK
        if abs(toes.stated - now) < WEEK // 2:  # sent in the week of its toe
            self._sure_toe = toes.stated
            return toes.stated
        return toes.adjacent if by_date is None else by_date

    def _time_of_sending(self, ephemeris: rtcm.Ephemeris, toe: int) -> int:
        """The stream's time. Without one, the start of the set's use, in the stream's order."""
        now = self._time_of_week if self._log.time is None else self._log.time
        if now is not None:
            return toe + _cyclic_difference(now, toe, WEEK)
        key = ephemeris.spec.name, ephemeris.satellite
        first, last = _on_the_air(ephemeris, toe)
        before = self._last_sent.get(key, first)
        self._last_sent[key] = before if first <= before <= last else first
        return self._last_sent[key]
