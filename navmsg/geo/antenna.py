"""From the centre of mass to the antenna phase centre: Wang et al. (2024), section 2."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, count, warn
from navmsg.geo.frames import unit
from navmsg.geo.interpolation import gap_after
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.sky import rotation
from navmsg.geo.time import SECOND

BRIDGED_GAP = 300 * SECOND  # the three angles change slowly, so a line will do for this long

Attitude = Callable[[Track, Floats], tuple[Ints, Floats]]
"""From a track and its nominal body frame to times and the three angles (n, 3) at them."""


def flight_axes(track: Track) -> Floats:
    """Radial, along and cross as rows, by the Earth-fixed velocity: Eq. 6."""
    along, cross = unit(track.velocities), unit(np.cross(track.positions, track.velocities))
    return np.stack([np.cross(along, cross), along, cross], axis=1)


def angles_of(body_to_fixed: Floats, track: Track, nominal: Floats) -> Floats:
    """Eq. 2 and 8 to 10."""
    turn = nominal @ (flight_axes(track) @ body_to_fixed).mT
    about_y = np.arctan2(turn[:, 0, 2], np.hypot(turn[:, 0, 0], turn[:, 0, 1]))
    angles = (
        np.arctan2(turn[:, 1, 2], turn[:, 2, 2]),
        about_y,
        np.arctan2(turn[:, 0, 1], turn[:, 0, 0]),
    )
    return np.unwrap(np.column_stack(angles), axis=0)


@dataclass(frozen=True)
class Antenna:
    """An offset in metres in the body frame, whose z points to nadir.

    Its x points along the flight, or with `backwards` against it. With no `attitude` the satellite
    keeps to that frame exactly.
    """

    offset: tuple[float, float, float]
    backwards: bool = False
    attitude: Attitude | None = None

    def apply(self, orbits: Orbits) -> Orbits:
        """The orbits of the phase centre."""
        return Orbits(
            {n: shifted(self, *oriented(self, t)) for n, t in orbits.items()}, orbits.source
        )


def _nominal(antenna: Antenna) -> Floats:
    """Eq. 1."""
    sign = -1.0 if antenna.backwards else 1.0
    return np.array([[0, 0, -1], [sign, 0, 0], [0, -sign, 0]])


def _angles(antenna: Antenna, track: Track) -> Floats:
    """At the track's times; NaN where the attitude is not known."""
    if antenna.attitude is None:
        return np.zeros((len(track), 3))
    times, known = antenna.attitude(track, _nominal(antenna))
    at, origin = track.times, times[0]
    angles = np.column_stack(
        [np.interp(at - origin, times - origin, a, np.nan, np.nan) for a in known.T]
    )
    gaps = gap_after(times)
    long = gaps[np.diff(times)[gaps] > BRIDGED_GAP]
    for gap in long:
        angles[(at > times[gap]) & (at < times[gap + 1])] = np.nan
    if len(gaps):
        warn(
            f"the attitude has {count(len(gaps), 'gap')}; {len(gaps) - len(long)} of"
            " up to 5min are bridged"
        )
    return angles


def shifted(antenna: Antenna, track: Track, angles: Floats) -> Track:
    """Eq. 12 to 15. By Eq. 2, Eq. 13 needs the transpose of the three turns."""
    turn = rotation(0, angles[:, 0]) @ rotation(1, -angles[:, 1]) @ rotation(2, angles[:, 2])
    shift = flight_axes(track).mT @ turn.mT @ _nominal(antenna) @ np.array(antenna.offset)
    return replace(track, positions=track.positions + shift)


def oriented(antenna: Antenna, track: Track) -> tuple[Track, Floats]:
    """The samples that have a velocity and an attitude, and their angles."""
    moving = track.at(track.times)
    angles = _angles(antenna, moving)
    known = ~np.isnan(angles + moving.velocities).any(axis=1)
    if not known.any():
        raise NavmsgError("the attitude covers no sample of the orbit")
    if not known.all():
        warn(f"{count(int(np.sum(~known)), 'sample')} without attitude left out")
    return moving[known], angles[known]
