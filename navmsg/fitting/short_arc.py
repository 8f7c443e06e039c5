"""Sets for sliding windows: the provider's side of the LEO messages."""

from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.spec import Spec
from navmsg.errors import FitError
from navmsg.fitting.clock import covers_window, fit_polynomials
from navmsg.fitting.headers import header_values
from navmsg.fitting.least_squares import Samples, solve_elements
from navmsg.fitting.quantiser import record_sets
from navmsg.fitting.ranges import range_prior, solve_inside
from navmsg.fitting.results import (
    CLOCK_GAP,
    CLOCK_JUMP,
    POOR_FIT,
    FitOptions,
    FittedSets,
    Flag,
    MisfitError,
    Progress,
    part_of,
)
from navmsg.fitting.windows import MIN_STEPS, Schedule, Windows, cut_windows
from navmsg.geo.interpolation import POINTS, polynomial_at_zero
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, format_duration
from navmsg.models import MODELS
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.elements import ElementModel

MAX_INTERPOLATION_ERROR = 0.01  # m

_BATCH = 64  # windows at a time, so that the work stays in the cache
_RANGE_TOLERANCE = 2, 0.01  # staying in range may double a window's SISRE and add this many metres
_OUTLIER_RATIO = 15  # natural windows reach 6 times their satellite's median
_ORBIT_OUTLIER_FLOOR = 0.3  # m
_CLOCK_OUTLIER_FLOOR = 1e-9  # s


def first_guess(model: ElementModel, samples: Samples) -> Floats:
    """The osculating elements at each reference time."""
    spread = (samples.used.sum(axis=1) - 1) * np.arange(POINTS)[:, None] // (POINTS - 1)
    sets = np.arange(len(samples))
    state = polynomial_at_zero(samples.elapsed[sets, spread], samples.positions[sets, spread])
    return np.column_stack(list(model.osculating(*state).values()))


def _outliers(misfit: Floats, floor: float) -> Mask:
    finite = np.isfinite(misfit)
    usual = np.median(misfit[finite]) if finite.any() else 0.0
    return ~(misfit <= max(floor, _OUTLIER_RATIO * usual))


@dataclass(frozen=True)
class ShortArcFitter:
    spec: Spec
    schedule: Schedule
    options: FitOptions

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        result = FittedSets()
        for done, (name, track) in enumerate(orbits.items()):
            self._add(name, track, result, part_of(progress, done, len(orbits)))
        return result

    def _add(self, name: str, track: Track, result: FittedSets, progress: Progress) -> None:
        """Fit one satellite."""
        windows = cut_windows(name, track, self.schedule)
        result.skipped += windows.skipped
        if len(windows.references) == 0:
            return
        self._check_sampling(name, track, windows)
        model = MODELS[self.spec.model](self.spec.carriers, self.spec.constants)
        assert isinstance(model, ElementModel)
        unknowns, sisre = self._orbits(name, model, windows, progress)
        poor = _outliers(sisre, _ORBIT_OUTLIER_FLOOR)
        result.skipped += self._flags(name, windows, poor, POOR_FIT)
        if poor.all():
            return
        windows = replace(windows, references=windows.references[~poor])

        serial = windows.references // self.schedule.update
        values = header_values(self.spec, name, windows.references, windows.length, serial)
        named = dict(zip(model.unknowns, unknowns[~poor].T, strict=True))
        orbit = model.from_unknowns(named, values["time_of_week"])
        clock = self._clocks(name, windows, result)
        record_sets(
            self.spec, name, windows.references, (values, orbit, clock), model.angles, result
        )
        result.truth[name] = windows.truth
        result.interpolation_error = max(result.interpolation_error, windows.interpolation_error)

    def _flags(self, name: str, windows: Windows, which: Mask, cause: str) -> list[Flag]:
        half = windows.length // 2
        return [Flag(name, t - half, t + half, cause) for t in windows.references[which].tolist()]

    def _check_sampling(self, name: str, track: Track, windows: Windows) -> None:
        if windows.interpolation_error > MAX_INTERPOLATION_ERROR and not self.options.allow_sparse:
            step = int(np.median(np.diff(track.times)))
            raise FitError(
                f"{name}: samples every {format_duration(step)} are too sparse for windows of"
                f" {format_duration(windows.length)}, and interpolating them would err by about"
                f" {windows.interpolation_error:.2g} m; give samples every"
                f" {format_duration(windows.length // MIN_STEPS)} or less, or accept that error"
                " with --allow-sparse"
            )

    def _orbits(
        self, name: str, model: ElementModel, windows: Windows, progress: Progress
    ) -> tuple[Floats, Floats]:
        total = len(windows.references)
        unknowns, sisre = np.empty((total, len(model.unknowns))), np.empty(total)
        for start in range(0, total, _BATCH):
            sets = slice(start, start + _BATCH)
            samples = windows.samples(sets)
            with np.errstate(all="ignore"):  # what is no orbit gives NaN, and then a poor fit
                guess = first_guess(model, samples)
                if cause := model.singularity(dict(zip(model.unknowns, guess.T, strict=True))):
                    raise MisfitError(f"{name}: in {self.spec.name}, {cause}", name)
                prior = range_prior(self.spec, model, samples)
                free, sisre[sets] = solve_elements(model, samples, guess, prior)
                held, cost = solve_inside(self.spec, model, samples, free, sisre[sets])
            # Where it costs too much the free solution stays, and its misfit is reported.
            tolerable = cost <= _RANGE_TOLERANCE[0] * sisre[sets] + _RANGE_TOLERANCE[1]
            unknowns[sets] = np.where(tolerable[:, None], held, free)
            progress(min((start + _BATCH) / total, 1))
        return unknowns, sisre

    def _clocks(self, name: str, windows: Windows, result: FittedSets) -> dict[str, Floats]:
        terms = {term: k for k, term in enumerate(CLOCK_TERMS) if term in self.spec.carriers}
        total = len(windows.references)
        solution, misfit = np.zeros((total, len(terms))), np.full(total, np.nan)
        if terms and self.options.clock and not np.isnan(windows.truth.clocks).all():
            for start in range(0, total, _BATCH):
                rows, taken = windows.rows(slice(start, start + _BATCH))
                sets = start + np.arange(len(rows))
                elapsed = (windows.truth.times[rows] - windows.references[sets, None]) / SECOND
                clocks = windows.truth.clocks[rows]
                known = ~np.isnan(clocks) & (np.arange(rows.shape[1]) < taken[:, None])
                if (full := covers_window(elapsed, known, windows.length / SECOND / 2)).any():
                    solution[sets[full]], misfit[sets[full]] = fit_polynomials(
                        elapsed[full], clocks[full], known[full], list(terms.values())
                    )
            unseen = np.isnan(misfit)
            jumped = _outliers(misfit, _CLOCK_OUTLIER_FLOOR) & ~unseen
            result.without_clock += self._flags(name, windows, unseen, CLOCK_GAP)
            result.without_clock += self._flags(name, windows, jumped, CLOCK_JUMP)
            solution[jumped], misfit[jumped] = 0.0, np.nan
        return {"has_clock": 1.0 * ~np.isnan(misfit), **dict(zip(terms, solution.T, strict=True))}
