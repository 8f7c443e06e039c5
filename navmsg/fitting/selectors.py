"""The float fit of a batch of windows, with the parameters that are chosen and not estimated.

Each window chooses by its own samples alone. See `ShortArcModel.variant_selector`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.least_squares import Prior, Samples, Solution, solve
from navmsg.fitting.within_fields import Ranges, range_prior, solve_free, solve_inside
from navmsg.models.short_arc import ShortArcModel

_GOOD_FIT = 0.004  # m of SISRE: a window that fits so well tries no further variant
_CLEARLY_BETTER = 0.8  # of the best SISRE so far; less gain than that is chance


class FloatFit(NamedTuple):
    free: Solution  # if the fields had no ends
    inside: Solution
    selectors: dict[str, Floats]


def fit_floats(model: ShortArcModel, samples: Samples, ranges: Ranges) -> FloatFit:
    """The best solutions, and the values of those selectors that have one of the `ranges`."""
    prior = range_prior(model, samples, ranges)
    free = solve_free(model, samples, prior)
    selectors = {}
    if (name := model.variant_selector) in ranges:
        variants = _values_above_zero(model, name, ranges)
        selectors[name], free = _best_variants(model, samples, prior, free, name, variants)
    if (name := model.scale_selector) in ranges:
        highest = max(_values_above_zero(model, name, ranges), default=0)
        selectors[name], free = _least_scales(model, ranges, free, highest)
    inside = solve_inside(model, replace(samples, selectors=selectors), ranges, prior, free)
    return FloatFit(free, inside, selectors)


def _values_above_zero(model: ShortArcModel, name: str, ranges: Ranges) -> range:
    """The whole numbers that both the selector's field and the model allow."""
    _, in_field = ranges[name]
    _, in_model = model.limits.get(name, ranges[name])
    return range(1, math.floor(min(in_field, in_model)) + 1)


@np.errstate(all="ignore")  # what is no orbit gives NaN, and then no solution
def _best_variants(
    model: ShortArcModel,
    samples: Samples,
    prior: Prior,
    first: Solution,
    name: str,
    variants: range,
) -> tuple[Floats, Solution]:
    """Each window's variant and its solution, given the solutions of variant 0."""
    chosen = np.zeros(len(samples))
    unknowns, sisre = first.unknowns.copy(), first.sisre.copy()
    for variant in variants:
        poor: Ints = np.flatnonzero(np.isfinite(sisre) & (sisre > _GOOD_FIT))
        if len(poor) == 0:
            break
        trial = replace(samples[poor], selectors={name: np.full(len(poor), float(variant))})
        solution = solve(model, trial, unknowns[poor], prior)
        better = solution.sisre < _CLEARLY_BETTER * sisre[poor]
        chosen[poor[better]] = variant
        unknowns[poor[better]] = solution.unknowns[better]
        sisre[poor[better]] = solution.sisre[better]
    return chosen, Solution(unknowns, sisre)


def _least_scales(
    model: ShortArcModel, ranges: Ranges, free: Solution, highest: int
) -> tuple[Floats, Solution]:
    """The least scale at which the fields hold each window's corrections, and these at it."""
    columns = [model.unknowns.index(name) for name in model.corrections]
    low, high = np.reshape([ranges[name] for name in model.corrections], (-1, 2)).T
    scales = np.zeros(len(free.unknowns))
    unknowns = free.unknowns.copy()
    for _ in range(highest):
        corrections = unknowns[:, columns]
        outside = ((corrections < low) | (corrections > high)).any(axis=1)
        scales[outside] += 1
        unknowns[np.ix_(outside, columns)] /= 2
    return scales, Solution(unknowns, free.sisre)
