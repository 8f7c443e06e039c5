"""What a set says of itself: satellite, time, validity and issue of data."""

from typing import Any

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import satellite_values
from navmsg.codec.spec_data import SpecData
from navmsg.codec.usage import span_of_use
from navmsg.errors import FitError, RangeError
from navmsg.fitting.quantiser import out_of_range
from navmsg.fitting.results import Flag, Refusal
from navmsg.fitting.windows import Schedule
from navmsg.geo.time import SECOND, WEEK, Duration, format_duration, parse_duration
from navmsg.models.registry import MODELS


def schedule_for(spec: SpecData, window: Duration | None, update: Duration | None) -> Schedule:
    """The spec's schedule, or another that its fields can state exactly."""
    usual_window, usual_update = parse_duration(spec.window_s), parse_duration(spec.update_s)
    length = usual_window if window is None else parse_duration(window)
    tick = max(round(spec.carriers["time_of_week"].step * SECOND), 1)
    predicts = MODELS[spec.model].predicts
    if update is None and predicts:
        interval = usual_update
    elif update is None:
        interval = max(usual_update * length // usual_window // tick, 1) * tick
    else:
        interval = parse_duration(update)
    if interval % tick:
        raise FitError(
            f"{spec.name} states reference times in steps of {format_duration(tick)}, and an"
            f" update every {format_duration(interval)} is no multiple of that"
        )
    field, usual_validity = spec.carriers.get("validity"), parse_duration(spec.validity_s)
    validity = usual_validity if predicts else length
    if field is None:
        if validity != usual_validity:
            raise FitError(
                f"{spec.name} has no validity field, so its window must stay"
                f" {format_duration(usual_validity)}"
            )
    else:
        steps = field.to_steps(validity / SECOND)
        if not field.raw_range[0] <= steps <= field.raw_range[1]:
            raise FitError(f"{spec.name}: {field.describe_misfit(validity / SECOND)}")
        if abs(steps - np.round(steps)) > 1e-6:
            raise FitError(
                f"{spec.name} states validity in steps of {field.step:g}s, and a span of"
                f" {format_duration(validity)} is no multiple of that"
            )
    first, last = span_of_use(spec.name, validity / SECOND)
    lead = round((first + last) / 2 * SECOND)
    phase = round(spec.carriers["time_of_week"].to_value(0) * SECOND) % tick
    return Schedule(length, interval, tick, lead, phase)


def clock_times(spec: SpecData, references: Ints) -> Floats:
    """The toc of each set in seconds of the week: as near its toe as the field allows."""
    toe, field = references % WEEK / SECOND, spec.carriers.get("clock_time")
    if field is None:
        return toe
    return np.asarray(field.to_value(np.floor(field.to_steps(toe) + 1e-6).clip(*field.raw_range)))


def header_values(
    spec: SpecData, satellite: str, references: Ints, validity: int, serial: Ints
) -> dict[str, Floats]:
    """`serial` differs from one set to the next, and gives the issue of data."""
    values: dict[str, Any] = {
        **(satellite_values(spec, satellite) if satellite else {}),
        "week": references // WEEK,
        "time_of_week": references % WEEK / SECOND,
        "clock_time": clock_times(spec, references),
        "validity": validity / SECOND,
        "health": 0,
    }
    if field := spec.carriers.get("issue"):
        values["issue"] = field.range[0] + serial % (1 << field.bits)
    return {name: np.zeros(len(references)) + value for name, value in values.items()}


def header_faults(
    spec: SpecData, satellite: str, references: Ints, validity: int
) -> dict[int, str]:
    """The sets whose satellite or time the frames cannot state, by index, and why."""
    try:
        header = header_values(spec, satellite, references, validity, np.zeros_like(references))
    except RangeError as error:
        return dict.fromkeys(range(len(references)), str(error))
    field, toe = spec.carriers["time_of_week"], header["time_of_week"]
    between_steps = np.abs(field.to_value(np.round(field.to_steps(toe))) - toe) > 1e-9
    faults = {
        k: f"field {field.name!r} cannot state {toe[k]:.9f} s exactly"
        for k in np.flatnonzero(between_steps).tolist()
    }
    return faults | out_of_range(spec.layouts[EPHEMERIS], header)


def unfit_header(spec: SpecData, flag: Flag) -> Refusal:
    """For a window whose detail is one of the `header_faults`."""
    error = RangeError(f"{flag.satellite} does not fit {spec.name}: {flag.detail}")
    return Refusal(flag, error)
