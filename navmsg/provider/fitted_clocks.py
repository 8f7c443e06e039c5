"""Clock sets with hindsight: each is fitted to the samples of its own turn on the air."""

import numpy as np

from navmsg.codec.layout import EPHEMERIS
from navmsg.fitting.clocks.clock_breaks import clock_breaks
from navmsg.fitting.results import CLOCK_GAP, FittedSets
from navmsg.geo.orbits import Orbits, Track
from navmsg.provider.clock_sets import ClockSets, clock_timing
from navmsg.provider.request import FitRequest

_FEWEST_FOR_A_PARABOLA = 6  # samples: with fewer it would follow their noise
_BRIDGED_STEPS = 3  # a hole of so many usual steps is no gap


def add_fitted_clocks(sets: FittedSets, orbits: Orbits, request: FitRequest) -> None:
    """For all the time that the ephemerides serve, if the spec has clock sets."""
    timing = clock_timing(request)
    if timing is None or not request.clock:
        return
    spans: dict[str, list[tuple[int, int]]] = {}
    for ephemeris in sets:
        if ephemeris.kind == EPHEMERIS:
            spans.setdefault(ephemeris.satellite, []).append(ephemeris.valid_span)
    for name, served in spans.items():
        maker = ClockSets(request, timing, name, sets)
        _add_satellite(maker, orbits[name], maker.times(served))


def _add_satellite(maker: ClockSets, track: Track, clock_times: list[int]) -> None:
    clocked = track[np.isfinite(track.clocks)]
    if len(clocked) < 2:
        return
    times, update = clocked.times, maker.timing.update
    longest_hole = max(_BRIDGED_STEPS * np.median(np.diff(times)), update / 4)
    breaks = clock_breaks(track)
    for toc in clock_times:
        # The samples that enclose its turn, as far as the input goes.
        start, stop = max(toc, track.times[0]), min(toc + update, track.times[-1])
        if start >= stop:
            continue
        first, last = times.searchsorted(start, side="right") - 1, times.searchsorted(stop)
        rows = slice(first, last + 1)
        if first < 0 or last == len(times) or np.diff(times[rows]).max() > longest_hole:
            maker.lose(toc, CLOCK_GAP)
            continue
        causes = [
            cause
            for after, before, cause in breaks
            if after < times[last] and before > times[first]
        ]
        if causes:
            maker.lose(toc, causes[0])
            continue
        degree = 2 if len(times[rows]) >= _FEWEST_FOR_A_PARABOLA else 1
        maker.add(toc, times[rows], clocked.clocks[rows], degree)
