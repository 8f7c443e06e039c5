"""The header line LEAP SECONDS, and the same four numbers in a set of UTC parameters."""

from bisect import bisect_left
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.codec.time_system import WEEK_ZERO
from navmsg.errors import NavmsgError
from navmsg.geo.time import DAY, SECOND, WEEK, gps_minus_utc

_WIDTH = 6  # of each number
_DAYS = range(1, 8)
_SHORT_WEEK_CYCLE = 256  # most signals send the week of the leap second in 8 bits


class LeapSeconds(NamedTuple):
    """In GPS time, whatever system told them."""

    now: int  # s: GPS − UTC
    after: int  # s: the same after the event, which may be past
    week: int
    day: int  # from 1 for Sunday; the event is at its end

    @classmethod
    def at(cls, time: int) -> "LeapSeconds":
        """By navmsg's table, with the last event before a GPS time."""
        today = time // DAY
        now = gps_minus_utc(today)
        first_day = bisect_left(range(today + 1), now, key=gps_minus_utc)
        week, weekday = divmod(max(first_day - 1, 0), len(_DAYS))
        return cls(now, now, week, _DAYS[weekday])

    @classmethod
    def of_line(cls, text: str, time: int) -> "LeapSeconds":
        """From the header of a file of that GPS time. All but the first number may be missing."""
        cells = [text[k * _WIDTH : (k + 1) * _WIDTH].strip() for k in range(len(cls._fields))]
        try:
            now, after, week, day = (int(cell or 0) for cell in cells)
        except ValueError:
            raise NavmsgError(f"{text.strip()!r} are no leap seconds") from None
        known = cls.at(time)
        if not now:
            return known
        states_event = bool(after and week)
        bdt_weeks, bdt_lag = divmod(WEEK_ZERO["BDT"], WEEK)
        lag_s = bdt_lag // SECOND
        if "BD" in text or now + lag_s == known.now:  # some of BeiDou's files do not say so
            now, after, week, day = now + lag_s, after + lag_s, week + bdt_weeks, day + 1
        if not states_event or day not in _DAYS:
            return known._replace(now=now, after=now)
        return cls(now, after, week, day)._with_whole_week(time)

    @classmethod
    def of_set(cls, utc: ParameterSet, time: int) -> "LeapSeconds":
        """From UTC parameters of about that GPS time."""
        weeks, lag = divmod(utc.spec.time.week_zero, WEEK)
        lag_s = lag // SECOND
        now, after, week, day = (int(utc.values[name]) for name in PARAMETERS)
        return cls(now + lag_s, after + lag_s, week + weeks, day)._with_whole_week(time)

    def _with_whole_week(self, time: int) -> "LeapSeconds":
        """That of the last event if the low bits agree, and else the nearest that has them."""
        last = self.at(time).week
        if self.now == self.after and (self.week - last) % _SHORT_WEEK_CYCLE == 0:
            return self._replace(week=last)
        earliest = time // WEEK - _SHORT_WEEK_CYCLE // 2
        return self._replace(week=earliest + (self.week - earliest) % _SHORT_WEEK_CYCLE)

    def raw(self, spec: SpecData, kind: str) -> dict[str, int]:
        """The integers of a spec's UTC parameters, which count in its own time system."""
        weeks, lag = divmod(spec.time.week_zero, WEEK)
        lag_s = lag // SECOND
        values = (self.now - lag_s, self.after - lag_s, self.week - weeks, self.day)
        raw = {}
        for name, value in zip(PARAMETERS, values, strict=True):
            field = spec.layouts[kind].carriers[name]
            if name == "leap_week":
                raw[field.name] = field.rolled_over(round(field.to_steps(value)))
            else:
                raw[field.name] = field.nearest_raw(value)
        return raw

    def line(self) -> str:
        return "".join(f"{number:{_WIDTH}d}" for number in self)


PARAMETERS = ("leap_seconds", "leap_seconds_after", "leap_week", "leap_day")
"""Of a set, in the order of the line."""
