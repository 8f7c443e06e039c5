"""The error of predicted sets in service, step by step from the truth to the decoded bits."""

from collections.abc import Mapping
from copy import deepcopy

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.service_budget import Budget
from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.fitting.results import FittedSets, Origin
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.receiver.clock_sets import HeldClocks
from navmsg.receiver.evaluation import NO_SET, Held, choose_sets, propagate
from navmsg.scoring.set_errors import FloatsBySet, unquantised


def service_budget(
    received: Mapping[str, list[Held]], fitted: FittedSets, floats: FloatsBySet
) -> Budget:
    parts = [
        _satellite_budget(held, fitted.truth[name], fitted, floats)
        for name, held in received.items()
    ]
    return Budget(
        total=RangeErrors.concatenate([part.total for part in parts]),
        prediction=RangeErrors.concatenate([part.prediction for part in parts]),
        fit=RangeErrors.concatenate([part.fit for part in parts]),
        quantisation=RangeErrors.concatenate([part.quantisation for part in parts]),
        orbit_age_s=np.concatenate([part.orbit_age_s for part in parts]),
        clock_age_s=np.concatenate([part.clock_age_s for part in parts]),
    )


def _satellite_budget(
    held: list[Held], truth: Track, fitted: FittedSets, floats: FloatsBySet
) -> Budget:
    chosen = choose_sets(held, truth.times)
    truth, chosen = truth[chosen != NO_SET], chosen[chosen != NO_SET]
    times = truth.times
    from_bits = propagate(held, chosen, times)
    from_floats = propagate(unquantised(held, floats), chosen, times)

    predicted = deepcopy(from_bits)  # for its velocities; the rest is replaced
    orbit_age = np.empty(len(times))
    for index in np.unique(chosen).tolist():
        rows, ephemeris = chosen == index, held[index].set
        part = fitted.predicted[ephemeris].at(times[rows])
        predicted.positions[rows], predicted.clocks[rows] = part.positions, part.clocks
        orbit_age[rows] = (times[rows] - fitted.origins[ephemeris].newest_sample) / SECOND
    clock_age = orbit_age
    if (clocks := held[0].clocks) is not None:
        predicted.clocks[:], clock_age = _predicted_clocks(clocks, fitted.origins, times)
    return Budget(
        total=RangeErrors.between(from_bits, truth),
        prediction=RangeErrors.between(predicted, truth),
        fit=RangeErrors.between(from_floats, predicted),
        quantisation=RangeErrors.between(from_bits, from_floats),
        orbit_age_s=orbit_age,
        clock_age_s=clock_age,
    )


def _predicted_clocks(
    clocks: HeldClocks, origins: Mapping[ParameterSet, Origin], times: Ints
) -> tuple[Floats, Floats]:
    """The prediction behind the clock set in use at each time, and the age of its data, in s."""
    offsets, ages = np.full((2, len(times)), np.nan)
    chosen = clocks.choose(times)
    for index in np.unique(chosen[chosen != NO_SET]).tolist():
        origin = origins[clocks.sets[index]]
        if origin.clocks and clocks.sets[index].has_clock:
            rows = chosen == index
            offsets[rows] = origin.clocks(times[rows])
            ages[rows] = (times[rows] - origin.newest_sample) / SECOND
    return offsets, ages
