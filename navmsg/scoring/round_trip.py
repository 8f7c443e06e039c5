"""The round trip: fit, encode, decode, evaluate, and score against the input."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.positioning import Site
from navmsg.accuracy.prediction import Prediction
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.accuracy.round_trip_data import Basis, FurtherKind
from navmsg.accuracy.service_budget import Budget, Delivery
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.outside_epochs import epochs_of
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, NavmsgWarning, advice, warn
from navmsg.fitting.clocks.set_clocks import always_states_a_clock
from navmsg.fitting.results import FittedSets
from navmsg.fitting.windows import Schedule
from navmsg.formats.messages.sending import for_sending
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Orbits, numbered
from navmsg.models.registry import MODELS
from navmsg.progress import Progress, part_of
from navmsg.provider.request import FitRequest
from navmsg.provider.whole_message import make_message
from navmsg.receiver.evaluation import Held, usable_sets
from navmsg.scoring import set_errors
from navmsg.scoring.accuracy_index import score_index
from navmsg.scoring.budget import service_budget
from navmsg.scoring.delivery import Audience, checked_bit_rates, score_delivery
from navmsg.scoring.further_sets import score_further_sets
from navmsg.scoring.operator_settings import operator_settings, spans_due

_SIMULATED_SOURCE = "simulated orbit"  # as simulate_orbit names its result


@dataclass(frozen=True)
class Conditions:
    """The options that `navmsg.roundtrip` has beyond those of a fit; its docstring has each."""

    site: Site | None = None
    antenna: Antenna | None = None
    simulated: bool | None = None
    bit_rate: float | Sequence[float] | None = None


class _Stages(NamedTuple):
    """Where each stage tells its share of the progress."""

    fitting: Progress
    scoring: Progress
    scoring_by_day: Progress


class _Trip(NamedTuple):
    """The input in each of its forms."""

    orbits: Orbits
    fitted: FittedSets
    stream: bytes
    received: dict[str, list[Held]]
    further: list[FurtherKind]


class _Scores(NamedTuple):
    """The errors of all satellites; RoundTripData explains each."""

    fit: RangeErrors
    decoded: RangeErrors
    quantisation: RangeErrors
    jumps: RangeErrors
    service: dict[str, RangeErrors]
    predicted: RangeErrors | None = None
    by_day: Prediction | None = None
    budget: Budget | None = None
    deliveries: tuple[Delivery, ...] = ()


def score_round_trip(orbits: Orbits, request: FitRequest, conditions: Conditions) -> RoundTrip:
    """Take orbits to bits and back, and score what a user gets."""
    spec = request.spec
    orbits = numbered(orbits.select(request.satellites))
    schedule = request.schedule
    spec_predicts = MODELS[spec.model].predicts
    bit_rates = _bit_rates(request, conditions)
    stages = _stages(request.progress, by_day=spec_predicts)

    attitude_costs = _held_attitude_costs(orbits, conditions.antenna)
    fit_request = replace(request, satellites=None, progress=stages.fitting)
    message = make_message(orbits, fit_request, conditions.antenna)
    orbits, fitted, further, _ = message
    sent = message.sets
    if message.is_timed:
        sent = for_sending([sent[index] for index in message.order])
    stream = spec.encode(sent)
    decoded = _decode(spec, fitted, sent, stream)
    received = _receive(spec, fitted, decoded)

    scores = _score_satellites(received, fitted, schedule, stages.scoring)
    if request.operation.predict:
        scores = _with_prediction_apart(scores, fitted)
        scores = scores._replace(budget=service_budget(received, fitted, _floats(fitted)))
    if message.is_timed and not spec_predicts:
        audience = Audience(received, fitted.truth, spans_due(orbits, request))
        deliveries = tuple(score_delivery(spec, audience, rate) for rate in (None, *bit_rates))
        scores = scores._replace(deliveries=deliveries)
    if spec_predicts:
        truth = Orbits(fitted.truth)
        by_day = set_errors.errors_by_day(received, truth, conditions.site, stages.scoring_by_day)
        if by_day is None:
            warn(f"{orbits.source}: the input ends with the fit, so no prediction is scored")
        scores = scores._replace(by_day=by_day)

    trip = _Trip(orbits, fitted, stream, received, score_further_sets(further, decoded, orbits))
    return _result(request, conditions, trip, scores, attitude_costs)


def _bit_rates(request: FitRequest, conditions: Conditions) -> list[float]:
    if conditions.bit_rate is not None and not (
        request.operation.predict or request.spec.clock_kind
    ):
        remedy = advice("--predict", "add --predict", library="add predict=True")
        raise NavmsgError(f"a fit with hindsight waits for no frame, so it has no bit rate{remedy}")
    return checked_bit_rates(request.spec, conditions.bit_rate)


def _stages(progress: Progress, by_day: bool) -> _Stages:
    """Equal shares for the stages that will run."""
    parts = 3 if by_day else 2
    return _Stages(
        fitting=part_of(progress, 0, parts),
        scoring=part_of(progress, 1, parts),
        scoring_by_day=part_of(progress, 2, parts),
    )


def _held_attitude_costs(orbits: Orbits, antenna: Antenna | None) -> dict[int, RangeErrors]:
    if antenna is None or antenna.attitude is None:
        return {}
    from navmsg.provider.attitude import held_attitude_errors  # loads numba

    # The fit warns of the same gaps in the attitude.
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
        return held_attitude_errors(antenna, orbits)


def _floats(fitted: FittedSets) -> set_errors.FloatsBySet:
    return dict(zip(fitted, fitted.floats, strict=True))


def _decode(
    spec: Spec, fitted: FittedSets, sent: list[ParameterSet], stream: bytes
) -> list[ParameterSet]:
    """A receiver knows the date, and where frames do not name it, the satellite of a channel."""
    times = [each.reference_time for each in fitted]
    # A short `week` field is resolved about this date; times of sending are followed from it.
    date = (min(times) + max(times)) // 2 if "week" in spec.carriers else times[0]
    if spec.time.epoch_is_outside:
        return spec.decode(
            stream, epoch=epochs_of([each for each in sent if not each.layout.kind.is_further])
        )
    if spec.time.counts_days:  # frames may state no day, so each set is heard on its own
        return [heard for each in sent for heard in _decode_on_its_day(spec, each)]
    if not spec.by_channel:
        return spec.decode(stream, near=date)
    decoded: list[ParameterSet] = []
    for satellite, sets in groupby(sorted(sent, key=_sender), key=_sender):
        decoded += spec.decode(spec.encode(sets), near=date, satellite=satellite)
    return decoded


def _sender(parameter_set: ParameterSet) -> str:
    return parameter_set.satellite


def _decode_on_its_day(spec: Spec, sent: ParameterSet) -> list[ParameterSet]:
    near = None
    if "time_of_week" in sent.values:
        near = sent.reference_time
    elif "transmit_time" in sent.values:
        near = sent.transmit_time
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):  # `near` is exact
        satellite = sent.satellite if spec.by_channel else None
        return spec.decode(spec.encode([sent]), near=near, satellite=satellite)


def _receive(spec: Spec, fitted: FittedSets, decoded: list[ParameterSet]) -> dict[str, list[Held]]:
    """The sets that a receiver takes from the stream and may use, by satellite."""
    received = usable_sets(decoded)
    if not always_states_a_clock(spec):
        return received
    floats = _floats(fitted)

    def with_true_clock_flag(held_set: Held) -> Held:
        # The zeros that stand in for a clock, where frames cannot say so, are no clock to score.
        has_clock = floats[held_set.set]["has_clock"]
        return held_set._replace(values={**held_set.values, "has_clock": has_clock})

    return {name: list(map(with_true_clock_flag, held)) for name, held in received.items()}


def _score_satellites(
    received: dict[str, list[Held]], fitted: FittedSets, schedule: Schedule, progress: Progress
) -> _Scores:
    floats = _floats(fitted)
    windows, jumps, service = [], [], {}
    for done, (name, held) in enumerate(received.items(), start=1):
        truth = fitted.truth[name]
        windows.append(set_errors.window_errors(held, floats, truth, schedule))
        jumps.append(set_errors.jumps(held))
        service[name] = set_errors.service_errors(held, truth)
        progress(done / len(received))
    return _Scores(
        fit=RangeErrors.concatenate([errors.floats for errors in windows]),
        decoded=RangeErrors.concatenate([errors.decoded for errors in windows]),
        quantisation=RangeErrors.concatenate([errors.quantisation for errors in windows]),
        jumps=RangeErrors.concatenate(jumps),
        service=service,
    )


def _with_prediction_apart(scores: _Scores, fitted: FittedSets) -> _Scores:
    """The floats are scored against the predictions, and those against the truth."""
    by_set = [
        set_errors.prediction_errors(
            sent, floats, fitted.predicted[sent], fitted.truth[sent.satellite]
        )
        for sent, floats in zip(fitted, fitted.floats, strict=True)
        if sent.kind == EPHEMERIS
    ]
    return scores._replace(
        fit=RangeErrors.concatenate([errors.floats for errors in by_set]),
        predicted=RangeErrors.concatenate([errors.prediction for errors in by_set]),
    )


def _service_comparison(orbits: Orbits, scores: _Scores) -> Comparison:
    left_out = 0
    for name, errors in scores.service.items():
        left_out += int(np.count_nonzero(~np.isin(orbits[name].times, errors.times)))
    return Comparison(
        satellites=scores.service,
        left_out=left_out,
        unmatched=tuple(name for name in orbits if name not in scores.service),
        prediction=scores.by_day,
    )


def _basis(source: str, conditions: Conditions, scores: _Scores) -> Basis:
    is_predicted = scores.predicted is not None
    simulated = conditions.simulated
    if simulated is None and source == _SIMULATED_SOURCE:
        simulated = True
    return Basis(
        windows_predicted=is_predicted,
        service_predicted=is_predicted or scores.by_day is not None,
        simulated=simulated,
    )


def _result(
    request: FitRequest,
    conditions: Conditions,
    trip: _Trip,
    scores: _Scores,
    attitude_costs: dict[int, RangeErrors],
) -> RoundTrip:
    spec, fitted = request.spec, trip.fitted
    shared_kinds = [kind for kind in KINDS.values() if kind.values_at and kind.name in spec.layouts]
    return RoundTrip(
        spec=spec.name,
        source=trip.orbits.source,
        sets=sum(len(held) for held in trip.received.values()),
        orbit_bits=spec.orbit_bits,
        frame_bits=spec.frame_bits,
        constellation_bits=sum(spec.layouts[kind.name].bits for kind in shared_kinds),
        constellation_sets=tuple(kind.title for kind in shared_kinds),
        window=request.schedule.window,
        update=request.schedule.update,
        stream=trip.stream,
        fit=scores.fit,
        decoded=scores.decoded,
        quantisation=scores.quantisation,
        service=_service_comparison(trip.orbits, scores),
        jumps=scores.jumps,
        skipped=[flag.to_dict() for flag in fitted.skipped],
        without_clock=[flag.to_dict() for flag in fitted.without_clock],
        predicted=scores.predicted,
        attitude_degradation=attitude_costs,
        held_at_edge=len(fitted.held_at_edge),
        af2_at_edge=len(fitted.af2_at_edge),
        interpolation_error=fitted.interpolation_error,
        wild_samples=[flag.to_dict() for flag in fitted.wild_samples],
        further_sets=tuple(trip.further),
        operator=operator_settings(request, fitted),
        budget=scores.budget,
        deliveries=scores.deliveries,
        accuracy_index=score_index(trip.received, scores.service),
        lost_uploads=[flag.to_dict() for flag in fitted.lost_uploads],
        lost_clocks=[flag.to_dict() for flag in fitted.lost_clocks],
        basis=_basis(trip.orbits.source, conditions, scores),
    )
