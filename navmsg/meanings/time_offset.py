"""The offset of a system's time from another's."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.geo.time import SECOND, WEEK
from navmsg.meanings.terms import constants_of, terms_of


def offset_polynomial(parameter_set: ParameterSet, times: Ints) -> Floats:
    """In s, at times in GPS ns. Without a reference time it counts from the start of each week."""
    if "time_of_week" in parameter_set.layout.carriers:
        elapsed = (times - parameter_set.reference_time) / SECOND
    else:
        elapsed = parameter_set.spec.time.reading(times) % WEEK / SECOND
    terms = terms_of(parameter_set)
    return np.asarray(terms["a0"] + elapsed * (terms["a1"] + elapsed * terms["a2"]))


def other_system(parameter_set: ParameterSet) -> str | None:
    """The name of the other time system, if the spec gives it."""
    constants = constants_of(parameter_set.spec, parameter_set.kind)
    if "other_system" not in parameter_set.values:
        return constants.other_system
    names_by_id = constants.other_system_by_id.items()
    return next(
        (name for id_, name in names_by_id if id_ == parameter_set.values["other_system"]), None
    )
