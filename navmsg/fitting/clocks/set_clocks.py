"""The clock of each set, and what becomes of a set that has none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.clocks.clock_breaks import clock_breaks
from navmsg.fitting.clocks.polynomials import ClockPolynomials, covers_window, fit_polynomials
from navmsg.fitting.headers import clock_times
from navmsg.fitting.least_squares import outliers
from navmsg.fitting.quantiser.rounding import out_of_range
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
from navmsg.geo.time import SECOND
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.registry import MODELS

_OUTLIER_FLOOR = 1e-9  # s RMS


class WindowClocks(NamedTuple):
    values: dict[str, Floats]  # "has_clock" and the terms that the spec carries
    rms: Floats  # s, of the residuals; NaN where there is no clock
    faults: dict[int, Flag]  # by index and in order: why a window has no clock, if one was wanted
    af2_cost: Floats  # s RMS that holding af2 at its field's edge adds; 0 where it is free


def clock_powers(spec: SpecData) -> dict[str, int]:
    """The terms that a spec carries, each with its power of time."""
    return {term: power for power, term in enumerate(CLOCK_TERMS) if term in spec.carriers}


def always_states_a_clock(spec: SpecData) -> bool:
    """Whether receivers take every set's af0 as true, since no field can say otherwise."""
    return "af0" in spec.carriers and "has_clock" not in spec.carriers


def blank_clocks(spec: SpecData, total: int) -> dict[str, Floats]:
    """The parameters of sets with no clock: as near zero as each field allows."""
    blank = {"has_clock": np.zeros(total)}
    for term in clock_powers(spec):
        blank[term] = np.zeros(total).clip(*spec.carriers[term].range)
    return blank


def about_clock_time(
    spec: SpecData, references: Ints, clock: dict[str, Floats]
) -> dict[str, Floats]:
    """The same polynomials about toc instead of toe, for a field too coarse to state toe."""
    _, toe = spec.time.week_and_seconds(references)
    shift = clock_times(spec, references) - toe
    af0, af1, af2 = (clock.get(term, np.zeros(len(references))) for term in CLOCK_TERMS)
    shifted = {"af0": af0 + (af1 + af2 * shift) * shift, "af1": af1 + 2 * af2 * shift}
    return {name: shifted.get(name, column) for name, column in clock.items()}


def lose_clock(spec: SpecData, flag: Flag, result: FittedSets) -> bool:
    """Record that a window has no clock, and say whether its set may still be broadcast."""
    if always_states_a_clock(spec):
        reason = f"{spec.name} cannot mark a set as having no clock"
        result.skipped.append(replace(flag, detail=flag.detail or reason))
        return False
    if flag.cause != NO_CLOCK:
        result.without_clock.append(flag)
    return True


def _with_relativity(track: Track, windows: Windows) -> Windows:
    """With the periodic relativistic term added to the clocks of their samples."""
    truth = windows.truth
    moving = track.at(truth.times)  # it has velocities, which an orbit file may lack
    relativity = np.full(len(truth), np.nan)
    relativity[np.isin(truth.times, moving.times)] = moving.relativity
    return replace(windows, truth=replace(truth, clocks=truth.clocks + relativity))


def _window_polynomials(windows: Windows, powers: list[int]) -> ClockPolynomials:
    """About each toe; NaN where the samples leave a long gap."""
    coefficients = np.full((len(windows), len(powers)), np.nan)
    rms = np.full(len(windows), np.nan)
    half_window = windows.length / SECOND / 2
    for batch in windows.batches():
        rows, used = windows.rows(batch)
        elapsed = (windows.truth.times[rows] - windows.references[batch, None]) / SECOND
        clocks = windows.truth.clocks[rows]
        known = used & ~np.isnan(clocks)
        covered = covers_window(elapsed - windows.lead / SECOND, known, half_window)
        if covered.any():
            sets = batch.start + np.flatnonzero(covered)
            coefficients[sets], rms[sets] = fit_polynomials(
                elapsed[covered], clocks[covered], known[covered], powers
            )
    return ClockPolynomials(coefficients, rms)


def _with_af2_inside(
    spec: SpecData, windows: Windows, fit: ClockPolynomials
) -> tuple[ClockPolynomials, Floats]:
    """With af2 held at its field's edge, where a straight line makes up for most of the rest.

    BeiDou's field is so narrow that a real clock's noise overflows it. The second result is
    the RMS error in s that this adds to each window.
    """
    af0, af1, af2 = fit.coefficients.T
    excess = af2 - af2.clip(*spec.carriers["af2"].range)
    middle, half = windows.lead / SECOND, windows.length / SECOND / 2
    # Over the window, the line nearest t² is 2·middle·t − middle² + half²/3. It errs by 0.3·half².
    error = np.abs(excess) * 0.3 * half**2
    is_cheap = error <= _OUTLIER_FLOOR
    excess, error = np.where(is_cheap, excess, 0), np.where(is_cheap, error, 0)
    terms = [af0 + excess * (half**2 / 3 - middle**2), af1 + excess * 2 * middle, af2 - excess]
    return ClockPolynomials(np.column_stack(terms), np.hypot(fit.rms, error)), error


def _unsound_windows(track: Track, windows: Windows, rms: Floats) -> dict[int, str]:
    """The windows whose clock is no smooth curve, by index, and why."""
    causes = dict.fromkeys(np.flatnonzero(np.isnan(rms)).tolist(), CLOCK_GAP)
    starts, stops = windows.starts, windows.stops
    for after, before, cause in clock_breaks(track):
        for index in range(stops.searchsorted(after, side="right"), starts.searchsorted(before)):
            causes.setdefault(index, cause)
    # A change of rate makes no step, but stands out among the windows that are left.
    others = np.flatnonzero(~windows.among(causes))
    rate_changes = others[outliers(rms[others], _OUTLIER_FLOOR)]
    return causes | dict.fromkeys(rate_changes.tolist(), CLOCK_JUMP)


def fit_clocks(spec: SpecData, track: Track, windows: Windows, wanted: bool) -> WindowClocks:
    """A polynomial for each window whose clock is smooth, and which the spec can hold."""
    total = len(windows)
    powers = clock_powers(spec)
    blank = blank_clocks(spec, total)
    af2_cost = np.zeros(total)
    if not powers or not wanted:
        return WindowClocks(blank, np.full(total, np.nan), {}, af2_cost)
    if np.isnan(track.clocks).all():
        faults = {index: windows.flag(index, NO_CLOCK) for index in range(total)}
        return WindowClocks(blank, np.full(total, np.nan), faults, af2_cost)

    if MODELS[spec.model].clock_has_relativity:
        windows = _with_relativity(track, windows)
    polynomials = _window_polynomials(windows, list(powers.values()))
    if always_states_a_clock(spec) and len(powers) == len(CLOCK_TERMS):  # else only a clock is lost
        polynomials, af2_cost = _with_af2_inside(spec, windows, polynomials)
    coefficients, rms = polynomials
    fitted = {"has_clock": np.ones(total), **dict(zip(powers, coefficients.T, strict=True))}
    fitted = about_clock_time(spec, windows.references, fitted)
    faults = {}
    for index, detail in out_of_range(spec.layouts[EPHEMERIS], fitted).items():
        faults[index] = windows.flag(index, CLOCK_OUT_OF_RANGE, detail)
    for index, cause in _unsound_windows(track, windows, rms).items():
        faults[index] = windows.flag(index, cause)
    sound = ~windows.among(faults)
    values = {name: np.where(sound, fitted[name], blank[name]) for name in blank}
    return WindowClocks(
        values, np.where(sound, rms, np.nan), dict(sorted(faults.items())), af2_cost
    )
