"""The round trip: fit, encode, decode, evaluate, and score against the input."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.positioning import Site
from navmsg.accuracy.prediction import Prediction, score_days
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.round_trip import Basis, RoundTrip
from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, NavmsgWarning, advice, warn
from navmsg.files.io import PathLike, as_paths
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import FittedSets
from navmsg.fitting.set_clocks import always_states_a_clock
from navmsg.fitting.windows import Schedule
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Orbits, Track, numbered
from navmsg.geo.time import Duration
from navmsg.models.registry import MODELS
from navmsg.progress import Progress, part_of, silent
from navmsg.provider.orbits_to_sets import check_frame, fit
from navmsg.receiver.evaluation import Held, choose_sets, propagate, usable_sets

_SIMULATED_SOURCE = "simulated orbit"  # as simulate_orbit names its result


def _whole_windows(
    held: list[Held], floats: list[Held], truth: Track, window: tuple[int, int]
) -> tuple[RangeErrors, RangeErrors, RangeErrors]:
    """Every set over its fit window, given from its reference: floats, bits, bits less floats."""
    references = np.array([one.reference_time for one, _ in held])
    spans = np.searchsorted(truth.times, references[:, None] + window + np.r_[0, 1])
    chosen = np.repeat(np.arange(len(held)), spans[:, 1] - spans[:, 0])
    truth = truth[np.concatenate([np.arange(*span) for span in spans])]
    exact, decoded = (propagate(source, chosen, truth.times) for source in (floats, held))
    between = RangeErrors.between
    return between(exact, truth), between(decoded, truth), between(decoded, exact)


def _received(spec: Spec, fitted: FittedSets, stream: bytes) -> list[ParameterSet]:
    """A receiver knows the date, and where frames do not name it, the satellite of a channel."""
    times = [one.reference_time for one in fitted]
    # A short `week` field is resolved about `near`; times of sending are followed from it.
    near = (min(times) + max(times)) // 2 if "week" in spec.carriers else times[0]
    if not spec.by_channel:
        return spec.decode(stream, near=near)
    channels = groupby(fitted, lambda one: one.satellite)
    return [
        one
        for name, sets in channels
        for one in spec.decode(spec.encode(sets), near=near, satellite=name)
    ]


def _scored(
    spec: Spec, held: list[Held], floats: dict[ParameterSet, dict[str, float]]
) -> list[Held]:
    """The zeros that stand in for a clock, where frames cannot say so, are no clock to score."""
    if not always_states_a_clock(spec):
        return held
    return [
        Held(item.set, {**item.values, "has_clock": floats[item.set]["has_clock"]}, item.span)
        for item in held
    ]


def _fit_span(schedule: Schedule, predicts: bool) -> tuple[int, int]:
    """The first and last time of a fit window, in nanoseconds from the reference time."""
    if predicts:
        return -schedule.window, -1
    return schedule.lead - schedule.window // 2, schedule.lead + schedule.window // 2


def _against_prediction(
    one: ParameterSet, floats: dict[str, float], fitted: FittedSets
) -> tuple[RangeErrors, RangeErrors]:
    """Over a set's window: its prediction against the truth, and its floats against the
    prediction.
    """
    truth, (start, stop) = fitted.truth[one.satellite], one.valid_span
    truth = truth[(truth.times >= start) & (truth.times <= stop)]
    ahead = fitted.predicted[one].at(truth.times)
    exact = propagate(
        [Held(one, {**one.values, **floats})], np.zeros_like(truth.times), truth.times
    )
    return RangeErrors.between(ahead, truth), RangeErrors.between(exact, ahead)


def _jumps(held: list[Held], predicts: bool) -> RangeErrors:
    """The new set less the old where a user changes over, if both hold then."""
    changes = []
    for index, ((old, _), (new, _)) in enumerate(pairwise(held)):
        midway = (old.reference_time + new.reference_time) // 2
        time = new.reference_time if predicts else max(midway, new.valid_span[0])
        if time <= old.valid_span[1]:
            changes.append((index, time))
    earlier, times = np.array(changes, dtype=np.int64).reshape(-1, 2).T
    return RangeErrors.between(propagate(held, earlier + 1, times), propagate(held, earlier, times))


def _service(held: list[Held], truth: Track, predicts: bool) -> RangeErrors:
    """Before a predicting set is issued nobody holds it, so that time counts only if it is all."""
    if predicts and truth.times[-1] >= held[0].set.reference_time:
        truth = truth[truth.times >= held[0].set.reference_time]
    chosen = choose_sets(held, truth.times)
    served = truth[chosen >= 0]
    return RangeErrors.between(propagate(held, chosen[chosen >= 0], served.times), served)


def predictions(
    groups: dict[str, list[Held]], truth: Orbits, site: Site | None, progress: Progress
) -> Prediction | None:
    """Every epoch's sets left to age for as long as they are valid."""
    issued: dict[int, dict[str, Held]] = defaultdict(dict)
    for name in groups.keys() & truth.keys():
        for held in groups[name]:
            if MODELS[held.set.spec.model].predicts:
                issued[held.set.reference_time][name] = held
    windows = {}
    for done, (epoch, constellation) in enumerate(sorted(issued.items()), 1):
        pairs = {}
        for name, held in sorted(constellation.items()):
            times = truth[name].times
            later = truth[name][(times >= epoch) & (times < held.set.valid_span[1])]
            pairs[name] = propagate([held], np.zeros_like(later.times), later.times), later
        windows[epoch] = score_days(epoch, pairs, site)
        progress(done / len(issued))
    return Prediction.of(windows, site)


def roundtrip(
    orbits: Orbits,
    spec: SpecLike,
    *,
    window: Duration | None = None,
    update: Duration | None = None,
    satellites: str | Iterable[str] | None = None,
    clock: bool = True,
    allow_sparse: bool = False,
    quantiser: str = "joint",
    eop: Iterable[PathLike] | PathLike = (),
    site: Site | None = None,
    predict: bool = False,
    antenna: Antenna | None = None,
    simulated: bool | None = None,
    progress: Progress | None = None,
) -> RoundTrip:
    """Take orbits to bits and back, and score what a user gets.

    The arguments up to `eop`, and `progress`, are those of `fit`.

    Args:
        site: Latitude and longitude in radians. Long-term sets are also scored by day of
            prediction, with the position error there.
        predict: Fit the sets to predictions of the input, as an operator must. Without it,
            short-arc sets are fitted with hindsight.
        antenna: Let the sets describe this antenna's phase centre.
        simulated: Whether the input is simulated or real, for the report to say. By default it
            says so only of what `simulate_orbit` made.

    Example:
        print(navmsg.roundtrip(navmsg.read_orbits("orbit.sp3"), "leo-kepler20", predict=True))
    """
    spec, orbits = load_spec(spec), numbered(orbits.select(satellites))
    predicts, schedule = MODELS[spec.model].predicts, schedule_for(spec, window, update)
    stages = [part_of(progress or silent, k, 2 + predicts) for k in range(3)]
    fitting = partial(
        fit,
        spec=spec,
        window=window,
        update=update,
        clock=clock,
        allow_sparse=allow_sparse,
        quantiser=quantiser,
        eop=eop,
    )
    if predict and predicts:
        remedy = advice(
            "--predict", "leave --predict out", library="leave predict=True (--predict) out"
        )
        raise NavmsgError(f"{spec.name} is a prediction already{remedy}")
    if simulated is None and orbits.source == _SIMULATED_SOURCE:
        simulated = True
    degradation = {}
    if predict or antenna:
        from navmsg.provider.attitude import held_attitude_errors  # loads numba
        from navmsg.provider.uploads import Operator  # loads numba

        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            degradation = (
                held_attitude_errors(antenna, orbits) if antenna and antenna.attitude else {}
            )
    if predict:
        check_frame(orbits)
        fitted = Operator(schedule, fitting, read_orientation(as_paths(eop)), antenna).run(
            orbits, stages[0]
        )
    else:
        orbits = antenna.apply(orbits) if antenna else orbits
        fitted = fitting(orbits, progress=stages[0])
    stream = spec.encode(fitted)
    floats = dict(zip(fitted, fitted.floats, strict=True))
    usable = usable_sets(_received(spec, fitted, stream))
    groups = {name: _scored(spec, held, floats) for name, held in usable.items()}
    span = _fit_span(schedule, predicts)
    whole, jumps, service, left_out = [], [], {}, 0
    for done, (name, held) in enumerate(groups.items(), 1):
        exact = [Held(one, {n: floats[one].get(n, v) for n, v in old.items()}) for one, old in held]
        whole.append(_whole_windows(held, exact, fitted.truth[name], span))
        jumps.append(_jumps(held, predicts))
        service[name] = _service(held, fitted.truth[name], predicts)
        left_out += int(np.sum(~np.isin(orbits[name].times, service[name].times)))
        stages[1](done / len(groups))
    unmatched = tuple(name for name in orbits if name not in service)
    prediction = predictions(groups, Orbits(fitted.truth), site, stages[2]) if predicts else None
    if predicts and prediction is None:
        warn(f"{orbits.source}: the input ends with the fit, so no prediction is scored")
    fit_errors, decoded, quantisation = map(RangeErrors.concatenate, zip(*whole, strict=True))
    predicted = None
    if predict:
        parts = [_against_prediction(one, floats[one], fitted) for one in fitted]
        predicted, fit_errors = map(RangeErrors.concatenate, zip(*parts, strict=True))
    return RoundTrip(
        spec=spec.name,
        source=orbits.source,
        sets=sum(map(len, groups.values())),
        orbit_bits=spec.orbit_bits,
        frame_bits=spec.frame_bits,
        window=schedule.window,
        update=schedule.update,
        stream=stream,
        fit=fit_errors,
        decoded=decoded,
        quantisation=quantisation,
        service=Comparison(service, 0, left_out, unmatched, prediction),
        constellation_bits=sum(spec.layouts[name].bits for name in KINDS if name in spec.layouts),
        jumps=RangeErrors.concatenate(jumps),
        skipped=[flag.to_dict() for flag in fitted.skipped],
        without_clock=[flag.to_dict() for flag in fitted.without_clock],
        predicted=predicted,
        attitude_degradation=degradation,
        held_at_edge=len(fitted.held_at_edge),
        interpolation_error=fitted.interpolation_error,
        wild_samples=[flag.to_dict() for flag in fitted.wild_samples],
        basis=Basis(
            windows_predicted=predict,
            service_predicted=predict or prediction is not None,
            simulated=simulated,
        ),
    )
