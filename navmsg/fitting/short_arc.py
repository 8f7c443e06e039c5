"""Sets for sliding windows: the provider's side of the LEO and GNSS messages.

Each step takes a satellite's windows and hands on those that pass it. The rest are flagged in the
result, where the caller judges whether too many were lost.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.spec_data import SpecData
from navmsg.fitting.clocks.set_clocks import clock_powers, fit_clocks, lose_clock
from navmsg.fitting.headers import header_error, header_faults, header_values
from navmsg.fitting.least_squares import Solution, select_sets
from navmsg.fitting.quantiser.integer_check import poorly_quantised, sisre_of_integers
from navmsg.fitting.quantiser.rounding import out_of_range, round_values
from navmsg.fitting.results import (
    OUT_OF_RANGE,
    POOR_FIT,
    POORLY_QUANTISED,
    SINGULAR,
    TOO_SPARSE,
    UNFIT_HEADER,
    FitOptions,
    FittedSets,
    Residuals,
    misfit_error,
)
from navmsg.fitting.screening import poor_fits, singular_windows, sparse_error, sparse_windows
from navmsg.fitting.selectors import FloatFit, fit_floats
from navmsg.fitting.set_making import by_set, given_columns, make_sets
from navmsg.fitting.shared_sets import SharedSetError, make_shared_sets, with_shared_values
from navmsg.fitting.windows import Schedule, Windows, cut_windows
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import Progress, part_of, silent

# Staying within the fields may multiply a window's SISRE by the ratio, and add the margin.
_RANGE_COST_RATIO = 2
_RANGE_COST_MARGIN = 0.01  # m


def _concatenate(solutions: list[Solution]) -> Solution:
    return Solution(
        np.concatenate([solution.unknowns for solution in solutions]),
        np.concatenate([solution.sisre for solution in solutions]),
    )


@dataclass(frozen=True)
class _FloatSets:
    """One satellite's sets before quantising."""

    windows: Windows
    values: dict[str, Floats]
    free_sisre: Floats  # m, if the fields had no ends
    sisre: Floats  # m, within the fields
    clock_rms: Floats  # m; NaN where there is no clock
    af2_cost: Floats  # m RMS; 0 unless af2 is held at its field's edge

    def __getitem__(self, sets: Mask) -> "_FloatSets":
        return _FloatSets(
            self.windows[sets],
            select_sets(self.values, sets),
            self.free_sisre[sets],
            self.sisre[sets],
            self.clock_rms[sets],
            self.af2_cost[sets],
        )


@dataclass(frozen=True)
class ShortArcFitter:
    spec: SpecData
    model: ShortArcModel
    schedule: Schedule
    options: FitOptions

    def fit(self, orbits: Orbits, progress: Progress) -> FittedSets:
        result = FittedSets()
        for done, (satellite, track) in enumerate(orbits.items()):
            self._add_satellite(satellite, track, result, part_of(progress, done, len(orbits)))
        result.skipped.sort(key=lambda flag: (flag.satellite, flag.start))
        return result

    def _add_satellite(
        self, satellite: str, track: Track, result: FittedSets, progress: Progress
    ) -> None:
        windows = cut_windows(satellite, track, self.schedule)
        result.skipped += windows.skipped
        windows = self._without_unfit_headers(windows, result)
        windows = self._without_sparse(track, windows, result)
        if self.model.needs:
            self._add_with_shared_sets(track, windows, result)
            progress(1.0)
        else:
            self._add_windows(track, windows, result, progress)

    def _add_with_shared_sets(self, track: Track, windows: Windows, result: FittedSets) -> None:
        """Each window has shared sets of its own time and issue, so each is fitted alone."""
        for index, reference in enumerate(windows.references.tolist()):
            serial = reference // self.schedule.update
            try:
                shared = make_shared_sets(
                    self.spec, self.model.needs, self.options, reference, serial
                )
            except SharedSetError as lack:
                result.refuse(windows.flag(index, lack.cause, str(lack)), lack.error)
                continue
            new = [each for each in shared if each not in result]
            result.extend(new)
            result.floats += [dict(each.values) for each in new]
            shared_values = {name: value for each in shared for name, value in each.values.items()}
            fitter = replace(self, model=with_shared_values(self.model, shared_values))
            fitter._add_windows(track, windows[windows.among([index])], result, silent)

    def _add_windows(
        self, track: Track, windows: Windows, result: FittedSets, progress: Progress
    ) -> None:
        windows = self._without_singular(windows, result)
        if len(windows) == 0:
            return
        first_half, second_half = part_of(progress, 0, 2), part_of(progress, 1, 2)
        floats = self._fit_orbits(windows, result, first_half)
        floats = self._with_clocks(track, floats, result)
        if len(floats.windows):
            self._quantise(floats, result, second_half)

    def _without_unfit_headers(self, windows: Windows, result: FittedSets) -> Windows:
        faults = header_faults(self.spec, windows.satellite, windows.references, windows.length)
        for index, fault in faults.items():
            error = header_error(self.spec, windows.satellite, fault)
            result.refuse(windows.flag(index, UNFIT_HEADER, fault), error)
        return windows[~windows.among(faults)]

    def _without_sparse(self, track: Track, windows: Windows, result: FittedSets) -> Windows:
        errors = {} if self.options.allow_sparse else sparse_windows(windows)
        if not errors:
            return windows
        sparse = windows.among(errors)
        error = sparse_error(track, windows[sparse])
        for index, metres in errors.items():
            detail = f"interpolating would err by about {metres:.2g} m"
            result.refuse(windows.flag(index, TOO_SPARSE, detail), error)
        return windows[~sparse]

    def _without_singular(self, windows: Windows, result: FittedSets) -> Windows:
        faults = singular_windows(self.model, windows)
        self._refuse(windows, SINGULAR, faults, result)
        return windows[~windows.among(faults)]

    def _refuse(
        self, windows: Windows, cause: str, faults: dict[int, str], result: FittedSets
    ) -> None:
        """Flag windows that this spec cannot carry, though another might."""
        for index, fault in faults.items():
            reference = int(windows.references[index])
            error = misfit_error(self.spec.name, windows.satellite, reference, fault)
            result.refuse(windows.flag(index, cause, fault), error)

    def _fit_orbits(self, windows: Windows, result: FittedSets, progress: Progress) -> _FloatSets:
        """Headers and orbits of the windows that fit well, and within the fields."""
        serial = windows.references // self.schedule.update
        header = header_values(
            self.spec, windows.satellite, windows.references, windows.length, serial
        )
        free, inside, selectors = self._solve(windows, progress)
        poor = poor_fits(free.sisre)
        result.skipped += [windows.flag(index, POOR_FIT) for index in np.flatnonzero(poor).tolist()]
        faults = self._range_faults(header, free, inside)
        faults = {index: fault for index, fault in faults.items() if not poor[index]}
        self._refuse(windows, OUT_OF_RANGE, faults, result)

        values = header | self._parameters(header, inside) | selectors
        no_clocks = np.full(len(windows), np.nan)
        floats = _FloatSets(
            windows, values, free.sisre, inside.sisre, no_clocks, np.zeros(len(windows))
        )
        return floats[~poor & ~windows.among(faults)]

    def _solve(self, windows: Windows, progress: Progress) -> FloatFit:
        ranges = {
            parameter: field.rounding_range for parameter, field in self.spec.orbit_fields.items()
        }
        fits = [
            fit_floats(self.model, windows.samples(batch), ranges)
            for batch in windows.batches(progress)
        ]
        return FloatFit(
            _concatenate([fit.free for fit in fits]),
            _concatenate([fit.inside for fit in fits]),
            {
                name: np.concatenate([fit.selectors[name] for fit in fits])
                for name in fits[0].selectors
            },
        )

    @np.errstate(all="ignore")  # a window with no solution has NaN
    def _parameters(self, header: Values, solution: Solution) -> dict[str, Floats]:
        unknowns = dict(zip(self.model.unknowns, solution.unknowns.T, strict=True))
        return self.model.from_unknowns(unknowns, header["time_of_week"])

    def _range_faults(self, header: Values, free: Solution, inside: Solution) -> dict[int, str]:
        """The windows that cannot stay within the fields, or only at too high a cost."""
        layout, angles = self.spec.layouts[EPHEMERIS], self.model.angles
        faults = out_of_range(layout, self._parameters(header, inside), angles)
        affordable = inside.sisre <= _RANGE_COST_RATIO * free.sisre + _RANGE_COST_MARGIN
        for index, fault in out_of_range(layout, self._parameters(header, free), angles).items():
            if not np.isfinite(inside.sisre[index]):
                faults[index] = f"{fault}, and no solution was found inside"
            elif not affordable[index]:
                faults[index] = (
                    f"{fault}, and the best inside errs by {inside.sisre[index]:.3g} m,"
                    f" not {free.sisre[index]:.3g} m"
                )
        return dict(sorted(faults.items()))

    def _with_clocks(self, track: Track, floats: _FloatSets, result: FittedSets) -> _FloatSets:
        """With their clocks, less the sets that cannot be broadcast for lack of one."""
        clocks = fit_clocks(self.spec, track, floats.windows, self.options.clock)
        may_be_broadcast = np.ones(len(floats.windows), dtype=bool)
        for index, flag in clocks.faults.items():
            may_be_broadcast[index] = lose_clock(self.spec, flag, result)
        values = floats.values | clocks.values
        rms, af2_cost = clocks.rms * SPEED_OF_LIGHT, clocks.af2_cost * SPEED_OF_LIGHT
        floats = replace(floats, values=values, clock_rms=rms, af2_cost=af2_cost)
        return floats[may_be_broadcast]

    def _quantise(self, floats: _FloatSets, result: FittedSets, progress: Progress) -> None:
        """Choose the integers, check them, and record the sets that pass."""
        is_joint = self.options.quantiser == "joint"
        chosen = self._quantise_jointly(floats, progress) if is_joint else floats.values
        sisre = sisre_of_integers(self.spec, self.model, floats.windows, chosen)
        poor = ~np.isfinite(sisre)
        # Plain rounding errs by chance, so that its windows differ widely with no fault in any.
        if is_joint:
            poor |= poorly_quantised(floats.sisre, sisre, partial(self._attainable_error, floats))
        for index in np.flatnonzero(poor).tolist():
            detail = (
                f"the integers err by {sisre[index]:.3g} m,"
                f" the floats by {floats.sisre[index]:.3g} m"
            )
            result.skipped.append(floats.windows.flag(index, POORLY_QUANTISED, detail))
        sound = ~poor
        if sound.any():
            self._record(floats[sound], select_sets(chosen, sound), sisre[sound], result)

    def _quantise_jointly(self, floats: _FloatSets, progress: Progress) -> dict[str, Floats]:
        """The values with orbit and clock moved onto their fields' grids."""
        from navmsg.fitting.quantiser.joint import (  # loads numba
            quantise_jointly,
            quantise_polynomial,
        )

        fields, windows = self.spec.carriers, floats.windows
        orbit_batches = []
        for batch in windows.batches(progress):
            samples, values = windows.samples(batch), select_sets(floats.values, batch)
            orbit_batches.append(quantise_jointly(self.model, fields, samples, values))
        chosen = dict(floats.values)
        for name in self.model.parameters:
            chosen[name] = np.concatenate([orbits[name] for orbits in orbit_batches])

        if chosen["has_clock"].any():
            powers = clock_powers(self.spec)
            clock_fields = {term: fields[term] for term in powers}
            toc_to_toe = np.abs(chosen["time_of_week"] - chosen["clock_time"]).max()
            half_span = (windows.length / 2 + abs(windows.lead)) / SECOND + toc_to_toe
            chosen |= quantise_polynomial(clock_fields, list(powers.values()), half_span, chosen)
        return chosen

    def _attainable_error(self, floats: _FloatSets, sets: Mask) -> Floats:
        from navmsg.fitting.quantiser.joint import attainable_error  # loads numba

        samples, values = floats.windows[sets].samples(), select_sets(floats.values, sets)
        return attainable_error(self.model, self.spec.carriers, samples, values)

    def _record(
        self, floats: _FloatSets, chosen: Values, integer_sisre: Floats, result: FittedSets
    ) -> None:
        """Round the `chosen` values, which are in range, and add their sets to the result."""
        windows = floats.windows
        raw = round_values(self.spec.layouts[EPHEMERIS], chosen, self.model.angles)
        raw |= given_columns(self.spec, self.options, windows.satellite, windows.references)
        sets = make_sets(
            self.spec, raw, windows.satellite, windows.references, validity=windows.length
        )
        errors = np.column_stack([floats.sisre, integer_sisre, floats.clock_rms]).tolist()
        for ephemeris, values, row in zip(sets, by_set(floats.values), errors, strict=True):
            result.record(ephemeris, values, Residuals(*row))
        for free, inside in zip(floats.free_sisre.tolist(), floats.sisre.tolist(), strict=True):
            if free != inside:
                result.held_at_edge.append((free, inside))
        result.af2_at_edge += floats.af2_cost[floats.af2_cost > 0].tolist()
        result.truth[windows.satellite] = windows.truth
        result.interpolation_error = max(result.interpolation_error, windows.interpolation_error)
