"""Reading a spec's table [time], and checking its fields against it."""

import math

from navmsg.codec.calendar_days import DATE_PARTS, TRANSMIT_PARTS
from navmsg.codec.language.set_fields import SetFields
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.time_system import GLONASS, WEEK_ZERO, TimeSystem
from navmsg.errors import NavmsgError
from navmsg.geo.time import DAY, SECOND, parse_time

_OF_WEEKS = ("week", "time_of_week", "transmit_week", "transmit_time", "clock_time")
_OF_DAYS = ("time_of_day", *TRANSMIT_PARTS, *DATE_PARTS)
_NEED_TIME_OF_DAY = ("klobuchar", "beidou_klobuchar", "utc")
_LAST_WEEK_ZERO = "2100-01-01"  # so that 13 bits of weeks stay within 64-bit nanoseconds


def read_time(root: TomlTable) -> TimeSystem:
    table = root.table("time", {})
    table.allow(("system", "week_zero", "epoch", "valid_from_reference"))
    name = table.choice("system", WEEK_ZERO, "time system") if "system" in table else "GPS"
    epoch = table.choice("epoch", ("inside", "outside")) if "epoch" in table else "inside"
    return TimeSystem(
        name=name,
        week_zero=_read_week_zero(table, name) if "week_zero" in table else WEEK_ZERO[name],
        epoch_is_outside=epoch == "outside",
        valid_from_reference=table.get("valid_from_reference", bool, False),
    )


def _read_week_zero(table: TomlTable, system: str) -> int:
    if system == GLONASS:
        table.fail("GLONASS time counts no weeks", "week_zero")
    text = str(table.content["week_zero"])  # TOML's own dates will do too
    try:
        week_zero = parse_time(text, "BDT" if system == "BDT" else "GPS")
    except NavmsgError as error:
        table.fail(f"week_zero: {error}", "week_zero")
    if not 0 <= week_zero < parse_time(_LAST_WEEK_ZERO):
        table.fail("week_zero must lie from 1980-01-06 to the end of 2099", "week_zero")
    return week_zero


def _starts_at_midnight(time: TimeSystem) -> bool:
    """But for leap seconds. Only then do the seconds of the week tell the time of day."""
    return abs(math.remainder(time.week_zero, DAY)) <= 60 * SECOND


def check_time_fields(time: TimeSystem, set_fields: SetFields, model: TomlTable) -> None:
    """A kind of set may carry only the time parameters of its system, and each whole.

    For GLONASS time, this also requires the reference time of an ephemeris or an almanac.
    """
    carried = set_fields.carriers.keys()
    foreign: tuple[str, ...]
    if time.epoch_is_outside:
        foreign, reason = (*_OF_WEEKS, *_OF_DAYS), 'the table [time] says epoch = "outside"'
    elif time.counts_days:
        foreign, reason = _OF_WEEKS, f"GLONASS time is stated by {', '.join(_OF_DAYS)}"
    else:
        foreign, reason = _OF_DAYS, 'it needs system = "GLONASS" in the table [time]'
    for parameter in foreign:
        if parameter in carried:
            model.fail(f"no field may carry {parameter}: {reason}")
    built_in = set_fields.terms.built_in
    if built_in and built_in.name in _NEED_TIME_OF_DAY and not _starts_at_midnight(time):
        model.fail(
            f"the set {set_fields.kind} needs the time of day, so week_zero must lie within a"
            " minute of midnight"
        )
    is_dated = built_in is not None and built_in.dated
    if is_dated and time.epoch_is_outside:
        model.fail(f"the set {set_fields.kind} needs a reference time of its own, but {reason}")
    if not time.counts_days or time.epoch_is_outside:
        return
    if set_fields.kind == EPHEMERIS or is_dated:
        set_fields.require_one_of("time_of_day", model=model)
    if carried & set(TRANSMIT_PARTS):
        set_fields.require_one_of("transmit_hour", model=model)
        set_fields.require_one_of("transmit_minute", model=model)
    if "four_year" in carried:
        set_fields.require_one_of("day", model=model)
