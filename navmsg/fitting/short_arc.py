"""Sets for sliding windows: the provider's side of the LEO messages.

Each step takes a satellite's windows and hands on those that pass it. The rest are flagged in the
result, where the caller judges whether too many were lost.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.errors import FitError, advice
from navmsg.fitting.headers import header_faults, header_values, unfit_header
from navmsg.fitting.integer_check import poorly_quantised, sisre_of_integers
from navmsg.fitting.least_squares import first_guess, outliers
from navmsg.fitting.quantiser import out_of_range, record_sets
from navmsg.fitting.results import (
    OUT_OF_RANGE,
    POOR_FIT,
    POORLY_QUANTISED,
    SINGULAR,
    TOO_SPARSE,
    UNFIT_HEADER,
    FitOptions,
    FittedSets,
    MisfitError,
    Residuals,
)
from navmsg.fitting.set_clocks import clock_powers, fit_clocks, lose_clock
from navmsg.fitting.windows import MIN_STEPS, Schedule, Windows, cut_windows
from navmsg.fitting.within_fields import Solution, range_prior, solve_free, solve_inside
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, format_duration, format_time
from navmsg.models.base import Values
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, part_of

MAX_INTERPOLATION_ERROR = 0.01  # m
ORBIT_OUTLIER_FLOOR = 0.3  # m

_RANGE_RATIO, _RANGE_MARGIN = 2, 0.01  # staying in range may double a SISRE and add 1 cm


def _sparse_error(track: Track, windows: Windows, error: float) -> FitError:
    """For windows whose interpolated positions are `error` metres off."""
    times = track.times
    first, last = np.searchsorted(times, [windows.starts[0], windows.stops[-1]])
    step = int(np.median(np.diff(times[max(first - 1, 0) : last + 1])))
    return FitError(
        f"{windows.satellite}: samples every {format_duration(step)} are too sparse for windows of"
        f" {format_duration(windows.length)}, and interpolating them would err by about"
        f" {error:.2g} m; give samples every {format_duration(windows.length // MIN_STEPS)} or less"
        + advice(
            "--allow-sparse",
            "--allow-sparse accepts that error",
            library="allow_sparse=True (--allow-sparse on the command line) accepts that error",
        )
    )


def check_sampling(name: str, track: Track, windows: Windows) -> None:
    if windows.interpolation_error > MAX_INTERPOLATION_ERROR:
        raise _sparse_error(track, windows, windows.interpolation_error)


def _passing(windows: Windows, failed: dict[int, str]) -> Mask:
    return ~np.isin(np.arange(len(windows)), list(failed))


def _rows(values: Values, sets: Mask | slice) -> dict[str, Floats]:
    return {name: column[sets] for name, column in values.items()}


def _joined(parts: list[Solution]) -> Solution:
    return Solution(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class _Drafts:
    """One satellite's sets before quantising."""

    windows: Windows
    values: dict[str, Floats]
    free_sisre: Floats  # m
    held_sisre: Floats  # m, within the fields
    clock_residuals: Floats  # m RMS; NaN where there is no clock

    def __getitem__(self, sets: Mask) -> "_Drafts":
        return _Drafts(
            self.windows[sets],
            _rows(self.values, sets),
            self.free_sisre[sets],
            self.held_sisre[sets],
            self.clock_residuals[sets],
        )


@dataclass(frozen=True)
class ShortArcFitter:
    spec: SpecData
    schedule: Schedule
    options: FitOptions

    @property
    def model(self) -> ShortArcModel:
        model = MODELS[self.spec.model](self.spec.carriers, self.spec.constants)
        assert isinstance(model, ShortArcModel)
        return model

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        result = FittedSets()
        for done, (name, track) in enumerate(orbits.items()):
            self._add(name, track, result, part_of(progress, done, len(orbits)))
        result.skipped.sort(key=lambda flag: (flag.satellite, flag.start))
        return result

    def _add(self, name: str, track: Track, result: FittedSets, progress: Progress) -> None:
        """Fit one satellite."""
        windows = cut_windows(name, track, self.schedule)
        result.skipped += windows.skipped
        windows = self._with_fitting_header(windows, result)
        windows = self._dense_enough(track, windows, result)
        windows = self._regular(windows, result)
        if len(windows) == 0:
            return
        drafts = self._fit_orbits(windows, result, part_of(progress, 0, 2))
        drafts = self._with_clocks(track, drafts, result)
        if len(drafts.windows):
            self._quantise(drafts, result, part_of(progress, 1, 2))

    def _with_fitting_header(self, windows: Windows, result: FittedSets) -> Windows:
        faults = header_faults(self.spec, windows.satellite, windows.references, windows.length)
        for index, detail in faults.items():
            result.refuse(*unfit_header(self.spec, windows.flag(index, UNFIT_HEADER, detail)))
        return windows[_passing(windows, faults)]

    def _dense_enough(self, track: Track, windows: Windows, result: FittedSets) -> Windows:
        if self.options.allow_sparse or windows.interpolation_error <= MAX_INTERPOLATION_ERROR:
            return windows
        errors = windows.interpolation_errors()
        sparse = errors > MAX_INTERPOLATION_ERROR
        error = _sparse_error(track, windows[sparse], windows[sparse].interpolation_error)
        for index in np.flatnonzero(sparse).tolist():
            detail = f"interpolating would err by about {errors[index]:.2g} m"
            result.refuse(windows.flag(index, TOO_SPARSE, detail), error)
        return windows[~sparse]

    def _refuse(
        self, windows: Windows, cause: str, faults: dict[int, str], result: FittedSets
    ) -> Mask:
        """Flag the windows that this spec cannot carry, and return which are left."""
        name = windows.satellite
        for index, detail in faults.items():
            place = f"{name} at {format_time(windows.references[index])}"
            error = MisfitError(f"{place}: in {self.spec.name}, {detail}", name)
            result.refuse(windows.flag(index, cause, detail), error)
        return _passing(windows, faults)

    @np.errstate(all="ignore")
    def _regular(self, windows: Windows, result: FittedSets) -> Windows:
        """The windows in which the model's elements are not singular."""
        model, faults = self.model, {}
        for batch in windows.batches():
            samples = windows.samples(batch)
            guess = samples.unknowns(model, first_guess(model, samples))
            if model.singularity(guess):
                for k in range(len(samples)):
                    if detail := model.singularity(_rows(guess, slice(k, k + 1))):
                        faults[batch.start + k] = detail
        return windows[self._refuse(windows, SINGULAR, faults, result)]

    def _solve(self, windows: Windows, progress: Progress) -> tuple[Solution, Solution]:
        """The free solutions, and those within the fields."""
        ranges = {parameter: field.reach for parameter, field in self.spec.orbit_fields.items()}
        model, free, held = self.model, [], []
        for batch in windows.batches(progress):
            samples = windows.samples(batch)
            prior = range_prior(model, samples, ranges)
            free.append(solve_free(model, samples, prior))
            held.append(solve_inside(model, samples, ranges, prior, free[-1]))
        return _joined(free), _joined(held)

    def _fit_orbits(self, windows: Windows, result: FittedSets, progress: Progress) -> _Drafts:
        """Headers and orbits of the windows that fit well, and within the fields."""
        serial = windows.references // self.schedule.update
        header = header_values(
            self.spec, windows.satellite, windows.references, windows.length, serial
        )
        free, held = self._solve(windows, progress)
        poor = outliers(free.sisre, ORBIT_OUTLIER_FLOOR)
        result.skipped += [windows.flag(k, POOR_FIT) for k in np.flatnonzero(poor).tolist()]
        faults = {
            k: why for k, why in self._range_faults(header, free, held).items() if not poor[k]
        }
        in_range = self._refuse(windows, OUT_OF_RANGE, faults, result)
        values = header | self._parameters(header, held)
        no_clocks = np.full(len(windows), np.nan)
        return _Drafts(windows, values, free.sisre, held.sisre, no_clocks)[in_range & ~poor]

    @np.errstate(all="ignore")  # a window with no solution has NaN
    def _parameters(self, header: Values, solution: Solution) -> dict[str, Floats]:
        named = dict(zip(self.model.unknowns, solution.unknowns.T, strict=True))
        return self.model.from_unknowns(named, header["time_of_week"])

    def _range_faults(self, header: Values, free: Solution, held: Solution) -> dict[int, str]:
        """The windows that cannot stay within the fields, or only at too high a cost."""
        layout, angles = self.spec.layouts[EPHEMERIS], self.model.angles
        faults = out_of_range(layout, self._parameters(header, held), angles)
        affordable = held.sisre <= _RANGE_RATIO * free.sisre + _RANGE_MARGIN
        for k, misfit in out_of_range(layout, self._parameters(header, free), angles).items():
            if not np.isfinite(held.sisre[k]):
                faults[k] = f"{misfit}, and no solution was found inside"
            elif not affordable[k]:
                cost = f"errs by {held.sisre[k]:.3g} m, not {free.sisre[k]:.3g} m"
                faults[k] = f"{misfit}, and the best inside {cost}"
        return dict(sorted(faults.items()))

    def _with_clocks(self, track: Track, drafts: _Drafts, result: FittedSets) -> _Drafts:
        clocks = fit_clocks(self.spec, track, drafts.windows, self.options.clock)
        sendable = np.ones(len(drafts.windows), dtype=bool)
        for index, fault in enumerate(clocks.faults):
            if fault:
                sendable[index] = lose_clock(self.spec, fault, result)
        values, residuals = drafts.values | clocks.values, clocks.residuals * SPEED_OF_LIGHT
        return replace(drafts, values=values, clock_residuals=residuals)[sendable]

    def _jointly(self, drafts: _Drafts, progress: Progress) -> dict[str, Floats]:
        """The values with orbit and clock moved onto their fields' grids."""
        from navmsg.fitting.joint import quantise_jointly, quantise_polynomial  # loads numba

        model, carriers, windows = self.model, self.spec.carriers, drafts.windows
        batches = [
            quantise_jointly(model, carriers, windows.samples(batch), _rows(drafts.values, batch))
            for batch in windows.batches(progress)
        ]
        chosen = drafts.values | {
            name: np.concatenate([batch[name] for batch in batches]) for name in model.parameters
        }
        if chosen["has_clock"].any():
            powers = clock_powers(self.spec)
            fields = {term: carriers[term] for term in powers}
            toc_to_toe = np.abs(chosen["time_of_week"] - chosen["clock_time"]).max()
            reach = (windows.length / 2 + abs(windows.lead)) / SECOND + toc_to_toe
            chosen.update(quantise_polynomial(fields, list(powers.values()), reach, chosen))
        return chosen

    def _attainable(self, drafts: _Drafts, sets: Mask) -> Floats:
        from navmsg.fitting.joint import attainable_error  # loads numba

        samples, values = drafts.windows[sets].samples(), _rows(drafts.values, sets)
        return attainable_error(self.model, self.spec.carriers, samples, values)

    def _quantise(self, drafts: _Drafts, result: FittedSets, progress: Progress) -> None:
        """Choose the integers, check them, and record the sets that pass."""
        joint = self.options.quantiser == "joint"
        chosen = self._jointly(drafts, progress) if joint else drafts.values
        sisre = sisre_of_integers(self.spec, self.model, drafts.windows, chosen)
        # Plain rounding errs by chance, so that its windows differ widely with no fault in any.
        bad = ~np.isfinite(sisre)
        if joint:
            bad |= poorly_quantised(drafts.held_sisre, sisre, partial(self._attainable, drafts))
        for k in np.flatnonzero(bad).tolist():
            detail = (
                f"the integers err by {sisre[k]:.3g} m, the floats by {drafts.held_sisre[k]:.3g} m"
            )
            result.skipped.append(drafts.windows.flag(k, POORLY_QUANTISED, detail))
        if not bad.all():
            self._record(drafts[~bad], _rows(chosen, ~bad), sisre[~bad], result)

    def _record(self, drafts: _Drafts, chosen: Values, sisre: Floats, result: FittedSets) -> None:
        windows, name = drafts.windows, drafts.windows.satellite
        sets = record_sets(
            self.spec, name, windows.references, drafts.values, chosen, self.model.angles, result
        )
        figures = np.column_stack([drafts.held_sisre, sisre, drafts.clock_residuals]).tolist()
        result.residuals |= {one: Residuals(*row) for one, row in zip(sets, figures, strict=True)}
        costs = zip(drafts.free_sisre.tolist(), drafts.held_sisre.tolist(), strict=True)
        result.held_at_edge += [(free, held) for free, held in costs if free != held]
        result.truth[name] = windows.truth
        result.interpolation_error = max(result.interpolation_error, windows.interpolation_error)
