"""Predicting a clock: a line through its last minutes, never through a step or a wild sample."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.orbits import Track, rows_after_clock_jumps
from navmsg.geo.time import SECOND
from navmsg.groups import robust_sigma

CLOCK_ARC = 1200 * SECOND
_NEIGHBOURS = 3  # steps on each side, whose median rate is the expected one
_SIGMAS = 10.0  # of the clock's own roughness
_SMALLEST_STEP = 0.3e-9  # s, or 9 cm: far below the error of a predicted clock
_FEWEST_AFTER_A_STEP = 3  # samples: two cannot show that the clock runs smoothly again


def _irregularities(clocked: Track) -> tuple[Floats, Floats]:
    """From each sample to the next: the step in phase and in rate, over the largest usual one."""
    intervals = np.diff(clocked.times) / SECOND
    rates = np.diff(clocked.clocks) / intervals
    around = sliding_window_view(np.pad(rates, _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1)
    expected = np.median(around, axis=1)
    limit = max(_SIGMAS * robust_sigma(np.diff(rates)), _SMALLEST_STEP / np.median(intervals))
    return (rates - expected) / limit, np.diff(expected, prepend=expected[0]) / limit


def _wild_samples(clocked: Track) -> Mask:
    """Those that the clock leaps to and at once returns from."""
    phase_steps, _ = _irregularities(clocked)
    arriving, leaving = phase_steps[:-1], phase_steps[1:]
    wild = np.zeros(len(clocked), dtype=bool)
    wild[1:-1] = (np.minimum(abs(arriving), abs(leaving)) > 1) & (arriving * leaving < 0)
    return wild


def _since_last_step(clocked: Track) -> Track:
    """The samples after the last step, flagged or found; none if they are too few to trust."""
    starts = rows_after_clock_jumps(clocked).tolist()
    phase_steps, rate_steps = _irregularities(clocked)
    starts += (np.flatnonzero((abs(phase_steps) > 1) | (abs(rate_steps) > 1)) + 1).tolist()
    if not starts:
        return clocked
    since = clocked[max(starts) :]
    return since if len(since) >= _FEWEST_AFTER_A_STEP else since[:0]


def has_recent_clock(past: Track) -> bool:
    return bool(np.isfinite(past.clocks[past.times >= past.times[-1] - CLOCK_ARC]).any())


def predict_clock(past: Track, times: Ints) -> Floats:
    """Clock offsets in seconds at later times; NaN if the track ends without a usable clock.

    A last sample that leaps may be wild or the start of a step. Since either guess could be wrong
    by the whole leap, it gives no clock.
    """
    unknown = np.full(len(times), np.nan)
    clocked = past[np.isfinite(past.clocks)]
    if len(clocked) < 2 or not has_recent_clock(past):
        return unknown
    smooth = _since_last_step(clocked[~_wild_samples(clocked)])
    if len(smooth) < 2:
        return unknown
    end = past.times[-1]
    used = smooth[smooth.times >= min(end - CLOCK_ARC, smooth.times[-2])]
    line = np.polyfit((used.times - end) / SECOND, used.clocks, 1)
    return np.polyval(line, (times - end) / SECOND)
