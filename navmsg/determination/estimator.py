"""Batch least squares for an orbit, on code and carrier: Li et al. (2023)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from navmsg.arrays import Floats, Ints
from navmsg.determination.initial_orbit import code_fixes, state_through
from navmsg.determination.ranging import SCREEN, Ranges, split_at_slips
from navmsg.dynamics.force_model import ForceModel, mean_altitude
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.errors import FitError
from navmsg.fitting.dynamic_fit import STATE_STEPS, orbit_partials
from navmsg.geo.antenna import Antenna, shifted
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.frames import unit
from navmsg.geo.orbits import Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND
from navmsg.groups import earlier_rows, group_medians, renumbered, robust_sigma

_KNOT_SPACING = 900.0  # s
_HEIGHT_SIGMA = 1.0  # m, of an antenna above the centre of mass
_MAX_ITERATIONS = 15
_ROUGHLY, _CONVERGED, _STILL_LINEAR = 1.0, 1e-3, 100.0  # m RMS that a correction moves the orbit
_NUDGE = 3e-3  # of a sigma: larger steps bend the partials, and forces that cancel then seem not to
_RIDGE = 1e-10  # holds a clock or ambiguity that nothing measures


class Noise(NamedTuple):
    code: float  # m
    carrier: float  # m
    walk: float = 0.0  # m/√s, of the inconsistency of code and carrier


@dataclass(frozen=True)
class ArcSolution:
    track: Track
    antenna_height: float | None
    passes: Ints
    code: Floats  # residuals, NaN where rejected
    carrier: Floats
    biases: Floats  # ambiguity and inconsistency


def _picking(columns: Ints, weights: Floats, width: int) -> sparse.csr_array:
    return sparse.csr_array((weights, (np.arange(len(columns)), columns)), (len(columns), width))


def _eliminated(
    ranges: Ranges, code_biases: Ints, weights: Floats, walk: float, dense: Floats
) -> tuple[Floats, Floats]:
    """What clocks and biases leave of weighted columns, and the carrier biases of the last.

    Those unknowns are many, but each touches few rows. The rows are code, carrier, and with a
    random walk, which gives each row a bias of its own, the steps of that.
    """
    clocks, size = renumbered(ranges.clocks), len(ranges.times)
    biases = clocks.max() + 1 + (np.arange(size) if walk else renumbered(ranges.passes))
    width = int(biases.max() + code_biases.max()) + 1
    code, carrier = (_picking(clocks, part, width) for part in weights)
    if code_biases.any():
        code += _picking(biases.max() + code_biases, np.where(code_biases, weights[0], 0), width)
    blocks = [code, carrier + _picking(biases, weights[1], width)]
    if walk:
        earlier = earlier_rows(ranges.passes)
        later = np.flatnonzero(earlier >= 0)
        ties = 1 / (walk * np.sqrt((ranges.times - ranges.times[earlier])[later] / SECOND))
        blocks.append(
            _picking(biases[later], ties, width) - _picking(biases[earlier[later]], ties, width)
        )
        dense = np.pad(dense, ((0, len(later)), (0, 0)))
    design = sparse.vstack(blocks).tocsr()
    normal = (design.T @ design + _RIDGE * sparse.eye_array(width)).tocsc()
    solved = splu(normal, diag_pivot_thresh=0).solve(design.T @ dense)
    dense -= design @ solved
    return dense, solved[biases, -1]


def _without_code_biases(ranges: Ranges, code_biases: Ints, misses: Floats) -> Floats:
    """The misses, less medians for the biases and for what they did to each epoch's clock."""
    clocks, code = renumbered(ranges.clocks), misses[0]
    reference = np.where(code_biases == 0, code, np.nan)
    biases = group_medians(code_biases, code - group_medians(clocks, reference))
    code = code - np.where(code_biases > 0, np.nan_to_num(biases), 0)
    return np.array([code, misses[1]]) - group_medians(clocks, code)


class _Arc:
    """The unknowns are the inertial state at the first epoch, the forces, and an antenna height."""

    def __init__(
        self,
        ranges: Ranges,
        code_biases: Ints,
        orientation: OrientationTable,
        antenna: Antenna | None,
    ) -> None:
        self.ranges, self.code_biases, self.antenna = ranges, code_biases, antenna
        self.times, self.epoch = np.unique(ranges.times, return_inverse=True)
        self.elapsed = (self.times - self.times[0]) / SECOND
        self.sky = precise_sky(int(self.times[0]), 0, self.elapsed[-1], orientation.at)
        fixed, places = code_fixes(ranges)
        altitude = mean_altitude(np.median(np.linalg.norm(places, axis=1)).reshape(1, 1))
        if not altitude > 100e3:
            raise FitError(f"the receiver is {altitude / 1e3:.0f} km up, and so not in orbit")
        self.model = ForceModel(self.sky, altitude, (0, self.elapsed[-1]), _KNOT_SPACING)
        # A high orbit sees all satellites in one direction, so a height is one with the clock.
        self.finds_height = antenna is None and self.model.is_low
        sigmas, when = self.model.sigmas, (fixed - self.times[0]) / SECOND
        state = state_through(when, self._inertial(when, places), self.model)
        self.scales = np.r_[STATE_STEPS, sigmas, _HEIGHT_SIGMA]
        self.unknowns, self.moved = np.r_[state, 0 * sigmas, 0.0], np.inf
        self.partials = np.empty(0)

    def _inertial(self, elapsed: Floats, vectors: Floats) -> Floats:
        return to_inertial(self.sky, elapsed, np.pad(vectors, ((0, 0), (0, 3))))[:, :3]

    def track(self, times: Ints) -> Track:
        elapsed = (times - self.times[0]) / SECOND
        states = self.model.integrator(self.unknowns[6:-1]).states(0, self.unknowns[:6], elapsed)
        if not np.isfinite(states).all():
            raise FitError("the orbit does not converge")
        states = to_fixed(self.sky, elapsed, states)
        return Track.of(times, states[:, :3], states[:, 3:])

    def misses(self) -> tuple[Floats, Floats]:
        """Observed less modelled code and carrier (2, n), and their slopes by scaled unknown."""
        track = self.track(self.times)
        if self.antenna:
            track = shifted(self.antenna, track, np.zeros((len(track), 3)))
        track = track[self.epoch]
        up = unit(track.positions) * self.finds_height
        modelled, lines = self.ranges.modelled(
            track.positions + self.unknowns[-1] * up, track.velocities
        )
        if self.moved > _STILL_LINEAR:
            dynamic = (self.unknowns[:-1], _NUDGE * self.model.sigmas)
            self.partials = orbit_partials(self.model.rough, 0, *dynamic, self.elapsed)[
                :, :3
            ].copy()
            self.partials[..., 6:] /= _NUDGE
        turned = self._inertial(self.elapsed[self.epoch], lines)
        slopes = sum(turned[:, [axis]] * self.partials[self.epoch, axis] for axis in range(3))
        misses = np.array([self.ranges.code, self.ranges.carrier]) - modelled
        misses[1] -= group_medians(renumbered(self.ranges.passes), misses[1])
        if self.code_biases.any():  # so that the screen takes no bias for an outlier
            misses = _without_code_biases(self.ranges, self.code_biases, misses)
        return misses, np.column_stack([slopes, _HEIGHT_SIGMA * np.sum(lines * up, axis=1)])

    def correct(self, misses: Floats, slopes: Floats, weights: Floats, walk: float) -> None:
        dense = np.vstack(
            [
                np.c_[slopes, np.nan_to_num(m)] * w[:, None]
                for m, w in zip(misses, weights, strict=True)
            ]
        )
        left = _eliminated(self.ranges, self.code_biases, weights, walk, dense)[0]
        prior = np.c_[np.eye(len(self.scales)), -self.unknowns / self.scales][6:]
        upper = np.asarray(np.linalg.qr(np.vstack([left, prior]), mode="r"))
        change = np.linalg.lstsq(upper[:, :-1], upper[:, -1], rcond=1e-15)[0]
        self.unknowns = self.unknowns + change * self.scales
        self.moved = float(np.sqrt(3 * np.mean((self.partials @ change[:-1]) ** 2)))


def determine_arc(
    ranges: Ranges,
    noise: Noise,
    times: Ints,
    orientation: OrientationTable,
    antenna: Antenna | None,
    code_biases: Ints | None = None,
) -> ArcSolution:
    """The centre of mass at `times`. Code alone gives an orbit first, by which slips are found.

    `code_biases` numbers the rows whose code shares a bias to be estimated, with 0 for none.
    """
    if code_biases is None:
        code_biases = np.zeros(len(ranges), np.int64)
    arc, weights = _Arc(ranges, code_biases, orientation, antenna), np.zeros((2, len(ranges)))
    for enough in (_ROUGHLY, _CONVERGED):
        for iteration in range(_MAX_ITERATIONS):
            misses, slopes = arc.misses()
            if enough == _ROUGHLY or not iteration:
                limit = SCREEN * max(robust_sigma(misses[0]), noise.code)
                weights[0] = (np.abs(misses[0]) <= limit) / noise.code
            if enough == _CONVERGED and not iteration:
                arc.ranges = replace(ranges, passes=split_at_slips(ranges, misses[1]))
                misses[1] -= group_medians(arc.ranges.passes, misses[1])
                # Where most code of a pass is off, so is its transmitter's orbit or clock.
                sound = group_medians(renumbered(ranges.passes), weights[0]) > 0
                weights[1] = (sound & ~np.isnan(misses[1])) / noise.carrier
            arc.correct(misses, slopes, weights, noise.walk * (enough == _CONVERGED))
            if arc.moved < enough:
                break
        else:
            raise FitError("the orbit does not converge; was there a manoeuvre?")
    misses = np.nan_to_num(arc.misses()[0])
    left, biases = _eliminated(
        arc.ranges, arc.code_biases, weights, noise.walk, (misses * weights).reshape(-1, 1)
    )
    code, carrier = left[: weights.size].reshape(2, -1) / np.where(weights > 0, weights, np.nan)
    height = float(arc.unknowns[-1]) if arc.finds_height else None
    return ArcSolution(arc.track(times), height, arc.ranges.passes, code, carrier, biases)
