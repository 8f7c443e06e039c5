"""Cases for a clock that is a set of its own: its polynomial, its span, and whose it is."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from navmsg.codec.kinds.clock import FINAL_ACCURACY_INDEX
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case, frame_bits, line, to_hex
from navmsg.firmware.reference import stated_span
from navmsg.firmware.samples import EQUINOX, sample_sets, scattered_raw
from navmsg.firmware.state_cases import state_case, with_stream
from navmsg.fitting.quantiser.rounding import raw_within
from navmsg.geo.time import SECOND, WEEK
from navmsg.meanings.satellite_terms import known_scale, metres_at
from navmsg.models.clock import CLOCK_TERMS
from navmsg.provider.issuing import issue_set, reference_up_to
from navmsg.receiver.clock_sets import HeldClocks
from navmsg.receiver.health import Verdict

CLOCK_SET = "clock-set"
"""The requirement of all these cases."""

_TIME_TOLERANCE = 1e-12  # s
_METRE_TOLERANCE = 0.001
_USUAL_VALIDITY_S = 90
_LARGE_OFFSET_S = 0.03
_CLOCK_IN_STATE = 7  # its place among the words of the reply to `state`, after "ok" and six numbers


def sample_clock(spec: Spec, time: int, seed: int = 0, **changes: float) -> ParameterSet:
    """Of the samples' satellite, with a reference time up to `time`. `changes` are SI values."""
    kind = str(spec.clock_kind)
    carriers = spec.layouts[kind].carriers
    raw = {
        field.name: scattered_raw(field, seed)
        for name, field in carriers.items()
        if name in CLOCK_TERMS or field.is_own
    }
    values = {"health": 0, "has_clock": 1, "validity": _USUAL_VALIDITY_S, **changes}
    for name in values.keys() & carriers.keys():
        raw[carriers[name].name] = raw_within(carriers[name], values[name])
    if scale := known_scale(spec, kind):
        indices = sorted(scale.metres)
        raw[scale.field] = indices[len(indices) // 4]
        if final := carriers.get(FINAL_ACCURACY_INDEX):
            _, highest = final.raw_range
            raw[final.name] = min(indices[len(indices) // 2], highest)
    sender = sample_sets(spec)[-1].satellite
    reference = reference_up_to(spec, kind, time)
    return issue_set(
        spec, kind, raw, sender=sender, subject="", sent=reference, reference=reference, serial=seed
    )


def _with_raw(clock: ParameterSet, field_name: str, raw: int) -> ParameterSet:
    return replace(clock, raw={**clock.raw, field_name: raw})


def _offset(clock: ParameterSet, time: int) -> float:
    """As the receiver has it; NaN if the set gives none then."""
    verdict = Verdict(clock, clock.valid_span if clock.healthy else None)
    return HeldClocks([verdict]).offsets(np.array([time])).item()


def clock_case(name: str, clock: ParameterSet, time: int) -> Case:
    """For the request `clock`."""
    week, time_of_week = clock.spec.time.week_and_seconds(time)
    stream = to_hex("".join(frame_bits([clock])))
    request = line("clock", clock.kind, week, repr(time_of_week), stream)
    offset = _offset(clock, time)
    if math.isnan(offset):
        return Case(CLOCK_SET, name, request, REJECT)
    scale = known_scale(clock.spec, clock.kind)
    metres = metres_at(clock, scale, np.array([time])).item() if scale else math.nan
    reply = line(OK, f"{offset:.16e}", "none" if math.isnan(metres) else f"{metres:.5f}")
    # So that a lost last bit shows, but never less than the rounding of doubles.
    tolerance = min(_TIME_TOLERANCE, clock.layout.carriers["af0"].step / 4)
    tolerance = max(tolerance, 16 * math.ulp(offset))
    return Case(CLOCK_SET, name, request, reply, (tolerance, _METRE_TOLERANCE))


def joined_case(name: str, sets: list[ParameterSet], time: int) -> Case:
    """For the request `state`, with the sets in the order of the stream."""
    *_, clock = (each for each in sets if each.is_clock)
    orbit_sets = [each for each in sets if not each.is_clock]
    ephemeris = orbit_sets[-1]
    case = state_case(CLOCK_SET, name, orbit_sets, (time - ephemeris.reference_time) / SECOND)
    case = with_stream(case, "".join(frame_bits(sets)))
    if case.reply == REJECT or clock.satellite != ephemeris.satellite:
        return case
    if not clock.healthy:
        return replace(case, reply=REJECT, tolerances=())
    words = case.reply.split()
    if not math.isnan(offset := _offset(clock, time)):
        words[_CLOCK_IN_STATE] = f"{offset:.16e}"
    return replace(case, reply=line(*words))


def _within(clock: ParameterSet, share: float) -> int:
    """The time at a share of its span, in whole milliseconds from the start."""
    first, last = clock.valid_span
    return first + int(round(share * (last - first), -6))


def clock_example(spec: Spec) -> Case:
    clock = sample_clock(spec, sample_sets(spec)[-1].reference_time)
    return clock_case("within its span", clock, _within(clock, 0.375))


def _span_cases(spec: Spec, clock: ParameterSet) -> Iterator[Case]:
    first, last = clock.valid_span
    yield clock_case("at its reference time", clock, first)
    yield clock_case("just before it expires", clock, last - SECOND // 1000)
    yield clock_case("a stale clock", clock, last + SECOND // 1000)
    yield clock_case("a clock that is not yet valid", clock, first - SECOND // 1000)
    week = clock.layout.carriers.get("week")
    if week:
        yield clock_case("a clock of the week before", clock, first + WEEK)
    this_week, _ = spec.time.week_and_seconds(first)
    weeks = {"the end of a week": this_week + 1}
    if week and not clock.layout.week_is_sure:
        first_week, _ = week.range
        weeks_to_rollover = (int(first_week) - this_week - 1) % 2**week.bits + 1
        weeks["the rollover of its week number"] = this_week + weeks_to_rollover
    for name, next_week in weeks.items():
        late = sample_clock(spec, spec.time.at(next_week, 0) - SECOND)
        yield clock_case(f"across {name}", late, _within(late, 0.875))


def _value_cases(spec: Spec, clock: ParameterSet) -> Iterator[Case]:
    carriers, time = clock.layout.carriers, _within(clock, 0.625)
    af0 = carriers["af0"]
    for offset in (_LARGE_OFFSET_S, -_LARGE_OFFSET_S):
        odd = raw_within(af0, offset) | 1
        name = f"af0 of {1000 * af0.to_value(odd):.3g} ms, to its last bit"
        yield clock_case(name, _with_raw(clock, af0.name, odd), time)
    if "has_clock" in carriers:
        yield clock_case("no clock", sample_clock(spec, clock.reference_time, has_clock=0), time)
    if "health" in carriers:
        flagged = sample_clock(spec, clock.reference_time, health=math.inf)
        yield clock_case("every bit of health", flagged, time)
    if final := carriers.get(FINAL_ACCURACY_INDEX):
        _, highest = final.integer_range
        yield clock_case("the highest final index", _with_raw(clock, final.name, highest), time)


def _joining_cases(spec: Spec) -> Iterator[Case]:
    sets = sample_sets(spec, EQUINOX)
    _, orbit_ends_s = stated_span(sets[-1])
    time = sets[-1].reference_time + round(min(orbit_ends_s / 2, 60)) * SECOND
    clock = sample_clock(spec, time - 5 * SECOND)
    first, last = clock.valid_span
    time = min(time, _within(clock, 0.5))
    yield joined_case("an orbit and then a clock", [*sets, clock], time)
    yield joined_case("a clock and then an orbit", [clock, *sets], time)
    other = sample_clock(spec, first - SECOND, seed=1)
    yield joined_case("the last of two clocks", [other, *sets, clock], time)
    stale = sample_clock(spec, time - (last - first) - SECOND)
    yield joined_case("an orbit and a stale clock", [*sets, stale], time)
    yield joined_case("an orbit and a clock not yet valid", [*sets, clock], first - SECOND)
    for parameter in ("satellite_number", "satellite_system"):
        field = clock.layout.carriers.get(parameter)
        if field and parameter in spec.carriers:
            stranger = _with_raw(clock, field.name, clock.raw[field.name] ^ 1)
            yield joined_case(f"a clock with another {parameter}", [*sets, stranger], time)
    if "has_clock" in clock.layout.carriers:
        withdrawn = sample_clock(spec, first, has_clock=0)
        yield joined_case("a clock that is withdrawn", [*sets, other, withdrawn], time)
    if "health" in clock.layout.carriers:
        flagged = sample_clock(spec, first, health=math.inf)
        yield joined_case("an orbit and a clock with every bit of health", [*sets, flagged], time)


def clock_cases(spec: Spec) -> Iterator[Case]:
    clock = sample_clock(spec, sample_sets(spec)[-1].reference_time)
    yield clock_example(spec)
    yield from _span_cases(spec, clock)
    yield from _value_cases(spec, clock)
    # Where one frame feeds both, the frames of one set would change the other.
    if spec.layouts[EPHEMERIS].views.keys().isdisjoint(clock.layout.views):
        yield from _joining_cases(spec)
