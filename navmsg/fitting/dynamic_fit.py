"""A state and force parameters from positions, by integrating the orbit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats
from navmsg.dynamics.inertial import Integrator
from navmsg.dynamics.rotation import to_inertial
from navmsg.geo.interpolation import POINTS
from navmsg.geo.orbits import Track
from navmsg.geo.sky import Sky
from navmsg.geo.time import SECOND

# The unknowns are a position and a velocity, and then the force parameters.
STATE_SIZE = 6
POSITION = slice(0, 3)
STATE_VECTOR = slice(0, STATE_SIZE)
FORCE_PARAMETERS = slice(STATE_SIZE, None)

STATE_STEPS = (1.0, 1.0, 1.0, 1e-4, 1e-4, 1e-4)  # m and m/s: of the finite differences
_MAX_ITERATIONS = 8
CONVERGED = 3e-4  # m RMS that the next correction would move the orbit
_STILL_LINEAR = 1e3  # m: after a smaller correction the partials need no renewal

IntegratorFor = Callable[[Floats], Integrator]
"""Gives the integrator for some values of the force parameters."""


@dataclass(frozen=True)
class ArcFit:
    """A fitted arc. Its unknowns are the inertial state at its start, and the force parameters."""

    start: float  # s from the sky's epoch
    unknowns: Floats
    residuals: Floats  # (n, 3) m
    covariance: Floats  # for independent errors of 1 m
    end_state: Floats  # inertial, at the sky's epoch
    end_partials: Floats  # (6, unknowns)
    position_partials: Floats  # (n, 3, unknowns), inertial

    def at_epoch(self, change: Floats) -> Floats:
        """The state at the epoch and the force parameters, after a small change of the unknowns."""
        state = self.end_state + self.end_partials @ change
        return np.concatenate([state, (self.unknowns + change)[FORCE_PARAMETERS]])


def _first_state(track: Track, elapsed: Floats, integrator: Integrator) -> Floats:
    """The inertial state at the first sample, from the first stretch that gives a velocity."""
    for row in range(POINTS // 2, len(track), POINTS):
        sample = track.at(track.times[[row]])
        if not np.isnan(sample.velocities).any():
            earth_fixed = np.column_stack([sample.positions, sample.velocities])
            (inertial,) = to_inertial(integrator.sky, elapsed[[row]], earth_fixed)
            (first,) = integrator.states(elapsed[row], inertial, elapsed[:1])
            return np.asarray(first)
    return np.full(STATE_SIZE, np.nan)


def _inertial_positions(track: Track, sky: Sky, elapsed: Floats) -> Floats:
    at_rest = np.column_stack([track.positions, np.zeros_like(track.positions)])
    return to_inertial(sky, elapsed, at_rest)[:, POSITION]


def _integrate(integrator: IntegratorFor, start: float, unknowns: Floats, times: Floats) -> Floats:
    return integrator(unknowns[FORCE_PARAMETERS]).states(start, unknowns[STATE_VECTOR], times)


def orbit_partials(
    integrator: IntegratorFor, start: float, unknowns: Floats, steps: Floats, times: Floats
) -> Floats:
    """What a step of each unknown does to the states (times, 6, n), by forward differences.

    The state takes STATE_STEPS, and the force parameters take `steps`.
    """
    nominal = _integrate(integrator, start, unknowns, times)
    changes = np.diag(np.concatenate([STATE_STEPS, steps]))
    perturbed = [_integrate(integrator, start, unknowns + change, times) for change in changes]
    return np.stack(perturbed, axis=-1) - nominal[..., None]


def fit_arc(
    track: Track,
    sky: Sky,
    integrator: IntegratorFor,
    steps: Floats,
    position_sigma: float = 0.0,
    rough: IntegratorFor | None = None,
    tolerance: float = CONVERGED,
) -> ArcFit | None:
    """Batch least squares on the positions before the sky's epoch; None if it does not converge.

    The force parameters start from zero, and `steps` are the changes of them that move the orbit
    by metres. With a `position_sigma` in metres they are also the sigmas of a prior on zero.
    `rough` is a cheaper integrator for the partials. The fit ends when the next correction would
    move the orbit by less than `tolerance` metres RMS.
    """
    elapsed = (track.times - sky.epoch) / SECOND
    start = elapsed[0]
    times = np.append(elapsed, 0.0)
    at_samples, at_epoch = slice(None, -1), -1  # rows of the times
    observed = _inertial_positions(track, sky, elapsed)
    no_forces = np.zeros_like(steps)
    unknowns = np.concatenate([_first_state(track, elapsed, integrator(no_forces)), no_forces])

    scales = np.concatenate([STATE_STEPS, steps])  # the equations count each unknown in its step
    prior_rows = position_sigma * np.eye(len(scales))[FORCE_PARAMETERS]
    correction_rms = np.inf
    for _ in range(_MAX_ITERATIONS):
        states = _integrate(integrator, start, unknowns, times)
        if correction_rms > _STILL_LINEAR:
            partials = orbit_partials(rough or integrator, start, unknowns, steps, times)
            if not (np.isfinite(partials).all() and np.isfinite(states).all()):
                return None
            sample_rows = partials[at_samples, POSITION].reshape(-1, len(scales))
            design_matrix = np.vstack([sample_rows, prior_rows])
            pseudo_inverse = np.linalg.pinv(design_matrix)
        residuals = observed - states[at_samples, POSITION]
        prior_residuals = -prior_rows @ (unknowns / scales)
        correction = pseudo_inverse @ np.concatenate([residuals.ravel(), prior_residuals])
        correction_rms = np.sqrt(np.mean((design_matrix @ correction) ** 2))
        if correction_rms < tolerance:
            covariance = pseudo_inverse @ pseudo_inverse.T * np.outer(scales, scales)
            per_unit = partials / scales
            return ArcFit(
                start,
                unknowns,
                residuals,
                covariance,
                states[at_epoch],
                end_partials=per_unit[at_epoch],
                position_partials=per_unit[at_samples, POSITION],
            )
        unknowns = unknowns + correction * scales
    return None
