"""Where a clock is not one smooth curve: flagged jumps, steps and wild samples."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.results import CLOCK_JUMP, CLOCK_OUTLIER
from navmsg.geo.obstacles import Obstacle
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND

SMALLEST_STEP = 1e-9  # s
_STEP_OVER_NOISE = 15  # times the median surprise: 10 sigma of white frequency noise
_NEIGHBOURS = 10  # intervals that say what rate to expect of the one among them
_SURROUNDINGS = 31  # intervals over which the noise is taken
_CANCELLED = 0.2  # of a step: what the next may leave of it, if the sample between is wild


def _nearest(total: int, width: int) -> Ints:
    """For each of `total` rows, the `width` rows around it, or all if there are fewer."""
    width = min(width, total)
    first = np.clip(np.arange(total) - width // 2, 0, total - width)
    return first[:, None] + np.arange(width)


def _surprises(times: Ints, clocks: Floats) -> Floats:
    """Each interval's change of the clock less what its neighbours' rate and drift give, in s.

    Medians keep a step from hiding another, as long as most intervals have none.
    """
    spans = np.diff(times) / SECOND
    middles, rates = np.cumsum(spans) - spans / 2, np.diff(clocks) / spans
    around = _nearest(len(spans), _NEIGHBOURS + 1)
    others = around[around != np.arange(len(spans))[:, None]].reshape(len(spans), -1)
    drift = np.median(np.diff(rates[others]) / np.diff(middles[others]), axis=1, keepdims=True)
    expected = np.median(rates[others] - drift * (middles[others] - middles[:, None]), axis=1)
    return (rates - expected) * spans


def _step_limits(times: Ints, surprises: Floats, smallest: float) -> Floats:
    """The surprise that each interval may have without holding a step, in s."""
    spans, around = np.diff(times), _nearest(len(surprises), _SURROUNDINGS)
    # Over a hole a clock wanders further: random-walk frequency noise grows as the power 3/2.
    growth = np.maximum(spans / np.median(spans[around], axis=1), 1) ** 1.5
    noise = np.median((np.abs(surprises) / growth)[around], axis=1)
    noise = np.maximum(noise, np.median(noise))
    return np.maximum(smallest, _STEP_OVER_NOISE * noise * growth)


def _seen_breaks(times: Ints, clocks: Floats, smallest: float) -> list[Obstacle]:
    if len(times) < 5:
        return []
    surprises = _surprises(times, clocks)
    steps = np.flatnonzero(np.abs(surprises) > _step_limits(times, surprises, smallest)).tolist()
    found = []
    while steps:
        k = steps.pop(0)
        is_pair = bool(steps) and steps[0] == k + 1
        if is_pair and abs(surprises[k] + surprises[k + 1]) < _CANCELLED * abs(surprises[k]):
            steps.pop(0)
            wild = int(times[k + 1])
            found.append(Obstacle(wild - 1, wild + 1, CLOCK_OUTLIER))
        else:
            found.append(Obstacle(int(times[k]), int(times[k + 1]), CLOCK_JUMP))
    return found


def clock_breaks(track: Track, smallest: float = SMALLEST_STEP) -> list[Obstacle]:
    """The jumps that the source flags, and the steps and wild samples above `smallest` seconds."""
    known = track[~np.isnan(track.clocks)]
    rows = np.searchsorted(known.times, track.clock_jumps)
    flagged = [
        Obstacle(int(known.times[row - 1]), int(known.times[row]), CLOCK_JUMP)
        for row in rows[(rows > 0) & (rows < len(known))]
    ]
    return sorted({*flagged, *_seen_breaks(known.times, known.clocks, smallest)})
