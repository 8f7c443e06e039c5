"""Cases for the user algorithm: position, clock, the ends of weeks, and when a set may be used."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import warn
from navmsg.firmware.cases import OK, REJECT, Case, frame_bits, line, to_hex
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.reference import (
    State,
    half_validity,
    merged_values,
    reference_state,
    stated_span,
)
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.fitting.headers import reference_step
from navmsg.geo.time import DAY, SECOND, WEEK
from navmsg.models.registry import MODELS

_POSITION_TOLERANCE = 0.001  # m
_POSITION_TOLERANCE_AFTER_A_DAY = 0.05  # m, for a model that predicts
_VELOCITY_TOLERANCE = 1e-5  # m/s
_CLOCK_TOLERANCE = 1e-12  # s

LONGEST_INTERVAL_S = 40_000.0  # most cases stay within this, so that an integration is quick
_RADII_M = (6.45e6, 1e8)
_HIGHEST_SPEED = 12e3  # m/s
_CLOCK_LEAD_S = 960  # from the clock's reference time to the orbit's


def _request(sets: list[ParameterSet], elapsed: float) -> str:
    time, reference = sets[-1].spec.time, sets[-1].reference_time
    times = time.week_and_seconds(reference + round(elapsed * SECOND))
    epoch = time.week_and_seconds(reference) if time.epoch_is_outside else ()
    return line("state", *map(repr, (*times, *epoch)), to_hex("".join(frame_bits(sets))))


def week_after_equinox(spec: Spec) -> int:
    """That after the equinox, by the spec's own clock. It is a midnight too."""
    week, _ = spec.time.week_and_seconds(EQUINOX)
    return spec.time.at(week + 1, 0)


def refusal(requirement: str, name: str, sets: list[ParameterSet], elapsed: float = 0.0) -> Case:
    return Case(requirement, name, _request(sets, elapsed), REJECT)


def state_case(requirement: str, name: str, sets: list[ParameterSet], elapsed: float) -> Case:
    """For the last of the sets, so many seconds after its reference time."""
    state = reference_state(sets[-1].spec, merged_values(sets), elapsed)
    return _case_of(state, requirement, name, sets, elapsed)


def case_in_orbit(
    requirement: str, name: str, sets: list[ParameterSet], elapsed: float
) -> Case | None:
    """As `state_case`, but only if a satellite could have that state: no other is demanded."""
    state = reference_state(sets[-1].spec, merged_values(sets), elapsed)
    lowest, highest = _RADII_M
    is_in_space = lowest < np.linalg.norm(state.position) < highest
    if is_in_space and np.linalg.norm(state.velocity) < _HIGHEST_SPEED:
        return _case_of(state, requirement, name, sets, elapsed)
    return None


def _case_of(
    state: State, requirement: str, name: str, sets: list[ParameterSet], elapsed: float
) -> Case:
    spec = sets[-1].spec
    if np.isnan(state.position).any():
        return refusal(requirement, name, sets, elapsed)
    reply = line(
        OK,
        *(f"{metres:.5f}" for metres in state.position),
        *(f"{speed:.8f}" for speed in state.velocity),
        *("none" if math.isnan(s) else f"{s:.14e}" for s in (state.clock, state.relativity)),
    )
    position_tolerance = _POSITION_TOLERANCE
    if MODELS[spec.model].predicts and abs(elapsed) > DAY / SECOND:
        position_tolerance = _POSITION_TOLERANCE_AFTER_A_DAY
    tolerances = 3 * (position_tolerance,) + 3 * (_VELOCITY_TOLERANCE,) + 2 * (_CLOCK_TOLERANCE,)
    return Case(requirement, name, _request(sets, elapsed), reply, tolerances)


def with_stream(case: Case, bits: str) -> Case:
    """The same request and reply, with other bits in place of the request's stream."""
    *question, _ = case.request.split()
    return replace(case, request=line(*question, to_hex(bits)))


def _position_cases(spec: Spec, sets: list[ParameterSet], interval: float) -> list[Case]:
    first, last = stated_span(sets[-1])
    times = dict.fromkeys((0.0, 0.25, round(0.37 * interval, 3), max(first, -interval), last))
    cases = [state_case("position", f"{t:g} s from the reference time", sets, t) for t in times]
    if all(case.reply == REJECT for case in cases):
        warn(
            f"{spec.name}: the sample set gives no position, so the vectors do not test the user"
            " algorithm; see to the fields' ranges, or to typical_values in the model's firmware.py"
        )
    special = sample_sets(spec, EQUINOX, seed=1, sent=None, **folder_of(spec).special_values)
    cases.append(state_case("position", "another set", special, interval / 2))
    earlier = sample_sets(spec, seed=3)
    cases.append(state_case("position", "the last of two sets", earlier + sets, interval / 4))
    return cases


def _clock_cases(spec: Spec, ephemeris: ParameterSet, interval: float) -> Iterator[Case]:
    clock_time = ephemeris.values["time_of_week"] - _CLOCK_LEAD_S
    sets = sample_sets(spec, seed=2, clock_time=clock_time)
    yield state_case("clock", "a clock", sets, interval / 4)
    if "clock_time" in spec.carriers:
        sets = sample_sets(
            spec, week_after_equinox(spec), seed=2, clock_time=WEEK / SECOND - _CLOCK_LEAD_S
        )
        yield state_case("clock", "a clock time in the week before", sets, interval / 4)
    if "has_clock" in spec.carriers:
        yield state_case("clock", "no clock", sample_sets(spec, has_clock=0), 1.0)


def _rollover_cases(spec: Spec, interval: float) -> Iterator[Case]:
    start_of_week = week_after_equinox(spec)
    if not spec.time.valid_from_reference:
        sets = sample_sets(spec, start_of_week)
        yield state_case("rollover", "before the week of the reference time", sets, -interval / 2)

    time_step = reference_step(spec)
    last_of_week = sample_sets(spec, start_of_week - time_step, sent=start_of_week + 60 * SECOND)
    if time_step <= interval * SECOND / 2:
        yield state_case("rollover", "after the week of the reference time", last_of_week, interval)
    if spec.time.counts_days:
        yield state_case("rollover", "sent after midnight", last_of_week, 1.0)
        if "day" in spec.carriers:
            yield state_case("rollover", "the day is not told", sample_sets(spec, day=0), 1.0)

    layout = spec.layouts[EPHEMERIS]
    if layout.week_field and not layout.week_is_sure:
        first_week, _ = layout.week_field.range
        second_rollover = int(first_week) + 2 * 2**layout.week_field.bits
        sets = sample_sets(spec, spec.time.at(second_rollover, 0))
        yield state_case("rollover", "the week number rolls over", sets, 1.0)


def _validity_cases(spec: Spec, sets: list[ParameterSet]) -> Iterator[Case]:
    first, last = stated_span(sets[-1])
    for elapsed in (last + 1, first - 1):
        yield refusal("validity", f"{elapsed:g} s is outside the span", sets, elapsed)
    if "health" in spec.carriers:
        _, worst = spec.carriers["health"].range
        flagged = sample_sets(spec, health=worst)
        case = state_case if flagged[-1].healthy else refusal  # a mask may ignore those bits
        yield case("validity", "an unhealthy set", flagged, 0.0)


def _needed_set_cases(spec: Spec, sets: list[ParameterSet]) -> Iterator[Case]:
    """Each set that the model needs is missing in turn, or does not belong to the satellite's."""
    for place, kind in enumerate(MODELS[spec.model].needs):
        others = [other for other in sets if other.kind != kind.name]
        yield refusal("assembly", f"no {kind.title}", others)
        stale = sample_sets(spec, EQUINOX - 7200 * SECOND)[place]
        yield refusal("assembly", f"{kind.title} of another time", [stale, *others])
        if "issue" in spec.carriers:
            reissued = sample_sets(spec, seed=1)[place]
            yield refusal("assembly", f"{kind.title} of another issue", [reissued, *others])


def state_cases(spec: Spec) -> Iterator[Case]:
    sets = sample_sets(spec)
    ephemeris = sets[-1]
    interval = min(half_validity(ephemeris), LONGEST_INTERVAL_S)
    yield from _position_cases(spec, sets, interval)
    yield from _clock_cases(spec, ephemeris, interval)
    yield from _rollover_cases(spec, interval)
    yield from _validity_cases(spec, sets)
    yield from _needed_set_cases(spec, sets)
