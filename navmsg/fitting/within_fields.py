"""The float fit of a batch of windows, kept inside the ranges of its fields."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.units import split_unit
from navmsg.fitting.least_squares import Prior, Samples, Weighting, first_guess, jacobian, solve
from navmsg.geo.constants import EARTH_GM
from navmsg.models.short_arc import ShortArcModel

Limits = Mapping[str, tuple[float, float]]

WEAKEST_PULL = 2e-7  # m of SISRE for each metre that a term moves the satellite
_EDGE_OF_RANGE = 0.002  # m of SISRE that the fit would give to keep a term off its field's edge
_INSET = 1e-4  # of the range: how far inside its edge a term is held
_HOLD = 1e3  # how much stiffer than all the samples together a held term is


class Solution(NamedTuple):
    unknowns: Floats  # (sets, n)
    sisre: Floats  # infinite where there is none


def range_prior(
    model: ShortArcModel, samples: Samples, ranges: Limits, pull: float = WEAKEST_PULL
) -> Prior:
    """A weak pull to the middle of each correction's range, or to zero if it has none.

    Short windows leave some combinations of terms all but free. This keeps them small, and so
    within the fields and the reach of Gauss-Newton.
    """
    radius = float(np.linalg.norm(samples.positions[:, 0], axis=1).mean())
    radian = math.sqrt(radius**3 / EARTH_GM)  # s
    centre, stiffness = np.zeros((2, len(model.unknowns)))
    for name in model.corrections:
        base, power = split_unit(model.units[name])
        column = model.unknowns.index(name)
        stiffness[column] = pull * (1 if base == "m" else radius) * radian**power
        if name in ranges and model.curved:
            low, high = ranges[name]
            centre[column] = (low + high) / 2
            stiffness[column] = max(stiffness[column], 2 * _EDGE_OF_RANGE / (high - low))
    return Prior(centre, stiffness)


def solve_free(model: ShortArcModel, samples: Samples, prior: Prior) -> Solution:
    with np.errstate(all="ignore"):  # what is no orbit gives NaN, and then no solution
        return Solution(*solve(model, samples, first_guess(model, samples), prior))


def _way_in(model: ShortArcModel, ranges: Limits, unknowns: Floats) -> Floats:
    """The change of the unknowns that moves every parameter into its range."""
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


@np.errstate(all="ignore")
def solve_inside(
    model: ShortArcModel, samples: Samples, ranges: Limits, weak: Prior, free: Solution
) -> Solution:
    """From the free solutions, the best that the fields can hold.

    A term outside its field is held at the edge while the others are fitted again, until none is
    outside.
    """
    centre, stiffness = (np.tile(part, (len(samples), 1)) for part in (weak.centre, weak.stiffness))
    unknowns, sisre = free.unknowns.copy(), free.sisre.copy()
    widths = np.array([np.ptp(ranges[n]) if n in model.corrections else 0 for n in model.unknowns])
    for _ in model.unknowns:
        change = _way_in(model, ranges, unknowns)
        sets = np.flatnonzero(change.any(axis=1))
        if len(sets) == 0:
            return Solution(unknowns, sisre)
        # One at a time, elements first: holding the worst offender often brings the others back.
        excess = np.nan_to_num(np.abs(change[sets]) / widths)
        held, part = excess == excess.max(axis=1, keepdims=True), samples[sets]
        line = model.linearise(part.unknowns(model, free.unknowns[sets]), part.elapsed)
        hold = _HOLD * np.linalg.norm(jacobian(model, line, Weighting(part)), axis=1)
        centre[sets] = np.where(held, unknowns[sets] + change[sets], centre[sets])
        stiffness[sets] = np.where(held, hold, stiffness[sets])
        prior = Prior(centre[sets], stiffness[sets])
        unknowns[sets], sisre[sets] = solve(model, part, unknowns[sets], prior)
    sisre[_way_in(model, ranges, unknowns).any(axis=1)] = np.inf
    return Solution(unknowns, sisre)
