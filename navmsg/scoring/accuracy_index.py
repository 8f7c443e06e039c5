"""The accuracy that decoded sets state, against their errors in service."""

from collections.abc import Mapping

import numpy as np

from navmsg.accuracy.accuracy_index import IndexScore
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.meanings.satellite_terms import known_scale
from navmsg.receiver.evaluation import Held, accuracies_in_use, choose_sets


def score_index(
    received: Mapping[str, list[Held]], service: Mapping[str, RangeErrors]
) -> IndexScore | None:
    """Both are by satellite. None if the spec states no accuracy, or there is no range to bound."""
    scored, stated = [], []
    for name, errors in service.items():
        held = received[name]
        spec = held[0].set.spec
        if spec.meanings.accuracy is None:
            return None
        if spec.clock_kind and known_scale(spec, spec.clock_kind):
            errors = errors.with_known_clock()  # a clock set's index is of the whole range
        scored.append(errors)
        stated.append(accuracies_in_use(held, choose_sets(held, errors.times), errors.times))
    if not any(map(len, scored)):
        return None
    return IndexScore.of(RangeErrors.concatenate(scored), np.concatenate(stated))
