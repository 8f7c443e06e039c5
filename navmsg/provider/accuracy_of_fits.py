"""The largest range errors of sets that were fitted with hindsight, at the input's samples."""

import math
from collections.abc import Sequence

import numpy as np

from navmsg.accuracy.accuracy_index import bounded_errors
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.geo.orbits import Track
from navmsg.provider.own_errors import (
    broadcast_track,
    in_service,
    rows_within,
    with_clock_of,
)

_EARLY_SHARE = 0.5  # of a clock set's validity, over which its first index holds by itself


class AccuracyOfFits:
    """For the sets of one satellite.

    track: what they were fitted to.
    """

    def __init__(self, ephemerides: Sequence[ParameterSet], track: Track) -> None:
        self._track = track
        samples, broadcast, _ = in_service(ephemerides, track)
        self._orbit_errors = RangeErrors.between(broadcast, samples)
        self._clocks = samples.clocks

    def bounds(self, parameter_set: ParameterSet) -> tuple[float, float]:
        """In m, at the start and at the end of the validity; NaN if no sample tells."""
        span = parameter_set.valid_span
        if parameter_set.is_clock:
            return _line_above(*self._errors_with_clock(parameter_set), span)
        samples = self._track[rows_within(self._track.times, span)]
        if not len(samples):
            return math.nan, math.nan
        broadcast = broadcast_track([parameter_set], np.zeros_like(samples.times), samples.times)
        largest = float(bounded_errors(RangeErrors.between(broadcast, samples)).max())
        return largest, largest

    def _errors_with_clock(self, clock_set: ParameterSet) -> tuple[Ints, Floats]:
        """The times and the SISRE of the samples in its validity, or else of those beside it."""
        rows = rows_within(self._orbit_errors.times, clock_set.valid_span)
        if rows.start == rows.stop:
            rows = slice(max(rows.start - 1, 0), rows.stop + 1)
        errors = with_clock_of(clock_set, self._orbit_errors[rows], self._clocks[rows])
        errors = errors.with_known_clock()
        return errors.times, errors.sisre


def _line_above(times: Ints, errors: Floats, span: tuple[int, int]) -> tuple[float, float]:
    """The ends of a line over the span that does not fall, and that no error lies above."""
    if not len(errors):
        return math.nan, math.nan
    first, last = span
    shares = np.clip((times - first) / (last - first), 0, 1)
    is_early = shares <= max(_EARLY_SHARE, shares.min())
    at_start = float(errors[is_early].max())
    rises = (errors[~is_early] - at_start) / shares[~is_early]
    return at_start, at_start + float(rises.max(initial=0))
