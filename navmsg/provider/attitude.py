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

_LEADS = (10, 20, 30, 40, 50, 60)  # minutes


def read_attitude(path: PathLike) -> Attitude:
    """For an Antenna: quaternions from CSV or CCSDS AEM."""
    from scipy.spatial.transform import Rotation

    times, quaternions = read_quaternions(path)

    def angles(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        seen = track.at(times)
        if len(seen) < 2:
            raise NavmsgError(f"{path}: the attitude covers no sample of the orbit")
        elapsed = (seen.times - seen.times[0]) / SECOND
        sky = precise_sky(int(seen.times[0]), 0, elapsed[-1], read_orientation().at)
        inertial = Rotation.from_quat(
            quaternions[np.isin(times, seen.times)][:, [1, 2, 3, 0]]
        ).as_matrix()
        columns = [
            to_fixed(sky, elapsed, np.pad(inertial[..., k], ((0, 0), (0, 3))))[:, :3]
            for k in range(3)
        ]
        return seen.times, angles_of(np.stack(columns, axis=-1), seen, nominal)

    return angles


def held_attitude_errors(antenna: Antenna, orbits: Orbits) -> dict[int, RangeErrors]:
    """By minutes ahead: what holding the last known angles costs, over all starts."""
    errors: dict[int, list[RangeErrors]] = {lead: [] for lead in _LEADS}
    for track, angles in (oriented(antenna, track) for track in orbits.values()):
        for lead, parts in errors.items():
            before = track.times - lead * 60 * SECOND
            held, later = (
                np.searchsorted(track.times, before, side="right") - 1,
                before >= track.times[0],
            )
            stale, true = (shifted(antenna, track[later], a[later]) for a in (angles[held], angles))
            parts.append(RangeErrors.between(stale, true))
    joined = {lead: RangeErrors.concatenate(parts) for lead, parts in errors.items()}
    return {lead: part for lead, part in joined.items() if len(part)}
