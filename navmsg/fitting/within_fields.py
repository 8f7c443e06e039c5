"""The float fit of a batch of windows, kept inside the ranges of its fields."""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats, Mask
from navmsg.codec.units import split_unit
from navmsg.fitting.least_squares import (
    Prior,
    Samples,
    Solution,
    Weighting,
    first_guess,
    jacobian,
    solve,
)
from navmsg.geo.constants import EARTH_GM
from navmsg.models.short_arc import ShortArcModel

Ranges = Mapping[str, tuple[float, float]]
"""The lowest and highest value of each parameter, in SI."""

_WEAKEST_WEIGHT = 2e-7  # m of SISRE for each metre that a term moves the satellite
_COST_AT_EDGE = 0.002  # m of SISRE that the fit would give to keep a term off its field's edge
_INSET = 1e-4  # of the range: how far inside its edge a term is held
_CONSTRAINT_WEIGHT = 1e3  # of a held term, in units of the weight of all the samples together


def range_prior(model: ShortArcModel, samples: Samples, ranges: Ranges) -> Prior:
    """A weak prior on the middle of each correction's range, or on zero if it has none.

    Short windows leave some combinations of terms all but unobservable. This keeps them small, and
    so within the fields and the region in which Gauss-Newton converges.
    """
    radius = float(np.linalg.norm(samples.positions[:, 0], axis=1).mean())
    seconds_per_radian = math.sqrt(radius**3 / EARTH_GM)  # the inverse of the mean motion
    centre = np.zeros(len(model.unknowns))
    weight = np.zeros(len(model.unknowns))
    for name in model.corrections:
        column = model.unknowns.index(name)
        base_unit, time_power = split_unit(model.units[name])
        metres_per_base_unit = 1 if base_unit == "m" else radius
        weight[column] = _WEAKEST_WEIGHT * metres_per_base_unit * seconds_per_radian**time_power
        if name in ranges and model.curved:
            low, high = ranges[name]
            centre[column] = (low + high) / 2
            weight[column] = max(weight[column], 2 * _COST_AT_EDGE / (high - low))
    return Prior(centre, weight)


@np.errstate(all="ignore")  # what is no orbit gives NaN, and then no solution
def solve_free(model: ShortArcModel, samples: Samples, prior: Prior) -> Solution:
    """The best solutions, whether or not the fields hold them."""
    return solve(model, samples, first_guess(model, samples), prior)


def _change_into_ranges(model: ShortArcModel, ranges: Ranges, unknowns: Floats) -> Floats:
    """The change of the unknowns (sets, n) that moves every parameter into its range."""
    start_of_week = np.zeros(len(unknowns))
    values = model.from_unknowns(dict(zip(model.unknowns, unknowns.T, strict=True)), start_of_week)
    values["time_of_week"] = start_of_week
    before = model.to_unknowns(values)
    for name in set(model.parameters) - model.angles:
        low, high = ranges[name]
        inset = _INSET * (high - low)
        inside = (values[name] >= low) & (values[name] <= high)
        values[name] = np.where(inside, values[name], values[name].clip(low + inset, high - inset))
    after = model.to_unknowns(values)
    return np.nan_to_num(np.column_stack([after[name] - before[name] for name in model.unknowns]))


def _farthest_outside(model: ShortArcModel, ranges: Ranges, change: Floats) -> Mask:
    """For each window, the unknown that must change by the largest share of its range.

    The elements count as having no width, so that they come before any correction.
    """
    widths = [np.ptp(ranges[name]) if name in model.corrections else 0 for name in model.unknowns]
    shares = np.nan_to_num(np.abs(change) / np.array(widths))
    return np.asarray(shares == shares.max(axis=1, keepdims=True))


def _constraint_weights(model: ShortArcModel, samples: Samples, unknowns: Floats) -> Floats:
    """Weights (sets, n) of a prior that holds each unknown at its centre."""
    linearisation = model.linearise(samples.unknowns(model, unknowns), samples.elapsed)
    sensitivity = np.linalg.norm(jacobian(model, linearisation, Weighting(samples)), axis=1)
    return np.asarray(_CONSTRAINT_WEIGHT * sensitivity)


@np.errstate(all="ignore")
def solve_inside(
    model: ShortArcModel, samples: Samples, ranges: Ranges, prior: Prior, free: Solution
) -> Solution:
    """From the free solutions under a prior, the best that the fields can hold.

    A term outside its field is held at the edge while the others are fitted again, until none is
    outside. One is taken at a time, since holding the worst often brings the others back.
    """
    centre = np.tile(prior.centre, (len(samples), 1))
    weight = np.tile(prior.weight, (len(samples), 1))
    unknowns, sisre = free.unknowns.copy(), free.sisre.copy()
    for _ in model.unknowns:
        change = _change_into_ranges(model, ranges, unknowns)
        sets = np.flatnonzero(change.any(axis=1))
        if len(sets) == 0:
            return Solution(unknowns, sisre)
        held = _farthest_outside(model, ranges, change[sets])
        constraint = _constraint_weights(model, samples[sets], free.unknowns[sets])
        centre[sets] = np.where(held, unknowns[sets] + change[sets], centre[sets])
        weight[sets] = np.where(held, constraint, weight[sets])
        constrained = Prior(centre[sets], weight[sets])
        unknowns[sets], sisre[sets] = solve(model, samples[sets], unknowns[sets], constrained)
    still_outside = _change_into_ranges(model, ranges, unknowns).any(axis=1)
    sisre[still_outside] = np.inf
    return Solution(unknowns, sisre)
