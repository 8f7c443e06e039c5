"""Cases for when a set holds: fractions of a second, other weeks, spans, health and the clock."""

from collections.abc import Iterator
from dataclasses import replace

from navmsg.codec.layout import EPHEMERIS, WEEK_S
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import Case, frame_bits, inverted
from navmsg.firmware.orbit_cases import SHORT_INTERVAL_S
from navmsg.firmware.reference import stated_span
from navmsg.firmware.samples import EQUINOX, sample_sets, weeks_until_countable, with_bit_flipped
from navmsg.firmware.state_cases import (
    LONGEST_INTERVAL_S,
    case_in_orbit,
    refusal,
    state_case,
    week_after_equinox,
    with_stream,
)
from navmsg.fitting.headers import reference_step
from navmsg.geo.time import DAY, SECOND, WEEK
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.registry import MODELS

_Cases = Iterator[Case | None]

_JUST_OUTSIDE_S = (1e-6, 0.4)
_FRACTIONS_S = (0.123456789, 0.000499637, 0.999999523)
_FAR_S = 250_000  # nearly half a week
_LAST_WEEK = 8190
# In GLONASS time, as days since 6 January 1980.
_DATES = {
    "29 February 2024": 16_125,
    "31 December 2024": 16_431,
    "31 December 2027": 17_526,
    "1 January 2028": 17_527,
    "1 March 2061": 29_640,
}


def _use(requirement: str, name: str, sets: list[ParameterSet], elapsed: float) -> Case | None:
    """Outside the span it is a refusal. None if it would take a long integration."""
    first, last = stated_span(sets[-1])
    if not first <= elapsed <= last:
        return refusal(requirement, name, sets, elapsed)
    if MODELS[sets[-1].spec.model].predicts and abs(elapsed) > LONGEST_INTERVAL_S:
        return None
    return case_in_orbit(requirement, name, sets, elapsed)


def _near_ends(sets: list[ParameterSet]) -> tuple[float, float]:
    """Two times within the span, in seconds from the reference time."""
    first, last = stated_span(sets[-1])
    return round(0.9 * max(first, -SHORT_INTERVAL_S)), round(0.9 * min(last, SHORT_INTERVAL_S))


def _resolution_cases(spec: Spec) -> _Cases:
    """Late in the week a float has steps of 1/16 s."""
    for part, time in (("middle", EQUINOX), ("end", week_after_equinox(spec) - DAY // 4)):
        sets = sample_sets(spec, time)
        early, late = _near_ends(sets)
        for whole, fraction in zip((late - 1, early, 0), _FRACTIONS_S, strict=True):
            name = f"{whole + fraction:.9f} s from a reference time at the {part} of the week"
            yield _use("resolution", name, sets, whole + fraction)


def _boundary_cases(spec: Spec, name: str, boundary: int) -> _Cases:
    """A set from each side of it, sent on either side and used on the other."""
    for side, time in (("before", boundary - reference_step(spec)), ("at", boundary)):
        for sending, sent in (
            ("before", boundary - 90 * SECOND),
            ("after", boundary + 90 * SECOND),
        ):
            sets = sample_sets(spec, time, sent=sent)
            early, late = _near_ends(sets)
            label = f"a reference time {side} {name}, sent {sending} it"
            yield _use("rollover", label, sets, late if side == "before" else early)


def _other_weeks(spec: Spec) -> list[int]:
    """Between them they set and clear each bit of the week, and pass 2³¹ and 2³² seconds."""
    layout = spec.layouts[EPHEMERIS]
    this_week, _ = spec.time.week_and_seconds(sample_sets(spec)[-1].reference_time)
    first, last = map(int, layout.week_field.range) if layout.week_field else (0, _LAST_WEEK)
    if not layout.week_is_sure:
        last = _LAST_WEEK
    last = min(last, _LAST_WEEK - spec.time.week_zero // WEEK)
    weeks = (this_week - 259, this_week + 1, this_week + 171, 0xAAA, 0xFFF, 0x1555, last - 1)
    return [week for week in weeks if first < week < last]


def _week_cases(spec: Spec) -> _Cases:
    layout = spec.layouts[EPHEMERIS]
    delay = weeks_until_countable(spec)  # which the samples add
    for turn, week in enumerate(_other_weeks(spec)):
        sets = sample_sets(spec, spec.time.at(week - delay, 20_000 + 93_000 * turn))
        yield _use("rollover", f"week {week}", sets, _near_ends(sets)[turn % 2])
    if layout.week_field and not layout.week_is_sure:
        first_week, _ = layout.week_field.range
        cycle = 2**layout.week_field.bits
        this_week, _ = spec.time.week_and_seconds(EQUINOX)
        rollover = this_week + (int(first_week) - this_week - 1) % cycle + 1
        if this_week >= first_week:
            yield from _boundary_cases(spec, "the week's rollover", spec.time.at(rollover, 0))
    if "transmit_time" in spec.carriers:
        next_week = week_after_equinox(spec)
        for time in (next_week - DAY, next_week + DAY):
            for lead_s in (_FAR_S, -_FAR_S):
                sets = sample_sets(spec, time, sent=time - lead_s * SECOND)
                yield _use("rollover", f"sent {lead_s} s before the reference time", sets, 1.0)


def _date_cases(spec: Spec) -> _Cases:
    for date, day in _DATES.items():
        midnight = spec.time.gps_time(day * DAY)
        yield from _boundary_cases(spec, f"the start of {date}", midnight)
        for untold in sorted(spec.carriers.keys() & {"day", "four_year"}):
            for time in (midnight - reference_step(spec), midnight):
                sets = sample_sets(spec, time, seed=0, sent=None, **{untold: 0})
                early, late = _near_ends(sets)
                name = f"about the start of {date}, with {untold} not told"
                elapsed = early if time == midnight else late
                yield _use("rollover", name, sets, elapsed + _FRACTIONS_S[0])


def _wrong_date_cases(spec: Spec, sets: list[ParameterSet]) -> _Cases:
    """The time of day, or of the week, is right."""
    layout = spec.layouts[EPHEMERIS]
    if spec.time.counts_days:
        days = [1, -1, 7] if "day" in spec.carriers else []
    else:
        days = [1, 7, -7]
        if layout.week_is_sure:
            days += [7 * 256, 7 * 1024]
    for count in days:
        yield _use("validity", f"{count} days from the reference time", sets, count * DAY / SECOND)


def _span_cases(sets: list[ParameterSet]) -> _Cases:
    first, last = stated_span(sets[-1])
    span = f"a span of {last - first:g} s"
    yield _use("validity", f"the start of {span}", sets, first)
    yield _use("validity", f"the end of {span}", sets, last)
    yield _use("validity", f"within {span}", sets, round(0.4 * min(last, SHORT_INTERVAL_S), 3))
    for beyond in _JUST_OUTSIDE_S:
        yield _use("validity", f"{beyond:g} s before {span}", sets, first - beyond)
        yield _use("validity", f"{beyond:g} s after {span}", sets, last + beyond)


def _validity_cases(spec: Spec, sets: list[ParameterSet]) -> _Cases:
    yield from _span_cases(sets)
    if field := spec.carriers.get("validity"):
        _, highest = field.raw_range
        usual = sets[-1].raw[field.name]
        for raw in sorted({1, usual // 3 | 1, min(3 * usual // 2 | 1, highest), highest}):
            yield from _span_cases(sample_sets(spec, validity=field.to_value(raw)))


def _health_cases(spec: Spec) -> _Cases:
    if field := spec.carriers.get("health"):
        for bit in range(field.bits):
            sets = sample_sets(spec, health=1 << bit)
            if sets[-1].healthy:
                yield state_case("health", f"bit {bit} of the health does not count", sets, 1.0)
            else:
                yield refusal("health", f"bit {bit} of the health", sets, 1.0)


def _clock_cases(spec: Spec, sets: list[ParameterSet]) -> _Cases:
    early, late = _near_ends(sets)
    for name in (name for name in CLOCK_TERMS if name in spec.carriers):
        low, high = spec.carriers[name].range
        for end, value, elapsed in (("lowest", low, early or late), ("highest", high, late)):
            changed = sample_sets(spec, EQUINOX, seed=0, sent=None, **{name: value})
            yield _use("clock", f"the {end} {name}", changed, elapsed + 0.5)
    if "clock_time" in spec.carriers and not spec.time.counts_days:
        next_week = week_after_equinox(spec)
        for time in (EQUINOX, next_week - DAY // 8, next_week + DAY // 8):
            _, time_of_week = spec.time.week_and_seconds(time)
            for lead_s in (-_FAR_S, -14_400, _FAR_S):
                changed = sample_sets(spec, time, clock_time=(time_of_week - lead_s) % WEEK_S)
                name = f"a clock time {lead_s} s before a reference time near {time_of_week:g} s"
                yield _use("clock", name, changed, late)


def _choice_cases(spec: Spec, sets: list[ParameterSet]) -> _Cases:
    """Only the last complete set counts."""
    frames = frame_bits(sets)
    first, last = stated_span(sets[-1])
    later_time = EQUINOX + round(2 * (last - first)) * SECOND + reference_step(spec)
    later = sample_sets(spec, later_time, seed=1)
    yield state_case("position", "a set after one of a later time", later + sets, 1.0)
    usable = state_case("position", "a set and then part of another", sets, 1.0)
    if not MODELS[spec.model].needs:
        yield with_stream(usable, "".join(frames + frame_bits(later)[:-1]))
    if not spec.back_to_back:
        turned = replace(usable, requirement="polarity", name="a position from inverted frames")
        yield with_stream(turned, inverted("".join(frames)))
    yield with_stream(refusal("assembly", "no complete set", sets), "".join(frames[:-1]) or "0")
    if not spec.time.epoch_is_outside and ("day" in spec.carriers or not spec.time.counts_days):
        too_early = refusal("validity", "the last set does not hold, but one before it", sets, 1.0)
        yield with_stream(too_early, "".join(frames + frame_bits(later)))
    if "health" in spec.carriers:
        flagged = sample_sets(spec, seed=1, health=spec.carriers["health"].mask or 1)
        yield refusal("health", "an unhealthy set after a healthy one", sets + flagged, 1.0)
        yield state_case("health", "a healthy set after an unhealthy one", flagged + sets, 1.0)


def _needed_set_cases(spec: Spec, sets: list[ParameterSet]) -> _Cases:
    *needed, ephemeris = sets
    for index, wanted in enumerate(needed):
        others = needed[:index] + needed[index + 1 :]
        case = state_case("order", f"{wanted.kind} after the satellite's set", sets, 1.0)
        yield with_stream(case, "".join(frame_bits([*others, ephemeris, wanted])))
        for parameter in ("issue", "week", "time_of_week"):
            field = wanted.layout.carriers.get(parameter)
            if field is None or parameter not in spec.carriers:
                continue
            for bit in range(field.bits if parameter == "issue" else 1):
                raw = with_bit_flipped(field, wanted.raw[field.name], bit)
                unlike = ParameterSet(spec, {**wanted.raw, field.name: raw}, wanted.kind)
                name = f"{wanted.kind} differs in bit {bit} of {field.name}"
                yield refusal("assembly", name, [unlike, *others, ephemeris])


def _all_cases(spec: Spec) -> _Cases:
    sets = sample_sets(spec)
    yield from _resolution_cases(spec)
    yield from _boundary_cases(spec, "the start of a week", week_after_equinox(spec))
    yield from _date_cases(spec) if spec.time.counts_days else _week_cases(spec)
    yield from _wrong_date_cases(spec, sets)
    yield from _validity_cases(spec, sets)
    yield from _health_cases(spec)
    yield from _clock_cases(spec, sets)
    yield from _choice_cases(spec, sets)
    yield from _needed_set_cases(spec, sets)


def time_cases(spec: Spec) -> Iterator[Case]:
    return filter(None, _all_cases(spec))
