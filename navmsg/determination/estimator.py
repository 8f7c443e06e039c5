"""Batch least squares for one arc, on code and carrier: Li et al. (2023), Eq. 1 and Table 1."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.determination.elimination import eliminate_biases
from navmsg.determination.initial_orbit import code_fixes, state_through
from navmsg.determination.ranging import OUTLIER_SIGMAS, CodeAndCarrier, Ranges, split_at_slips
from navmsg.dynamics.force_files import BUILT_IN, ForceFiles
from navmsg.dynamics.force_model import ForceModel
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.errors import FitError
from navmsg.fitting.dynamic_fit import STATE_STEPS, orbit_partials
from navmsg.geo.antenna import Antenna, shifted
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.frames import unit
from navmsg.geo.orbits import Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND
from navmsg.groups import group_medians, renumbered, robust_sigma

_STATE_SIZE = len(STATE_STEPS)
_KNOT_SPACING = 900.0  # s, of the empirical accelerations
_HEIGHT_SIGMA = 1.0  # m, the prior of an antenna's height above the centre of mass
_LOWEST_ORBIT = 100e3  # m of altitude
# The finite-difference step of a force parameter, in sigmas of its prior. Larger steps make the
# partials nonlinear, and forces that cancel each other then seem not to.
_FORCE_STEP = 3e-3

_MAX_ITERATIONS = 15
_NO_CONVERGENCE = "the orbit does not converge; was there a manoeuvre?"
# How far the last correction moved the orbit, in metres of 3D RMS.
_PARTIALS_HOLD = 100.0
_CODE_CONVERGED = 1.0
_CARRIER_CONVERGED = 1e-3


class Noise(NamedTuple):
    """The sigmas that weight the observations."""

    code: float  # m
    carrier: float  # m
    process: float = 0.0  # m/√s, of the inconsistency X of code and carrier


@dataclass(frozen=True)
class ArcSolution:
    track: Track  # of the centre of mass
    antenna_height: float | None  # m, if it was estimated
    passes: Ints  # split at the cycle slips
    residuals: CodeAndCarrier  # m, NaN where rejected
    carrier_biases: Floats  # m: λ·N + X


class _Unknowns(NamedTuple):
    """Those that remain when clocks and biases are eliminated."""

    state: Floats  # inertial position and velocity at the first epoch
    forces: Floats  # the parameters of the force model
    antenna_height: float  # m

    @classmethod
    def from_vector(cls, vector: Floats) -> "_Unknowns":
        return cls(vector[:_STATE_SIZE], vector[_STATE_SIZE:-1], float(vector[-1]))

    def vector(self) -> Floats:
        return np.append(self.dynamic(), self.antenna_height)

    def dynamic(self) -> Floats:
        """Those on which the motion depends."""
        return np.concatenate([self.state, self.forces])


class _Arc:
    """The estimate of one arc, which each Gauss-Newton iteration improves.

    Corrections are solved for in units of `scales`. For the forces and the antenna's height these
    are the sigmas of their priors; the state has no prior.
    """

    def __init__(
        self,
        ranges: Ranges,
        code_biases: Ints,
        orientation: OrientationTable,
        antenna: Antenna | None,
        forces: ForceFiles,
    ) -> None:
        self.ranges = ranges
        self.code_biases = code_biases
        self.antenna = antenna
        self.epochs, self.epoch_of_row = np.unique(ranges.times, return_inverse=True)
        self.elapsed = self._since_start(self.epochs)
        self.sky = precise_sky(int(self.epochs[0]), 0, self.elapsed[-1], orientation.at)

        fix_times, fixes = code_fixes(ranges)
        span = (0, self.elapsed[-1])
        self.model = ForceModel(self.sky, _altitude(fixes), span, _KNOT_SPACING, forces)
        # A high orbit sees all satellites in one direction, so a height is one with the clock.
        self.estimates_height = antenna is None and self.model.is_low
        fix_elapsed = self._since_start(fix_times)
        state = state_through(fix_elapsed, self._inertial(fix_elapsed, fixes), self.model)

        sigmas = self.model.sigmas
        self.unknowns = _Unknowns(state, np.zeros_like(sigmas), antenna_height=0.0)
        self.scales = _Unknowns(np.array(STATE_STEPS), sigmas, _HEIGHT_SIGMA).vector()
        self.last_correction = np.inf  # m, 3D RMS
        self.position_partials = np.empty(0)  # (epochs, 3, dynamic unknowns), inertial

    def _since_start(self, times: Ints) -> Floats:
        return (times - self.epochs[0]) / SECOND

    def _inertial(self, elapsed: Floats, vectors: Floats) -> Floats:
        states = np.hstack([vectors, np.zeros_like(vectors)])
        return to_inertial(self.sky, elapsed, states)[:, :3]

    def track(self, times: Ints) -> Track:
        """The centre of mass, Earth-fixed."""
        elapsed = self._since_start(times)
        states = self.model.integrator(self.unknowns.forces).states(0, self.unknowns.state, elapsed)
        if not np.isfinite(states).all():
            raise FitError("the orbit does not converge")
        positions, velocities = np.hsplit(to_fixed(self.sky, elapsed, states), 2)
        return Track.of(times, positions, velocities)

    def linearise(self) -> tuple[CodeAndCarrier, Floats]:
        """Observed minus modelled in metres, and the design matrix that code and carrier share."""
        track = self.track(self.epochs)
        if self.antenna:
            track = shifted(self.antenna, track, angles=np.zeros((len(track), 3)))
        track = track[self.epoch_of_row]
        up = unit(track.positions) if self.estimates_height else np.zeros_like(track.positions)
        phase_centres = track.positions + self.unknowns.antenna_height * up
        modelled, directions = self.ranges.modelled(phase_centres, track.velocities)
        height_partials = _HEIGHT_SIGMA * np.sum(directions * up, axis=1)
        design = np.column_stack([self._range_partials(directions), height_partials])
        return self._residuals(modelled), design

    def _range_partials(self, directions: Floats) -> Floats:
        """By the dynamic unknowns: the partials of the position, along each signal's direction."""
        if self.last_correction > _PARTIALS_HOLD:
            steps = _FORCE_STEP * self.model.sigmas
            changes = orbit_partials(
                self.model.rough, 0, self.unknowns.dynamic(), steps, self.elapsed
            )
            self.position_partials = changes[:, :3].copy()
            self.position_partials[..., _STATE_SIZE:] /= _FORCE_STEP
        inertial = self._inertial(self.elapsed[self.epoch_of_row], directions)
        partials = np.zeros((len(directions), len(self.unknowns.dynamic())))
        for axis in range(3):  # one at a time, to save memory
            partials += inertial[:, [axis]] * self.position_partials[self.epoch_of_row, axis]
        return partials

    def _residuals(self, modelled: Floats) -> CodeAndCarrier:
        """Less medians for the ambiguities and code biases, lest those be taken for outliers."""
        code = self.ranges.code - modelled
        carrier = self.ranges.carrier - modelled
        carrier -= group_medians(renumbered(self.ranges.passes), carrier)
        if not self.code_biases.any():
            return CodeAndCarrier(code, carrier)
        clock_numbers = renumbered(self.ranges.receiver_clocks)
        has_bias = self.code_biases > 0
        unbiased_clock = group_medians(clock_numbers, np.where(has_bias, np.nan, code))
        biases = group_medians(self.code_biases, code - unbiased_clock)
        code -= np.where(has_bias, np.nan_to_num(biases), 0)
        clock_error = group_medians(clock_numbers, code)  # what the biases did to the first t_r
        return CodeAndCarrier(code - clock_error, carrier - clock_error)

    def correct(
        self,
        residuals: CodeAndCarrier,
        design: Floats,
        weights: CodeAndCarrier,
        process_noise: float,
    ) -> None:
        """One Gauss-Newton step, by QR factorisation of the equations [design | residual]."""
        equations = np.vstack(
            [
                np.column_stack([design, np.nan_to_num(residual)]) * weight[:, None]
                for residual, weight in zip(residuals, weights, strict=True)
            ]
        )
        reduced, _ = eliminate_biases(
            self.ranges, self.code_biases, weights, process_noise, equations
        )
        estimate = self.unknowns.vector()
        priors = np.column_stack([np.eye(len(estimate)), -estimate / self.scales])[_STATE_SIZE:]
        triangle = np.asarray(np.linalg.qr(np.vstack([reduced, priors]), mode="r"))
        matrix, right_side = triangle[:, :-1], triangle[:, -1]
        correction, *_ = np.linalg.lstsq(matrix, right_side, rcond=1e-15)
        self.unknowns = _Unknowns.from_vector(estimate + correction * self.scales)
        displacements = self.position_partials @ _Unknowns.from_vector(correction).dynamic()
        self.last_correction = float(np.sqrt(3 * np.mean(displacements**2)))


def determine_arc(
    ranges: Ranges,
    code_biases: Ints,
    noise: Noise,
    times: Ints,
    orientation: OrientationTable,
    antenna: Antenna | None,
    forces: ForceFiles = BUILT_IN,
) -> ArcSolution:
    """The centre of mass at `times`. Code alone gives an orbit first, by which slips are found.

    `code_biases` numbers the rows whose code shares a bias to be estimated, with 0 for none.
    """
    arc = _Arc(ranges, code_biases, orientation, antenna, forces)
    _fit_code(arc, noise)
    weights = _fit_code_and_carrier(arc, noise)
    residuals, carrier_biases = _post_fit_residuals(arc, weights, noise.process)
    height = arc.unknowns.antenna_height if arc.estimates_height else None
    return ArcSolution(arc.track(times), height, arc.ranges.passes, residuals, carrier_biases)


def _altitude(fixes: Floats) -> float:
    altitude = float(np.median(np.linalg.norm(fixes, axis=1)) - EARTH_RADIUS)
    if not altitude > _LOWEST_ORBIT:
        raise FitError(f"the receiver is {altitude / 1e3:.0f} km up, and so not in orbit")
    return altitude


def _code_weights(residuals: Floats, noise: Noise) -> Floats:
    """1/σ, or zero for an outlier."""
    limit = OUTLIER_SIGMAS * max(robust_sigma(residuals), noise.code)
    return np.where(np.abs(residuals) <= limit, 1 / noise.code, 0.0)


def _fit_code(arc: _Arc, noise: Noise) -> None:
    """Outliers are judged anew in each iteration."""
    no_carrier = np.zeros(len(arc.ranges))
    for _ in range(_MAX_ITERATIONS):
        residuals, design = arc.linearise()
        weights = CodeAndCarrier(_code_weights(residuals.code, noise), no_carrier)
        arc.correct(residuals, design, weights, process_noise=0.0)
        if arc.last_correction < _CODE_CONVERGED:
            return
    raise FitError(_NO_CONVERGENCE)


def _fit_code_and_carrier(arc: _Arc, noise: Noise) -> CodeAndCarrier:
    """Outliers and cycle slips are found once, by the orbit from code. Returns the weights."""
    (code, carrier), design = arc.linearise()
    code_weights = _code_weights(code, noise)
    # Where most code of a pass is off, so is its transmitter's orbit or clock.
    in_sound_pass = group_medians(renumbered(arc.ranges.passes), code_weights) > 0
    arc.ranges = replace(arc.ranges, passes=split_at_slips(arc.ranges, carrier))
    carrier = carrier - group_medians(arc.ranges.passes, carrier)
    carrier_weights = np.where(in_sound_pass & ~np.isnan(carrier), 1 / noise.carrier, 0.0)
    weights = CodeAndCarrier(code_weights, carrier_weights)

    residuals = CodeAndCarrier(code, carrier)
    for _ in range(_MAX_ITERATIONS):
        arc.correct(residuals, design, weights, noise.process)
        if arc.last_correction < _CARRIER_CONVERGED:
            return weights
        residuals, design = arc.linearise()
    raise FitError(_NO_CONVERGENCE)


def _post_fit_residuals(
    arc: _Arc, weights: CodeAndCarrier, process_noise: float
) -> tuple[CodeAndCarrier, Floats]:
    """What the orbit, the clocks and the biases leave, and the carrier biases; in metres."""
    residuals, _ = arc.linearise()
    row_weights = np.concatenate(weights)
    weighted = np.nan_to_num(np.concatenate(residuals)) * row_weights
    reduced, carrier_biases = eliminate_biases(
        arc.ranges, arc.code_biases, weights, process_noise, weighted[:, None]
    )
    metres = reduced.ravel()[: len(row_weights)] / np.where(row_weights > 0, row_weights, np.nan)
    return CodeAndCarrier(*np.split(metres, 2)), carrier_biases
