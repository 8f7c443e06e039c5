"""Keeping a fit inside the fields of its spec."""

import math

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.spec import Spec
from navmsg.fitting.least_squares import Prior, Samples, leverage, solve_elements
from navmsg.models.elements import ElementModel

_EDGE_OF_RANGE = 0.002  # m of SISRE that the fit would give to keep a term off its field's edge
_WEAKEST_PULL = 2e-7  # m of SISRE for each metre that a term moves the satellite
_INSET = 1e-4  # of the range: how far inside its edge a term is held
_HOLD = 1e3  # how much stiffer than all the samples together a held term is


def range_prior(spec: Spec, model: ElementModel, samples: Samples) -> Prior:
    """A weak pull to the middle of each correction's field.

    Short windows leave some combinations of terms all but free. This keeps them small, and so
    within the fields and the reach of Gauss-Newton.
    """
    radius = float(np.linalg.norm(samples.positions[:, 0], axis=1).mean())
    radian = math.sqrt(radius**3 / model.constants["gm"])  # s
    centre, stiffness = np.zeros((2, len(model.unknowns)))
    for name in model.corrections:
        low, high = spec.carriers[name].range
        base, per, power = model.units[name].partition("/s")
        metres = (1 if base == "m" else radius) * radian ** int(power[1:] or bool(per))
        column = model.unknowns.index(name)
        centre[column] = (low + high) / 2
        stiffness[column] = max(2 * _EDGE_OF_RANGE / (high - low), _WEAKEST_PULL * metres)
    return Prior(centre, stiffness)


def _way_in(spec: Spec, model: ElementModel, unknowns: Floats) -> Floats:
    """The change of the unknowns that moves every parameter into its field."""
    start_of_week = np.zeros(len(unknowns))
    values = model.from_unknowns(dict(zip(model.unknowns, unknowns.T, strict=True)), start_of_week)
    values["time_of_week"] = start_of_week
    before = model.to_unknowns(values)
    for name in set(model.parameters) - model.angles:
        low, high = spec.carriers[name].range
        inset = _INSET * (high - low)
        inside = (values[name] >= low) & (values[name] <= high)
        values[name] = np.where(inside, values[name], values[name].clip(low + inset, high - inset))
    after = model.to_unknowns(values)
    return np.nan_to_num(np.column_stack([after[name] - before[name] for name in model.unknowns]))


def solve_inside(
    spec: Spec, model: ElementModel, samples: Samples, free: Floats, sisre: Floats
) -> tuple[Floats, Floats]:
    """From the free solutions, the best that the fields can hold, and their SISRE.

    A term outside its field is held at the edge while the others are fitted again, until none is
    outside. Where that fails, the SISRE is infinite.
    """
    weak = range_prior(spec, model, samples)
    centre, stiffness = (np.tile(part, (len(free), 1)) for part in (weak.centre, weak.stiffness))
    unknowns, sisre = free.copy(), sisre.copy()
    for _ in model.unknowns:
        change = _way_in(spec, model, unknowns)
        sets = np.flatnonzero(change.any(axis=1))
        if len(sets) == 0:
            break
        # One at a time: holding the worst offender often brings the others back.
        excess = np.abs(change[sets]) * np.where(weak.stiffness > 0, weak.stiffness, np.inf)
        excess = np.nan_to_num(excess, nan=0.0)
        held = excess == excess.max(axis=1, keepdims=True)
        centre[sets] = np.where(held, unknowns[sets] + change[sets], centre[sets])
        hold = _HOLD * leverage(model, samples[sets], free[sets])
        stiffness[sets] = np.where(held, hold, stiffness[sets])
        prior = Prior(centre[sets], stiffness[sets])
        unknowns[sets], sisre[sets] = solve_elements(model, samples[sets], unknowns[sets], prior)
    sisre[_way_in(spec, model, unknowns).any(axis=1)] = np.inf
    return unknowns, sisre
