"""The clock polynomial."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.models.base import Values

_WEEK_S = 604_800
CLOCK_TERMS = ("af0", "af1", "af2")


def clock_offsets(values: Values, sets: Ints, elapsed: Floats) -> Floats:
    """Offsets in seconds without the periodic relativistic term; NaN for a set with no clock."""
    if CLOCK_TERMS[0] not in values:
        return np.full_like(elapsed, np.nan)
    if "clock_time" in values:  # the clock's own reference, within half a week of the orbit's
        lead = values["time_of_week"] - values["clock_time"]
        elapsed = elapsed + (lead - _WEEK_S * np.round(lead / _WEEK_S))[sets]
    offsets = np.zeros_like(elapsed)
    for name in reversed(CLOCK_TERMS):
        offsets *= elapsed
        if name in values:
            offsets += values[name][sets]
    if "has_clock" in values:
        offsets[values["has_clock"][sets] == 0] = np.nan
    return offsets
