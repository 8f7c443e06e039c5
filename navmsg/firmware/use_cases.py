"""Cases for the built-in meanings over all that their fields hold, and at any time and place."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import RangeError
from navmsg.firmware.cases import REJECT, Case
from navmsg.firmware.clock_cases import clock_case, joined_case, sample_clock
from navmsg.firmware.meaning_cases import (
    accuracy_case,
    almanac_case,
    ionosphere_case,
    offset_case,
    own_time,
    sample_of,
    utc_case,
)
from navmsg.firmware.meaning_context import MeaningKind, families_of
from navmsg.firmware.orbit_cases import ORBITS, varied_elements
from navmsg.firmware.samples import (
    EQUINOX,
    sample_sets,
    scatter,
    weeks_until_countable,
    with_bit_flipped,
)
from navmsg.geo.time import DAY, SECOND, WEEK
from navmsg.meanings.almanac import reach
from navmsg.models.clock import CLOCK_TERMS

_Use = tuple[str, ParameterSet, int]
"""A name, a set, and the time of its use in GPS ns."""

_SIGHTS = 32
_MOST_INDICES = 64
_MOST_WEEKS_OF_USE = 40
_FRACTION = 123_456_789  # ns
_MICROSECOND = SECOND // 10**6


def _with_raw(sample: ParameterSet, name: str, raw: int) -> ParameterSet:
    return replace(sample, raw={**sample.raw, name: raw})


def _at_range_ends(sample: ParameterSet, *parameters: str) -> Iterator[tuple[str, ParameterSet]]:
    for parameter in parameters:
        if field := sample.layout.carriers.get(parameter):
            for end, raw in zip(("lowest", "highest"), field.raw_range, strict=True):
                yield (
                    f"{sample.kind} with the {end} {field.name}",
                    _with_raw(sample, field.name, raw),
                )


def _with_each_health_bit(sample: ParameterSet) -> Iterator[tuple[str, ParameterSet]]:
    if field := sample.layout.carriers.get("health"):
        for bit in range(field.bits):
            raw = with_bit_flipped(field, sample.raw[field.name], bit)
            yield f"{sample.kind} with bit {bit} of the health", _with_raw(sample, field.name, raw)


def _ionosphere_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    usual = sample_of(spec, kind.name)
    yield ionosphere_case("at the horizon", usual, 46_800.0, (48, 11, 210, 0))
    for label, sample in _at_range_ends(usual, *kind.terms):
        name = label.removeprefix(f"{kind.name} ")
        yield ionosphere_case(name, sample, 38_000.5, (37, -8, 140, 25))
    for sight in range(_SIGHTS):
        latitude, longitude, azimuth, elevation, hour = (
            scatter(sight, word, sight * sight) for word in ("φ", "λ", "A", "E", "hour")
        )
        degrees = (160 * latitude - 80, 360 * longitude - 180, 360 * azimuth, 90 * elevation**2)
        local_s = (6 + 16 * hour) * 3600  # mostly by day, when the coefficients count
        time_of_day = (local_s - 86_400 * (longitude - 0.5)) % 86_400
        time_of_week = round(sight % 7 * 86_400 + time_of_day, 3)
        yield ionosphere_case(f"in sight {sight + 1}", usual, time_of_week, degrees)


def _longest_use(kind: MeaningKind) -> int:
    """In ns from the reference time: well within what leaves no doubt about the week."""
    week = kind.carriers.get("week")
    weeks = min(2**week.bits // 2 - 2, _MOST_WEEKS_OF_USE) if week else 0
    return max(weeks, 0) * WEEK + 3 * DAY


def _about_rollover(spec: Spec, kind: MeaningKind) -> Iterator[_Use]:
    """A set from each side of the next rollover of its week, used on the other side."""
    week = kind.carriers.get("week")
    if week is None or spec.layouts[kind.name].week_is_sure:
        return
    first_week, _ = week.range
    this_week, _ = spec.time.week_and_seconds(own_time(spec, sample_of(spec, kind.name)))
    rollover = this_week + (int(first_week) - this_week - 1) % 2**week.bits + 1
    ephemeris = spec.layouts[EPHEMERIS]
    if ephemeris.week_field and ephemeris.week_is_sure:
        _, last_week = ephemeris.week_field.range
        if rollover > last_week:
            return
    for side, lead in (("before", DAY // 4), ("after", -DAY // 4)):
        boundary = spec.time.at(rollover, 0)
        sample = sample_of(spec, kind.name, boundary - lead - weeks_until_countable(spec) * WEEK)
        yield f"{kind.name} from {side} the rollover of its week", sample, boundary + lead


def _polynomial_uses(spec: Spec, kind: MeaningKind) -> Iterator[_Use]:
    usual = sample_of(spec, kind.name)
    time = own_time(spec, usual)
    for name, sample in _at_range_ends(usual, "a0", "a1", "a2"):
        yield name, sample, time + 2 * DAY + _FRACTION
    yield f"{kind.name} long after its reference time", usual, time + _longest_use(kind)
    yield f"{kind.name} long before its reference time", usual, time - _longest_use(kind)
    yield from _about_rollover(spec, kind)


def _offset_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    return (offset_case(*use) for use in _polynomial_uses(spec, kind))


def _leap_uses(spec: Spec, kind: MeaningKind) -> Iterator[_Use]:
    """Leap seconds on other days and in other weeks, and with a fraction that shifts them."""
    time = own_time(spec, sample_of(spec, kind.name))
    week, cycle = spec.time.reading(time) // WEEK, 2 ** kind.carriers["leap_week"].bits

    def announcing(leap_week: int, day: int, a0: float = 0.0) -> ParameterSet:
        event = {"leap_week": leap_week % cycle, "leap_day": day, "a0": a0}
        counts = {"leap_seconds": 21, "leap_seconds_after": 22}
        return sample_of(spec, kind.name, EQUINOX, 1, **event, **counts)

    for weeks in (1, -1, cycle // 2 - 2, 2 - cycle // 2):
        yield f"{kind.name} with a leap second {weeks} weeks on", announcing(week + weeks, 4), time
    for day, a0 in ((1, 0.0), (3, 0.3), (4, -0.3), (6, 0.0)):
        sample, midnight = announcing(week, day, a0), spec.time.gps_time(week * WEEK + day * DAY)
        for seconds in (20.9, 21.1, 21.9, 22.1):
            name = f"{kind.name} {seconds} s after the leap day {day}"
            yield name, sample, midnight + round(seconds * SECOND)


def _utc_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    uses = list(_polynomial_uses(spec, kind))
    if "leap_week" in kind.carriers:
        uses += _leap_uses(spec, kind)
    return (utc_case(*use) for use in uses)


def _almanac_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    usual = sample_of(spec, kind.name)
    reference, longest = usual.reference_time, min(reach(usual), _longest_use(kind))
    units = KINDS[str(kind.meaning)].parameters
    for orbit in range(ORBITS // 2):
        sample = sample_of(
            spec, kind.name, EQUINOX, 7, **varied_elements(kind.carriers, units, orbit)
        )
        elapsed = round((2 * scatter("almanac", orbit) - 1) * min(longest, 3 * DAY))
        case = almanac_case(f"{kind.name} of orbit {orbit + 1}", sample, reference + elapsed)
        if case.reply != REJECT:  # the document does not say what becomes of no orbit
            yield case
    for name, sample in (*_at_range_ends(usual, *CLOCK_TERMS), *_with_each_health_bit(usual)):
        yield almanac_case(name, sample, reference + longest // 8)
    for use in _about_rollover(spec, kind):
        yield almanac_case(*use)
    if reach(usual) < _longest_use(kind):
        for end, sign in (("start", -1), ("end", 1)):
            edge = reference + sign * reach(usual)
            yield almanac_case(f"{kind.name} at the {end} of its span", usual, edge)
            yield almanac_case(
                f"{kind.name} beyond the {end} of its span", usual, edge + sign * SECOND
            )
    special = {number for numbers, _ in kind.special_constants for number in numbers}
    for number in sorted({number + step for number in special for step in (-1, 0, 1)} - {0}):
        try:
            sample = sample_of(spec, kind.name, subject=number)
        except RangeError:  # no page of the spec is about that satellite
            continue
        yield almanac_case(f"{kind.name} of satellite {number}", sample, reference)


def _accuracy_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    """Every index of a short scale. Of a long one, those about each change of its step."""
    assert kind.scale is not None
    usual, metres = sample_of(spec, kind.name), kind.scale.metres
    low, high = usual.layout.fields[kind.scale.field].integer_range
    for index in range(max(low, min(metres) - 1), min(high, max(metres) + 1) + 1):
        before, own, after = (metres.get(index + step, 0.0) for step in (-1, 0, 1))
        if len(metres) <= _MOST_INDICES or abs(before - 2 * own + after) > 1e-9:
            yield accuracy_case(usual, kind.scale, index)


def _clock_cases(spec: Spec, kind: MeaningKind) -> Iterator[Case]:
    sets = sample_sets(spec)
    usual = sample_clock(spec, sets[-1].reference_time)
    for name, clock in (*_at_range_ends(usual, *CLOCK_TERMS), *_with_each_health_bit(usual)):
        first, last = clock.valid_span
        yield clock_case(name, clock, max(last - _FRACTION, first))
    for name, clock in (("a clock", usual), *_at_range_ends(usual, "validity")):
        first, last = clock.valid_span
        yield clock_case(f"{name}, at the end of its span", clock, last)
        yield clock_case(f"{name}, just after its span", clock, last + _MICROSECOND)
        yield clock_case(f"{name}, just before its span", clock, first - _MICROSECOND)
    if not spec.layouts[EPHEMERIS].views.keys().isdisjoint(usual.layout.views):
        return  # the frames of one set would change the other
    time = sets[-1].reference_time
    for name, clock in _with_each_health_bit(usual):
        yield joined_case(f"an orbit and {name}", [*sets, clock], time)
    field = kind.carriers.get("satellite_number")
    if field and "satellite_number" in spec.carriers:
        for bit in range(1, field.bits):
            clock = _with_raw(
                usual, field.name, with_bit_flipped(field, usual.raw[field.name], bit)
            )
            yield joined_case(f"a clock of another satellite in bit {bit}", [*sets, clock], time)


_CASES: dict[str, Callable[[Spec, MeaningKind], Iterator[Case]]] = {
    "klobuchar": _ionosphere_cases,
    "utc": _utc_cases,
    "time_offset": _offset_cases,
    "almanac": _almanac_cases,
    "clock": _clock_cases,
    "accuracy": _accuracy_cases,
}


def use_cases(spec: Spec) -> Iterator[Case]:
    for name, family in families_of(spec).items():
        if name in _CASES:
            for kind in family.kinds:
                yield from _CASES[name](spec, kind)
