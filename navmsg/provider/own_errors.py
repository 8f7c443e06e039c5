"""The errors of a satellite's sets against the orbit and clock that their provider has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats, Ints
from navmsg.codec.sets import ParameterSet
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.models.clock import clock_offsets
from navmsg.models.set_states import track_of_sets

NO_SET = -1


def rows_within(times: Ints, span: tuple[int, int]) -> slice:
    """Of sorted times, those from the first of the span to its last."""
    first, last = span
    return slice(times.searchsorted(first), times.searchsorted(last, side="right"))


def ephemeris_in_use(ephemerides: Sequence[ParameterSet], times: Ints) -> Ints:
    """For each sorted time, the index of the valid set with the nearest toe, or NO_SET."""
    chosen = np.full(len(times), NO_SET)
    least_age = np.full(len(times), np.iinfo(np.int64).max)
    for index, ephemeris in enumerate(ephemerides):
        rows = rows_within(times, ephemeris.valid_span)
        age = np.abs(times[rows] - ephemeris.reference_time)
        chosen[rows][age <= least_age[rows]] = index
        np.minimum(least_age[rows], age, out=least_age[rows])
    return chosen


def broadcast_track(ephemerides: Sequence[ParameterSet], chosen: Ints, times: Ints) -> Track:
    """What the set `chosen[k]` gives at `times[k]`."""
    return track_of_sets(ephemerides, [each.values for each in ephemerides], chosen, times)


def in_service(ephemerides: Sequence[ParameterSet], track: Track) -> tuple[Track, Track, Ints]:
    """The samples that have a valid set, what the set in use gives there, and its index."""
    chosen = ephemeris_in_use(ephemerides, track.times)
    samples, chosen = track[chosen != NO_SET], chosen[chosen != NO_SET]
    return samples, broadcast_track(ephemerides, chosen, samples.times), chosen


def with_clock_of(clock_set: ParameterSet, errors: RangeErrors, clocks: Floats) -> RangeErrors:
    """The errors of an orbit, joined by those of a clock set against `clocks` in s."""
    columns = {name: np.array([value]) for name, value in clock_set.values.items()}
    elapsed = (errors.times - clock_set.reference_time) / SECOND
    offsets = clock_offsets(columns, np.zeros(len(errors), dtype=np.int64), elapsed)
    return replace(errors, clock=(offsets - clocks) * SPEED_OF_LIGHT)
