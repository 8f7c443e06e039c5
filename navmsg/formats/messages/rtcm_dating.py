"""Placing RTCM ephemerides in time.

They do not say when they were sent. Their week should be that of sending, but many receivers give
that of toe, and around the end of a week the two differ.
"""

from collections.abc import Callable

from navmsg.codec.building import build_set
from navmsg.codec.captures import WholeSet
from navmsg.codec.spec import Spec
from navmsg.codec.usage import span_of_use
from navmsg.errors import advice, count, warn
from navmsg.formats.messages import rtcm
from navmsg.formats.messages.packets import LogState
from navmsg.geo.time import DAY, SECOND, WEEK

_MOST_WAITING = 1000  # ephemerides that wait for the stream's first time
_ROLLOVER = 1024 * WEEK
_CLOSE = 2 * DAY  # a date this close to one of two weeks' toe chooses that week


def _cyclic_difference(time: int, other: int, cycle: int) -> int:
    return (time - other + cycle // 2) % cycle - cycle // 2


def _on_the_air(ephemeris: rtcm.Ephemeris, toe: int) -> tuple[int, int]:
    spec = ephemeris.spec
    first, last = span_of_use(spec.name, spec.validity_s, ephemeris.raw)
    return toe + round(first * SECOND), toe + round(last * SECOND)


def _possible_toes(ephemeris: rtcm.Ephemeris) -> list[int]:
    """The toe in the message's week, and then any in the week beside it that it may mean."""
    week_start = ephemeris.week * WEEK
    toe = week_start + round(ephemeris.spec.fields["toe"].to_value(ephemeris.raw["toe"]) * SECOND)
    first, last = _on_the_air(ephemeris, toe)
    if first < week_start:
        return [toe, toe + WEEK]
    return [toe, toe - WEEK] if last > week_start + WEEK else [toe]


def _close_to(time: int | None, toes: list[int]) -> int | None:
    """The toe that lies close to a time, if one does. Either may have a ten-bit week."""
    if time is None:
        return None
    return next((t for t in toes if abs(_cyclic_difference(t, time, _ROLLOVER)) < _CLOSE), None)


class RtcmReader:
    """Turns the RTCM packets of a log into sets. `near` is the user's date, in GPS nanoseconds."""

    def __init__(self, specs: Callable[[str], Spec], log: LogState, near: int | None) -> None:
        self._specs, self._log, self._near = specs, log, near
        self._time_of_week: int | None = None  # of the last observations
        self._sure_toe: int | None = None  # the last that could lie in only one week
        self._last_sent: dict[tuple[str, str], int] = {}
        self._waiting: list[rtcm.Ephemeris] = []
        self._guessed: set[tuple[str, int]] = set()

    def read_packet(self, packet: bytes) -> list[WholeSet]:
        number, counts = rtcm.message_number(packet), self._log.counts
        if number not in rtcm.EPHEMERIDES:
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
        log, epoch = self._log, rtcm.time_of_week(packet)
        log.time = rtcm.whole_time(packet) or log.time
        if epoch is not None:
            self._time_of_week = epoch
            if log.time is not None:
                log.time += _cyclic_difference(epoch, log.time, WEEK)

    def _release(self) -> list[WholeSet]:
        waiting, self._waiting = self._waiting, []
        for ephemeris in waiting:
            if len(candidates := _possible_toes(ephemeris)) == 1:
                self._sure_toe = candidates[0]
        return [self._dated(ephemeris) for ephemeris in waiting]

    def _dated(self, ephemeris: rtcm.Ephemeris) -> WholeSet:
        spec, satellite, _, raw = ephemeris
        sent = self._time_of_sending(ephemeris, self._toe(ephemeris))
        if sent < 0:  # the week before a ten-bit week of 0
            sent += _ROLLOVER
        return WholeSet(build_set(spec, raw, satellite, sent), self._log.time)

    def _toe(self, ephemeris: rtcm.Ephemeris) -> int:
        toes = _possible_toes(ephemeris)
        if len(toes) == 1:
            return toes[0]
        for time in (self._log.time, self._sure_toe):
            if (toe := _close_to(time, toes)) is not None:
                return toe
        by_date = _close_to(self._near, toes)
        if self._time_of_week is None:
            if by_date is None:
                self._guessed.add((ephemeris.satellite, toes[0]))
            return toes[0] if by_date is None else by_date
        now = ephemeris.week * WEEK + self._time_of_week
        if abs(toes[0] - now) < WEEK // 2:  # sent in the week of its toe
            self._sure_toe = toes[0]
            return toes[0]
        return toes[1] if by_date is None else by_date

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
