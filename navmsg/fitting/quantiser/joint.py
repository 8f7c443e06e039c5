"""The joint quantiser: all the integers of a set chosen together, for the least SISRE.

On a short arc the parameters are highly correlated, so one's rounding error can be cancelled by the
others. That is a problem of integer least squares. The receiver needs no change.

The closest point of the lattice knows nothing of the fields' ranges. Where the others can barely
stand in for a coarse parameter, as for the node in a window that is centred on the equator, that
point lies far outside them. Such a window is searched again under a prior on every range.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.layout import Field, round_half_away
from navmsg.fitting.least_squares import Samples, Weighting, qr_triangles, window_sisre
from navmsg.fitting.quantiser.grid import Grid
from navmsg.fitting.quantiser.lattice import (
    ROUNDING_VARIANCE_DIVISOR,
    closest_integers,
    nearby_integers,
)
from navmsg.fitting.quantiser.linearised_fit import LINEARISATION_ERROR, LinearisedFit
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

# The search for the closest point.
_SEARCH_STEPS = 1500
_ATTEMPTS = 5
_NONLINEAR_RATIO = 1.5  # of the true squared error to what the linear model predicts
_NEGLIGIBLE_ERROR = 0.1 * LINEARISATION_ERROR  # m
_TIGHTENING = 3.0  # of a prior's weight, from one attempt to the next

# The search of a poor window. Its goal is the SISRE that it would have if the fields had no ends.
_POOR_RATIO = 1.5  # of the goal: a window is poor above this, plus the margin
_POOR_MARGIN = 0.01  # m
_GOOD_RATIO = 1.2  # of the goal: the search ends there
_CANDIDATES = 64  # lattice points listed under each pair of priors
_CANDIDATE_SEARCH_STEPS = 20_000
_SCORED_CANDIDATES = 12  # the nearest of those that the fields hold, scored with the true model

_POLYNOMIAL_EPOCHS = 21  # at which a polynomial's error is taken


class _PriorScales(NamedTuple):
    """The strength of the two priors in one search of a poor window."""

    linearity: float  # times the linearity prior
    ranges: float  # what a field's edge costs, in units of the attainable error
    strict: bool = False  # whether to take the strict linearity prior


_EVER_TIGHTER_PRIORS = (
    _PriorScales(linearity=3, ranges=0.3),
    _PriorScales(linearity=3, ranges=1, strict=True),
    _PriorScales(linearity=1, ranges=0.3),
    _PriorScales(linearity=1, ranges=1, strict=True),
    _PriorScales(linearity=3, ranges=3),
    _PriorScales(linearity=10, ranges=3),
    _PriorScales(linearity=10, ranges=10),
    _PriorScales(linearity=10, ranges=10, strict=True),
    _PriorScales(linearity=30, ranges=30),
    _PriorScales(linearity=100, ranges=100),
)


class _Attempt(NamedTuple):
    """The closest lattice point of some windows, and what is wrong with it."""

    distances: Floats  # (sets, n) steps from the float solution, for each parameter
    predicted_square: Floats  # m²: its squared SISRE from the floats, by the linear model
    excess: Floats  # (sets, n) steps beyond each field
    nonlinear: Mask

    @property
    def outside(self) -> Mask:
        return np.asarray(self.excess.any(axis=1))


class _Search:
    """The best integers found so far for each window of a batch. It starts from plain rounding.

    Points and the centres of priors are in steps of the fields, and `sets` indexes the windows.
    """

    def __init__(self, model: ShortArcModel, grid: Grid, samples: Samples, values: Values) -> None:
        self._model = model
        self._grid = grid
        self._samples = samples
        # Beside the time, a model may have parameters that are not fitted, as BeiDou's sat_type.
        fixed = (model.units.keys() - model.parameters | {"time_of_week"}) & values.keys()
        self._fixed = {name: values[name] for name in fixed}
        self._fit = LinearisedFit(model, samples, values)
        self._floats = grid.to_steps(values)
        self.best = round_half_away(self._floats)
        self._best_sisre = window_sisre(
            samples, self._positions(self.best, np.arange(len(samples)))
        )

    def search_closest_points(self) -> Ints:
        """Take each window's closest lattice point, and return those for which it would not do.

        They are tried again under a tighter prior, a few times.
        """
        weights = self._fit.linearity_prior.copy()
        centres = np.zeros_like(self._floats)  # from the floats
        sets = np.arange(len(self._samples))
        retried = np.zeros(len(sets), dtype=bool)
        for _ in range(_ATTEMPTS):
            triangles = self._triangles(weights[sets], sets)
            target = self._floats[sets]
            if centres.any():
                target = self._floats_under_prior(triangles, weights[sets], centres[sets], sets)
            attempt = self._try_closest_point(triangles, target, sets)
            weights[sets], centres[sets] = self._tightened(weights[sets], centres[sets], attempt)
            sets = sets[attempt.nonlinear | attempt.outside]
            retried[sets] = True
            if len(sets) == 0:
                break
        return np.flatnonzero(retried)

    def search_within_fields(self, sets: Ints) -> None:
        """Where these windows are poor, score lists of candidates under ever tighter priors."""
        if len(sets) == 0:
            return
        attainable = self.attainable_error(sets)
        float_sisre = window_sisre(self._samples[sets], self._fit.positions[:, sets])
        goal = np.hypot(float_sisre, attainable)
        poor = self._best_sisre[sets] > _POOR_RATIO * goal + _POOR_MARGIN
        for scales in _EVER_TIGHTER_PRIORS:
            if not poor.any():
                return
            candidates, eligible = self._list_candidates(scales, attainable[poor], sets[poor])
            self._keep_best_candidate(candidates, eligible, sets[poor])
            poor &= self._best_sisre[sets] > _GOOD_RATIO * goal

    def attainable_error(self, sets: Ints) -> Floats:
        """The quantisation error in metres that each window would have if its fields had no ends.

        That is the distance of its closest lattice point, but no less than the RMS of a cubic
        lattice of the same density, since a lucky point outside the fields promises nothing.
        """
        triangles = self._triangles(self._fit.linearity_prior[sets], sets)
        _, closest_square = closest_integers(triangles, self._floats[sets], _SEARCH_STEPS)
        spacings = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
        cube_edge_square = np.exp(2 * np.log(spacings).mean(axis=1))
        cubic_square = cube_edge_square * len(self._grid.steps) / ROUNDING_VARIANCE_DIVISOR
        return np.asarray(np.sqrt(np.maximum(closest_square, cubic_square)))

    def _triangles(self, weights: Floats, sets: Ints) -> Floats:
        """The lattice's basis under a prior, in metres of SISRE for each step."""
        return self._fit.triangles(weights, sets) * self._grid.steps

    def _floats_under_prior(
        self, triangles: Floats, weights: Floats, centres: Floats, sets: Ints
    ) -> Floats:
        """The float solution ẑ + (RᵀR)⁻¹ W² c, for a prior of weights W centred c from ẑ."""
        right_side = ((weights * self._grid.steps) ** 2 * centres)[..., None]
        shift = np.linalg.solve(triangles, np.linalg.solve(triangles.mT, right_side))
        return np.asarray(self._floats[sets] + shift.squeeze(axis=-1))

    def _try_closest_point(self, triangles: Floats, target: Floats, sets: Ints) -> _Attempt:
        """Score it with the true model, and keep it where the fields hold it and it is better."""
        closest, predicted_square = closest_integers(triangles, target, _SEARCH_STEPS)
        raw = self._grid.wrapped(closest)
        positions = self._positions(raw, sets)
        attempt = _Attempt(
            distances=np.abs(closest - target),
            predicted_square=predicted_square,
            excess=self._grid.excess(raw),
            nonlinear=self._is_nonlinear(positions, predicted_square, sets),
        )
        sisre = window_sisre(self._samples[sets], positions)
        inside = ~attempt.outside
        self._keep_better(raw[inside], sisre[inside], sets[inside])
        return attempt

    def _is_nonlinear(self, positions: Floats, predicted_square: Floats, sets: Ints) -> Mask:
        """Whether the true model moves the satellite further than the linear one predicts."""
        changes = Weighting(self._samples[sets])(positions - self._fit.positions[:, sets])
        limit = _NONLINEAR_RATIO * predicted_square + _NEGLIGIBLE_ERROR**2
        return np.asarray(np.sum(changes**2, axis=(0, 2)) > limit)

    def _tightened(
        self, weights: Floats, centres: Floats, attempt: _Attempt
    ) -> tuple[Floats, Floats]:
        """The weights and centres of the prior for the next attempt.

        Where the point left only the linear range, all weights rise. Where it left a field, that
        field's weight rises until the change costs as much as the whole point did, and its centre
        moves inwards.
        """
        steps = self._grid.steps
        only_nonlinear = attempt.nonlinear & ~attempt.outside
        weights = np.where(only_nonlinear[:, None], weights * _TIGHTENING, weights)

        changes = attempt.distances * steps + steps  # in SI, and never zero
        equal_cost = np.sqrt(attempt.predicted_square)[:, None] / changes
        raised = np.maximum(_TIGHTENING * weights, equal_cost)
        weights = np.where(attempt.excess != 0, raised, weights)
        return weights, centres - np.sign(attempt.excess) * changes / steps / _TIGHTENING

    def _list_candidates(
        self, scales: _PriorScales, attainable: Floats, sets: Ints
    ) -> tuple[Floats, Mask]:
        """Points (sets, candidates, n) under a prior on the fields' middles, and which to score."""
        grid, fit = self._grid, self._fit
        linearity_prior = fit.strict_linearity_prior if scales.strict else fit.linearity_prior
        half_ranges = np.where(grid.wraps, np.inf, grid.levels * grid.steps / 2)
        range_prior = scales.ranges * attainable[:, None] / half_ranges
        both_priors = np.hypot(scales.linearity * linearity_prior[sets], range_prior)
        triangles = self._triangles(both_priors, sets)
        middles = (grid.low + grid.high) / 2 - self._floats[sets]
        target = self._floats_under_prior(triangles, range_prior, middles, sets)
        candidates = nearby_integers(triangles, target, _CANDIDATES, _CANDIDATE_SEARCH_STEPS)

        distances = np.linalg.norm((candidates - target[:, None]) @ triangles.mT, axis=2)
        candidates = grid.wrapped(candidates)
        distances[grid.excess(candidates).any(axis=2)] = np.inf
        ranks = distances.argsort(axis=1).argsort(axis=1)
        return candidates, np.isfinite(distances) & (ranks < _SCORED_CANDIDATES)

    def _keep_best_candidate(self, candidates: Floats, eligible: Mask, sets: Ints) -> None:
        if not eligible.any():
            return
        windows = np.broadcast_to(sets[:, None], eligible.shape)[eligible]
        positions = self._positions(candidates[eligible], windows)
        sisre = np.full(eligible.shape, np.inf)
        sisre[eligible] = np.nan_to_num(window_sisre(self._samples[windows], positions), nan=np.inf)
        winners = np.arange(len(sets)), sisre.argmin(axis=1)
        self._keep_better(candidates[winners], sisre[winners], sets)

    @np.errstate(all="ignore")  # a point outside the fields may be no orbit
    def _positions(self, raw: Floats, sets: Ints) -> Floats:
        values = {name: column[sets] for name, column in self._fixed.items()}
        values |= self._grid.to_values(raw)
        return self._samples[sets].modelled_positions(self._model, values)

    def _keep_better(self, raw: Floats, sisre: Floats, sets: Ints) -> None:
        better = sisre < self._best_sisre[sets]
        self.best[sets[better]] = raw[better]
        self._best_sisre[sets[better]] = sisre[better]


def quantise_jointly(
    model: ShortArcModel, fields: Mapping[str, Field], samples: Samples, values: Values
) -> dict[str, Floats]:
    """Values on the fields' grids for floats that are in range: never worse than rounding them.

    A layout can be too coarse for some window whatever the integers, so callers score the result.
    """
    grid = Grid(model, fields)
    search = _Search(model, grid, samples, values)
    unsettled = search.search_closest_points()
    search.search_within_fields(unsettled)
    return grid.to_values(search.best) | {"time_of_week": values["time_of_week"]}


def attainable_error(
    model: ShortArcModel, fields: Mapping[str, Field], samples: Samples, values: Values
) -> Floats:
    """The metres of SISRE that quantising would add to each window if the fields had no ends."""
    search = _Search(model, Grid(model, fields), samples, values)
    return search.attainable_error(np.arange(len(samples)))


def quantise_polynomial(
    fields: Mapping[str, Field], powers: list[int], half_span: float, values: Values
) -> Values:
    """Coefficients on their fields' grids, for the least RMS error over ±half_span seconds.

    A set whose closest point lies outside the fields keeps its floats, to be rounded plainly.
    """
    steps = np.array([field.lsb * field.factor for field in fields.values()])
    elapsed = np.linspace(-half_span, half_span, _POLYNOMIAL_EPOCHS)
    triangle = qr_triangles(elapsed[:, None] ** np.array(powers) * steps)
    floats = np.column_stack([field.to_steps(values[name]) for name, field in fields.items()])
    closest, _ = closest_integers(np.tile(triangle, (len(floats), 1, 1)), floats, _SEARCH_STEPS)

    low, high = np.array([field.raw_range for field in fields.values()]).T
    inside = ((closest >= low) & (closest <= high)).all(axis=1, keepdims=True)
    columns = zip(fields.items(), np.where(inside, closest, floats).T, strict=True)
    return {name: field.from_steps(column) for (name, field), column in columns}
