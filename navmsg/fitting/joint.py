"""The joint quantiser: all the integers of a set chosen together, for the least SISRE.

On a short arc the parameters are nearly dependent, so one's rounding error can be cancelled by the
others. The receiver needs no change.

The nearest point of the lattice knows nothing of the fields' ranges. Where the others can barely
stand in for a coarse parameter, as for the node in a window that is centred on the equator, that
point lies far outside them. Such a window is searched again under a prior on every range.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.codec.layout import Field, round_half_away
from navmsg.fitting.lattice import closest_integers
from navmsg.fitting.lattice_list import nearby_integers
from navmsg.fitting.least_squares import Samples, Weighting, window_sisre
from navmsg.fitting.metric import LINEARISATION_ERROR, Metric
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

SEARCH_STEPS = 1500
_ATTEMPTS = 5
_NONLINEAR = 1.5  # times the squared error that the linear model predicts
_TIGHTER = 3.0
_POOR_RATIO, _POOR_MARGIN = 1.5, 0.01  # of a window's attainable SISRE, and metres beyond that
_GOOD_RATIO = 1.2  # of the same: the search of a poor window ends there
_LISTED, _LIST_STEPS = 64, 20_000  # lattice points for each pair of priors, and steps to find them
_SCORED = 12  # of those that the fields hold, with the true model


class _Priors(NamedTuple):
    """The weights of the priors for one search of a poor window."""

    linearity: float
    ranges: float  # what a field's edge costs, in units of the attainable error
    strict: bool = False


_EVER_TIGHTER = (
    _Priors(3, 0.3),
    _Priors(3, 1, strict=True),
    _Priors(1, 0.3),
    _Priors(1, 1, strict=True),
    _Priors(3, 3),
    _Priors(10, 3),
    _Priors(10, 10),
    _Priors(10, 10, strict=True),
    _Priors(30, 30),
    _Priors(100, 100),
)


class _Grid:
    """The integers that the fields of a model's parameters hold. Arrays are by parameter."""

    def __init__(self, model: ShortArcModel, fields: Mapping[str, Field]) -> None:
        self._fields = {name: fields[name] for name in model.parameters}
        self._angles = model.angles
        self.steps = np.array([field.step for field in self._fields.values()])
        limits = np.array([field.raw_range for field in self._fields.values()], dtype=float)
        self.low, self.high = limits.T
        self.levels = self.high - self.low + 1
        is_angle = np.array([name in model.angles for name in model.parameters])
        # Only a field of exactly one turn can be left at one end and entered at the other.
        self.wraps = is_angle & (np.abs(self.levels * self.steps - math.tau) < 1e-13)

    def to_steps(self, values: Values) -> Floats:
        columns = [
            field.to_steps(
                field.nearest_turn(values[name]) if name in self._angles else values[name]
            )
            for name, field in self._fields.items()
        ]
        return np.column_stack(columns)

    def to_values(self, raw: Floats) -> dict[str, Floats]:
        pairs = zip(self._fields.items(), raw.T, strict=True)
        return {name: field.to_value(column) for (name, field), column in pairs}

    def wrapped(self, raw: Floats) -> Floats:
        return np.where(self.wraps, (raw - self.low) % self.levels + self.low, raw)

    def excess(self, raw: Floats) -> Floats:
        """The steps by which each integer lies above its field, or if negative, below."""
        return np.asarray(raw - raw.clip(self.low, self.high))


class _Search:
    """The best integers found so far for each window of a batch. It starts from plain rounding.

    Points are in steps of the fields, and `sets` indexes the windows.
    """

    def __init__(self, model: ShortArcModel, grid: _Grid, samples: Samples, values: Values) -> None:
        self._model, self._grid, self._samples = model, grid, samples
        self._time_of_week = values["time_of_week"]
        self._metric = Metric(model, samples, values)
        self._floats = grid.to_steps(values)
        self._all = np.arange(len(samples))
        self.best = round_half_away(self._floats)
        self._sisre = window_sisre(samples, self._positions(self.best, self._all))

    def _positions(self, raw: Floats, sets: Ints) -> Floats:
        values = self._grid.to_values(raw) | {"time_of_week": self._time_of_week[sets]}
        samples = self._samples[sets]
        with np.errstate(all="ignore"):  # a point outside the fields may be no orbit
            unknowns = samples.named(self._model.to_unknowns(values))
            return self._model.positions(unknowns, samples.elapsed)

    def _keep_better(self, raw: Floats, sisre: Floats, sets: Ints) -> None:
        better = sisre < self._sisre[sets]
        self.best[sets[better]], self._sisre[sets[better]] = raw[better], sisre[better]

    def _solution_under_prior(
        self, triangles: Floats, prior: Floats, centres: Floats, sets: Ints
    ) -> Floats:
        """The float solution when a prior's centres lie so many steps from the floats."""
        gradient = ((prior * self._grid.steps) ** 2 * centres)[..., None]
        shift = np.linalg.solve(triangles, np.linalg.solve(triangles.mT, gradient))
        return np.asarray(self._floats[sets] + shift[..., 0])

    def _is_nonlinear(self, positions: Floats, predicted_square: Floats, sets: Ints) -> Mask:
        """Whether the true model moves the satellite further than the linear one predicts."""
        moves = Weighting(self._samples[sets])(positions - self._metric.position[:, sets])
        limit = _NONLINEAR * predicted_square + (0.1 * LINEARISATION_ERROR) ** 2
        return np.asarray(np.sum(moves**2, axis=(0, 2)) > limit)

    def search_near_floats(self) -> Ints:
        """Take the nearest lattice point, and return the windows in which it would not do.

        Where it leaves the linear range, the whole prior is tightened for another attempt. Where
        it leaves a field, that field's prior is tightened and its centre moved inwards.
        """
        grid, sets = self._grid, self._all
        prior, centres = self._metric.linearity_prior.copy(), np.zeros_like(self._floats)
        retried = np.zeros(len(sets), dtype=bool)
        for _ in range(_ATTEMPTS):
            triangles = self._metric.triangles(prior[sets], sets) * grid.steps
            target = self._floats[sets]
            if centres.any():
                target = self._solution_under_prior(triangles, prior[sets], centres[sets], sets)
            nearest, predicted_square, _ = closest_integers(triangles, target, SEARCH_STEPS)
            raw = grid.wrapped(nearest)
            excess = grid.excess(raw)
            inside = ~excess.any(axis=1)
            positions = self._positions(raw, sets)
            sisre = window_sisre(self._samples[sets], positions)
            self._keep_better(raw[inside], sisre[inside], sets[inside])

            nonlinear = self._is_nonlinear(positions, predicted_square, sets)
            prior[sets[nonlinear & inside]] *= _TIGHTER
            moves = np.abs(nearest - target) * grid.steps + grid.steps
            tightened = np.maximum(
                _TIGHTER * prior[sets], np.sqrt(predicted_square)[:, None] / moves
            )
            prior[sets] = np.where(excess != 0, tightened, prior[sets])
            centres[sets] -= np.sign(excess) * moves / grid.steps / _TIGHTER
            sets = sets[nonlinear | ~inside]
            retried[sets] = True
            if len(sets) == 0:
                break
        return np.flatnonzero(retried)

    def attainable_error(self, sets: Ints) -> Floats:
        """The quantisation error that each window would have if its fields had no ends.

        That is the distance of its nearest lattice point, but no less than the RMS of a cubic
        lattice of the same density, since a lucky point outside the fields promises nothing.
        """
        triangles = self._metric.triangles(self._metric.linearity_prior[sets], sets)
        triangles = triangles * self._grid.steps
        _, nearest_square, _ = closest_integers(triangles, self._floats[sets], SEARCH_STEPS)
        spacings = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
        cubic_square = np.exp(2 * np.log(spacings).mean(axis=1)) * spacings.shape[1] / 12
        return np.asarray(np.sqrt(np.maximum(nearest_square, cubic_square)))

    def search_within_fields(self, sets: Ints) -> None:
        """Where these windows are poor, list lattice points under ever tighter priors."""
        if len(sets) == 0:
            return
        attainable = self.attainable_error(sets)
        float_sisre = window_sisre(self._samples[sets], self._metric.position[:, sets])
        goal = np.hypot(float_sisre, attainable)
        poor = self._sisre[sets] > _POOR_RATIO * goal + _POOR_MARGIN
        for weights in _EVER_TIGHTER:
            if not poor.any():
                return
            self._search_list(weights, attainable[poor], sets[poor])
            poor &= self._sisre[sets] > _GOOD_RATIO * goal

    def _search_list(self, weights: _Priors, attainable: Floats, sets: Ints) -> None:
        """Score the nearest points that the fields hold. The range prior is on their middles."""
        grid, metric = self._grid, self._metric
        linearity_prior = metric.strict_prior if weights.strict else metric.linearity_prior
        half_ranges = np.where(grid.wraps, np.inf, grid.levels * grid.steps / 2)
        range_prior = weights.ranges * attainable[:, None] / half_ranges
        prior = np.hypot(weights.linearity * linearity_prior[sets], range_prior)
        triangles = metric.triangles(prior, sets) * grid.steps
        middles = (grid.low + grid.high) / 2 - self._floats[sets]
        target = self._solution_under_prior(triangles, range_prior, middles, sets)
        points = nearby_integers(triangles, target, _LISTED, _LIST_STEPS)

        distances = np.linalg.norm((points - target[:, None]) @ triangles.mT, axis=2)
        points = grid.wrapped(points)
        distances[grid.excess(points).any(axis=2)] = np.inf
        ranks = distances.argsort(axis=1).argsort(axis=1)
        scored = np.isfinite(distances) & (ranks < _SCORED)
        if not scored.any():
            return
        windows = np.broadcast_to(sets[:, None], scored.shape)[scored]
        sisre = np.full(scored.shape, np.inf)
        positions = self._positions(points[scored], windows)
        sisre[scored] = np.nan_to_num(window_sisre(self._samples[windows], positions), nan=np.inf)
        winners = np.arange(len(sets)), sisre.argmin(axis=1)
        self._keep_better(points[winners], sisre[winners], sets)


def quantise_jointly(
    model: ShortArcModel, fields: Mapping[str, Field], samples: Samples, values: Values
) -> dict[str, Floats]:
    """Values on the fields' grids for floats that are in range: never worse than rounding them.

    A layout can be too coarse for some window whatever the integers, so callers score the result.
    """
    grid = _Grid(model, fields)
    search = _Search(model, grid, samples, values)
    unsettled = search.search_near_floats()
    search.search_within_fields(unsettled)
    return grid.to_values(search.best) | {"time_of_week": values["time_of_week"]}


def attainable_error(
    model: ShortArcModel, fields: Mapping[str, Field], samples: Samples, values: Values
) -> Floats:
    """The metres of SISRE that quantising would add to each window if the fields had no ends."""
    search = _Search(model, _Grid(model, fields), samples, values)
    return search.attainable_error(np.arange(len(samples)))


def quantise_polynomial(
    fields: Mapping[str, Field], powers: list[int], half: float, values: Values
) -> Values:
    """The same for a polynomial, such as the clock's, over ±half seconds."""
    steps = np.array([field.step for field in fields.values()])
    design = np.linspace(-half, half, 21)[:, None] ** np.array(powers) * steps
    triangle = np.asarray(np.linalg.qr(design, mode="r"))
    reals = np.column_stack([field.to_steps(values[name]) for name, field in fields.items()])
    raw, _, _ = closest_integers(np.tile(triangle, (len(reals), 1, 1)), reals, SEARCH_STEPS)
    low, high = np.array([field.raw_range for field in fields.values()]).T
    raw = np.where(((raw >= low) & (raw <= high)).all(axis=1, keepdims=True), raw, reals)
    return {name: field.to_value(k) for (name, field), k in zip(fields.items(), raw.T, strict=True)}
