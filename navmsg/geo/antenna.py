"""From the centre of mass to the antenna phase centre: Wang et al. (2024), section 2."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, count, warn
from navmsg.geo.frames import unit
from navmsg.geo.interpolation import gap_after
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import X_AXIS, Y_AXIS, Z_AXIS, rotation
from navmsg.geo.time import SECOND

BRIDGED_GAP = 300 * SECOND  # the three angles change slowly, so a line will do for this long

Attitude = Callable[[Track, Floats], tuple[Ints, Floats]]
"""From a track and its nominal body frame to times and the three angles (n, 3) at them."""


def flight_axes(track: Track) -> Floats:
    """Radial, along and cross as rows, by the Earth-fixed velocity: Eq. 6."""
    along = unit(track.velocities)
    cross = unit(np.cross(track.positions, track.velocities))
    return np.stack([np.cross(along, cross), along, cross], axis=1)


def angles_of(body_to_fixed: Floats, track: Track, nominal: Floats) -> Floats:
    """The three angles (n, 3), in radians, of a body against its nominal frame: Eq. 2, 8 to 10."""
    matrices = nominal @ (flight_axes(track) @ body_to_fixed).mT
    (m11, m12, m13), (_, _, m23), (_, _, m33) = np.moveaxis(matrices, 0, -1)
    about_radial = np.arctan2(m23, m33)
    about_along = np.arctan2(m13, np.hypot(m11, m12))
    about_cross = np.arctan2(m12, m11)
    return np.unwrap(np.column_stack([about_radial, about_along, about_cross]), axis=0)


@dataclass(frozen=True)
class Antenna:
    """An offset in metres in the body frame, whose z points to nadir.

    Its x points along the flight, or with `backwards` against it. With no `attitude` the satellite
    keeps to that frame exactly.

    >>> Antenna((0.0, 0.0, 1.2)).offset  # 1.2 m below the centre of mass
    (0.0, 0.0, 1.2)
    """

    offset: tuple[float, float, float]
    backwards: bool = False
    attitude: Attitude | None = None

    def apply(self, orbits: Orbits) -> Orbits:
        """The orbits of the phase centre, from `orbits` of the centre of mass."""
        tracks = {}
        for name, track in orbits.items():
            with_attitude, angles = oriented(self, track)
            tracks[name] = shifted(self, with_attitude, angles)
        return Orbits(tracks, orbits.source)


def _nominal(antenna: Antenna) -> Floats:
    """From the nominal body frame to radial, along and cross: Eq. 1."""
    sign = -1.0 if antenna.backwards else 1.0
    return np.array([[0, 0, -1], [sign, 0, 0], [0, -sign, 0]])


def _angles(antenna: Antenna, track: Track) -> Floats:
    """At the track's times; NaN where the attitude is not known."""
    if antenna.attitude is None:
        return np.zeros((len(track), 3))
    times, given = antenna.attitude(track, _nominal(antenna))
    origin = times[0]  # nanoseconds since 1980 are too many for a float
    angles = np.column_stack(
        [
            np.interp(track.times - origin, times - origin, angle, left=np.nan, right=np.nan)
            for angle in given.T
        ]
    )
    gaps = gap_after(times)
    long_gaps = gaps[np.diff(times)[gaps] > BRIDGED_GAP]
    for gap in long_gaps:
        angles[(track.times > times[gap]) & (track.times < times[gap + 1])] = np.nan
    if len(gaps):
        warn(
            f"the attitude has {count(len(gaps), 'gap')}; {len(gaps) - len(long_gaps)} of"
            " up to 5min are bridged"
        )
    return angles


def shifted(antenna: Antenna, track: Track, angles: Floats) -> Track:
    """The phase centre: Eq. 12 to 15. By Eq. 2, Eq. 13 needs the three rotations transposed."""
    about_radial, about_along, about_cross = angles.T
    attitude = (
        rotation(X_AXIS, about_radial)
        @ rotation(Y_AXIS, -about_along)
        @ rotation(Z_AXIS, about_cross)
    )
    shift = flight_axes(track).mT @ attitude.mT @ _nominal(antenna) @ np.array(antenna.offset)
    return replace(track, positions=track.positions + shift)


def oriented(antenna: Antenna, track: Track) -> tuple[Track, Floats]:
    """The samples that have a velocity and an attitude, and their angles."""
    sampled = track.at(track.times)
    angles = _angles(antenna, sampled)
    known = ~np.isnan(angles + sampled.velocities).any(axis=1)
    if not known.any():
        raise NavmsgError("the attitude covers no sample of the orbit")
    if not known.all():
        warn(f"{count(int(np.sum(~known)), 'sample')} without attitude left out")
    return sampled[known], angles[known]
