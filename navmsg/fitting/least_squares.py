"""Gauss-Newton on many windows at once, by QR, with the residuals weighted for SISRE."""

from dataclasses import dataclass

import numpy as np

from navmsg.accuracy.weights import sisre_weights
from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.interpolation import POINTS
from navmsg.models.base import Values
from navmsg.models.short_arc import Linearisation, ShortArcModel

MAX_ITERATIONS = 30
_RELATIVE_GAIN = 1e-3  # of the mean square: half of that in SISRE
_NEGLIGIBLE = 1e-5  # m
_OUTLIER_RATIO = 15  # natural windows reach 6 times their satellite's median


@dataclass(frozen=True)
class Samples:
    """The positions of a batch of windows, padded to one length."""

    elapsed: Floats  # (sets, times) s from each reference time
    positions: Floats  # (sets, times, 3)
    used: Mask  # false for padding
    length: float  # of a window, s

    def __len__(self) -> int:
        return len(self.elapsed)

    def __getitem__(self, sets: Ints | Mask | slice) -> "Samples":
        return Samples(self.elapsed[sets], self.positions[sets], self.used[sets], self.length)

    def named(self, unknowns: Values) -> Values:
        return {**unknowns, "validity": np.full(len(self), self.length)}

    def unknowns(self, model: ShortArcModel, columns: Floats) -> Values:
        return self.named(dict(zip(model.unknowns, columns.T, strict=True)))


@dataclass(frozen=True)
class Prior:
    """A prior on each unknown: leaving its centre by x costs x · stiffness metres of SISRE.

    The arrays are (n) for all windows alike, or (sets, n).
    """

    centre: Floats
    stiffness: Floats


class Weighting:
    """Scales errors (3, sets, times) so that a window's sum of squares is its SISRE squared."""

    def __init__(self, samples: Samples) -> None:
        radius = np.linalg.norm(samples.positions, axis=-1)
        radial, level = sisre_weights(radius)
        share = samples.used / np.sqrt(samples.used.sum(axis=1, keepdims=True))
        self._up = np.moveaxis(samples.positions, -1, 0) / radius
        self._level, self._extra = level * share, (radial - level) * share

    def __call__(self, errors: Floats, sets: Ints | slice = slice(None)) -> Floats:
        up = self._up[:, sets]
        radial = errors[0] * up[0] + errors[1] * up[1] + errors[2] * up[2]
        return errors * self._level[sets] + up * (self._extra[sets] * radial)


def window_sisre(samples: Samples, positions: Floats) -> Floats:
    errors = Weighting(samples)(positions - np.moveaxis(samples.positions, -1, 0))
    return np.sqrt(np.sum(errors**2, axis=(0, 2)))


def outliers(misfit: Floats, floor: float) -> Mask:
    """The windows with no solution, or whose misfit is above `floor` and far above the median."""
    finite = np.isfinite(misfit)
    usual = np.median(misfit[finite]) if finite.any() else 0.0
    return ~(misfit <= max(floor, _OUTLIER_RATIO * usual))


def jacobian(model: ShortArcModel, line: Linearisation, weighting: Weighting) -> Floats:
    """The weighted partials (sets, rows, n)."""
    _, sets, times = line.position.shape
    transposed = np.empty((sets, len(model.unknowns), 3, times))
    _fill_partials(model, line, weighting, slice(None), transposed.transpose(1, 2, 0, 3))
    return transposed.reshape(sets, len(model.unknowns), -1).transpose(0, 2, 1)


def _fill_partials(
    model: ShortArcModel, line: Linearisation, weighting: Weighting, sets: Ints | slice, out: Floats
) -> None:
    vectors = {key: weighting(vector, sets) for key, vector in line.vectors.items()}
    for column, name in enumerate(model.unknowns):
        key, factor = line.columns[name]
        np.multiply(vectors[key], factor, out=out[column])


def first_guess(model: ShortArcModel, samples: Samples) -> Floats:
    """The unknowns (sets, n) that the model guesses from samples spread over each window."""
    last = samples.used.sum(axis=1, keepdims=True) - 1
    spread = last * np.arange(POINTS) // (POINTS - 1)
    sets = np.arange(len(samples))[:, None]
    guess = model.first_guess(samples.elapsed[sets, spread], samples.positions[sets, spread])
    zero = np.zeros(len(samples))
    return np.column_stack([guess.get(name, zero) for name in model.unknowns])


def solve(
    model: ShortArcModel, samples: Samples, start: Floats, prior: Prior
) -> tuple[Floats, Floats]:
    """The unknowns (sets, n) that fit best, and each window's SISRE; infinite where none does.

    On a short arc the unknowns are nearly dependent and the valley between them is curved. A full
    step often lands higher and the next comes down, so no step is refused and the best is kept.
    """
    size = start.shape[1]
    weighting, target = Weighting(samples), np.moveaxis(samples.positions, -1, 0)
    rows = 3 * samples.elapsed.shape[1]
    current, best = start.copy(), start.copy()
    best_cost, sisre = np.full((2, len(samples)), np.inf)
    centre, stiffness = (np.broadcast_to(p, start.shape) for p in (prior.centre, prior.stiffness))
    active = np.arange(len(samples))
    for _ in range(MAX_ITERATIONS):
        part = samples[active]
        line = model.linearise(part.unknowns(model, current[active]), part.elapsed)
        # Held transposed, which is the order LAPACK wants. The last column is the residual.
        system = np.zeros((len(active), size + 1, rows + size))
        observed = system[:, :, :rows].reshape(len(active), size + 1, 3, -1).transpose(1, 2, 0, 3)
        _fill_partials(model, line, weighting, active, observed)
        observed[size] = weighting(target[:, active] - line.position, active)
        system[:, np.arange(size), rows + np.arange(size)] = stiffness[active]
        system[:, size, rows:] = stiffness[active] * (centre[active] - current[active])

        misfit = np.sum(system[:, size, :rows] ** 2, axis=1)
        cost = misfit + np.sum(system[:, size, rows:] ** 2, axis=1)
        better = cost < best_cost[active]
        won = active[better]
        best[won], best_cost[won], sisre[won] = current[won], cost[better], np.sqrt(misfit[better])

        triangle = np.asarray(np.linalg.qr(system.transpose(0, 2, 1), mode="r"))
        gain = np.sum(triangle[:, :size, size] ** 2, axis=1)
        going = gain > _RELATIVE_GAIN * cost + _NEGLIGIBLE**2
        active, triangle = active[going], triangle[going]
        if len(active) == 0:
            break
        current[active] += back_substitute(triangle[:, :size, :size], triangle[:, :size, size])
    return best, sisre


def back_substitute(triangles: Floats, right: Floats) -> Floats:
    """Solve upper triangular systems (sets, n, n). A singular one gives NaN, not an error."""
    solution = np.zeros_like(right)
    for row in range(right.shape[1] - 1, -1, -1):
        known = np.sum(triangles[:, row] * solution, axis=1)
        solution[:, row] = (right[:, row] - known) / triangles[:, row, row]
    return solution
