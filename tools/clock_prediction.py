"""The tables of docs/clocks.md: how well real clocks are predicted, and what relativity they hold.

python -m tools.clock_prediction
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg import read_orbits
from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, format_duration
from navmsg.provider.clock_prediction import ClockPredictor
from navmsg.provider.clock_relativity import j2_term, share_of_term
from tools.data import DATA, LEO_FILES, galileo_days

GRACE_FO = "leo/GFZOP_RSO_L65_G_20240218_220000_20240219_120000_v03.sp3.gz"
HOUR = 3600 * SECOND
LEO_AGES = np.array([30, 60, 300, 600, 3600]) * SECOND
GNSS_AGES = np.array([300, 900, 3600, 7200]) * SECOND
ADDED_NOISE = 1e-10  # s
CENTIMETRES = 100 * SPEED_OF_LIGHT  # in a second

Rival = Callable[[Track, Ints], Floats]


class Trial(NamedTuple):
    """Arrays have a row for each forecast and a column for each age. They are in s, or NaN."""

    starts: Ints
    errors: Floats
    sigmas: Floats
    rival_errors: dict[str, Floats]


def line(seconds: float) -> Rival:
    """A line through the last seconds, or the last two samples if that is more."""

    def predict(past: Track, times: Ints) -> Floats:
        end = past.times[-1]
        arc = past[past.times >= min(end - seconds * SECOND, past.times[-2])]
        fitted = np.polyfit((arc.times - end) / SECOND, arc.clocks - arc.clocks[-1], 1)
        return arc.clocks[-1] + np.polyval(fitted, (times - end) / SECOND)

    return predict


def harmonics_and_line(period: float) -> Rival:
    """Four harmonics beside a polynomial over 12 hours; the last sample; a 5-minute rate."""

    def predict(past: Track, times: Ints) -> Floats:
        end = past.times[-1]

        def waves(at: Ints) -> Floats:
            angles = np.outer((at - end) / SECOND, 2 * np.pi / period * np.arange(1, 5))
            return np.hstack([np.cos(angles), np.sin(angles)])

        arc = past[past.times >= end - 12 * HOUR][::6]
        trend = np.polynomial.legendre.legvander(
            (arc.times - end) / (end - arc.times[0]) * 2 + 1, 4
        )
        amplitudes = np.linalg.lstsq(np.hstack([waves(arc.times), trend]), arc.clocks)[0][:8]
        recent = past[past.times >= end - 300 * SECOND]
        rest = replace(recent, clocks=recent.clocks - waves(recent.times) @ amplitudes)
        at_end, *later = line(300)(rest, np.array([end, *times]))
        return rest.clocks[-1] + (np.array(later) - at_end) + waves(times) @ amplitudes

    return predict


def run(known: Track, truth: Track, ages: Ints, rivals: dict[str, Rival]) -> Trial:
    """A forecast from each sample, at most one a minute, after the first four hours."""
    predictor = ClockPredictor(known)
    known = known[np.isfinite(known.clocks)]
    true_clocks = dict(zip(truth.times.tolist(), truth.clocks, strict=True))
    stride = max(60 * SECOND // int(np.median(np.diff(known.times))), 1)
    rows = np.flatnonzero(known.times >= known.times[0] + 4 * HOUR)[::stride]
    errors, sigmas = [], []
    rival_errors: dict[str, list[Floats]] = {name: [] for name in rivals}
    for row in rows:
        times = known.times[row] + ages
        forecast = predictor.forecast(known.times[row])
        true = np.array([true_clocks.get(time, np.nan) for time in times.tolist()])
        errors.append(forecast.clocks(times) - true)
        sigmas.append(forecast.sigmas(times))
        if forecast.cause:
            true[:] = np.nan  # the rivals are scored at the same times
        for name, rival in rivals.items():
            rival_errors[name].append(rival(known[: row + 1], times) - true)
    of_rivals = {name: np.array(found) for name, found in rival_errors.items()}
    return Trial(known.times[rows], np.array(errors), np.array(sigmas), of_rivals)


def without_wild_samples(track: Track) -> Track:
    """Without those 1 ns from the median of their neighbours: no forecast can be scored on them."""
    medians = np.median(sliding_window_view(np.pad(track.clocks, 2, mode="edge"), 5), axis=1)
    wild = abs(track.clocks - medians) > 1e-9
    print(f"wild samples left out: {wild.sum()}")
    return track[~wild]


def rms(errors: Floats) -> Floats:
    return np.sqrt(np.nanmean(errors**2, axis=0))


def table_row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def error_row(label: str, errors: Floats) -> str:
    return table_row(label, *(f"{value:.2f}" for value in rms(errors) * CENTIMETRES))


def bound_row(label: str, errors: Floats, sigmas: Floats) -> str:
    """RMS of error over sigma, and the percentage within three sigmas."""
    ratios = abs(errors / sigmas)
    within = 100 * np.sum(ratios <= 3, axis=0) / np.isfinite(ratios).sum(axis=0)
    return table_row(
        label, *(f"{r:.2f}, {w:.1f}%" for r, w in zip(rms(ratios), within, strict=True))
    )


def leo_rows(name: str, truth: Track, rivals: dict[str, Rival]) -> Iterator[str]:
    noise = np.random.default_rng(0).normal(0, ADDED_NOISE, len(truth))
    noisy = replace(truth, clocks=truth.clocks + noise)
    for label, known in ((name, truth), (f"{name} + 0.1 ns", noisy)):
        trial = run(known, truth, LEO_AGES, rivals)
        tuned = trial.starts < truth.times[len(truth) // 2]
        for half, rows in (("tuned half", tuned), ("unseen half", ~tuned)):
            yield error_row(f"{label}, {half}", trial.errors[rows])
            yield bound_row("  error/sigma", trial.errors[rows], trial.sigmas[rows])
            for rival, errors in trial.rival_errors.items():
                yield error_row(f"  {rival}", errors[rows])
        yield f"{label}: no clock {np.isnan(trial.sigmas[:, 0]).sum()} times of {len(tuned)}"


def gnss_rows(system: str) -> Iterator[str]:
    """Two days. Forecasts across midnight are left out: there the product changes its datum."""
    rivals = {"line, 20 min": line(1200), "line, 2 h": line(7200)}
    tracks = [t for t in galileo_days(system, slice(2)).values() if np.isfinite(t.clocks).any()]
    trials = [run(track, track, GNSS_AGES, rivals) for track in tracks]
    starts = np.concatenate([trial.starts for trial in trials])[:, None]
    same_day = starts // (24 * HOUR) == (starts + GNSS_AGES) // (24 * HOUR)

    def joined(parts: Iterator[Floats]) -> Floats:
        return np.where(same_day, np.vstack(list(parts)), np.nan)

    errors, sigmas = joined(t.errors for t in trials), joined(t.sigmas for t in trials)
    yield error_row(f"{system}, {len(tracks)} clocks", errors)
    yield bound_row("  error/sigma", errors, sigmas)
    for rival in rivals:
        yield error_row(f"  {rival}", joined(trial.rival_errors[rival] for trial in trials))
    lost = sum(np.isnan(trial.sigmas[:, 0]).sum() for trial in trials)
    yield f"{system}: no clock {lost} times of {len(starts)}"


def relativity_lines(name: str, track: Track) -> Iterator[str]:
    """The clock's wave of two cycles a revolution, as a multiple of the J2 term."""
    track = track.at(track.times[np.isfinite(track.clocks)])
    j2 = j2_term(track)
    peaks = (f"{abs(term).max() * 1e9:.2f} ns" for term in (track.relativity, j2))
    yield "{}: the periodic term reaches {}, the J2 term {}".format(name, *peaks)
    yield f"  {share_of_term(track)}"
    rows = slice(None, None, max(600 * SECOND // int(np.median(np.diff(track.times))), 1))

    def curvature(values: Floats) -> Floats:
        return np.diff(np.diff(values[rows]) / np.diff(track.times[rows]))

    wave = curvature(j2)
    for label, values in (("clock", track.clocks), ("if included", j2 + track.relativity)):
        multiple = curvature(values) @ wave / (wave @ wave)
        sigma = np.std(curvature(values) - multiple * wave) / np.linalg.norm(wave)
        yield f"  {label}: {multiple:.2f} ± {sigma:.2f} of the J2 term"


def main() -> None:
    (sentinel,) = read_orbits(DATA / LEO_FILES["Sentinel-6A"]).values()
    (grace,) = read_orbits(DATA / GRACE_FO).values()
    sentinel = without_wild_samples(sentinel)
    lines = {"line, 20 min": line(1200), "line, 1 min": line(60)}
    print(table_row("RMS in cm at the age", *map(format_duration, LEO_AGES)))
    with_harmonics = {**lines, "harmonics, line": harmonics_and_line(6745.7)}
    print(*leo_rows("Sentinel-6A", sentinel, with_harmonics), sep="\n")
    print(*leo_rows("GRACE-FO", grace, {**lines, "line, 2 samples": line(0)}), sep="\n")
    print(table_row("RMS in cm at the age", *map(format_duration, GNSS_AGES)))
    for system in "EG":
        print(*gnss_rows(system), sep="\n")
    galileo = galileo_days("E", slice(1))
    real = {"Sentinel-6A": sentinel, "GRACE-FO": grace, "E14": galileo["E14"]}
    for name, track in real.items():
        print(*relativity_lines(name, track), sep="\n")


if __name__ == "__main__":
    main()
