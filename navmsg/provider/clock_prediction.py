"""Predicting a clock: a line through its last minutes, never through a step or a wild sample."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg.arrays import Floats, Ints, Mask
from navmsg.fitting.results import CLOCK_GAP, CLOCK_JUMP
from navmsg.geo.orbits import Track, rows_after_clock_jumps
from navmsg.geo.time import SECOND
from navmsg.groups import robust_sigma

CLOCK_ARC = 1200 * SECOND
_NEIGHBOURS = 3  # intervals on each side, whose median rate is the expected one
_STEP_SIGMAS = 10.0  # a step stands out by so many standard deviations of the clock's own noise
_SMALLEST_STEP = 0.3e-9  # s, or 9 cm: far below the error of a predicted clock
_FEWEST_FOR_A_LINE = 2  # samples
_FEWEST_AFTER_A_STEP = 3  # samples: two cannot show that the clock runs smoothly again


class _Steps(NamedTuple):
    """For each interval between samples, in units of the detection threshold: beyond ±1 is one."""

    phase: Floats
    rate: Floats


def predict_clock(past: Track, times: Ints) -> Floats:
    """Clock offsets in seconds at later times; NaN if the track ends without a usable clock.

    A last sample that leaps may be wild or the start of a step. Since either guess could be wrong
    by the whole leap, it gives no clock.
    """
    unknown = np.full(len(times), np.nan)
    if not _has_recent_clock(past):
        return unknown
    clocked = past[np.isfinite(past.clocks)]
    smooth = _since_last_step(clocked[~_wild_samples(clocked)])
    if len(smooth) < _FEWEST_FOR_A_LINE:
        return unknown
    end = past.times[-1]
    arc_start = min(end - CLOCK_ARC, smooth.times[-_FEWEST_FOR_A_LINE])
    arc = smooth[smooth.times >= arc_start]
    line = np.polyfit((arc.times - end) / SECOND, arc.clocks, deg=1)
    return np.polyval(line, (times - end) / SECOND)


def cause_of_lost_clock(past: Track, predicted: Track) -> str | None:
    """Why a prediction has no clock, although the satellite has had one; else None."""
    if np.isfinite(predicted.clocks).all() or np.isnan(past.clocks).all():
        return None
    return CLOCK_JUMP if _has_recent_clock(past) else CLOCK_GAP


def _has_recent_clock(past: Track) -> bool:
    """Whether there are samples enough for a line, and one of them lies in the clock's arc."""
    times = past.times[np.isfinite(past.clocks)]
    return len(times) >= _FEWEST_FOR_A_LINE and bool(times[-1] >= past.times[-1] - CLOCK_ARC)


def _steps(clocked: Track) -> _Steps:
    intervals = np.diff(clocked.times) / SECOND
    rates = np.diff(clocked.clocks) / intervals
    padded_rates = np.pad(rates, _NEIGHBOURS, mode="reflect")
    expected_rates = np.median(sliding_window_view(padded_rates, 2 * _NEIGHBOURS + 1), axis=1)
    noise = robust_sigma(np.diff(rates))
    threshold = max(_STEP_SIGMAS * noise, _SMALLEST_STEP / np.median(intervals))  # s/s
    return _Steps(
        phase=(rates - expected_rates) / threshold,
        rate=np.diff(expected_rates, prepend=expected_rates[0]) / threshold,
    )


def _wild_samples(clocked: Track) -> Mask:
    """Those that the clock leaps to and at once returns from."""
    phase_steps = _steps(clocked).phase
    before, after = phase_steps[:-1], phase_steps[1:]
    opposite = np.sign(before) != np.sign(after)
    wild = np.zeros(len(clocked), dtype=bool)
    wild[1:-1] = (abs(before) > 1) & (abs(after) > 1) & opposite
    return wild


def _since_last_step(clocked: Track) -> Track:
    """The samples after the last step, flagged or found; none if they are too few to trust."""
    steps = _steps(clocked)
    has_step = (abs(steps.phase) > 1) | (abs(steps.rate) > 1)
    rows_after_found_steps = np.flatnonzero(has_step) + 1
    rows_after_steps = [*rows_after_clock_jumps(clocked), *rows_after_found_steps]
    if not rows_after_steps:
        return clocked
    since = clocked[max(rows_after_steps) :]
    return since if len(since) >= _FEWEST_AFTER_A_STEP else since[:0]
