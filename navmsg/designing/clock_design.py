"""The ranges and steps of af0, af1 and af2, for a stated error of their rounding."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import statistics
from navmsg.catalog import spec_from_text
from navmsg.codec.language.spec_writer import format_spec
from navmsg.codec.layout import MAX_DATA_BITS, SET_PARAMETERS, Field
from navmsg.codec.spec import Spec
from navmsg.designing.designer import MIN_BITS
from navmsg.designing.field_ranges import step_at_least
from navmsg.errors import FitError, NavmsgError, NavmsgWarning, RangeError, count
from navmsg.fitting.clocks.set_clocks import clock_powers, fit_clocks
from navmsg.fitting.results import CLOCK_OUT_OF_RANGE, Flag, tally
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND
from navmsg.models.clock import CLOCK_TERMS
from navmsg.provider.request import FitRequest
from navmsg.scoring.round_trip import Conditions, score_round_trip

_POWERS = {term: power for power, term in enumerate(CLOCK_TERMS)}
_LEAST_LIMIT = 0.1  # of the error: what a term must be able to add, even if it is always zero
_LARGEST_LIMIT = 1.0  # s, s/s or s/s²


@dataclass(frozen=True)
class ClockGoal:
    error: float  # m: the most that rounding may add to a range, anywhere in the window
    limits: Sequence[float] | None  # s, s/s and s/s², of the terms that the spec carries

    def __post_init__(self) -> None:
        if not 0 < self.error < math.inf:
            raise NavmsgError(f"the clock error must be a length above zero, not {self.error}")
        if not all(0 < limit <= _LARGEST_LIMIT for limit in self.limits or ()):
            raise NavmsgError(
                f"the clock limits must be above 0 and at most {_LARGEST_LIMIT:g}, in s, s/s and"
                f" s/s^2, not {self.limits}"
            )

    def check_suits(self, terms: Sequence[str], spec_name: str) -> None:
        if not terms:
            raise NavmsgError(f"{spec_name} has no clock to size; give it a field for af0")
        if self.limits is not None and len(self.limits) != len(terms):
            raise NavmsgError(
                f"give a clock limit for each of {', '.join(terms)}: {len(terms)}, not"
                f" {len(self.limits)}"
            )


class SizedClock(NamedTuple):
    fields: dict[str, Field]  # none if there was nothing to size them from
    basis: str  # where the ranges come from
    notes: list[str]


def _any_clock_spec(base: Spec, terms: Sequence[str]) -> Spec:
    """A spec whose fields hold any clock, for the floats of its terms."""
    clock = [Field(term, 32, True, unit=SET_PARAMETERS[term], parameter=term) for term in terms]
    orbit = [
        Field(name, field.bits, unit=field.unit, parameter=name)
        for name, field in base.orbit_fields.items()
    ]
    text = format_spec("clock", "", base.model, base.constants, base.window_s, orbit, clock=clock)
    return spec_from_text(text, base.name)


def _largest_terms(
    spec: Spec, orbits: Orbits, windows: Sequence[int]
) -> tuple[dict[str, float], list[Flag]]:
    """Each term's largest magnitude in half-overlapping windows, and the windows with no clock."""
    largest: dict[str, float] = {}
    faults: list[Flag] = []
    for length in windows:
        schedule = Schedule(length, max(length // 2 // SECOND, 1) * SECOND)
        for satellite, track in orbits.items():
            clocks = fit_clocks(spec, track, cut_windows(satellite, track, schedule), wanted=True)
            faults += clocks.faults.values()
            sound = clocks.values["has_clock"] == 1
            if sound.any():
                for term in clock_powers(spec):
                    magnitude = float(np.abs(clocks.values[term][sound]).max())
                    largest[term] = max(largest.get(term, 0.0), magnitude)
    return largest, faults


def longest_lever(spec: Spec, window: int) -> float:
    """The most seconds from the clock's reference time to an end of a window, given in ns."""
    toc = spec.carriers.get("clock_time")
    return window / SECOND / 2 + (toc.step if toc else 0.0)


def rounding_bound(fields: Mapping[str, Field], lever: float) -> float:
    """In metres: half a step of every term, at `lever` seconds from the reference time."""
    seconds = sum(field.step / 2 * lever ** _POWERS[term] for term, field in fields.items())
    return SPEED_OF_LIGHT * seconds


def _shortest_fields(
    limits: Mapping[str, float], error: float, lever: float, power_of_two: bool
) -> dict[str, Field]:
    """From the narrowest fields on, each bit goes to the term whose rounding errs most."""

    def field_of(term: str, bits: int) -> Field:
        least_limit = _LEAST_LIMIT * error / SPEED_OF_LIGHT / lever ** _POWERS[term]
        largest_raw = 2 ** (bits - 1) - 1
        lsb = step_at_least(max(limits[term], least_limit) / largest_raw, power_of_two)
        return Field(term, bits, signed=True, lsb=lsb, unit=SET_PARAMETERS[term], parameter=term)

    fields = {term: field_of(term, MIN_BITS) for term in limits}
    while rounding_bound(fields, lever) > error:
        worst = max(fields, key=lambda term: rounding_bound({term: fields[term]}, lever))
        if fields[worst].bits == MAX_DATA_BITS:
            raise NavmsgError(
                f"a clock error of {error:g} m needs more than {MAX_DATA_BITS} bits of {worst}"
            )
        fields[worst] = field_of(worst, fields[worst].bits + 1)
    return fields


def size_clock(
    base: Spec,
    terms: Sequence[str],
    orbits: Orbits,
    goal: ClockGoal,
    *,
    windows: Sequence[int],
    lever: float,
    margin: float,
    power_of_two: bool,
) -> SizedClock:
    """Fields about zero that hold the stated limits, or `margin` times what the clocks reach."""
    notes = []
    if goal.limits is not None:
        limits = dict(zip(terms, goal.limits, strict=True))
        basis = "the stated limits"
    else:
        largest, faults = _largest_terms(_any_clock_spec(base, terms), orbits, windows)
        if not largest:
            note = (
                f"{orbits.source}: no window has a clock, so the clock's fields stay as they were;"
                " state --clock-limits (clock_limits) to size them"
            )
            return SizedClock({}, "not sized: the design data have no clock", [note])
        limits = {term: margin * magnitude for term, magnitude in largest.items()}
        basis = f"{margin:g} times the largest values of the design data"
        if faults:
            left_out = count(len(faults), "window")
            notes.append(f"{orbits.source}: {left_out} left out of the clock ({tally(faults)})")
    return SizedClock(_shortest_fields(limits, goal.error, lever, power_of_two), basis, notes)


def check_clock(spec: Spec, orbits: Orbits, window: int, quantiser: str) -> dict[str, Any]:
    """What rounding does to the clocks in a round trip; None where there is no clock.

    It fails, and "error" says why, if a clock is beyond the range of its fields.
    """
    unmeasured = {"error": None, "rms_m": None, "max_m": None}
    if all(np.isnan(track.clocks).all() for track in orbits.values()):
        return unmeasured
    request = FitRequest(spec, window=window / SECOND, quantiser=quantiser)
    try:
        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            result = score_round_trip(orbits, request, Conditions())
    except (RangeError, FitError) as error:
        return unmeasured | {"error": str(error)}
    flags = [*result.without_clock, *result.skipped]
    beyond = [flag for flag in flags if flag["cause"] == CLOCK_OUT_OF_RANGE]
    failure = None
    if beyond:
        first = beyond[0]
        failure = (
            f"{count(len(beyond), 'window')} lost the clock, first {first['sat']} from"
            f" {first['start']}: {first['detail']}"
        )
    errors = statistics(result.quantisation.clock) or {}
    return {"error": failure, "rms_m": errors.get("rms"), "max_m": errors.get("max")}
