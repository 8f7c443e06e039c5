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

STATE_STEPS = (1.0,) * 3 + (1e-4,) * 3  # m, m/s: of the finite differences
_MAX_ITERATIONS = 8
_CONVERGED = 3e-4  # m RMS that the next correction would move the orbit
_STILL_LINEAR = 1e3  # m: after a smaller correction the partials need no renewal


@dataclass(frozen=True)
class ArcFit:
    """A fitted arc. Its unknowns are the inertial state at its start, and the force parameters."""

    start: float
    unknowns: Floats
    residuals: Floats  # (n, 3) m
    covariance: Floats  # for independent errors of 1 m
    end_state: Floats  # inertial, at the sky's epoch
    end_partials: Floats  # (6, unknowns)

    def moved(self, change: Floats) -> Floats:
        """The state at the epoch and the force parameters, after a small change of the unknowns."""
        return np.r_[self.end_state + self.end_partials @ change, (self.unknowns + change)[6:]]


def _first_state(track: Track, elapsed: Floats, integrator: Integrator) -> Floats:
    """From the first stretch of samples that gives a velocity."""
    for row in range(POINTS // 2, len(track), POINTS):
        known = track.at(track.times[row : row + 1])
        if not np.isnan(known.velocities).any():
            state = np.column_stack([known.positions, known.velocities])
            inertial = to_inertial(integrator.sky, elapsed[row : row + 1], state)[0]
            return integrator.states(elapsed[row], inertial, elapsed[:1])[0]
    return np.full(6, np.nan)


def orbit_partials(
    integrator: Callable[[Floats], Integrator],
    start: float,
    unknowns: Floats,
    steps: Floats,
    times: Floats,
) -> Floats:
    """What a step of each unknown does to the states (times, 6, n). STATE_STEPS come first."""
    changes = np.vstack([np.zeros(len(unknowns)), np.diag(np.r_[STATE_STEPS, steps])])
    middle, *moved = (integrator(x[6:]).states(start, x[:6], times) for x in unknowns + changes)
    return np.stack(moved, axis=-1) - middle[..., None]


def fit_arc(
    track: Track,
    sky: Sky,
    integrator: Callable[[Floats], Integrator],
    steps: Floats,
    position_sigma: float = 0.0,
    rough: Callable[[Floats], Integrator] | None = None,
) -> ArcFit | None:
    """Least squares on the positions before the sky's epoch; None if it does not converge.

    `integrator` takes the force parameters, which start from zero, and `steps` are the changes of
    those that move the orbit by metres. With a `position_sigma` they are also how large the
    parameters are expected to be. `rough` is a cheaper integrator for the partials.
    """
    elapsed = (track.times - sky.epoch) / SECOND
    times, scales = np.r_[elapsed, 0.0], np.r_[STATE_STEPS, steps]
    observed = to_inertial(sky, elapsed, np.pad(track.positions, ((0, 0), (0, 3))))[:, :3]
    unknowns = np.r_[_first_state(track, elapsed, integrator(0 * steps)), 0 * steps]

    prior = position_sigma * np.eye(len(scales))[6:]
    moved = np.inf
    for _ in range(_MAX_ITERATIONS):
        states = integrator(unknowns[6:]).states(elapsed[0], unknowns[:6], times)
        if moved > _STILL_LINEAR:
            partials = orbit_partials(rough or integrator, elapsed[0], unknowns, steps, times)
            if not np.isfinite(partials + states[..., None]).all():
                return None
            design = np.vstack([partials[:-1, :3].reshape(-1, len(scales)), prior])
            inverse = np.linalg.pinv(design)
        residuals = observed - states[:-1, :3]
        change = inverse @ np.r_[residuals.ravel(), -prior @ (unknowns / scales)]
        moved = np.sqrt(np.mean((design @ change) ** 2))
        if moved < _CONVERGED:
            covariance = inverse @ inverse.T * np.outer(scales, scales)
            return ArcFit(
                elapsed[0], unknowns, residuals, covariance, states[-1], partials[-1] / scales
            )
        unknowns = unknowns + change * scales
    return None
