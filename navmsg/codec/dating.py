"""Settling week numbers that roll over."""

from datetime import datetime
from typing import Any

from navmsg.codec.sets import WEEK, WEEK_S, ParameterSet, decoded_set
from navmsg.codec.signals import SIGNALS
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


def dated(one: ParameterSet, near: int) -> ParameterSet:
    """The set with the week, of those that its bits allow, that is nearest a GPS time in ns."""
    layout = one.layout
    if layout.week_is_sure:
        return one
    field = layout.week_field
    if field and field.parameter == "week":
        parameter, seconds = "week", one.values.get("time_of_week", 0)
    else:
        parameter, seconds = "transmit_week", one.values.get("transmit_time", 0)
    week, cycle = int(one.values.get(parameter, 0)), 1 << field.bits if field else 1
    cycles = round((near / WEEK - week - seconds / WEEK_S) / cycle)
    if cycles <= 0:
        return one
    given = {**one.given, parameter: week + cycles * cycle}
    return decoded_set(one.spec, dict(one.raw), one.kind, given, one.source)


def assumed_time(one: ParameterSet) -> int:
    """What stands in for `near` if the input has no time, in GPS ns, with a warning.

    It is an error unless the spec or the signal has a week from which its short count starts.
    """
    field, signal = one.layout.week_field, SIGNALS.get(one.spec.name)
    remedy = advice(
        "--near",
        "give a date within a few years with --near",
        library="give a date within a few years with near= (--near)",
    )
    if field and field.parameter == "week" and field.offset:
        first = int(field.range[0])
    elif field and signal and signal.first_week:
        first = signal.first_week
    else:
        raise NavmsgError(
            f"the frames of {one.spec.name} do not say in which year they were sent, and the"
            f" input has no time of its own{remedy}"
        )
    weeks = 1 << field.bits
    warn(f"the weeks of {one.spec.name} are taken to lie in {first} to {first + weeks - 1}{remedy}")
    return (first + weeks // 2) * WEEK
