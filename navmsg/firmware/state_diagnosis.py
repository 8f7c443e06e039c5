"""From a wrong position or clock to its likely cause, by trying common mistakes."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.outside_epochs import Epoch, with_epoch
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgWarning
from navmsg.firmware.cases import Case
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.reference import State, merged_values, reference_state
from navmsg.geo.frames import spin_velocity
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.registry import MODELS

# The values that other systems and conventions give to a constant.
_OTHER_CONSTANTS = {
    "gm": (3.986005e14, 3.986004418e14, 3.986004415e14),
    "earth_rate": (7.292115e-5, 7.2921151467e-5),
}
_WRONG_FACTORS = {
    0.0: "is left out",
    -1.0: "has the wrong sign",
    2.0: "counts twice: a factor ½ is missing",
    0.5: "counts half: a factor ½ too many",
}
_SINGLE_PRECISION = 3e-7  # relative: a few roundings of a float

Mistakes = Iterator[tuple[str, State]]
"""Each cause, with the state that it would give."""


def _mistakes_of_convention(right: State) -> Mistakes:
    yield (
        "the relativistic term must stay apart from the clock",
        replace(right, clock=right.clock + right.relativity),
    )
    yield "the relativistic term has the wrong sign", replace(right, relativity=-right.relativity)
    yield (
        "the velocity is inertial, not Earth-fixed",
        replace(right, velocity=right.velocity + spin_velocity(right.position)),
    )


def _suspected_terms(spec: Spec, case: Case) -> list[str]:
    """Trying a term takes long, so only those are tried that the case is about."""
    clock_terms = [name for name in CLOCK_TERMS if name in spec.carriers]
    if case.requirement == "position":
        return [*spec.orbit_fields, *clock_terms]
    if case.requirement == "terms":
        return [name for name in spec.orbit_fields if spec.carriers[name].name in case.name.split()]
    return clock_terms if case.requirement == "clock" else []


def _mistakes_of_algorithm(
    spec: Spec, values: dict[str, float], elapsed: float, terms: list[str]
) -> Mistakes:
    def with_values(changes: dict[str, float]) -> State:
        return reference_state(spec, values | changes, elapsed)

    integrates = MODELS[spec.model].predicts or "step_s" in spec.constants
    if not integrates:  # such a model would take long over a week
        for week_s in (-WEEK / SECOND, WEEK / SECOND):
            cause = "the rollover at the end of the week is not handled"
            yield cause, reference_state(spec, values, elapsed + week_s)
    if not spec.time.is_gps and not spec.time.counts_days and spec.time.week_zero % WEEK:
        lag_s = math.remainder(spec.time.week_zero, WEEK) / SECOND
        if abs(lag_s) < spec.validity_s:
            cause = "the request's time is taken for GPS time, but it is the signal's own"
            yield cause, reference_state(spec, values, elapsed - lag_s)
    for name, own_value in spec.constants.items():
        for other in _OTHER_CONSTANTS.get(name, ()):
            cause = f"the constant {name} is {other!r}, not {own_value!r}"
            yield cause, reference_state(spec, values, elapsed, {**spec.constants, name: other})
    if "clock_time" in values:
        cause = "the clock counts from its own reference time"
        yield cause, with_values({"clock_time": values["time_of_week"]})
    for cause, changes in folder_of(spec).likely_mistakes(spec, values):
        yield cause, with_values(dict(changes))
    for name in terms:
        for factor, mistake in _WRONG_FACTORS.items():
            cause = f"field {spec.carriers[name].name} {mistake}"
            yield cause, with_values({name: factor * values[name]})


def _without_known_cause(got: State, right: State, tolerance: State) -> str:
    """Which part is wrong."""
    position_error = got.position - right.position
    if np.any(np.abs(position_error) > tolerance.position):
        distance = float(np.linalg.norm(position_error))
        are_floats = all(float(np.float32(metres)) == metres for metres in got.position)
        if are_floats or distance < _SINGLE_PRECISION * np.linalg.norm(right.position):
            hint = "single precision, or an iteration that stops too early"
        else:
            hint = "check the algorithm step by step"
        return f"the position is {distance:.3g} m off: {hint}"
    if np.any(np.abs(got.velocity - right.velocity) > tolerance.velocity):
        return "the velocity is not the derivative of the position"
    return "the clock or its relativistic term is wrong"


def _time_and_sets(spec: Spec, request: str) -> tuple[int, list[ParameterSet]]:
    _, week, time_of_week, *epoch, stream = request.split()
    time = spec.time.at(int(week), float(time_of_week))
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):  # `near` is exact
        sets = spec.decode(bytes.fromhex(stream), near=time)
    *earlier, last = sorted(sets, key=lambda found: found.kind == EPHEMERIS)
    if epoch:
        last = with_epoch(last, Epoch(spec.time.at(*map(float, epoch))))
    return time, [*earlier, last]


def diagnose_state(spec: Spec, case: Case, words: list[str]) -> str:
    """`words` are those of the reply after "ok"."""
    numbers = [float(word.replace("none", "nan")) for word in words]
    if len(numbers) != len(case.tolerances):
        return f"{len(numbers)} numbers where {len(case.tolerances)} are expected"
    got = State.from_numbers(numbers)

    time, sets = _time_and_sets(spec, case.request)
    values = merged_values(sets)
    elapsed = (time - sets[-1].reference_time) / SECOND
    right = reference_state(spec, values, elapsed)

    if np.isnan(got.clock) != np.isnan(right.clock):
        return "field has_clock: the clock must be 'none' exactly if the set has none"
    tolerance = State.from_numbers(case.tolerances)
    of_algorithm = _mistakes_of_algorithm(spec, values, elapsed, _suspected_terms(spec, case))
    for mistakes in (_mistakes_of_convention(right), of_algorithm):
        for cause, state in mistakes:
            if np.allclose(
                got.numbers(), state.numbers(), rtol=0, atol=tolerance.numbers(), equal_nan=True
            ):
                return cause
    return _without_known_cause(got, right, tolerance)
