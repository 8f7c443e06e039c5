"""Clock polynomials that must hold for two weeks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.fitting.clocks.clock_breaks import clock_breaks
from navmsg.fitting.clocks.polynomials import covers_window, fit_polynomials
from navmsg.fitting.results import CLOCK_GAP, CLOCK_JUMP
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND

_TERMS_OF_A_LINE = 2
_LINEAR_LIMIT = 1e-9  # s RMS: above it the clock is no maser (Montenbruck et al. 2021, 5.1)
_JUMP_LIMIT = 3e-8  # s RMS about the parabola
_SMALLEST_STEP = 3e-9  # s: daily solutions leave smaller ones, whatever their datum
_LARGEST_DATUM_STEP = 1e-7  # s: a larger step is the clock's own
_MIN_CLOCKS_FOR_MEDIAN = 3  # with fewer, the median cannot outvote one clock's reset
_LONGEST_MIDNIGHT_GAP = 1800 * SECOND  # between the two samples that measure the step


def _step_at(midnight: int, track: Track) -> float:
    """The clock's change across midnight less its usual drift, in s; NaN if it is not seen."""
    known = track[~np.isnan(track.clocks)]
    changes, spans = np.diff(known.clocks), np.diff(known.times)
    across = int(np.searchsorted(known.times, midnight)) - 1
    if not 0 <= across < len(spans) or spans[across] > _LONGEST_MIDNIGHT_GAP:
        return np.nan
    return float(changes[across] - np.median(changes / spans) * spans[across])


def _datum_step(midnight: int, tracks: list[Track]) -> float | None:
    """The step in seconds that these clocks share, if any of them shows it."""
    steps = np.array([_step_at(midnight, track) for track in tracks])
    if len(tracks) < _MIN_CLOCKS_FOR_MEDIAN:
        steps[np.abs(steps) > _LARGEST_DATUM_STEP] = np.nan
    return None if np.isnan(steps).all() else float(np.nanmedian(steps))


def without_midnight_steps(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    """The clocks in the datum of the last day.

    Daily solutions each have their own datum, so all clocks of a system step together at midnight.
    The step is the median over that system's satellites.
    """
    clocks = {satellite: track.clocks.copy() for satellite, track in tracks.items()}
    for system in {satellite[0] for satellite in tracks}:
        members = {name: track for name, track in tracks.items() if name.startswith(system)}
        days = np.unique(np.concatenate([track.times // DAY for track in members.values()]))
        for midnight in (days[1:] * DAY).tolist():
            step = _datum_step(midnight, list(members.values()))
            if step is None:
                continue
            for satellite, track in members.items():
                clocks[satellite][track.times < midnight] += step
    return clocks


class LongArcClock(NamedTuple):
    coefficients: list[float]  # from the offset on, in s, s/s and s/s²
    fault: str | None = None  # why there are none


def fit_long_arc_clock(track: Track, epoch: int, window: int, terms: int) -> LongArcClock:
    """A line through the window before the epoch, or if that fits poorly, all the `terms`."""
    elapsed = (track.times - epoch)[None] / SECOND
    clocks = track.clocks[None]
    known = ~np.isnan(clocks)
    half_window = window / SECOND / 2
    if not covers_window(elapsed + half_window, known, half_window).item():
        return LongArcClock([], CLOCK_GAP)
    if breaks := clock_breaks(track, _SMALLEST_STEP):
        return LongArcClock([], breaks[0].cause)

    fit = fit_polynomials(elapsed, clocks, known, list(range(min(terms, _TERMS_OF_A_LINE))))
    if fit.rms.item() > _LINEAR_LIMIT:
        fit = fit_polynomials(elapsed, clocks, known, list(range(terms)))
    if fit.rms.item() <= _JUMP_LIMIT:
        return LongArcClock(fit.coefficients.ravel().tolist())
    return LongArcClock([], CLOCK_JUMP)
