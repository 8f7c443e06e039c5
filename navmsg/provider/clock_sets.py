"""The sets of a clock that has a message of its own: their times, integers and issue."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.layout import SetLayout, UnfitValue
from navmsg.codec.sets import ParameterSet
from navmsg.errors import FitError, RangeError, advice, count, warn
from navmsg.fitting.quantiser.rounding import raw_within
from navmsg.fitting.results import CLOCK_JUMP, CLOCK_OUT_OF_RANGE, FittedSets, Flag, tally
from navmsg.geo.time import SECOND, format_duration, format_time, parse_duration
from navmsg.models.clock import CLOCK_TERMS
from navmsg.provider.ephemeris_values import unknown_term_raw
from navmsg.provider.given_values import raw_in_force
from navmsg.provider.issuing import issue_set, reference_up_to
from navmsg.provider.request import FitRequest

_UPDATES_VALID = 3  # so that a set outlasts the wait for the next, and its loss
_MOST_SETS = 10**6  # of one satellite


class ClockTiming(NamedTuple):
    """In nanoseconds."""

    update: int
    validity: int


def clock_timing(request: FitRequest) -> ClockTiming | None:
    """None for a spec without clock sets. It is an error if the spec cannot follow the request."""
    spec, update = request.spec, request.operation.clock_update
    if spec.clock_kind is None:
        if update is None:
            return None
        remedy = advice(
            "--upload",
            "leave --clock-update out and shorten --upload",
            library="leave clock_update out and shorten upload",
        )
        raise FitError(
            f"{spec.name} has no clock set of its own (as leo-pnt has), so its clock can be renewed"
            f" only with its orbit{remedy}"
        )
    layout = spec.layouts[spec.clock_kind]
    assert spec.clock_update_s is not None  # every spec with a clock set has one
    update = update or parse_duration(spec.clock_update_s)
    toc_step = round(layout.carriers["time_of_week"].step * SECOND)
    if toc_step and update % toc_step:
        raise FitError(
            f"{spec.name} states a clock's time in steps of {format_duration(toc_step)}, and a"
            f" clock update every {format_duration(update)} is no multiple of that"
        )
    validity = _validity(layout, update)
    if validity < update:
        raise FitError(
            f"a clock set of {spec.name} is valid for {format_duration(validity)} at most, which is"
            f" less than a clock update of {format_duration(update)}"
        )
    return ClockTiming(update, validity)


def _validity(layout: SetLayout, update: int) -> int:
    stated = layout.carriers.get("validity")
    if stated is None:
        return round((layout.kind.validity_s or 0) * SECOND)
    wanted_s = max(_UPDATES_VALID * update / SECOND, stated.step)
    return round(float(stated.to_value(raw_within(stated, wanted_s))) * SECOND)


def warn_of_lost_clocks(sets: FittedSets, source: str) -> None:
    if flags := sets.lost_clocks:
        first = flags[0]
        detail = f": {first.detail}" if first.detail else ""
        warn(
            f"{source}: {count(len(flags), 'clock update')} gave no clock ({tally(flags)}), the"
            f" first of {first.satellite} at {format_time(first.start)}{detail}"
        )


@dataclass
class ClockSets:
    """Adds one satellite's clock sets to a result, in the order of their times."""

    request: FitRequest
    timing: ClockTiming
    satellite: str
    result: FittedSets
    _last: ParameterSet | None = None  # the newest, unless it was withdrawn
    _unknown_raw: dict[str, int] = field(default_factory=dict)

    @property
    def _layout(self) -> SetLayout:
        spec = self.request.spec
        return spec.layouts[str(spec.clock_kind)]

    def times(self, spans: Iterable[tuple[int, int]]) -> list[int]:
        """The toc of each set that serves some spans: the multiples of the update."""
        update, spec = self.timing.update, self.request.spec
        runs = [range(start - start % update, stop, update) for start, stop in spans]
        if (total := sum(map(len, runs))) > _MOST_SETS:
            raise FitError(f"a clock every {format_duration(update)} would make {total} sets")
        kind = self._layout.kind.name
        return sorted({reference_up_to(spec, kind, time) for run in runs for time in run})

    def add(self, toc: int, times: Ints, clocks: Floats, degree: int = 2) -> ParameterSet | None:
        """The set whose polynomial follows `clocks`, in s. If its fields cannot, as `lose`."""
        try:
            floats, raw = self._polynomial((times - toc) / SECOND, clocks, degree)
            self._last = self._issue(toc, raw | self._flag("has_clock", 1), floats)
        except (UnfitValue, RangeError) as error:
            return self.lose(toc, CLOCK_OUT_OF_RANGE, str(error))
        return self._last

    def lose(self, toc: int, cause: str, detail: str = "") -> ParameterSet | None:
        """Count an update that has no clock. Returns the set that withdraws the last, if any.

        After a jump the last set is wrong, so it is withdrawn even at the price of ill health.
        """
        flag = Flag(self.satellite, toc, toc + self.timing.update, cause, detail)
        self.result.lost_clocks.append(flag)
        notice = self._flag("has_clock", 0)
        if not notice and cause == CLOCK_JUMP:
            notice = self._flag("health", 1)
        if self._last is None or not notice:
            return None
        self._last = None
        zeros = {self._layout.carriers[term].name: self._zero_raw(term) for term in self._terms}
        return self._issue(toc, zeros, {}, notice)

    @property
    def _terms(self) -> dict[str, int]:
        """Those that the set carries, each with its power of time."""
        carriers = self._layout.carriers
        return {term: power for power, term in enumerate(CLOCK_TERMS) if term in carriers}

    def _zero_raw(self, term: str) -> int:
        return raw_within(self._layout.carriers[term], 0.0)

    def _flag(self, parameter: str, value: int) -> dict[str, int]:
        carrier = self._layout.carriers.get(parameter)
        return {carrier.name: carrier.nearest_raw(value)} if carrier else {}

    def _polynomial(
        self, elapsed: Floats, clocks: Floats, degree: int
    ) -> tuple[dict[str, float], dict[str, int]]:
        """The floats, and the integers by field.

        The highest term is rounded first, and the lower ones take up its error. For af2 that
        includes an excess over its range.
        """
        carriers = self._layout.carriers
        free = {term: power for term, power in self._terms.items() if power <= degree}
        floats = dict.fromkeys(self._terms, 0.0) | _fit(elapsed, clocks, free)
        raw = {carriers[term].name: self._zero_raw(term) for term in self._terms}
        while free:
            coefficients = _fit(elapsed, clocks, free)
            term, power = free.popitem()
            carrier, value = carriers[term], coefficients[term]
            rounded = raw_within(carrier, value) if term == "af2" else carrier.nearest_raw(value)
            raw[carrier.name] = rounded
            clocks = clocks - carrier.to_value(rounded) * elapsed**power
        return floats, raw

    def _given_raw(self, toc: int) -> dict[str, int]:
        """Group delays and the like, from the user's values."""
        layout, spec = self._layout, self.request.spec
        given = raw_in_force(self.request.given_values.of(layout.kind.name), self.satellite, toc)
        for name, carrier in layout.carriers.items():
            is_term = name in SATELLITE_TERMS and not carrier.is_own
            if is_term and carrier.name not in given and carrier.name not in self._unknown_raw:
                self._unknown_raw[carrier.name] = unknown_term_raw(spec, carrier)
        return self._unknown_raw | given

    def _issue(
        self,
        toc: int,
        raw: dict[str, int],
        floats: dict[str, float],
        notice: dict[str, int] | None = None,
    ) -> ParameterSet:
        if validity := self._layout.carriers.get("validity"):
            raw = raw | {validity.name: validity.nearest_raw(self.timing.validity / SECOND)}
        issued = issue_set(
            self.request.spec,
            self._layout.kind.name,
            raw | self._given_raw(toc) | (notice or {}),
            sender=self.satellite,
            subject=self.satellite,
            sent=toc,
            reference=toc,
            serial=toc // self.timing.update,
        )
        self.result.append(issued)
        self.result.floats.append({**issued.values, **floats})
        return issued


def _fit(elapsed: Floats, clocks: Floats, powers: dict[str, int]) -> dict[str, float]:
    """Least squares about the first value, since an offset of milliseconds would cost digits."""
    scale = max(float(np.abs(elapsed).max()), 1.0)
    exponents = np.array(list(powers.values()))
    design = (elapsed[:, None] / scale) ** exponents
    scaled, *_ = np.linalg.lstsq(design, clocks - clocks[0])
    coefficients = dict(zip(powers, (scaled / scale**exponents).tolist(), strict=True))
    coefficients["af0"] += float(clocks[0])
    return coefficients
