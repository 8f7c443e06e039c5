"""After an arc has converged: each signal's residuals and geometry, and warnings from them."""

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.determination.estimator import ArcSolution, Noise
from navmsg.determination.observations import Observations
from navmsg.determination.ranging import Ranges
from navmsg.determination.signal_path import nadir_angles
from navmsg.determination.signal_quality import Signals
from navmsg.errors import warn
from navmsg.geo.frames import orbital_axes, unit
from navmsg.geo.time import SECOND, format_duration, format_time

# Beyond any of these, an arc gets a warning.
_LONGEST_GAP = 3600 * SECOND  # in the observations
_LARGEST_CODE_RESIDUAL = 3.0  # RMS, in sigmas of the code
_LARGEST_OUTLIER_SHARE = 0.1  # of the code


def post_fit_signals(
    observations: Observations, ranges: Ranges, solution: ArcSolution, first_pass: int
) -> Signals:
    """A row for each observation, with the passes numbered from `first_pass`."""
    receiver = solution.track[np.searchsorted(solution.track.times, ranges.times)]
    axes = orbital_axes(receiver.positions, receiver.velocities)
    lines_of_sight = unit(ranges.transmitters - receiver.positions)
    radial, along, cross = np.einsum("nij,nj->in", axes, lines_of_sight)
    boresight = np.sign(np.median(radial))  # +1 to the zenith, −1 to the nadir
    return Signals(
        times=ranges.times,
        systems=observations.systems,
        passes=first_pass + solution.passes,
        strength=observations.strength,
        nadir=nadir_angles(ranges.transmitters, receiver.positions),
        off_boresight=np.arccos(np.clip(radial * boresight, -1, 1)),
        azimuth=np.arctan2(cross, along),
        code=solution.residuals.code,
        carrier=solution.residuals.carrier,
        biases=solution.carrier_biases,
        code_minus_carrier=ranges.code - ranges.carrier,
    )


def warn_of_weak_arc(source: str, signals: Signals, noise: Noise) -> None:
    """Warn of what makes an arc less accurate than its convergence suggests."""
    arc = f"{source}: the arc from {format_time(signals.times[0])}"
    gaps = np.diff(signals.times)
    if gaps.max() > _LONGEST_GAP:
        warn(
            f"{arc} has no observation for {format_duration(gaps.max())} after"
            f" {format_time(signals.times[gaps.argmax()])}; there the orbit rests on the forces"
        )
    rejected = np.isnan(signals.code)
    residual = rms(signals.code[~rejected])
    if residual > _LARGEST_CODE_RESIDUAL * noise.code or rejected.mean() > _LARGEST_OUTLIER_SHARE:
        warn(
            f"{arc} fits poorly, with code residuals of {residual:.1f} m and"
            f" {rejected.mean():.0%} outliers: a manoeuvre, or poor GNSS orbits and clocks"
        )
