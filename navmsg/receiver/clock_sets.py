"""A satellite's clock sets, and the one that a receiver holds at each time."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.models.clock import CLOCK_TERMS, clock_offsets
from navmsg.receiver.health import Span, Verdict

NO_SET = -1
"""In place of a set's index, for a time at which no set may be used."""

_NEVER: Span = (0, -1)
_ABSENT_TERMS = dict.fromkeys(CLOCK_TERMS, 0.0) | {"has_clock": 1.0}

ValuesOf = Callable[[ParameterSet], Mapping[str, float]]


class HeldClocks:
    """The clock sets of one satellite and one spec, each with the span in which it may be used.

    A set goes on the air at its reference time and replaces all earlier ones. So there is no
    clock once the newest has expired or says that it has none, whatever an older one would give.

    in_place: gives, for a set, the values that stand in for its own.
    """

    def __init__(self, verdicts: Iterable[Verdict], in_place: ValuesOf | None = None) -> None:
        self._verdicts = sorted(verdicts, key=lambda verdict: verdict.set.reference_time)
        self._in_place = in_place
        self.sets = [verdict.set for verdict in self._verdicts]
        self._references = np.array([clock.reference_time for clock in self.sets], dtype=np.int64)
        spans = np.array([verdict.span or _NEVER for verdict in self._verdicts], dtype=np.int64)
        self._usable_from, self._usable_until = spans.reshape(-1, 2).T

    def with_values(self, in_place: ValuesOf) -> "HeldClocks":
        """The same sets with other values, such as those from before quantising."""
        return HeldClocks(self._verdicts, in_place)

    def choose(self, times: Ints) -> Ints:
        """For each time in GPS ns, in any order, the index of the set to use, or NO_SET."""
        if not self.sets:
            return np.full(len(times), NO_SET)
        newest = np.maximum(self._references.searchsorted(times, side="right") - 1, 0)
        return np.where(self.is_usable(newest, times), newest, NO_SET)

    def is_usable(self, chosen: Ints, times: Ints) -> Mask:
        """Whether a receiver that still holds the set `chosen[k]` may use it at `times[k]`."""
        usable = chosen != NO_SET
        held, at = chosen[usable], times[usable]
        usable[usable] = (self._usable_from[held] <= at) & (at <= self._usable_until[held])
        return usable

    def offsets(self, times: Ints, chosen: Ints | None = None) -> Floats:
        """In s, without the periodic relativistic term; NaN where there is no clock.

        chosen: the set for each time, valid or not, if it is not that of `choose`.
        """
        if chosen is None:
            chosen = self.choose(times)
        served = chosen != NO_SET
        elapsed = (times[served] - self._references[chosen[served]]) / SECOND
        offsets = np.full(len(times), np.nan)
        offsets[served] = clock_offsets(self._columns, chosen[served], elapsed)
        return offsets

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        rows = [clock.values for clock in self.sets]
        if in_place := self._in_place:
            rows = [{**clock.values, **in_place(clock)} for clock in self.sets]
        return {
            name: np.array([row.get(name, absent) for row in rows], dtype=float)
            for name, absent in _ABSENT_TERMS.items()
        }
