"""The clock polynomial."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values

_WEEK_S = 604_800
CLOCK_TERMS = ("af0", "af1", "af2")


def clock_offsets(values: Values, sets: Ints, elapsed: Floats) -> Floats:
    """af0 + af1·(t − toc) + af2·(t − toc)² in seconds; NaN for a set with no clock.

    The periodic relativistic term is left out. The arguments are those of `Model.states`.
    """
    if "af0" not in values:
        return np.full_like(elapsed, np.nan)
    if "clock_time" in values:  # the clock's own reference, within half a week of the orbit's
        toc_to_toe = values["time_of_week"] - values["clock_time"]
        toc_to_toe = toc_to_toe - _WEEK_S * np.round(toc_to_toe / _WEEK_S)
        elapsed = elapsed + toc_to_toe[sets]
    offsets = np.zeros_like(elapsed)
    for name in reversed(CLOCK_TERMS):  # Horner's rule
        offsets *= elapsed
        if name in values:
            offsets += values[name][sets]
    if "has_clock" in values:
        offsets[values["has_clock"][sets] == 0] = np.nan
    return offsets
