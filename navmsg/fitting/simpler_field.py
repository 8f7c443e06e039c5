"""Telling that a low orbit was simulated in a simpler field than the Earth's, and in which.

Between three samples, the mean velocity changes by the integral of the acceleration under a
triangle that peaks at the middle one. That tests a field without integrating an orbit.
"""

import numpy as np

from navmsg.arrays import Floats
from navmsg.compiled import compiled
from navmsg.dynamics.attraction import third_body
from navmsg.dynamics.force_model import ForceModel, Simplification
from navmsg.dynamics.gravity import gravity
from navmsg.dynamics.rotation import fixed_axes, sky_at, to_inertial
from navmsg.dynamics.vectors import add, matrix_times, transposed_times, vector_at
from navmsg.geo.constants import LOVE_K2, MOON_GM, SUN_GM
from navmsg.geo.interpolation import POINTS, interpolate
from navmsg.geo.orbits import Track
from navmsg.geo.sky import COLUMNS, MOON, SUN, Sky
from navmsg.geo.time import SECOND

_ZONAL_DEGREES = (0, 2, 3, 4, 6)
_DEGREES = (2, 3, 4, 6, 8, 12, 16, 20, 25, 30, 40, 50, 60, 70, 80, 90)
_INTERVALS = 90  # the last ones of the arc: about a revolution
_FEWEST_INTERVALS = 20
_LONGEST_INTERVAL = 121.0  # s: between sparser samples the path is not known well enough
_GAUSS_NODES = 4  # in each interval
_PLAUSIBLE = 4.5e-7  # m/s²: drag, radiation and rounding to millimetres make as much
_CLEARLY_BETTER = 0.85  # of the misfit of the whole field
_SOMEWHAT_BETTER = 0.95
_OUTLYING = 2.5  # times the median


@compiled
def _field_along(field: Floats, axes: Floats, positions: Floats) -> Floats:
    """Inertial accelerations at inertial positions, with the Earth-fixed axes (n, 3, 3) there."""
    accelerations = np.empty_like(positions)
    for k in range(len(positions)):
        rows = vector_at(axes[k, 0], 0), vector_at(axes[k, 1], 0), vector_at(axes[k, 2], 0)
        x, y, z = matrix_times(rows, vector_at(positions[k], 0))
        acceleration = transposed_times(rows, gravity(field, x, y, z))
        for axis in range(3):
            accelerations[k, axis] = acceleration[axis]
    return accelerations


@compiled
def _sky_along(
    table: Floats, start: float, times: Floats, positions: Floats
) -> tuple[Floats, Floats]:
    """The Earth-fixed axes (n, 3, 3), and the accelerations by Sun and Moon."""
    axes, bodies, row = np.empty((len(times), 3, 3)), np.empty_like(positions), np.empty(COLUMNS)
    for k in range(len(times)):
        sky_at(table, start, times[k], row)
        position = vector_at(positions[k], 0)
        by_sun = third_body(position, vector_at(row, SUN), SUN_GM, LOVE_K2)
        by_both = add(by_sun, third_body(position, vector_at(row, MOON), MOON_GM, LOVE_K2))
        x_axis, y_axis, z_axis = fixed_axes(row, times[k])
        for i in range(3):
            bodies[k, i] = by_both[i]
            axes[k, 0, i], axes[k, 1, i], axes[k, 2, i] = x_axis[i], y_axis[i], z_axis[i]
    return axes, bodies


class _Path:
    """The end of an arc in inertial axes, at its samples and at Gauss's nodes between them."""

    def __init__(self, arc: Track, sky: Sky) -> None:
        elapsed = (arc.times - sky.epoch) / SECOND
        at_rest = np.hstack([arc.positions, np.zeros_like(arc.positions)])
        inertial = to_inertial(sky, elapsed, at_rest)[:, :3]
        inner = slice(POINTS // 2, -(POINTS // 2))  # where interpolation is at its best
        times, samples = arc.times[inner][-_INTERVALS:], inertial[inner][-_INTERVALS:]

        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
        self.fractions, self.weights = (nodes + 1) / 2, weights / 2
        offsets = np.round(np.outer(np.diff(times), self.fractions)).astype(np.int64)
        node_times = (times[:-1, None] + offsets).ravel()
        positions, _ = interpolate(arc.times, inertial, node_times, POINTS)
        self.positions = np.ascontiguousarray(positions)
        node_elapsed = (node_times - sky.epoch) / SECOND
        self.axes, self.bodies = _sky_along(sky.table, sky.start, node_elapsed, self.positions)

        self.steps = np.diff(times)[:, None] / SECOND
        self.velocity_changes = np.diff(np.diff(samples, axis=0) / self.steps, axis=0)
        chords = samples[2:] - samples[:-2]
        self.ahead = chords / np.linalg.norm(chords, axis=1, keepdims=True)

    def gravity(self, field: Floats) -> Floats:
        return _field_along(field, self.axes, self.positions)

    def misfit(self, accelerations: Floats) -> float:
        """The RMS in m/s² of what these leave unexplained.

        A gap or a burn counts little, and a steady drag or thrust along the track not at all.
        """
        by_interval = accelerations.reshape(-1, _GAUSS_NODES, 3)
        rising = self.steps * ((self.weights * self.fractions) @ by_interval)
        falling = self.steps * ((self.weights * (1 - self.fractions)) @ by_interval)
        unexplained = self.velocity_changes - rising[:-1] - falling[1:]
        mean_steps = (self.steps[:-1] + self.steps[1:]) / 2
        lacking = unexplained / mean_steps
        steady = np.median(np.sum(lacking * self.ahead, axis=1))
        sizes = np.linalg.norm(lacking - steady * self.ahead, axis=1)
        return float(np.sqrt(np.mean(np.minimum(sizes, _OUTLYING * np.median(sizes)) ** 2)))


def find_simplification(arc: Track, model: ForceModel) -> Simplification | None:
    """The part of the model's field that explains the arc clearly better than the whole, if any."""
    too_sparse = np.median(np.diff(arc.times)) > _LONGEST_INTERVAL * SECOND
    if too_sparse or len(arc) < POINTS + _FEWEST_INTERVALS:
        return None
    path = _Path(arc, model.sky)
    whole = path.misfit(path.gravity(model.field(model.degree)) + path.bodies)
    if not whole > _PLAUSIBLE:
        return None
    best, misfit = _best_cut(path, model, whole)
    steady = _Path(arc, model.sky.with_steady_spin())
    steady_misfit = min(_misfits(steady, model, [(best.degree, best.order)]).values())
    if steady_misfit < _CLEARLY_BETTER * misfit:
        best, misfit = _best_cut(steady, model, whole)
        best = best._replace(steady_spin=True)
    return best if misfit < _CLEARLY_BETTER * whole else None


def _best_cut(path: _Path, model: ForceModel, whole: float) -> tuple[Simplification, float]:
    """With its misfit in m/s². `whole` is that of the whole field."""
    degrees = [degree for degree in _DEGREES if degree < model.degree] + [model.degree]
    misfits = _misfits(path, model, [(degree, 0) for degree in _ZONAL_DEGREES])
    misfits |= _misfits(path, model, [(degree, degree) for degree in degrees])
    best = min(misfits, key=misfits.__getitem__)
    if _PLAUSIBLE < misfits[best] < _SOMEWHAT_BETTER * whole:  # the true degree may lie near by
        below = max((degree for degree in degrees if degree < best.degree), default=best.degree)
        above = min((degree for degree in degrees if degree > best.degree), default=best.degree)
        misfits |= _misfits(path, model, [(degree, degree) for degree in range(below + 1, above)])
        best = min(misfits, key=misfits.__getitem__)
    return best, misfits[best]


def _misfits(
    path: _Path, model: ForceModel, cuts: list[tuple[int, int]]
) -> dict[Simplification, float]:
    """For the field cut at each degree and order, with Sun and Moon and without."""
    misfits = {}
    for degree, order in cuts:
        by_field = path.gravity(model.field(degree, order))
        with_bodies = Simplification(degree, order, sun_and_moon=True)
        misfits[with_bodies] = path.misfit(by_field + path.bodies)
        misfits[with_bodies._replace(sun_and_moon=False)] = path.misfit(by_field)
    return misfits
