"""Clock polynomials that must hold for two weeks."""

from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats
from navmsg.fitting.clock import covers_window, fit_polynomials
from navmsg.fitting.clock_breaks import clock_breaks
from navmsg.fitting.results import CLOCK_GAP, CLOCK_JUMP
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND

_LINEAR_LIMIT = 1e-9  # s RMS: above it the clock is no maser (Montenbruck et al. 2021, 5.1)
_JUMP_LIMIT = 3e-8  # s RMS about the parabola
_SMALLEST_STEP = 3e-9  # s: daily solutions leave smaller ones, whatever their datum
_LARGEST_DATUM_STEP = 1e-7  # s: a larger step is the clock's own
_STEP_REACH = 1800 * SECOND  # the two samples around midnight must be this close


def _step_at(midnight: int, track: Track) -> float:
    known = track[~np.isnan(track.clocks)]
    after = int(np.searchsorted(known.times, midnight))
    if not 0 < after < len(known) or known.times[after] - known.times[after - 1] > _STEP_REACH:
        return np.nan
    changes, spans = np.diff(known.clocks), np.diff(known.times)
    return changes[after - 1] - np.median(changes / spans) * spans[after - 1]


def without_midnight_steps(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    """The clocks in the datum of the last day.

    Daily solutions each have their own datum, so all clocks of a system step together at midnight.
    The step is the median over that system's satellites.
    """
    clocks = {name: track.clocks.copy() for name, track in tracks.items()}
    for system in {name[0] for name in tracks}:
        names = [name for name in tracks if name[0] == system]
        days = np.unique(np.concatenate([tracks[name].times // DAY for name in names]))
        for midnight in (days[1:] * DAY).tolist():
            steps = np.array([_step_at(midnight, tracks[name]) for name in names])
            if len(names) < 3:  # too few for the median to outvote a reset
                steps[np.abs(steps) > _LARGEST_DATUM_STEP] = np.nan
            if not np.isnan(steps).all():
                for name in names:
                    clocks[name][tracks[name].times < midnight] += np.nanmedian(steps)
    return clocks


def fit_long_clock(track: Track, epoch: int, window: int, terms: int) -> list[float] | str:
    """Up to `terms` coefficients from the window before the epoch, or why there are none."""
    elapsed, half = (track.times - epoch) / SECOND, window / SECOND / 2
    clocks, known = track.clocks, ~np.isnan(track.clocks)[None]
    if not covers_window(elapsed[None] + half, known, half)[0]:
        return CLOCK_GAP
    if breaks := clock_breaks(track, _SMALLEST_STEP):
        return breaks[0].cause
    for used in (min(terms, 2), terms):
        solution, misfit = fit_polynomials(elapsed[None], clocks[None], known, list(range(used)))
        if misfit[0] <= _LINEAR_LIMIT:
            break
    return solution[0].tolist() if misfit[0] <= _JUMP_LIMIT else CLOCK_JUMP
