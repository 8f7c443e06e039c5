"""Measured attitudes, and what it costs to know them only up to now."""

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats, Ints
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.attitude import read_quaternions
from navmsg.geo.antenna import Antenna, Attitude, angles_of, oriented, shifted
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.time import SECOND

_HOLD_MINUTES = (10, 20, 30, 40, 50, 60)


def read_attitude(path: PathLike) -> Attitude:
    """The attitude that a file of quaternions gives."""
    times, quaternions = read_quaternions(path)

    def angles(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        covered = track.at(times)
        if len(covered) < 2:
            raise NavmsgError(f"{path}: the attitude covers no sample of the orbit")
        axes = _body_axes(covered.times, quaternions[np.isin(times, covered.times)])
        return covered.times, angles_of(axes, covered, nominal)

    return angles


def _body_axes(times: Ints, quaternions: Floats) -> Floats:
    """Matrices (n, 3, 3) whose columns are the body's axes in the Earth-fixed frame.

    The quaternions have their scalar first, and turn body axes into inertial ones.
    """
    from scipy.spatial.transform import Rotation  # slow to load

    scalar_last = np.roll(quaternions, -1, axis=1)
    inertial_axes = Rotation.from_quat(scalar_last).as_matrix()
    elapsed = (times - times[0]) / SECOND
    sky = precise_sky(int(times[0]), 0, elapsed[-1], read_orientation().at)
    fixed_axes = np.empty_like(inertial_axes)
    for column in range(3):
        # A direction turns as the position of a state does.
        direction = inertial_axes[:, :, column]
        state = np.hstack([direction, np.zeros_like(direction)])
        fixed_axes[:, :, column], _ = np.hsplit(to_fixed(sky, elapsed, state), 2)
    return np.asarray(fixed_axes)


def held_attitude_errors(antenna: Antenna, orbits: Orbits) -> dict[int, RangeErrors]:
    """What holding the last known attitude costs, by the minutes for which it is held.

    Every sample serves as a start. Compare Wang et al. (2024), Section 3.2.2.
    """
    satellites = [oriented(antenna, track) for track in orbits.values()]
    by_minutes = {}
    for minutes in _HOLD_MINUTES:
        hold = minutes * 60 * SECOND
        errors = RangeErrors.concatenate(
            [_errors_after(hold, antenna, track, angles) for track, angles in satellites]
        )
        if len(errors):
            by_minutes[minutes] = errors
    return by_minutes


def _errors_after(hold: int, antenna: Antenna, track: Track, angles: Floats) -> RangeErrors:
    """The phase centre with the attitude of `hold` ns before, less that with the true one."""
    scored = track.times - hold >= track.times[0]
    samples = track[scored]
    last_known = np.searchsorted(track.times, samples.times - hold, side="right") - 1
    with_held = shifted(antenna, samples, angles[last_known])
    with_true = shifted(antenna, samples, angles[scored])
    return RangeErrors.between(with_held, with_true)
