"""Sets for sliding windows: the provider's side of the LEO messages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec import Spec
from navmsg.errors import FitError, RangeError
from navmsg.fitting.clock import covers_window, fit_polynomials
from navmsg.fitting.headers import header_values
from navmsg.fitting.least_squares import first_guess
from navmsg.fitting.quantiser import Parts, record_sets, round_values
from navmsg.fitting.results import (
    CLOCK_GAP,
    CLOCK_JUMP,
    POOR_FIT,
    FitOptions,
    FittedSets,
    Flag,
    MisfitError,
)
from navmsg.fitting.windows import MIN_STEPS, Schedule, Windows, cut_windows
from navmsg.fitting.within_fields import Solution, range_prior, solve_free, solve_inside
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, format_duration, format_time
from navmsg.models import MODELS
from navmsg.models.base import Values
from navmsg.models.clock import CLOCK_TERMS
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, part_of

MAX_INTERPOLATION_ERROR = 0.01  # m

_BATCH = 64  # windows at a time, so that the work stays in the cache
_RANGE_TOLERANCE = 2, 0.01  # staying in range may double a window's SISRE and add this many metres
_OUTLIER_RATIO = 15  # natural windows reach 6 times their satellite's median
ORBIT_OUTLIER_FLOOR = 0.3  # m
_CLOCK_OUTLIER_FLOOR = 1e-9  # s


def check_sampling(name: str, track: Track, windows: Windows) -> None:
    if windows.interpolation_error > MAX_INTERPOLATION_ERROR:
        step = int(np.median(np.diff(track.times)))
        raise FitError(
            f"{name}: samples every {format_duration(step)} are too sparse for windows of"
            f" {format_duration(windows.length)}, and interpolating them would err by about"
            f" {windows.interpolation_error:.2g} m; give samples every"
            f" {format_duration(windows.length // MIN_STEPS)} or less, or accept that error"
            " with --allow-sparse"
        )


def _batches(windows: Windows, progress: Progress) -> Iterator[slice]:
    total = len(windows.references)
    for start in range(0, total, _BATCH):
        yield slice(start, start + _BATCH)
        progress(min((start + _BATCH) / total, 1))


def _joined(parts: list[Solution]) -> Solution:
    return Solution(*map(np.concatenate, zip(*parts, strict=True)))


def outliers(misfit: Floats, floor: float) -> Mask:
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
        if not self.options.allow_sparse:
            check_sampling(name, track, windows)
        model = MODELS[self.spec.model](self.spec.carriers, self.spec.constants)
        assert isinstance(model, ShortArcModel)
        free, held = self._orbits(name, model, windows, part_of(progress, 0, 2))
        poor = outliers(free.sisre, ORBIT_OUTLIER_FLOOR)
        result.skipped += self._flags(name, windows, poor, POOR_FIT)
        if poor.all():
            return
        windows = replace(windows, references=windows.references[~poor])
        free, held = (Solution(part.unknowns[~poor], part.sisre[~poor]) for part in (free, held))

        serial = windows.references // self.schedule.update
        header = header_values(self.spec, name, windows.references, windows.length, serial)
        orbit = self._in_range(name, model, windows, header, free, held)
        result.held_at_edge += [
            (float(before), float(after))
            for before, after in zip(free.sisre, held.sisre, strict=True)
            if before != after
        ]
        floats: Parts = (header, orbit, self._clocks(name, windows, result))
        chosen = floats
        if self.options.quantiser == "joint":
            chosen = self._jointly(model, windows, floats, part_of(progress, 1, 2))
        record_sets(self.spec, name, windows.references, chosen, model.angles, result, floats)
        result.truth[name] = windows.truth
        result.interpolation_error = max(result.interpolation_error, windows.interpolation_error)

    def _flags(self, name: str, windows: Windows, which: Mask, cause: str) -> list[Flag]:
        half = windows.length // 2
        return [Flag(name, t - half, t + half, cause) for t in windows.references[which].tolist()]

    def _orbits(
        self, name: str, model: ShortArcModel, windows: Windows, progress: Progress
    ) -> tuple[Solution, Solution]:
        """The free solutions, and those within the fields."""
        ranges = {parameter: field.reach for parameter, field in self.spec.orbit_fields.items()}
        free, held = [], []
        for sets in _batches(windows, progress):
            samples = windows.samples(sets)
            with np.errstate(all="ignore"):
                cause = model.singularity(samples.unknowns(model, first_guess(model, samples)))
            if cause:
                raise MisfitError(f"{name}: in {self.spec.name}, {cause}", name)
            prior = range_prior(model, samples, ranges)
            free.append(solve_free(model, samples, prior))
            held.append(solve_inside(model, samples, ranges, prior, free[-1]))
        return _joined(free), _joined(held)

    def _in_range(
        self,
        name: str,
        model: ShortArcModel,
        windows: Windows,
        header: Values,
        free: Solution,
        held: Solution,
    ) -> Values:
        """The parameters within the fields, unless staying there costs too much."""

        def parameters(solution: Solution) -> Values:
            named = dict(zip(model.unknowns, solution.unknowns.T, strict=True))
            return model.from_unknowns(named, header["time_of_week"])

        for k in np.flatnonzero(
            ~(held.sisre <= _RANGE_TOLERANCE[0] * free.sisre + _RANGE_TOLERANCE[1])
        ):
            values = {
                parameter: column[k : k + 1] for parameter, column in parameters(free).items()
            }
            cost = "no solution was found inside"
            if np.isfinite(held.sisre[k]):
                cost = f"the best inside errs by {held.sisre[k]:.3g} m, not {free.sisre[k]:.3g} m"
            try:
                round_values(self.spec.layouts[EPHEMERIS], values, model.angles)
            except RangeError as error:
                place = f"{name} at {format_time(windows.references[k])}: in {self.spec.name}"
                raise MisfitError(f"{place}, {error}, and {cost}", name) from None
        return parameters(held)

    def _jointly(
        self, model: ShortArcModel, windows: Windows, floats: Parts, progress: Progress
    ) -> Parts:
        from navmsg.fitting.joint import quantise_jointly, quantise_polynomial  # loads numba

        (header, orbit, clock), carriers = floats, self.spec.carriers
        values, batches = {**header, **orbit}, []
        for sets in _batches(windows, progress):
            part = {name: column[sets] for name, column in values.items()}
            batches.append(quantise_jointly(model, carriers, windows.samples(sets), part))
        orbit = {name: np.concatenate([batch[name] for batch in batches]) for name in orbit}
        if clock["has_clock"].any():
            terms = {term: carriers[term] for term in CLOCK_TERMS if term in carriers}
            powers = [CLOCK_TERMS.index(term) for term in terms]
            clock = {
                **clock,
                **quantise_polynomial(terms, powers, windows.length / SECOND / 2, clock),
            }
        return header, orbit, clock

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
            jumped = outliers(misfit, _CLOCK_OUTLIER_FLOOR) & ~unseen
            result.without_clock += self._flags(name, windows, unseen, CLOCK_GAP)
            result.without_clock += self._flags(name, windows, jumped, CLOCK_JUMP)
            solution[jumped], misfit[jumped] = 0.0, np.nan
        return {"has_clock": 1.0 * ~np.isnan(misfit), **dict(zip(terms, solution.T, strict=True))}
