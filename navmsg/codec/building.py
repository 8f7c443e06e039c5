"""Making a set from values that are known already, with the times at which its frames are sent."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from navmsg.codec import calendar_days
from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.layout import EPHEMERIS, WEEK_S, Field, Message, SetLayout, UnfitValue
from navmsg.codec.sets import (
    SECOND,
    WEEK,
    ParameterSet,
    given_system,
    satellite_values,
)
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, count

ONE_STEP = 0
"""As a frame interval: one step of the transmit time, for signals whose rate is not known."""

_LONGEST_LEAD_IN_DAY = 11 * 3600 * SECOND  # under half a day
_LONGEST_LEAD = 3 * 86_400 * SECOND  # under half a week, with room for a coarse transmit time
_MOST_WEEKS_FROM_REFERENCE = 4
_ANGLES = ("node0", "perigee", "m0")  # the fields in which whole turns make no difference


def build_set(
    spec: SpecData,
    raw: Mapping[str, int],
    satellite: str,
    sent: int,
    kind: str = EPHEMERIS,
    source: int = 0,
    *,
    reference: int | None = None,
    frame_interval: int | None = None,
    given: Mapping[str, int] | None = None,
    place: int = 1,
) -> ParameterSet:
    """Fields that are not given are zero, but for satellite, transmit time and own parameters.

    sent: GPS ns that the first frame with a transmit time carries.
    reference: the reference time in GPS ns. It fills the `week` field, which may roll over, and
        keeps `sent` near enough for a receiver to tell the week of the one from the other. In
        GLONASS time it fills tb, and the date unless `raw` has it. If the epoch travels outside
        the message, it is given beside the fields.
    frame_interval: ns from one frame to the next; by default as on the air.
    given: more that the fields do not say, as in `ParameterSet.given`.
    place: where in the messages it stands, if its kind has several places.
    """
    layout = spec.layout_of(kind, place=place)
    given = dict(given or {})
    if place != 1:
        given["place"] = place
    all_raw = dict.fromkeys(layout.fields, 0) | dict(layout.filler)
    all_raw |= unknown_own_raw(spec, kind, raw, place) | dict(raw)
    if satellite and (spec.by_channel or "satellite_number" in layout.carriers):
        number = satellite_values(spec, satellite)["satellite_number"]
        if field := layout.carriers.get("satellite_number"):
            all_raw[field.name] = int(field.to_steps(number))
        else:
            given["satellite_number"] = number
    time = spec.time
    if time.epoch_is_outside:
        if reference is not None and kind == EPHEMERIS:
            given["epoch"] = reference
        if satellite:
            given |= given_system(spec, satellite)
    elif time.counts_days:
        given |= _write_calendar(spec, layout, all_raw, sent, reference, known=raw)
    elif reference is not None:
        if not (layout.kind.is_further and "week" in layout.carriers):
            sent = min(max(sent, reference - _LONGEST_LEAD), reference + _LONGEST_LEAD)
        if "week" in layout.carriers:
            given |= _write_week(layout, all_raw, time.reading(reference) // WEEK)
    if "transmit_time" in layout.carriers:
        interval = _frame_interval(spec) if frame_interval is None else frame_interval
        given |= _write_times(layout, all_raw, _times_from(layout, time.reading(sent), interval))
    return with_week_of_sending(ParameterSet(spec, all_raw, kind, given, source), sent)


def with_week_of_sending(parameter_set: ParameterSet, near: int) -> ParameterSet:
    """An almanac or UTC may be sent more than half a week from its reference time.

    Such a set is given the week in which it was sent, by a GPS time in ns within days of that.
    """
    layout, values = parameter_set.layout, parameter_set.values
    if not layout.kind.is_further or "transmit_week" in values:
        return parameter_set
    if "week" not in layout.carriers or "transmit_time" not in layout.carriers:
        return parameter_set
    sent = parameter_set.transmit_time
    weeks_off = round((near - sent) / WEEK)
    week = parameter_set.spec.time.reading(sent) // WEEK + weeks_off
    if not 0 < abs(weeks_off) <= _MOST_WEEKS_FROM_REFERENCE or week < 0:
        return parameter_set
    return replace(parameter_set, given={**parameter_set.given, "transmit_week": week})


def unknown_own_raw(
    spec: SpecData, kind: str, known: Collection[str] = (), place: int = 1
) -> dict[str, int]:
    """What to send in the fields of own parameters, other than the known fields."""
    raw = {}
    for field in spec.layout_of(kind, place=place).own_fields:
        if field.name in known:
            continue
        if field.raw_if_unknown is None:
            raise NavmsgError(
                f"{spec.name}: navmsg has no value for the own parameter {field.parameter}; give"
                f" the field {field.stem!r} a 'default' or a 'not_available'"
            )
        raw[field.name] = field.raw_if_unknown
    return raw


def restamped(parameter_set: ParameterSet, times: Sequence[int]) -> ParameterSet:
    """The set as sent at other times: GPS ns, one for each of its messages."""
    if "transmit_hour" in parameter_set.layout.carriers:
        return _restamped_by_calendar(parameter_set, times)
    if "transmit_time" not in parameter_set.layout.carriers:
        return parameter_set
    readings = [parameter_set.spec.time.reading(time) for time in times]
    raw = dict(parameter_set.raw)
    given = {name: value for name, value in parameter_set.given.items() if name != "transmit_week"}
    given |= _write_times(parameter_set.layout, raw, readings)
    return with_week_of_sending(replace(parameter_set, raw=raw, given=given), times[0])


def _restamped_by_calendar(parameter_set: ParameterSet, times: Sequence[int]) -> ParameterSet:
    spec, layout = parameter_set.spec, parameter_set.layout
    raw = dict(parameter_set.raw)
    given = {name: value for name, value in parameter_set.given.items() if name != "mjd"}
    # A satellite that does not tell the date goes on not telling it.
    untold = [
        layout.carriers[name].name
        for name in calendar_days.DATE_PARTS
        if parameter_set.values.get(name) == 0
    ]
    sent = times[_first_timed(layout)]
    given |= _write_calendar(spec, layout, raw, sent, reference=None, known=untold)
    return ParameterSet(spec, raw, parameter_set.kind, given, parameter_set.source)


def _write_calendar(
    spec: SpecData,
    layout: SetLayout,
    raw: dict[str, int],
    sent: int,
    reference: int | None,
    known: Collection[str],
) -> dict[str, int]:
    """Fill tb, tk and those parts of the date that are not known. Returns what must be given."""
    values: dict[str, float] = {}
    mjd, _ = calendar_days.mjd_and_seconds(spec.time.reading(sent))
    if reference is not None:
        sent = min(max(sent, reference - _LONGEST_LEAD_IN_DAY), reference + _LONGEST_LEAD_IN_DAY)
        mjd, values["time_of_day"] = calendar_days.mjd_and_seconds(spec.time.reading(reference))
    if "transmit_hour" in layout.carriers:
        mjd, seconds = calendar_days.mjd_and_seconds(spec.time.reading(sent))
        for name, part in calendar_days.transmit_parts(seconds).items():
            if field := layout.carriers.get(name):
                values[name] = part // field.step * field.step
    date = calendar_days.date_parts(mjd)
    for field in layout.fields.values():
        if field.parameter in values:
            raw[field.name] = field.nearest_raw(values[field.parameter])
        elif field.parameter in date and field.name not in known:
            raw[field.name] = field.nearest_raw(date[field.parameter])
    stated = {name: field.to_value(raw[field.name]) for name, field in layout.carriers.items()}
    if calendar_days.dated_seconds(stated) is None or calendar_days.stated_mjd(stated) is not None:
        return {}
    return {"mjd": calendar_days.nearest_mjd(stated, spec.time.reading(reference or sent))}


def stamps_of(spec: SpecData, message: Message, satellite: str, sent: int) -> dict[str, int]:
    """The integers by which one frame names its sender, and its transmit time in GPS ns."""
    reading = spec.time.reading(sent)
    values: dict[str, float] = {**satellite_values(spec, satellite)}
    if spec.time.counts_days:
        mjd, seconds = calendar_days.mjd_and_seconds(reading)
        values |= calendar_days.transmit_parts(seconds) | calendar_days.date_parts(mjd)
    fields = [message.fields[name] for name in message.data_fields]
    raw = {f.name: int(f.to_steps(values[f.parameter])) for f in fields if f.parameter in values}
    week = reading // WEEK
    for field in fields:
        if field.parameter == "transmit_time":
            week, raw[field.name] = _week_and_count(field, reading, may_roll_over=True)
    for field in fields:
        if field.parameter == "transmit_week":
            raw[field.name] = field.rolled_over(int(field.to_steps(week)))
    return raw


def frame_times(parameter_set: ParameterSet) -> list[int]:
    """GPS ns of each frame of a set that has a transmit time.

    That is the frame's own time. One that carries none lies in step with the first that does.
    """
    layout = parameter_set.layout
    first = parameter_set.transmit_time
    times = _times_from(layout, first, _frame_interval(parameter_set.spec))
    for index, message in enumerate(layout.messages):
        if field := message.carriers.get("transmit_time"):
            later_s = (
                field.to_value(parameter_set.raw[field.name])
                - parameter_set.values["transmit_time"]
            )
            times[index] = first + round(math.remainder(later_s, field.period_s) * SECOND)
    return times


def _frame_interval(spec: SpecData) -> int:
    """In ns, or ONE_STEP."""
    signal = SIGNALS.get(spec.name)
    return signal.frame_interval_s * SECOND if signal else ONE_STEP


def _step_ns(field: Field) -> int:
    return max(round(field.step * SECOND), 1)


def _first_timed(layout: SetLayout) -> int:
    """The index of the first message that says when it was sent."""
    return next(
        index
        for index, message in enumerate(layout.messages)
        if message.carriers.keys() & {"transmit_time", "transmit_hour"}
    )


def _times_from(layout: SetLayout, sent: int, interval: int) -> list[int]:
    """A time for each message, where the first with a transmit time has `sent`."""
    if interval == ONE_STEP:
        step_field = layout.carriers.get("transmit_time")
        interval = _step_ns(step_field) if step_field else SECOND
    first = _first_timed(layout)
    return [sent + (index - first) * interval for index in range(len(layout.messages))]


def _write_week(layout: SetLayout, raw: dict[str, int], week: int) -> dict[str, int]:
    """Fill the `week` fields. Returns what must be given beside them."""
    for field in layout.fields.values():
        if field.parameter == "week":
            first_week, last_week = field.range
            if week < 0:
                raise UnfitValue(f"the time lies {count(-week, 'week')} before the spec's week 0")
            if week < first_week or (layout.week_is_sure and week > last_week):
                raise UnfitValue(field.describe_misfit(week))
            raw[field.name] = field.rolled_over(int(field.to_steps(week)))
    carrier = layout.carriers["week"]
    return {} if carrier.to_value(raw[carrier.name]) == week else {"week": week}


def _week_and_count(field: Field, time: int, may_roll_over: bool) -> tuple[int, int]:
    """A time as a week and a transmit-time field. One with an offset may count from the next."""
    low, high = field.raw_range
    offset = round(field.to_value(0) * SECOND)

    def count_in(week: int) -> int:
        return (time - week * WEEK - offset) // _step_ns(field)

    this_week = time // WEEK
    if may_roll_over and field.period_s < WEEK_S:
        return this_week, field.rolled_over(count_in(this_week))
    for week in (this_week, this_week + 1, this_week - 1):
        if low <= count_in(week) <= high:
            return week, count_in(week)
    raise UnfitValue(field.describe_misfit(time % WEEK / SECOND))


def _write_times(layout: SetLayout, raw: dict[str, int], times: Sequence[int]) -> dict[str, int]:
    """Fill each message's transmit time and week. Returns what must be given beside them.

    The times are readings of the spec's own clock.
    """
    has_own_week = "week" in layout.carriers
    weeks: dict[str, int] = {}  # by the name of the transmit-time field
    for message, time in zip(layout.messages, times, strict=True):
        field = message.carriers.get("transmit_time")
        if field and field.name not in weeks:
            weeks[field.name], raw[field.name] = _week_and_count(field, time, has_own_week)
    first_week = weeks[layout.carriers["transmit_time"].name]
    carrier = layout.carriers.get("transmit_week")
    for message in layout.messages:
        if field := message.carriers.get("transmit_week"):
            # A set is dated by its first week and first time, so those two belong together.
            time_field = None if field == carrier else message.carriers.get("transmit_time")
            week = weeks[time_field.name] if time_field else first_week
            raw[field.name] = field.rolled_over(int(field.to_steps(week)))
    if carrier is None:
        return {} if has_own_week else {"transmit_week": first_week}
    is_whole = carrier.to_value(raw[carrier.name]) == first_week
    return {} if is_whole else {"transmit_week": first_week}


def raw_of_values(
    spec: SpecData, values: Mapping[str, float], kind: str = EPHEMERIS
) -> dict[str, int]:
    """The nearest integers for SI values, by the names that the spec gives its fields."""
    raw = {}
    for name, field in spec.layouts[kind].fields.items():
        value = values.get(field.stem)
        if value is not None:
            if name in _ANGLES:
                value = field.nearest_turn(value)
            raw[name] = field.nearest_raw(value)
    return raw


def field_values(parameter_set: ParameterSet) -> dict[str, float]:
    """Every field in SI; of volatile fields with one name, the first."""
    fields = reversed(parameter_set.layout.fields.values())
    return {field.stem: field.to_value(parameter_set.raw[field.name]) for field in fields}
