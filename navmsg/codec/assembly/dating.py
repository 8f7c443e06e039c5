"""Settling week numbers that roll over, and dates that frames do not state whole."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from navmsg.codec import calendar_days
from navmsg.codec.building import with_week_of_sending
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import WEEK_S
from navmsg.codec.sets import SECOND, WEEK, ParameterSet, decoded_set
from navmsg.codec.time_system import WEEK_ZERO
from navmsg.errors import NavmsgError, advice, warn
from navmsg.geo.time import as_time, format_time


def near_time(near: Any) -> int | None:
    """GPS nanoseconds from any kind of time. Its time scale, and so its zone, does not matter."""
    if near is None:
        return None
    try:
        time = as_time(near)
    except NavmsgError:
        try:
            time = as_time(datetime.fromisoformat(str(near).strip()).replace(tzinfo=None))
        except ValueError:
            raise NavmsgError(f"{near!r} is not a date; write it like 2024-01-11") from None
    if time < 0:
        raise NavmsgError(f"the date {near} is outside 1980 to 2199")
    return time


def is_dated(parameter_set: ParameterSet) -> bool:
    """Whether its bits alone say in which week, or on which day, it belongs."""
    if not parameter_set.spec.time.counts_days:
        return parameter_set.layout.week_is_sure
    values = parameter_set.values
    has_no_time = calendar_days.dated_seconds(values) is None
    return has_no_time or calendar_days.stated_mjd(values) is not None


def has_long_count(parameter_set: ParameterSet) -> bool:
    """Whether it counts weeks or days, so that a date that is good to a year settles it."""
    if parameter_set.spec.time.counts_days:
        return calendar_days.states_day(parameter_set.values)
    return parameter_set.layout.week_field is not None


def _with_given(parameter_set: ParameterSet, name: str, value: int) -> ParameterSet:
    given = {**parameter_set.given, name: value}
    return decoded_set(
        parameter_set.spec, dict(parameter_set.raw), parameter_set.kind, given, parameter_set.source
    )


def dated(parameter_set: ParameterSet, near: int) -> ParameterSet:
    """The set with the week or day, of those that its bits allow, nearest a GPS time in ns."""
    if is_dated(parameter_set):
        return parameter_set
    layout, time = parameter_set.layout, parameter_set.spec.time
    near = time.reading(near)
    if time.counts_days:
        mjd = calendar_days.nearest_mjd(parameter_set.values, near)
        return _with_given(parameter_set, "mjd", mjd)
    field = layout.week_field
    if field and field.parameter == "week":
        parameter, seconds = "week", parameter_set.values.get("time_of_week", 0)
    else:
        parameter, seconds = "transmit_week", parameter_set.values.get("transmit_time", 0)
    week = int(parameter_set.values.get(parameter, 0))
    cycle = (1 << field.bits) if field else 1  # weeks from one rollover to the next
    rollovers = round((near / WEEK - week - seconds / WEEK_S) / cycle)
    if rollovers <= 0:
        return parameter_set
    return _with_given(parameter_set, parameter, week + rollovers * cycle)


def dated_further(parameter_set: ParameterSet, near: int) -> ParameterSet:
    """As `dated`, for a further kind, which may have two weeks: of reference and of sending."""
    parameter_set = dated(parameter_set, near)
    field = parameter_set.layout.carriers.get("transmit_week")
    if (
        field
        and "week" in parameter_set.layout.carriers
        and "transmit_time" in parameter_set.values
    ):
        cycle = 1 << field.bits
        rollovers = round((near - parameter_set.transmit_time) / WEEK / cycle)
        if rollovers > 0:
            week = int(parameter_set.values["transmit_week"]) + rollovers * cycle
            return _with_given(parameter_set, "transmit_week", week)
    return _with_past_toa(with_week_of_sending(parameter_set, near))


def _with_past_toa(parameter_set: ParameterSet) -> ParameterSet:
    """The almanacs of BeiDou's D1 and D2 state no week, and are sent for over half a week."""
    signal, values = SIGNALS.get(parameter_set.spec.name), parameter_set.values
    if signal is None or signal.longest_toa_lead_s is None or "time_of_week" not in values:
        return parameter_set
    lead_s = (parameter_set.reference_time - parameter_set.transmit_time) / SECOND
    if lead_s <= signal.longest_toa_lead_s:
        return parameter_set
    return _with_given(parameter_set, "week", int(values["week"]) - 1)


def warn_of_days_assumed(sets: Iterable[ParameterSet], near: int) -> None:
    """Of sets that state only a time of day, and that nothing but `near` dates."""
    for name in sorted({found.spec.name for found in sets if _states_no_day(found)}):
        warn(
            f"sets of {name} state no day, and the input has no time of its own, so they are taken"
            f" to lie within 12 hours of {format_time(near)}"
        )


def _states_no_day(parameter_set: ParameterSet) -> bool:
    return parameter_set.spec.time.counts_days and not has_long_count(parameter_set)


def assumed_time(parameter_set: ParameterSet) -> int:
    """What stands in for `near` if the input has no time, in GPS ns, with a warning.

    It is an error unless the spec or the signal has a week from which its short count starts.
    """
    field = parameter_set.layout.week_field
    spec_name = parameter_set.spec.name
    signal = SIGNALS.get(spec_name)
    time = parameter_set.spec.time
    needed = "a date within a few years"
    if time.counts_days:
        needed = (
            "a time within 12 hours" if _states_no_day(parameter_set) else "a date within a year"
        )
    remedy = advice(
        "--near", f"give {needed} with --near", library=f"give {needed} with near= (--near)"
    )
    has_own_week_zero = time.week_zero != WEEK_ZERO[time.name]
    if field and (has_own_week_zero or (field.parameter == "week" and field.offset)):
        first = int(field.to_value(field.lowest_raw))
    elif field and signal and signal.first_week:
        first = signal.first_week
    else:
        raise NavmsgError(
            f"the frames of {spec_name} do not say in which year they were sent, and the"
            f" input has no time of its own{remedy}"
        )
    weeks = 1 << field.bits
    warn(f"the weeks of {spec_name} are taken to lie in {first} to {first + weeks - 1}{remedy}")
    return time.at(first + weeks // 2, 0)
