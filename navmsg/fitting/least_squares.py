"""Gauss-Newton on many windows at once, by QR, with the residuals weighted for SISRE."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.weights import sisre_weights
from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.interpolation import POINTS
from navmsg.models.base import Values
from navmsg.models.short_arc import Linearisation, ShortArcModel

MAX_ITERATIONS = 30
# A window has converged when a step promises to lower its cost by less than these two together.
_RELATIVE_GAIN = 1e-3  # of the mean square, which is half of that in SISRE
_NEGLIGIBLE_SISRE = 1e-5  # m
_OUTLIER_RATIO = 15  # natural windows have up to 6 times their satellite's median


def select_sets(values: Values, sets: Ints | Mask | slice) -> dict[str, Floats]:
    return {name: column[sets] for name, column in values.items()}


@dataclass(frozen=True)
class Samples:
    """The positions of a batch of windows, padded to one length."""

    elapsed: Floats  # (sets, times) s from each reference time
    positions: Floats  # (sets, times, 3) m, Earth-fixed
    used: Mask  # (sets, times) false for padding
    length: float  # of a window, s
    selectors: Values = field(default_factory=dict)  # the model's, as chosen for each window

    def __len__(self) -> int:
        return len(self.elapsed)

    def __getitem__(self, sets: Ints | Mask | slice) -> "Samples":
        arrays = self.elapsed[sets], self.positions[sets], self.used[sets]
        return Samples(*arrays, self.length, select_sets(self.selectors, sets))

    @property
    def components(self) -> Floats:
        """The positions as models give them: (3, sets, times)."""
        return np.moveaxis(self.positions, -1, 0)

    def with_validity(self, unknowns: Values) -> Values:
        """The unknowns as models take them, with the window's length and the selectors."""
        return {**unknowns, **self.selectors, "validity": np.full(len(self), self.length)}

    def unknowns(self, model: ShortArcModel, columns: Floats) -> Values:
        """The same from an array (sets, n)."""
        return self.with_validity(dict(zip(model.unknowns, columns.T, strict=True)))

    def modelled_positions(self, model: ShortArcModel, parameters: Values) -> Floats:
        """Where the broadcast parameters put the satellite at these times (3, sets, times)."""
        return model.positions(self.with_validity(model.to_unknowns(parameters)), self.elapsed)


@dataclass(frozen=True)
class Prior:
    """A prior on each unknown: leaving its centre by x costs x · weight metres of SISRE.

    The arrays are (n) for all windows alike, or (sets, n).
    """

    centre: Floats
    weight: Floats


class Solution(NamedTuple):
    unknowns: Floats  # (sets, n)
    sisre: Floats  # m; infinite where there is no solution


class Weighting:
    """Scales errors (3, sets, times) so that a window's sum of squares is its SISRE squared.

    SISRE² = w_R² R² + w_AC² (A² + C²), for the radial, along-track and cross-track errors. So the
    whole error is scaled by w_AC, and its radial part by w_R − w_AC more.
    """

    def __init__(self, samples: Samples) -> None:
        radius = np.linalg.norm(samples.positions, axis=-1)
        w_radial, w_along_cross = sisre_weights(radius)
        share = samples.used / np.sqrt(samples.used.sum(axis=1, keepdims=True))
        self._radial_axis = samples.components / radius
        self._whole_weight = w_along_cross * share
        self._extra_radial_weight = (w_radial - w_along_cross) * share

    def __call__(self, errors: Floats, sets: Ints | slice = slice(None)) -> Floats:
        axis = self._radial_axis[:, sets]
        error_x, error_y, error_z = errors
        axis_x, axis_y, axis_z = axis
        radial = error_x * axis_x + error_y * axis_y + error_z * axis_z
        return errors * self._whole_weight[sets] + axis * (self._extra_radial_weight[sets] * radial)


def window_sisre(samples: Samples, positions: Floats) -> Floats:
    """Each window's orbit-only SISRE in metres, for modelled positions (3, sets, times)."""
    errors = Weighting(samples)(positions - samples.components)
    return np.sqrt(np.sum(errors**2, axis=(0, 2)))


def outliers(rms: Floats, floor: float) -> Mask:
    """The windows with no solution, or whose RMS is above `floor` and far above the median."""
    finite = np.isfinite(rms)
    median = np.median(rms[finite]) if finite.any() else 0.0
    sound = rms <= max(floor, _OUTLIER_RATIO * median)  # false for NaN too
    return ~sound


def qr_triangles(matrices: Floats) -> Floats:
    """R of the QR decomposition of each matrix."""
    return np.asarray(np.linalg.qr(matrices, mode="r"))


def jacobian(model: ShortArcModel, linearisation: Linearisation, weighting: Weighting) -> Floats:
    """The weighted partials (sets, rows, n)."""
    _, sets, times = linearisation.position.shape
    transposed = np.empty((sets, len(model.unknowns), 3, times))
    _fill_partials(model, linearisation, weighting, slice(None), transposed.transpose(1, 2, 0, 3))
    return transposed.reshape(sets, len(model.unknowns), -1).mT


def _fill_partials(
    model: ShortArcModel,
    linearisation: Linearisation,
    weighting: Weighting,
    sets: Ints | slice,
    out: Floats,
) -> None:
    """Write the weighted partials into `out` (n, 3, sets, times)."""
    vectors = {key: weighting(vector, sets) for key, vector in linearisation.vectors.items()}
    for column, name in enumerate(model.unknowns):
        key, factor = linearisation.columns[name]
        np.multiply(vectors[key], factor, out=out[column])


def first_guess(model: ShortArcModel, samples: Samples) -> Floats:
    """The model's guess (sets, n) from evenly spread samples; zero for what it leaves out."""
    last_used = samples.used.sum(axis=1, keepdims=True) - 1
    spread = last_used * np.arange(POINTS) // (POINTS - 1)
    sets = np.arange(len(samples))[:, None]
    guess = model.first_guess(samples.elapsed[sets, spread], samples.positions[sets, spread])
    zeros = np.zeros(len(samples))
    return np.column_stack([guess.get(name, zeros) for name in model.unknowns])


class _Equations(NamedTuple):
    """The linearised equations of some windows: those of the samples, and then of the prior."""

    augmented: Floats  # (sets, rows, n + 1): the partials, and in the last column the residuals
    sisre_square: Floats  # the sum of the samples' squared residuals
    cost: Floats  # the same with those of the prior


class _Problem:
    """The weighted least-squares problem of each window of a batch."""

    def __init__(self, model: ShortArcModel, samples: Samples, prior: Prior) -> None:
        self._model = model
        self._samples = samples
        self._weighting = Weighting(samples)
        shape = len(samples), len(model.unknowns)
        self._prior_centre = np.broadcast_to(prior.centre, shape)
        self._prior_weight = np.broadcast_to(prior.weight, shape)

    def linearised(self, unknowns: Floats, sets: Ints) -> _Equations:
        model, samples = self._model, self._samples[sets]
        linearisation = model.linearise(samples.unknowns(model, unknowns), samples.elapsed)
        n = len(model.unknowns)
        _, times = samples.elapsed.shape
        # Held transposed, which is the order that LAPACK wants, and filled through views.
        transposed = np.zeros((len(sets), n + 1, 3 * times + n))
        of_samples, of_prior = transposed[:, :, : 3 * times], transposed[:, :, 3 * times :]

        columns = of_samples.reshape(len(sets), n + 1, 3, times).transpose(1, 2, 0, 3)
        _fill_partials(model, linearisation, self._weighting, sets, columns)
        columns[n] = self._weighting(samples.components - linearisation.position, sets)

        weight = self._prior_weight[sets]
        of_prior[:, np.arange(n), np.arange(n)] = weight
        of_prior[:, n] = weight * (self._prior_centre[sets] - unknowns)

        sisre_square = np.sum(of_samples[:, n] ** 2, axis=1)
        cost = sisre_square + np.sum(of_prior[:, n] ** 2, axis=1)
        return _Equations(transposed.mT, sisre_square, cost)


def solve(model: ShortArcModel, samples: Samples, start: Floats, prior: Prior) -> Solution:
    """The unknowns that fit best, from a `start` (sets, n).

    On a short arc the unknowns are highly correlated, and the valley of the cost is curved. A full
    step often lands higher and the next comes down, so no step is refused and the best is kept.
    """
    problem = _Problem(model, samples, prior)
    n = len(model.unknowns)
    current = start.copy()
    best = Solution(start.copy(), np.full(len(samples), np.inf))
    best_cost = np.full(len(samples), np.inf)
    active = np.arange(len(samples))
    for _ in range(MAX_ITERATIONS):
        augmented, sisre_square, cost = problem.linearised(current[active], active)
        better = cost < best_cost[active]
        improved = active[better]
        best.unknowns[improved] = current[improved]
        best.sisre[improved] = np.sqrt(sisre_square[better])
        best_cost[improved] = cost[better]

        # The QR decomposition of [A | b] gives R and Qᵀb at once.
        factor = qr_triangles(augmented)
        triangles, right_sides = factor[:, :n, :n], factor[:, :n, n]
        promised_gain = np.sum(right_sides**2, axis=1)
        unconverged = promised_gain > _RELATIVE_GAIN * cost + _NEGLIGIBLE_SISRE**2
        active = active[unconverged]
        if len(active) == 0:
            break
        current[active] += _back_substitute(triangles[unconverged], right_sides[unconverged])
    return best


def _back_substitute(triangles: Floats, right_sides: Floats) -> Floats:
    """Solve upper triangular systems (sets, n, n). A singular one gives NaN, not an error."""
    solution = np.zeros_like(right_sides)
    for row in reversed(range(right_sides.shape[1])):
        known = np.sum(triangles[:, row] * solution, axis=1)
        solution[:, row] = (right_sides[:, row] - known) / triangles[:, row, row]
    return solution
