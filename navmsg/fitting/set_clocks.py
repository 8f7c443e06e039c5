"""The clock of each set, and what becomes of a set that has none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.clock import covers_window, fit_polynomials
from navmsg.fitting.clock_breaks import clock_breaks
from navmsg.fitting.headers import clock_times
from navmsg.fitting.least_squares import outliers
from navmsg.fitting.quantiser import out_of_range
from navmsg.fitting.results import (
    CLOCK_GAP,
    CLOCK_JUMP,
    CLOCK_OUT_OF_RANGE,
    NO_CLOCK,
    FittedSets,
    Flag,
)
from navmsg.fitting.windows import Windows
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.clock import CLOCK_TERMS

_OUTLIER_FLOOR = 1e-9  # s RMS


class WindowClocks(NamedTuple):
    values: dict[str, Floats]  # "has_clock" and the terms that the spec carries
    residuals: Floats  # s RMS; NaN where there is no clock
    faults: list[Flag | None]  # why a window has no clock, if one was wanted


def clock_powers(spec: SpecData) -> dict[str, int]:
    """The terms that a spec carries, each with its power of time."""
    return {term: power for power, term in enumerate(CLOCK_TERMS) if term in spec.carriers}


def always_states_a_clock(spec: SpecData) -> bool:
    """Whether receivers take every set's af0 as true, since no field can say otherwise."""
    return "af0" in spec.carriers and "has_clock" not in spec.carriers


def blank_clocks(spec: SpecData, total: int) -> dict[str, Floats]:
    """The parameters of sets with no clock: as near zero as each field allows."""
    terms = {t: np.zeros(total).clip(*spec.carriers[t].range) for t in clock_powers(spec)}
    return {"has_clock": np.zeros(total), **terms}


def about_clock_time(
    spec: SpecData, references: Ints, clock: dict[str, Floats]
) -> dict[str, Floats]:
    """The same polynomials about toc instead of toe, for a field too coarse to state toe."""
    shift = clock_times(spec, references) - references % WEEK / SECOND
    af0, af1, af2 = (clock.get(term, np.zeros(len(references))) for term in CLOCK_TERMS)
    moved = {"af0": af0 + (af1 + af2 * shift) * shift, "af1": af1 + 2 * af2 * shift}
    return {name: moved.get(name, column) for name, column in clock.items()}


def lose_clock(spec: SpecData, flag: Flag, result: FittedSets) -> bool:
    """Record that a window has no clock, and say whether its set may still be broadcast."""
    if always_states_a_clock(spec):
        reason = f"{spec.name} cannot mark a set as having no clock"
        result.skipped.append(replace(flag, detail=flag.detail or reason))
        return False
    if flag.cause != NO_CLOCK:
        result.without_clock.append(flag)
    return True


def _polynomials(windows: Windows, powers: list[int]) -> tuple[Floats, Floats]:
    """Coefficients (sets, powers) and RMS residuals; NaN where the samples leave a long hole."""
    solution = np.full((len(windows), len(powers)), np.nan)
    residuals = np.full(len(windows), np.nan)
    half, lead = windows.length / SECOND / 2, windows.lead / SECOND
    for batch in windows.batches():
        rows, taken = windows.rows(batch)
        elapsed = (windows.truth.times[rows] - windows.references[batch, None]) / SECOND
        clocks = windows.truth.clocks[rows]
        known = ~np.isnan(clocks) & (np.arange(rows.shape[1]) < taken[:, None])
        full = covers_window(elapsed - lead, known, half)
        if full.any():
            sets = batch.start + np.flatnonzero(full)
            solution[sets], residuals[sets] = fit_polynomials(
                elapsed[full], clocks[full], known[full], powers
            )
    return solution, residuals


def _unsound(track: Track, windows: Windows, residuals: Floats) -> dict[int, str]:
    """The windows whose clock is no smooth curve, by index, and why."""
    causes = dict.fromkeys(np.flatnonzero(np.isnan(residuals)).tolist(), CLOCK_GAP)
    starts, stops = windows.starts, windows.stops
    for after, before, cause in clock_breaks(track):
        for index in range(stops.searchsorted(after, side="right"), starts.searchsorted(before)):
            causes.setdefault(index, cause)
    # A change of rate makes no step, but stands out among the windows that are left.
    rest = np.setdiff1d(np.arange(len(windows)), list(causes)).astype(np.int64)
    bent = rest[outliers(residuals[rest], _OUTLIER_FLOOR)]
    return causes | dict.fromkeys(bent.tolist(), CLOCK_JUMP)


def fit_clocks(spec: SpecData, track: Track, windows: Windows, wanted: bool) -> WindowClocks:
    """A polynomial for each window whose clock is smooth, and which the spec can hold."""
    total, powers = len(windows), clock_powers(spec)
    blank, unknown = blank_clocks(spec, total), np.full(total, np.nan)
    if not powers or not wanted:
        return WindowClocks(blank, unknown, [None] * total)
    if np.isnan(track.clocks).all():
        return WindowClocks(blank, unknown, [windows.flag(k, NO_CLOCK) for k in range(total)])

    solution, residuals = _polynomials(windows, list(powers.values()))
    fitted = {"has_clock": np.ones(total), **dict(zip(powers, solution.T, strict=True))}
    fitted = about_clock_time(spec, windows.references, fitted)
    faults: list[Flag | None] = [None] * total
    for index, detail in out_of_range(spec.layouts[EPHEMERIS], fitted).items():
        faults[index] = windows.flag(index, CLOCK_OUT_OF_RANGE, detail)
    for index, cause in _unsound(track, windows, residuals).items():
        faults[index] = windows.flag(index, cause)
    sound = np.array([fault is None for fault in faults], dtype=bool)
    values = {name: np.where(sound, fitted[name], blank[name]) for name in blank}
    return WindowClocks(values, np.where(sound, residuals, np.nan), faults)
