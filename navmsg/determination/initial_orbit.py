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

_LENGTH_UNIT = 1e7  # m: it keeps Bancroft's numbers near 1
_LORENTZ = np.array([1, 1, 1, -1])  # the metric of the inner product ⟨a, b⟩ of (x, y, z, c·t)
_FEWEST_SATELLITES = 5  # the fifth decides between Bancroft's two roots
_FEWEST_FIXES = 10

_FIRST_ARC = 0.1  # rad of orbit, short enough for a parabola
_PARABOLA_TERMS = 3
_PARABOLA_ITERATIONS = 3
_SPAN_GROWTH = 4
_ITERATIONS_A_SPAN = 2
_OUTLIER_MEDIANS = 3


def code_fixes(ranges: Ranges) -> tuple[Ints, Floats]:
    """The epochs with five satellites or more, and the Earth-fixed positions (n, 3) at them."""
    epochs, epoch_of_row, in_view = np.unique(ranges.times, return_inverse=True, return_counts=True)
    solvable = in_view >= _FEWEST_SATELLITES
    if solvable.sum() < _FEWEST_FIXES:
        raise FitError(f"a first orbit needs {_FEWEST_FIXES} epochs with five satellites or more")
    transmitters = earth_turned(ranges.transmitters, ranges.code / SPEED_OF_LIGHT)
    first_rows = in_view.cumsum() - in_view
    channel = np.arange(len(ranges)) - first_rows[epoch_of_row]
    measurements = np.zeros((len(epochs), in_view.max(), len(_LORENTZ)))
    measurements[epoch_of_row, channel] = np.column_stack([transmitters, ranges.code])
    return epochs[solvable], _LENGTH_UNIT * _bancroft(measurements[solvable] / _LENGTH_UNIT)


def _bancroft(measurements: Floats) -> Floats:
    """Positions (epochs, 3) by the closed form of Bancroft (1985).

    Each epoch has a matrix A with a row a = (x, y, z, pseudorange) for each satellite, and zeros
    for idle channels. With u = A⁺·1 and v = A⁺·⟨a, a⟩/2, position and clock follow from λ·u + v,
    where ⟨u, u⟩·λ² + 2·(⟨u, v⟩ − 1)·λ + ⟨v, v⟩ = 0.
    """
    pseudo_inverse = np.linalg.pinv(measurements)
    u = pseudo_inverse.sum(axis=2)
    v = (pseudo_inverse @ (measurements**2 @ _LORENTZ / 2)[..., None]).squeeze(axis=-1)
    quadratic = u**2 @ _LORENTZ
    half_linear = (u * v) @ _LORENTZ - 1
    constant = v**2 @ _LORENTZ
    radical = np.sqrt(np.abs(half_linear * half_linear - quadratic * constant))
    roots = np.array([-half_linear + radical, -half_linear - radical]) / quadratic
    solutions = (roots[..., None] * u + v) * _LORENTZ  # (roots, epochs, 4)

    positions, clocks = solutions[..., :3], solutions[..., 3:]
    transmitters, pseudoranges = measurements[..., :3], measurements[..., 3]
    distances = np.linalg.norm(transmitters - positions[:, :, None], axis=-1)
    residuals = np.where(measurements.any(axis=2), distances + clocks - pseudoranges, 0)
    better_root = np.abs(residuals).sum(axis=-1).argmin(axis=0)
    return positions[better_root, np.arange(len(measurements))]


def state_through(elapsed: Floats, positions: Floats, model: ForceModel) -> Floats:
    """The state at time zero that follows noisy inertial positions, fitted over a growing span."""
    radius = np.median(np.linalg.norm(positions, axis=1))
    span = _FIRST_ARC * math.sqrt(radius**3 / EARTH_GM)  # s
    epoch, state = _parabola_state(elapsed, positions, _densest_rows(elapsed, span))

    nominal = np.zeros_like(model.sigmas)
    integrator, rough = model.integrator(nominal), model.rough(nominal)
    no_forces = np.empty(0)
    while span < _SPAN_GROWTH * np.ptp(elapsed):
        span *= _SPAN_GROWTH
        rows = np.flatnonzero(np.abs(elapsed - epoch) <= span)
        for _ in range(_ITERATIONS_A_SPAN):
            residuals = positions[rows] - integrator.states(epoch, state, elapsed[rows])[:, :3]
            partials = orbit_partials(lambda _: rough, epoch, state, no_forces, elapsed[rows])
            state = state + _state_correction(partials[:, :3], residuals)
    (first_state,) = integrator.states(epoch, state, np.zeros(1))
    return first_state


def _densest_rows(elapsed: Floats, span: float) -> Ints:
    """The rows of the `span` of seconds that has most fixes; at least enough for a parabola."""
    counts = np.searchsorted(elapsed, elapsed + span) - np.arange(len(elapsed))
    first = int(np.argmax(counts))
    stop = first + max(counts[first], _PARABOLA_TERMS)
    return np.arange(first, min(stop, len(elapsed)))


def _parabola_state(elapsed: Floats, positions: Floats, rows: Ints) -> tuple[float, Floats]:
    """The middle time of some rows, and the state then of a parabola through their inliers."""
    epoch = float(np.median(elapsed[rows]))
    for _ in range(_PARABOLA_ITERATIONS):
        powers = np.vander(elapsed[rows] - epoch, _PARABOLA_TERMS, increasing=True)
        coefficients, *_ = np.linalg.lstsq(powers, positions[rows])
        rows = rows[_inliers(positions[rows] - powers @ coefficients)]
    position, velocity, _ = coefficients
    return epoch, np.concatenate([position, velocity])


def _state_correction(position_partials: Floats, residuals: Floats) -> Floats:
    if not np.isfinite(position_partials).all():
        raise FitError("the code gives no orbit; is the receiver in free flight?")
    inliers = _inliers(residuals)
    design = position_partials[inliers].reshape(-1, len(STATE_STEPS))
    steps, *_ = np.linalg.lstsq(design, residuals[inliers].ravel())
    return steps * STATE_STEPS


def _inliers(residuals: Floats) -> Ints:
    distances = np.linalg.norm(residuals, axis=1)
    return np.flatnonzero(distances <= _OUTLIER_MEDIANS * np.median(distances))
