"""The float fit of a batch of windows, with the parameters that are chosen and not estimated.

Each window chooses by its own samples alone. See `ShortArcModel.variant_selector`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.least_squares import Prior, Samples, Solution, Weighting, jacobian, solve
from navmsg.fitting.within_fields import Ranges, range_prior, solve_free, solve_inside
from navmsg.models.short_arc import ShortArcModel

_GOOD_FIT = 0.004  # m of SISRE: a window that costs no more tries no further variant
_CLEARLY_BETTER = 0.8  # of the least cost so far; less gain than that is chance
_ROUNDING_ERROR = 0.005  # m of SISRE: roughly what rounding the corrections adds at scale 0
_MOST_DOUBLINGS = 30  # of the corrections' ranges


class FloatFit(NamedTuple):
    free: Solution  # if the fields had no ends
    inside: Solution
    selectors: dict[str, Floats]


def fit_floats(model: ShortArcModel, samples: Samples, ranges: Ranges) -> FloatFit:
    """The best solutions, and the values of those selectors that have one of the `ranges`."""
    prior = range_prior(model, samples, ranges)
    free = solve_free(model, samples, prior)
    selectors = {}
    if (name := model.variant_selector) and name in ranges:
        selectors[name], free = _VariantSearch(model, ranges, prior, name).best(samples, free)
    if (name := model.scale_selector) and name in ranges:
        scales = _least_scales(model, ranges, free.unknowns, _highest_value(model, ranges, name))
        unknowns = free.unknowns.copy()
        unknowns[:, _correction_columns(model)] /= np.exp2(scales)[:, None]
        selectors[name], free = scales, Solution(unknowns, free.sisre)
    inside = solve_inside(model, replace(samples, selectors=selectors), ranges, prior, free)
    return FloatFit(free, inside, selectors)


def _highest_value(model: ShortArcModel, ranges: Ranges, name: str) -> int:
    """That both the selector's field and the model allow."""
    _, in_field = ranges[name]
    _, in_model = model.limits.get(name, ranges[name])
    return math.floor(min(in_field, in_model))


def _correction_columns(model: ShortArcModel) -> list[int]:
    return [model.unknowns.index(name) for name in model.corrections]


def _least_scales(model: ShortArcModel, ranges: Ranges, unknowns: Floats, highest: int) -> Floats:
    """How often each window's corrections must be halved for their fields to hold them."""
    corrections = unknowns[:, _correction_columns(model)]
    low, high = np.reshape([ranges[name] for name in model.corrections], (-1, 2)).T
    scales = np.zeros(len(unknowns))
    for _ in range(highest):
        halved = corrections / np.exp2(scales)[:, None]
        outside = ((halved < low) | (halved > high)).any(axis=1)
        if not outside.any():
            break
        scales[outside] += 1
    return scales


@dataclass(frozen=True)
class _VariantSearch:
    model: ShortArcModel
    ranges: Ranges
    prior: Prior
    selector: str

    @np.errstate(all="ignore")  # what is no orbit gives NaN, and then no solution
    def best(self, samples: Samples, first: Solution) -> tuple[Floats, Solution]:
        """Each window's variant and its solution, given the solutions of variant 0."""
        chosen = np.zeros(len(samples))
        best = Solution(first.unknowns.copy(), first.sisre.copy())
        cost = self._cost(best)
        poor: Ints = np.flatnonzero(np.isfinite(cost) & (cost > _GOOD_FIT))
        if len(poor) == 0:
            return chosen, best
        partials = self._partials(samples[poor], first.unknowns[poor])
        inverses = np.asarray(np.linalg.pinv(partials), dtype=float)
        for variant in range(1, _highest_value(self.model, self.ranges, self.selector) + 1):
            trial = replace(samples[poor], selectors={self.selector: np.full(len(poor), variant)})
            estimate = self._one_step(trial, best.unknowns[poor], partials, inverses)
            promising = self._cost(estimate) < cost[poor]
            if not promising.any():
                continue
            solution = solve(self.model, trial[promising], estimate.unknowns[promising], self.prior)
            better = self._cost(solution) < _CLEARLY_BETTER * cost[poor[promising]]
            improved = poor[promising][better]
            chosen[improved] = variant
            best.unknowns[improved] = solution.unknowns[better]
            best.sisre[improved] = solution.sisre[better]
            cost = self._cost(best)

            still_poor = cost[poor] > _GOOD_FIT
            poor, partials, inverses = poor[still_poor], partials[still_poor], inverses[still_poor]
            if len(poor) == 0:
                break
        return chosen, best

    def _cost(self, solution: Solution) -> Floats:
        """The SISRE in metres, with what the coarser steps of large corrections would add.

        A wrong variant can fit well with huge corrections, as J2 does a point mass's equatorial
        orbit.
        """
        scales = _least_scales(self.model, self.ranges, solution.unknowns, _MOST_DOUBLINGS)
        return np.asarray(np.sqrt(solution.sisre**2 + (4**scales - 1) * _ROUNDING_ERROR**2))

    def _partials(self, samples: Samples, unknowns: Floats) -> Floats:
        linearisation = self.model.linearise(
            samples.unknowns(self.model, unknowns), samples.elapsed
        )
        return jacobian(self.model, linearisation, Weighting(samples))

    def _one_step(
        self, samples: Samples, start: Floats, partials: Floats, inverses: Floats
    ) -> Solution:
        """A Gauss-Newton step with the partials of variant 0, which is far cheaper than a fit."""
        positions = self.model.positions(samples.unknowns(self.model, start), samples.elapsed)
        errors = Weighting(samples)(samples.components - positions)
        residuals = errors.swapaxes(0, 1).reshape(len(samples), -1, 1)
        step = inverses @ residuals
        sisre = np.linalg.norm(residuals - partials @ step, axis=(1, 2))
        return Solution(start + step.squeeze(axis=-1), sisre)
