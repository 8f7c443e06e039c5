"""The attitude that an upload assumes: the last that its operator knows."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.arrays import Floats, Ints
from navmsg.errors import FitError, NavmsgError, NavmsgWarning
from navmsg.geo.antenna import Antenna, oriented, shifted
from navmsg.geo.orbits import Track
from navmsg.provider.upload_plan import ARC, STALE


class HeldAttitude(NamedTuple):
    antenna: Antenna
    angles: Floats  # the three, in radians
    wander: float
    """How far the phase centre was from where these angles put it: 3D RMS in m, of late."""

    def apply(self, centre_of_mass: Track) -> Track:
        """The phase centre."""
        return shifted(self.antenna, centre_of_mass, np.tile(self.angles, (len(centre_of_mass), 1)))


def held_attitude(antenna: Antenna, past: Track, known_until: int) -> HeldAttitude:
    """The last known. No angle is interpolated towards a later one. Raises FitError."""
    attitude = antenna.attitude
    if attitude is None:
        return HeldAttitude(antenna, np.zeros(3), 0.0)

    def known_attitude(track: Track, nominal: Floats) -> tuple[Ints, Floats]:
        times, angles = attitude(track, nominal)
        is_known = times <= known_until
        if not is_known.any():
            raise NavmsgError("no attitude is known yet")
        return times[is_known], angles[is_known]

    try:
        # Its gaps were told once, for the whole input.
        with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
            with_attitude, angles = oriented(replace(antenna, attitude=known_attitude), past)
    except NavmsgError as error:
        raise FitError(str(error)) from error
    if known_until - with_attitude.times[-1] > STALE:
        raise FitError("the last attitude is too old")
    held = HeldAttitude(antenna, angles[-1], 0.0)
    is_recent = with_attitude.times >= with_attitude.times[-1] - ARC
    recent = with_attitude[is_recent]
    moves = shifted(antenna, recent, angles[is_recent]).positions - held.apply(recent).positions
    return held._replace(wander=rms(np.linalg.norm(moves, axis=1)))
