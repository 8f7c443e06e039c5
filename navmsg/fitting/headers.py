"""What a set says of itself: satellite, time, validity and issue of data."""

from typing import Any

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.gnss.signals import sends_instead
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import satellite_values, span_about_reference
from navmsg.codec.spec_data import SpecData
from navmsg.errors import FitError, RangeError
from navmsg.fitting.quantiser.rounding import out_of_range
from navmsg.fitting.windows import Schedule
from navmsg.geo.time import DAY, SECOND, Duration, format_duration, parse_duration
from navmsg.models.registry import MODELS

_STEP_TOLERANCE = 1e-6  # of a field's step: what floating point may add to a whole number of them
_TIME_TOLERANCE = 1e-9  # s
_OUTSIDE_EPOCH_STEP = SECOND // 1000  # a subframe of 3GPP


def reference_step(spec: SpecData) -> int:
    """The ns from one reference time that the spec can state to the next."""
    field = spec.layouts[EPHEMERIS].reference_field
    return max(round(field.step * SECOND), 1) if field else _OUTSIDE_EPOCH_STEP


def schedule_for(spec: SpecData, window: Duration | None, update: Duration | None) -> Schedule:
    """The spec's schedule, or another that its fields can state exactly."""
    length = parse_duration(spec.window_s if window is None else window)
    toe_field = spec.layouts[EPHEMERIS].reference_field
    toe_step = reference_step(spec)
    interval = _usual_update(spec, length, toe_step) if update is None else parse_duration(update)
    if interval % toe_step:
        raise FitError(
            f"{spec.name} states reference times in steps of {format_duration(toe_step)}, and an"
            f" update every {format_duration(interval)} is no multiple of that"
        )
    validity = parse_duration(spec.validity_s) if MODELS[spec.model].predicts else length
    _check_validity(spec, validity)
    valid_from, valid_until = span_about_reference(spec, validity / SECOND)
    return Schedule(
        window=length,
        update=interval,
        toe_step=toe_step,
        lead=round((valid_from + valid_until) / 2 * SECOND),
        first_toe=round(toe_field.to_value(0) * SECOND) % toe_step if toe_field else 0,
        time=spec.time,
    )


def _usual_update(spec: SpecData, window: int, toe_step: int) -> int:
    """The spec's update interval in ns. Sliding windows keep their overlap at any length."""
    update = parse_duration(spec.update_s)
    if MODELS[spec.model].predicts:
        return update
    scaled = update * window // parse_duration(spec.window_s)
    return max(scaled // toe_step, 1) * toe_step


def _check_validity(spec: SpecData, validity: int) -> None:
    """Raise an error unless a set can state this validity, in ns, exactly."""
    field = spec.carriers.get("validity")
    if field is None:
        fixed = parse_duration(spec.validity_s)
        travels_outside = spec.time.epoch_is_outside and validity % SECOND == 0
        if validity != fixed and not travels_outside:
            raise FitError(
                f"{spec.name} has no validity field, so its window must stay"
                f" {format_duration(fixed)}"
            )
        return
    steps = field.to_steps(validity / SECOND)
    low, high = field.raw_range
    if not low <= steps <= high:
        raise FitError(f"{spec.name}: {field.describe_misfit(validity / SECOND)}")
    if abs(steps - np.round(steps)) > _STEP_TOLERANCE:
        raise FitError(
            f"{spec.name} states validity in steps of {field.step:g}s, and a span of"
            f" {format_duration(validity)} is no multiple of that"
        )


def clock_times(spec: SpecData, references: Ints) -> Floats:
    """The toc of each set in seconds of the week: the last up to its toe that the field holds."""
    _, toe = spec.time.week_and_seconds(references)
    field = spec.carriers.get("clock_time")
    if field is None:
        return toe
    raw = np.floor(field.to_steps(toe) + _STEP_TOLERANCE).clip(*field.raw_range)
    return np.asarray(field.to_value(raw))


def header_values(
    spec: SpecData, satellite: str, references: Ints, validity: int, serial: Ints
) -> dict[str, Floats]:
    """The header of each set. Times are in ns, and `serial` gives the issue of data."""
    values: dict[str, Any] = {}
    if satellite:
        values |= satellite_values(spec, satellite)
    week, time_of_week = spec.time.week_and_seconds(references)
    values |= {
        "week": week,
        "time_of_week": time_of_week,
        "time_of_day": spec.time.reading(references) % DAY / SECOND,
        "clock_time": clock_times(spec, references),
        "validity": validity / SECOND,
        "health": 0,
    }
    if field := spec.carriers.get("issue"):
        lowest_issue, _ = field.range
        values["issue"] = lowest_issue + serial % 2**field.bits
    return {name: np.full(len(references), value, dtype=float) for name, value in values.items()}


def header_faults(
    spec: SpecData, satellite: str, references: Ints, validity: int
) -> dict[int, str]:
    """The sets whose satellite or time the frames cannot state, by index, and why."""
    try:
        header = header_values(spec, satellite, references, validity, np.zeros_like(references))
    except RangeError as error:
        return dict.fromkeys(range(len(references)), str(error))
    if other := sends_instead(spec.name, satellite):
        return dict.fromkeys(range(len(references)), f"receivers expect {other} from it")
    layout = spec.layouts[EPHEMERIS]
    faults = {}
    if field := layout.reference_field:
        toe = header[str(field.parameter)]
        stated_toe = field.to_value(np.round(field.to_steps(toe)))
        for index in np.flatnonzero(np.abs(stated_toe - toe) > _TIME_TOLERANCE).tolist():
            faults[index] = f"field {field.name!r} cannot state {toe[index]:.9f} s exactly"
    return faults | out_of_range(layout, header)


def header_error(spec: SpecData, satellite: str, fault: str) -> RangeError:
    """The error for one of the `header_faults`."""
    return RangeError(f"{satellite} does not fit {spec.name}: {fault}")
