"""The accuracy in metres that the sets in use state for each evaluated position."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.meanings.satellite_terms import known_scale, metres_at
from navmsg.receiver.clock_sets import NO_SET, HeldClocks


def _clock_has_index(spec: SpecData) -> bool:
    return spec.clock_kind is not None and known_scale(spec, spec.clock_kind) is not None


def has_index(spec: SpecData) -> bool:
    """Whether its ephemeris or its clock set has an accuracy index."""
    return known_scale(spec, EPHEMERIS) is not None or _clock_has_index(spec)


def _metres(parameter_set: ParameterSet, times: Ints) -> Floats:
    scale = known_scale(parameter_set.spec, parameter_set.kind)
    return metres_at(parameter_set, scale, times) if scale else np.full(len(times), np.nan)


def stated_accuracies(ephemeris: ParameterSet, clocks: HeldClocks | None, times: Ints) -> Floats:
    """In m, at times at which this ephemeris is used; NaN where the sets state none.

    A clock set's index is that of the whole range, orbit included. So it stands above the
    ephemeris's, and without a clock there is no range to state an accuracy for.
    """
    if clocks is None or not _clock_has_index(ephemeris.spec):
        return _metres(ephemeris, times)
    chosen = clocks.choose(times)
    metres = np.full(len(times), np.nan)
    for index in np.unique(chosen[chosen != NO_SET]).tolist():
        rows = chosen == index
        metres[rows] = _metres(clocks.sets[index], times[rows])
    return metres
