"""Polynomial interpolation of sampled orbits, on even or uneven grids."""

import math
from itertools import pairwise

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.time import SECOND

POINTS = 10
"""Samples under each polynomial."""

_GAP_RATIO = 1.5  # one missing sample doubles the step
_NEIGHBOURS = 5  # steps to each side, whose median is the usual step
# The least ratio of interpolation error to leave-one-out residual.
# Smooth motion gives 0.06 midway. Thinned real LEO orbits, whose gravity signal aliases, give 0.15.
_ALIASED_SHARE = 0.2
_CENTRAL_DIFFERENCE = (5 / 6, -5 / 21, 5 / 84, -5 / 504, 1 / 1260)  # Fornberg (1988), order 10


def gap_after(times: Ints, tolerated: int = 0) -> Ints:
    """Indices of the samples that a gap follows.

    A gap is a step that is longer than `tolerated` and stands out from the steps both before and
    after it, so that joining a 10 s file to a 60 s file makes none.
    """
    steps = np.diff(times)
    if len(steps) < 2:
        return np.empty(0, dtype=np.int64)
    padded = np.pad(steps, _NEIGHBOURS, mode="reflect")
    runs = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS)
    medians = np.sort(runs, axis=1)[:, _NEIGHBOURS // 2]
    usual_before, usual_after = medians[: len(steps)], medians[_NEIGHBOURS + 1 :]
    usual = np.maximum(usual_before, usual_after)
    return np.flatnonzero((steps > _GAP_RATIO * usual) & (steps > tolerated))


def arcs(times: Ints, gaps: Ints) -> list[slice]:
    """The runs of samples between gaps."""
    edges = [0, *(gaps + 1).tolist(), len(times)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def _stencil(times: Ints, at: Ints, points: int) -> Ints:
    """The rows (points, n) of the samples nearest each time."""
    first = np.clip(np.searchsorted(times, at) - points // 2, 0, len(times) - points)
    return first + np.arange(points)[:, None]


def interpolate(
    times: Ints, values: Floats, at: Ints, points: int = POINTS
) -> tuple[Floats, Floats]:
    """Values (n, k) and their rates per second, from the samples of one arc nearest each time."""
    stencil = _stencil(times, at, min(points, len(times)))
    return polynomial_at_zero((times[stencil] - at) / SECOND, values[stencil])


def polynomial_at_zero(nodes: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Value and derivative at 0 of the polynomials through nodes (p, n) and values (p, n, k)."""
    x = nodes[..., None]
    differences = values.copy()  # becomes Newton's divided differences
    for order in range(1, len(x)):
        differences[order:] = (differences[order:] - differences[order - 1 : -1]) / (
            x[order:] - x[:-order]
        )
    # Horner's scheme.
    value = differences[-1]
    derivative = np.zeros_like(value)
    for order in range(len(x) - 2, -1, -1):
        derivative = value - derivative * x[order]
        value = differences[order] - value * x[order]
    return value, derivative


def leave_one_out(times: Ints, positions: Floats) -> Floats:
    """How far each sample of one arc lies from the polynomial through its neighbours, in metres.

    The samples at the ends, which lack neighbours on one side, take the nearest full value.
    """
    half = POINTS // 2
    if len(times) <= POINTS:
        return np.full(len(times), np.nan)
    centre = np.arange(half, len(times) - half)
    neighbours = np.array([offset for offset in range(-half, half + 1) if offset != 0])
    stencil = centre + neighbours[:, None]
    nodes = (times[stencil] - times[centre]) / SECOND
    residual, _ = polynomial_at_zero(nodes, positions[stencil] - positions[centre])
    return np.pad(np.linalg.norm(residual, axis=1), half, mode="edge")


def extrapolation_residuals(times: Ints, positions: Floats, points: int) -> Floats:
    """How far each sample lies from the polynomial through the `points` before it, in metres.

    The first `points` samples have no entry. Where uneven steps magnify the polynomial's error,
    the residual is reduced to that of even steps. The times may also fall.
    """
    target = np.arange(points, len(times))
    stencil = target + np.arange(-points, 0)[:, None]
    nodes = (times[stencil] - times[target]) / SECOND
    residual, _ = polynomial_at_zero(nodes, positions[stencil] - positions[target])
    # Noise grows with the Lagrange weights, and truncation with the distances to the nodes.
    unit_samples = np.repeat(np.eye(points)[:, None], len(target), axis=1)
    weights, _ = polynomial_at_zero(nodes, unit_samples)
    noise = np.linalg.norm(weights, axis=1)
    truncation = np.prod(np.abs(nodes), axis=0)
    growth = np.maximum(noise / np.median(noise), truncation / np.median(truncation))
    return np.linalg.norm(residual, axis=1) / np.maximum(growth, 1)


def sample_rates(times: Ints, values: Floats) -> Floats:
    """The rates per second of values (n, k) at the samples of one arc of more than `POINTS`."""
    half = len(_CENTRAL_DIFFERENCE)
    steps = np.diff(times)
    centre = slice(half, len(times) - half)
    rates = np.zeros_like(values)
    for offset, weight in enumerate(_CENTRAL_DIFFERENCE, 1):
        later, earlier = np.roll(values, -offset, axis=0), np.roll(values, offset, axis=0)
        rates[centre] += weight * (later - earlier)[centre]
    rates[centre] /= steps[centre.start : centre.stop, None] / SECOND
    # That is many times faster than `interpolate`, but holds only amid even steps.
    changes_so_far = np.concatenate([[0], np.cumsum(steps[1:] != steps[:-1])])
    last_step = 2 * half - 1  # of those under one central difference, counted from its first
    is_even = np.pad(changes_so_far[last_step:] == changes_so_far[:-last_step], half)
    _, rates[~is_even] = interpolate(times, values, times[~is_even])
    return rates


def interpolation_error(times: Ints, positions: Floats, at: Ints) -> Floats:
    """An estimate, on the high side, of the 3D error of `interpolate` in metres.

    A polynomial's error goes as the product of the distances to its nodes. That product is known
    for the leave-one-out residual, which is measured, and so scales it to any other place.
    """
    stencil = _stencil(times, at, POINTS)
    spacing = (times[stencil[-1]] - times[stencil[0]]) / (POINTS - 1)
    node_product = np.prod(np.abs(times[stencil] - at) / spacing, axis=0)
    leave_one_out_product = math.factorial(POINTS // 2) ** 2
    residual = np.sqrt(np.mean(leave_one_out(times, positions)[stencil] ** 2, axis=0))
    return residual * np.maximum(node_product / leave_one_out_product, _ALIASED_SHARE)
