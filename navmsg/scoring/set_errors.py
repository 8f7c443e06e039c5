"""The errors of a satellite's sets: over their windows, in service, at changes, and by day.

`held` is always one satellite's usable sets, in the order of their reference times.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.positioning import Site
from navmsg.accuracy.prediction import Prediction, score_days
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Ints
from navmsg.codec.sets import ParameterSet
from navmsg.fitting.windows import Schedule
from navmsg.geo.orbits import Orbits, Track
from navmsg.models.registry import MODELS
from navmsg.progress import Progress
from navmsg.receiver.clock_sets import HeldClocks
from navmsg.receiver.evaluation import NO_SET, Held, choose_sets, propagate

FloatsBySet = Mapping[ParameterSet, Mapping[str, float]]
"""The parameters of each set before quantising."""


class WindowErrors(NamedTuple):
    """Of every set, over the whole window that it was fitted to."""

    floats: RangeErrors  # against the truth
    decoded: RangeErrors  # against the truth
    quantisation: RangeErrors  # the decoded bits against the floats


class PredictionErrors(NamedTuple):
    """Of a set that was fitted to a prediction, over its window."""

    prediction: RangeErrors  # against the truth
    floats: RangeErrors  # against the prediction


def _predicts(parameter_set: ParameterSet) -> bool:
    return MODELS[parameter_set.spec.model].predicts


def _propagate_one(held_set: Held, times: Ints) -> Track:
    return propagate([held_set], np.zeros_like(times), times)


def unquantised(held: list[Held], floats: FloatsBySet) -> list[Held]:
    """The same sets, clock sets included, with the values from before quantising."""
    clocks = held[0].clocks and held[0].clocks.with_values(floats.__getitem__)
    sets = []
    for held_set in held:
        fitted = floats[held_set.set]
        values = {name: fitted.get(name, decoded) for name, decoded in held_set.values.items()}
        sets.append(held_set._replace(values=values, clocks=clocks))
    return sets


def _fit_windows(held: list[Held], schedule: Schedule) -> tuple[Ints, Ints]:
    """The first and the last time that each set was fitted to, in GPS nanoseconds."""
    references = np.array([held_set.set.reference_time for held_set in held])
    if _predicts(held[0].set):  # its window ends just before its reference time
        return references - schedule.window, references - 1
    middles = references + schedule.lead
    return middles - schedule.window // 2, middles + schedule.window // 2


def window_errors(
    held: list[Held], floats: FloatsBySet, truth: Track, schedule: Schedule
) -> WindowErrors:
    """Where windows overlap, a sample counts once for each."""
    starts, stops = _fit_windows(held, schedule)
    first_rows = np.searchsorted(truth.times, starts)
    end_rows = np.searchsorted(truth.times, stops, side="right")
    rows = [np.arange(first, end) for first, end in zip(first_rows, end_rows, strict=True)]
    samples = truth[np.concatenate(rows)]
    set_of_sample = np.repeat(np.arange(len(held)), end_rows - first_rows)
    from_floats = propagate(unquantised(held, floats), set_of_sample, samples.times)
    from_bits = propagate(held, set_of_sample, samples.times)
    return WindowErrors(
        floats=RangeErrors.between(from_floats, samples),
        decoded=RangeErrors.between(from_bits, samples),
        quantisation=RangeErrors.between(from_bits, from_floats),
    )


def prediction_errors(
    fitted: ParameterSet, floats: Mapping[str, float], predicted: Track, truth: Track
) -> PredictionErrors:
    start, stop = fitted.valid_span
    truth = truth[(truth.times >= start) & (truth.times <= stop)]
    predicted = predicted.at(truth.times)
    from_floats = Held(fitted, {**fitted.values, **floats}, fitted.valid_span)
    return PredictionErrors(
        prediction=RangeErrors.between(predicted, truth),
        floats=RangeErrors.between(_propagate_one(from_floats, truth.times), predicted),
    )


def service_errors(held: list[Held], truth: Track) -> RangeErrors:
    """The set that a user would hold at each epoch, against the truth.

    Before a predicting set is issued nobody holds it, so that time counts only if it is all.
    """
    first_set = held[0].set
    if _predicts(first_set) and truth.times[-1] >= first_set.reference_time:
        truth = truth[truth.times >= first_set.reference_time]
    chosen = choose_sets(held, truth.times)
    is_served = chosen != NO_SET
    served = truth[is_served]
    return RangeErrors.between(propagate(held, chosen[is_served], served.times), served)


def _change_time(old: ParameterSet, new: ParameterSet) -> int:
    """When a user changes from one set to the next."""
    if _predicts(new):
        return new.reference_time
    new_valid_from, _ = new.valid_span
    return max((old.reference_time + new.reference_time) // 2, new_valid_from)


def jumps(held: list[Held]) -> RangeErrors:
    """The new set less the old where a user changes over, if both are valid then.

    A clock that is sent apart does not change with them, and is left out.
    """
    held = [held_set._replace(clocks=held_set.clocks and HeldClocks([])) for held_set in held]
    old_sets, change_times = [], []
    for index, (old, new) in enumerate(pairwise(held)):
        time = _change_time(old.set, new.set)
        _, old_valid_until = old.set.valid_span
        if time <= old_valid_until:
            old_sets.append(index)
            change_times.append(time)
    before = np.array(old_sets, dtype=np.int64)
    times = np.array(change_times, dtype=np.int64)
    return RangeErrors.between(propagate(held, before + 1, times), propagate(held, before, times))


def errors_by_day(
    satellites: Mapping[str, list[Held]], truth: Orbits, site: Site | None, progress: Progress
) -> Prediction | None:
    """The predicting sets of every epoch, left to age for as long as they are valid."""
    issued: dict[int, dict[str, Held]] = defaultdict(dict)  # by epoch and satellite
    for name in sorted(satellites.keys() & truth.keys()):
        for held_set in satellites[name]:
            if _predicts(held_set.set):
                issued[held_set.set.reference_time][name] = held_set
    days_by_epoch = {}
    for done, epoch in enumerate(sorted(issued), start=1):
        pairs = {}
        for name, held_set in issued[epoch].items():
            _, valid_until = held_set.set.valid_span
            times = truth[name].times
            later = truth[name][(times >= epoch) & (times < valid_until)]
            pairs[name] = _propagate_one(held_set, later.times), later
        days_by_epoch[epoch] = score_days(epoch, pairs, site)
        progress(done / len(issued))
    return Prediction.of(days_by_epoch, site)
