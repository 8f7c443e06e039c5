"""A first orbit from code alone, with nothing known before."""

import math

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.determination.ranging import Ranges
from navmsg.dynamics.force_model import ForceModel
from navmsg.errors import FitError
from navmsg.fitting.dynamic_fit import STATE_STEPS, orbit_partials
from navmsg.geo.constants import EARTH_GM, SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned

_UNIT = 1e7  # m
_LORENTZ = np.array([1, 1, 1, -1])
_FEWEST_FIXES = 10


def code_fixes(ranges: Ranges) -> tuple[Ints, Floats]:
    """Earth-fixed positions at the epochs with five satellites or more: Bancroft (1985)."""
    times, epoch, sizes = np.unique(ranges.times, return_inverse=True, return_counts=True)
    if np.sum(sizes >= 5) < _FEWEST_FIXES:
        raise FitError(f"a first orbit needs {_FEWEST_FIXES} epochs with five satellites or more")
    senders = earth_turned(ranges.senders, ranges.code / SPEED_OF_LIGHT)
    rows = np.zeros((len(times), sizes.max(), 4))
    slots = np.arange(len(epoch)) - (sizes.cumsum() - sizes)[epoch]
    rows[epoch, slots] = np.column_stack([senders, ranges.code]) / _UNIT
    rows = rows[sizes >= 5]
    used, inverse = rows.any(axis=2), np.linalg.pinv(rows)
    u, v = inverse.sum(axis=2), (inverse @ (rows**2 @ _LORENTZ / 2)[..., None])[..., 0]
    a, b, c = u**2 @ _LORENTZ, (u * v) @ _LORENTZ - 1, v**2 @ _LORENTZ
    roots = (-b + np.array([[1], [-1]]) * np.sqrt(np.abs(b * b - a * c))) / a
    both = (roots[..., None] * u + v) * _LORENTZ
    distances = np.linalg.norm(rows[..., :3] - both[:, :, None, :3], axis=-1)
    misses = np.abs((distances + both[..., 3:] - rows[..., 3]) * used).sum(axis=-1)
    return times[sizes >= 5], _UNIT * both[misses.argmin(axis=0), np.arange(len(rows)), :3]


def _near_median(misses: Floats) -> Ints:
    sizes = np.linalg.norm(misses, axis=1)
    return np.flatnonzero(sizes <= 3 * np.median(sizes))


def state_through(elapsed: Floats, positions: Floats, model: ForceModel) -> Floats:
    """The state at time zero that follows noisy inertial positions, fitted over a growing span."""
    reach = 0.1 * math.sqrt(np.median(np.linalg.norm(positions, axis=1)) ** 3 / EARTH_GM)
    # Begin where the fixes are densest.
    first = int(np.argmax(np.searchsorted(elapsed, elapsed + reach) - np.arange(len(elapsed))))
    rows = first + np.arange(max(np.sum(elapsed[first:] < elapsed[first] + reach), 3))
    rows = rows[rows < len(elapsed)]
    middle = float(np.median(elapsed[rows]))
    for _ in range(3):
        powers = np.vander(elapsed[rows] - middle, 3, increasing=True)
        curve = np.linalg.lstsq(powers, positions[rows])[0]
        rows = rows[_near_median(positions[rows] - powers @ curve)]
    state, integrator, rough = (
        curve[:2].ravel(),
        model.integrator(0 * model.sigmas),
        model.rough(0 * model.sigmas),
    )
    while reach < 4 * np.ptp(elapsed):
        reach *= 4
        rows = np.flatnonzero(np.abs(elapsed - middle) <= reach)
        for _ in range(2):
            misses = positions[rows] - integrator.states(middle, state, elapsed[rows])[:, :3]
            partials = orbit_partials(lambda _: rough, middle, state, np.empty(0), elapsed[rows])[
                :, :3
            ]
            if not np.isfinite(partials).all():
                raise FitError("the code gives no orbit; is the receiver in free flight?")
            good = _near_median(misses)
            change = np.linalg.lstsq(partials[good].reshape(-1, 6), misses[good].ravel())[0]
            state = state + change * STATE_STEPS
    return integrator.states(middle, state, np.zeros(1))[0]
