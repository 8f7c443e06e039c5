"""Settling week numbers that roll over."""

from datetime import datetime
from typing import Any

from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import WEEK_S
from navmsg.codec.sets import WEEK, ParameterSet, decoded_set
from navmsg.errors import NavmsgError, advice, warn
from navmsg.geo.time import as_time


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


def dated(parameter_set: ParameterSet, near: int) -> ParameterSet:
    """The set with the week, of those that its bits allow, that is nearest a GPS time in ns."""
    layout = parameter_set.layout
    if layout.week_is_sure:
        return parameter_set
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
    given = {**parameter_set.given, parameter: week + rollovers * cycle}
    return decoded_set(
        parameter_set.spec, dict(parameter_set.raw), parameter_set.kind, given, parameter_set.source
    )


def assumed_time(parameter_set: ParameterSet) -> int:
    """What stands in for `near` if the input has no time, in GPS ns, with a warning.

    It is an error unless the spec or the signal has a week from which its short count starts.
    """
    field = parameter_set.layout.week_field
    spec_name = parameter_set.spec.name
    signal = SIGNALS.get(spec_name)
    remedy = advice(
        "--near",
        "give a date within a few years with --near",
        library="give a date within a few years with near= (--near)",
    )
    if field and field.parameter == "week" and field.offset:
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
    return (first + weeks // 2) * WEEK
