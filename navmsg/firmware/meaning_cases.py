"""Cases for the built-in meanings: ionosphere, time offsets, almanacs, delays and accuracy."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from navmsg.codec.kinds.spec_tables import AccuracyScale
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import OK, REJECT, Case, frame_bits, line, to_hex
from navmsg.firmware.clock_cases import CLOCK_SET, clock_cases
from navmsg.firmware.meaning_context import MeaningKind, families_of
from navmsg.firmware.samples import EQUINOX, sample_sets, scattered_raw
from navmsg.fitting.quantiser.rounding import raw_within
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.time import DAY, SECOND, WEEK
from navmsg.meanings import klobuchar
from navmsg.meanings.almanac import almanac_track, reach
from navmsg.meanings.satellite_terms import delay_of, metres_of
from navmsg.meanings.terms import terms_of
from navmsg.meanings.time_offset import offset_polynomial
from navmsg.meanings.utc import offset_from_utc
from navmsg.provider.issuing import issue_set, reference_up_to

MEANING_CAUSES = {
    "ionosphere": "the delay is wrong; see to semicircles, the limits and the local time",
    "utc": "the offset is wrong; see to the reference week, and to when the leap second counts",
    "time-offset": "the offset is wrong; see to its sign and its reference week",
    "almanac": "the state is wrong; see to the reference values, the node and the week",
    CLOCK_SET: "the clock is wrong; see to its span, week, satellite, health and precision",
    "group-delay": "the delay is wrong; see to the signal's factors",
    "accuracy": "the index does not give the metres of its table",
}
"""What to tell of a failure, by requirement."""

_METRE_TOLERANCE = 0.001
_SPEED_TOLERANCE = 1e-5  # m/s
_TIME_TOLERANCE = 1e-12  # s
_HOUR = 3600 * SECOND
_SUBJECT_NUMBER = 7

_USUAL_VALUES: dict[str, float] = {  # in SI; each is held within its field
    "alpha0": 2.4e-8,
    "alpha1": 7.5e-9 / math.pi,
    "alpha2": -6e-8 / math.pi**2,
    "alpha3": -6e-8 / math.pi**3,
    "beta0": 1.3e5,
    "beta1": 9.8e4 / math.pi,
    "beta2": -2.6e5 / math.pi**2,
    "beta3": 3.3e5 / math.pi**3,
    "leap_seconds": 18,
    "leap_seconds_after": 18,
    "leap_day": 7,
    "a": 7.2e6,
    "sqrt_a": 5153.6,
    "e": 0.02,
    "ex": 0.003,
    "ey": -0.002,
    "delta_n": 2e-8,
    "n_dot": 1e-13,
    "health": 0,
    "has_clock": 1,
    "other_system": 1,
}
_SIGHTS = {  # the hour of the day; latitude, longitude, azimuth and elevation in degrees
    "by day": (13, 48, 11, 210, 20),
    "at night": (2, 48, 11, 210, 20),
    "at the zenith": (11, 20, 11, 0, 90),
    "to the west, where it is the day before": (1, -33, -150, 80, 35),
    "to the east, where it is the day after": (23, 10, 175, 300, 8),
    "in the far north": (14, 80, -20, 10, 5),
    "in the far south": (6, -80, 120, 170, 5),
    "below the horizon": (13, 48, 11, 210, -1),
}


def sample_of(
    spec: Spec, kind: str, time: int = EQUINOX, subject: int = _SUBJECT_NUMBER, **changes: float
) -> ParameterSet:
    """With a reference time up to `time`, in GPS ns. `changes` are SI values by parameter."""
    if kind == EPHEMERIS:
        return sample_sets(spec)[-1]
    layout = spec.layouts[kind]
    ephemeris = sample_sets(spec, time)[-1]
    reference = reference_up_to(spec, kind, ephemeris.reference_time)
    named = ("time_of_week", "week", "validity", "subject_number", "subject_system")
    raw = {}
    for name, field in layout.carriers.items():
        if field.is_own or not (name in named or name.startswith(("satellite_", "transmit_"))):
            raw[field.name] = scattered_raw(field, kind)
        if name in _USUAL_VALUES | changes and not field.is_own:
            value = (_USUAL_VALUES | changes)[name]
            raw[field.name] = raw_within(field, value)
    if subject_field := layout.subject_field:
        subject = int(subject_field.to_value(raw_within(subject_field, subject)))
    return issue_set(
        spec,
        kind,
        raw,
        sender=ephemeris.satellite,
        subject=f"{spec.system}{subject}",
        sent=reference,
        reference=reference,
        serial=1,
    )


def _with_raw(sample: ParameterSet, raw: dict[str, int]) -> ParameterSet:
    return ParameterSet(sample.spec, {**sample.raw, **raw}, sample.kind, sample.given)


def _request(word: str, sample: ParameterSet, *arguments: object) -> str:
    return line(word, sample.kind, *arguments, to_hex("".join(frame_bits([sample]))))


def _request_at(word: str, sample: ParameterSet, time: int) -> str:
    week, time_of_week = divmod(sample.spec.time.reading(time), WEEK)
    return _request(word, sample, week, repr(time_of_week / SECOND))


def _number_case(
    requirement: str, name: str, request: str, number: float, tolerance: float
) -> Case:
    if math.isnan(number):
        return Case(requirement, name, request, REJECT)
    return Case(requirement, name, request, line(OK, f"{number:.12e}"), (tolerance,))


def own_time(spec: Spec, sample: ParameterSet) -> int:
    """Its reference time, or if it has none, one that its spec can state."""
    if "time_of_week" in sample.layout.carriers:
        return sample.reference_time
    return sample_sets(spec)[-1].reference_time


def _end_of_week(spec: Spec) -> int:
    return int(spec.time.gps_time((spec.time.reading(EQUINOX) // WEEK + 1) * WEEK - _HOUR))


def ionosphere_case(
    name: str, sample: ParameterSet, time_of_week: float, degrees: Sequence[float]
) -> Case:
    """`degrees` are latitude, longitude, azimuth and elevation."""
    angles = np.radians(degrees).round(6)
    sight = klobuchar.LineOfSight(*angles)
    delay = klobuchar.DELAYS[str(sample.layout.kind.meaning)]
    seconds = delay(terms_of(sample), np.array(time_of_week), sight)
    metres = SPEED_OF_LIGHT * float(seconds) if sight.elevation >= 0 else math.nan
    request = _request("ionosphere", sample, time_of_week, *angles)
    return _number_case("ionosphere", f"{sample.kind} {name}", request, metres, _METRE_TOLERANCE)


def _ionosphere_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    usual = sample_of(spec, kind.name)
    samples = [(name, usual, sight) for name, sight in _SIGHTS.items()]
    extremes = {
        "a negative amplitude": {"alpha0": -2e-8},
        "a short period": {"beta0": 1e4},
        "a long period": {"beta0": 2.4e5},
    }
    for name, changes in extremes.items():
        samples.append(
            (
                name,
                sample_of(spec, kind.name, EQUINOX, _SUBJECT_NUMBER, **changes),
                (11, 20, 11, 0, 60),
            )
        )
    for name, sample, (hour, *degrees) in samples:
        yield ionosphere_case(name, sample, 3 * 86_400.0 + 3600 * hour, degrees)


def _times_of_use(spec: Spec, kind: str) -> Iterator[tuple[str, ParameterSet, int]]:
    sample = sample_of(spec, kind)
    yield f"{kind} after its reference time", sample, own_time(spec, sample) + 5 * _HOUR
    yield f"{kind} before its reference time", sample, own_time(spec, sample) - 2 * _HOUR
    late = _end_of_week(spec)
    yield f"{kind} in the next week", sample_of(spec, kind, late), late + 2 * _HOUR


def offset_case(name: str, sample: ParameterSet, time: int) -> Case:
    (seconds,) = offset_polynomial(sample, np.array([time]))
    request = _request_at("offset", sample, time)
    return _number_case("time-offset", name, request, seconds, _TIME_TOLERANCE)


def _offset_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    for use in _times_of_use(spec, kind.name):
        yield offset_case(*use)


def _leap_times(spec: Spec, kind: MeaningKind) -> Iterator[tuple[str, ParameterSet, int]]:
    """About a leap second at the end of the Thursday of the sample's week."""
    week = spec.time.reading(own_time(spec, sample_of(spec, kind.name))) // WEEK
    event = {"leap_week": week % 2 ** kind.carriers["leap_week"].bits, "leap_day": 5, "a0": 0}
    midnight = spec.time.gps_time(week * WEEK + 5 * DAY)
    for sign, after in (("inserted", 19), ("left out", 17)):
        sample = sample_of(
            spec, kind.name, EQUINOX, _SUBJECT_NUMBER, leap_seconds_after=after, **event
        )
        for seconds in (-40_000, 16.5, 17.5, 18.5, 19.5, 40_000):
            name = f"{kind.name} {seconds:g} s into the day after a second is {sign}"
            yield name, sample, midnight + round(seconds * SECOND)


def utc_case(name: str, sample: ParameterSet, time: int) -> Case:
    (whole,), (fraction,), (is_inserted,) = offset_from_utc(sample, np.array([time]))
    reply = line(OK, f"{whole + fraction:.14f}", int(is_inserted))
    return Case("utc", name, _request_at("utc", sample, time), reply, (_TIME_TOLERANCE, 0))


def _utc_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    uses = list(_times_of_use(spec, kind.name))
    if "leap_week" in kind.carriers:
        uses += _leap_times(spec, kind)
    for use in uses:
        yield utc_case(*use)


def almanac_case(name: str, sample: ParameterSet, time: int) -> Case:
    request = _request_at("almanac", sample, time)
    track = almanac_track(sample, np.array([time]))
    (position,), (velocity,), (clock,) = track.positions, track.velocities, track.clocks
    is_valid = abs(time - sample.reference_time) <= reach(sample)
    if not (sample.healthy and is_valid and np.isfinite(position).all()):
        return Case("almanac", name, request, REJECT)
    reply = line(
        OK,
        *(f"{metres:.5f}" for metres in position),
        *(f"{speed:.8f}" for speed in velocity),
        "none" if math.isnan(clock) else f"{clock:.14e}",
    )
    tolerances = 3 * (_METRE_TOLERANCE,) + 3 * (_SPEED_TOLERANCE,) + (_TIME_TOLERANCE,)
    return Case("almanac", name, request, reply, tolerances)


def _almanac_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    for use in _times_of_use(spec, kind.name):
        yield almanac_case(*use)
    usual = sample_of(spec, kind.name)
    samples = {"at its reference time": usual}
    for (number, *_), _ in kind.special_constants:
        samples[f"of satellite {number}"] = sample_of(spec, kind.name, subject=number)
    if "health" in kind.carriers:
        samples["that is unhealthy"] = sample_of(spec, kind.name, health=math.inf)
    if "has_clock" in kind.carriers:
        samples["with no clock"] = sample_of(spec, kind.name, has_clock=0)
    for name, sample in samples.items():
        yield almanac_case(f"{kind.name} {name}", sample, sample.reference_time)
    week = kind.carriers.get("week")
    if week and reach(usual) < (2**week.bits // 2 - 1) * WEEK:  # else the week is in doubt
        yield almanac_case(
            f"{kind.name} too old", usual, usual.reference_time + reach(usual) + _HOUR
        )


def _delay_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    usual, fields = sample_of(spec, kind.name), spec.layouts[kind.name].fields
    for signal, factors in kind.delays.items():
        raws = {signal: {name: scattered_raw(fields[name], signal) for name in factors}}
        for name in factors:
            if (raw := kind.no_delay or fields[name].not_available) is not None:
                raws[f"{signal} without {name}"] = {name: raw}
        for name, changed in raws.items():
            sample = _with_raw(usual, changed)
            request = _request("delay", sample, signal)
            yield _number_case(
                "group-delay", name, request, delay_of(sample, factors), _TIME_TOLERANCE
            )


def accuracy_case(usual: ParameterSet, scale: AccuracyScale, index: int) -> Case:
    sample = _with_raw(usual, {scale.field: index})
    request, metres = _request("accuracy", sample), metres_of(sample, scale)
    return _number_case("accuracy", f"index {index}", request, metres, _METRE_TOLERANCE)


def _accuracy_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    assert kind.scale is not None
    usual = sample_of(spec, kind.name)
    low, high = usual.layout.fields[kind.scale.field].integer_range
    indices = {
        *np.linspace(min(kind.scale.metres), max(kind.scale.metres), 16).astype(int).tolist()
    }
    for index in sorted(indices | {low, high, max(kind.scale.metres) + 1}):
        if low <= index <= high:
            yield accuracy_case(usual, kind.scale, index)


_CASES: dict[str, Callable[[Spec, MeaningKind], Iterator[Case]]] = {
    "klobuchar": _ionosphere_cases,
    "utc": _utc_cases,
    "time_offset": _offset_cases,
    "almanac": _almanac_cases,
    "clock": lambda spec, _: clock_cases(spec),
    "group_delay": _delay_cases,
    "accuracy": _accuracy_cases,
}


def meaning_cases(spec: Spec) -> Iterator[Case]:
    for name, family in families_of(spec).items():
        for kind in family.kinds:
            yield from _CASES[name](spec, kind)
