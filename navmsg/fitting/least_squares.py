"""Gauss-Newton on many windows at once, by QR, with the residuals weighted for SISRE."""

from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.visibility import sisre_weights
from navmsg.models.elements import ElementModel

MAX_ITERATIONS = 30
_RELATIVE_GAIN = 1e-3  # of the mean square: half of that in SISRE
_NEGLIGIBLE = 1e-5  # m


@dataclass(frozen=True)
class Samples:
    """The positions of a batch of windows, padded to one length."""

    elapsed: Floats  # (sets, times) s from each reference time
    positions: Floats  # (sets, times, 3)
    used: Mask  # false for padding

    def __len__(self) -> int:
        return len(self.elapsed)

    def __getitem__(self, sets: Ints | Mask | slice) -> "Samples":
        return Samples(self.elapsed[sets], self.positions[sets], self.used[sets])


@dataclass(frozen=True)
class Prior:
    """A pull on each unknown: leaving its centre by x costs x · stiffness metres of SISRE.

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


def leverage(model: ElementModel, samples: Samples, unknowns: Floats) -> Floats:
    """The SISRE that a unit change of each unknown alone would cause (sets, n)."""
    line = model.linearise(dict(zip(model.unknowns, unknowns.T, strict=True)), samples.elapsed)
    weighting, columns = Weighting(samples), (line.columns[name] for name in model.unknowns)
    moves = (weighting(line.vectors[key] * factor) for key, factor in columns)
    return np.column_stack([np.sqrt(np.sum(move**2, axis=(0, 2))) for move in moves])


def solve_elements(
    model: ElementModel, samples: Samples, start: Floats, prior: Prior
) -> tuple[Floats, Floats]:
    """The unknowns (sets, n) that fit best, and each window's SISRE; infinite where none does.

    On a short arc the unknowns are nearly dependent and the valley between them is curved. A full
    step often lands higher and the next comes down, so no step is refused and the best is kept.
    """
    names, size = model.unknowns, start.shape[1]
    weighting, target = Weighting(samples), np.moveaxis(samples.positions, -1, 0)
    rows = 3 * samples.elapsed.shape[1]
    current, best = start.copy(), start.copy()
    best_cost, sisre = np.full((2, len(samples)), np.inf)
    centre, stiffness = (np.broadcast_to(p, start.shape) for p in (prior.centre, prior.stiffness))
    active = np.arange(len(samples))
    for _ in range(MAX_ITERATIONS):
        line = model.linearise(
            dict(zip(names, current[active].T, strict=True)), samples.elapsed[active]
        )
        vectors = {key: weighting(vector, active) for key, vector in line.vectors.items()}
        # Held transposed, which is the order LAPACK wants. The last column is the residual.
        system = np.zeros((len(active), size + 1, rows + size))
        observed = system[:, :, :rows].reshape(len(active), size + 1, 3, -1).transpose(1, 2, 0, 3)
        for column, name in enumerate(names):
            key, factor = line.columns[name]
            np.multiply(vectors[key], factor, out=observed[column])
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
