"""Where a clock is not one smooth curve: flagged jumps, steps and wild samples."""

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.results import CLOCK_JUMP, CLOCK_OUTLIER
from navmsg.geo.obstacles import Obstacle
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND

SMALLEST_STEP = 1e-9  # s
_STEP_OVER_NOISE = 15  # times the median residual: 10 sigma of white frequency noise
_RATE_NEIGHBOURS = 10  # intervals that say what rate to expect of the one among them
_NOISE_NEIGHBOURS = 31  # intervals over which the noise is taken
_MIN_SAMPLES = 5  # with fewer, the neighbours give no rate and drift
_RANDOM_WALK_POWER = 1.5  # the phase error of random-walk frequency noise grows as this of time
_CANCELLED = 0.2  # of a step: what the next may leave of it, if the sample between is wild


def _neighbourhoods(total: int, width: int) -> Ints:
    """For each of `total` rows, the `width` rows around it, or all if there are fewer."""
    width = min(width, total)
    first = np.clip(np.arange(total) - width // 2, 0, total - width)
    return first[:, None] + np.arange(width)


def _interval_residuals(times: Ints, clocks: Floats) -> Floats:
    """Each interval's change of the clock less what its neighbours' rate and drift give, in s.

    Medians keep a step from hiding another, as long as most intervals have none.
    """
    spans = np.diff(times) / SECOND
    middles = np.cumsum(spans) - spans / 2
    rates = np.diff(clocks) / spans

    around = _neighbourhoods(len(spans), _RATE_NEIGHBOURS + 1)
    is_itself = around == np.arange(len(spans))[:, None]
    neighbours = around[~is_itself].reshape(len(spans), -1)
    drifts = np.diff(rates[neighbours]) / np.diff(middles[neighbours])
    drift = np.median(drifts, axis=1, keepdims=True)
    extrapolated_rates = rates[neighbours] - drift * (middles[neighbours] - middles[:, None])
    return (rates - np.median(extrapolated_rates, axis=1)) * spans


def _step_limits(times: Ints, residuals: Floats, smallest: float) -> Floats:
    """The residual that each interval may have without holding a step, in s."""
    spans = np.diff(times)
    around = _neighbourhoods(len(residuals), _NOISE_NEIGHBOURS)
    # Over a gap a clock wanders further.
    growth = np.maximum(spans / np.median(spans[around], axis=1), 1) ** _RANDOM_WALK_POWER
    local_noise = np.median((np.abs(residuals) / growth)[around], axis=1)
    noise = np.maximum(local_noise, np.median(local_noise))
    return np.maximum(smallest, _STEP_OVER_NOISE * noise * growth)


def _detected_breaks(times: Ints, clocks: Floats, smallest: float) -> list[Obstacle]:
    """A step is a jump, unless the next interval takes it back: then the sample between is wild."""
    if len(times) < _MIN_SAMPLES:
        return []
    residuals = _interval_residuals(times, clocks)
    steps = np.flatnonzero(np.abs(residuals) > _step_limits(times, residuals, smallest)).tolist()
    breaks = []
    while steps:
        k = steps.pop(0)
        start, end = int(times[k]), int(times[k + 1])
        next_has_step = bool(steps) and steps[0] == k + 1
        if next_has_step and abs(residuals[k] + residuals[k + 1]) < _CANCELLED * abs(residuals[k]):
            steps.pop(0)
            breaks.append(Obstacle(end - 1, end + 1, CLOCK_OUTLIER))  # 1 ns on each side of it
        else:
            breaks.append(Obstacle(start, end, CLOCK_JUMP))
    return breaks


def clock_breaks(track: Track, smallest: float = SMALLEST_STEP) -> list[Obstacle]:
    """The jumps that the source flags, and the steps and wild samples above `smallest` seconds."""
    known = track[~np.isnan(track.clocks)]
    flagged = [
        Obstacle(int(known.times[row - 1]), int(known.times[row]), CLOCK_JUMP)
        for row in np.searchsorted(known.times, track.clock_jumps)
        if 0 < row < len(known)
    ]
    return sorted({*flagged, *_detected_breaks(known.times, known.clocks, smallest)})
