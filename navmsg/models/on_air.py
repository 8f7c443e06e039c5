"""When the orbit and the clock go on the air, for a spec whose clock is a set of its own.

It follows from the bits alone, so a decoded stream tells what a receiver could have had at any
time. An operator who predicts must know each set by then.
"""

from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.models.registry import MODELS


def is_orbit_or_clock(parameter_set: ParameterSet) -> bool:
    """Whether it is one of the two sets that such a spec gives a receiver to join."""
    clock_kind = parameter_set.spec.clock_kind
    return clock_kind is not None and parameter_set.kind in (EPHEMERIS, clock_kind)


def span_on_air(parameter_set: ParameterSet) -> tuple[int, int]:
    """Its valid span in GPS ns, but that a long-term set does not exist before its epoch."""
    first, last = parameter_set.valid_span
    if parameter_set.kind == EPHEMERIS and MODELS[parameter_set.spec.model].predicts:
        return parameter_set.reference_time, last
    return first, last
