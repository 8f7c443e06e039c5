"""The states that a batch of ephemerides of one spec gives."""

from collections.abc import Mapping, Sequence

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.sets import ParameterSet
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.models.clock import clock_offsets
from navmsg.models.registry import model_of


def track_of_sets(
    ephemerides: Sequence[ParameterSet],
    values_by_set: Sequence[Mapping[str, float]],
    chosen: Ints,
    times: Ints,
) -> Track:
    """The state and clock that the set `chosen[k]` gives at `times[k]` in GPS ns, valid or not.

    values_by_set: all that the algorithm needs of each set, in SI.
    """
    spec = ephemerides[0].spec
    names = set(values_by_set[0]).intersection(*values_by_set)
    columns = {name: np.array([values[name] for values in values_by_set]) for name in names}
    validities = [values.get("validity", spec.validity_s) for values in values_by_set]
    columns["validity"] = np.array(validities, dtype=float)

    references = np.array([ephemeris.reference_time for ephemeris in ephemerides])
    elapsed = (times - references[chosen]) / SECOND
    model = model_of(spec)
    with np.errstate(all="ignore"):
        positions, velocities = model.states(columns, chosen, elapsed)
        track = Track(times, positions, velocities, clock_offsets(columns, chosen, elapsed))
        if model.clock_has_relativity:
            return Track(times, positions, velocities, track.clocks - track.relativity)
    return track
