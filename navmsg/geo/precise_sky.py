"""The sky table in the GCRF by IAU 2006/2000A, for work that no receiver has to repeat."""

from collections.abc import Callable
from dataclasses import replace

import erfa
import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.frames import spin_velocity
from navmsg.geo.interpolation import interpolate
from navmsg.geo.orbits import Track
from navmsg.geo.series import centuries
from navmsg.geo.sky import (
    ANGLE,
    OCEAN,
    SPIN_RATE,
    SUN,
    TO_DATE,
    XP,
    YP,
    Z_AXIS,
    Orientation,
    Sky,
    make_sky,
    rotation,
    without_steady_spin,
    zonal_tides,
)
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND

_LONGEST_GAP = 2 * DAY  # a table of the sky is made for each side of a longer one
_CUBIC = 4  # nodes under the polynomial that interpolates the table


def precise_sky(
    epoch: int, first: float, last: float, orientation: Callable[[Ints], Orientation]
) -> Sky:
    """As `make_sky`, but the frame of date is the CIRS, and θ the Earth rotation angle."""
    sky = make_sky(epoch, first, last, orientation)
    times = sky.times
    gcrf_to_cirs = erfa.c2i06a(erfa.DJ00, centuries(times) * erfa.DJC)
    sky.table[:, TO_DATE:ANGLE] = gcrf_to_cirs.reshape(-1, 9)
    ut1_of_day = times % DAY / SECOND + orientation(times).ut1r + zonal_tides(times)
    theta = erfa.era00(erfa.DJM0 + GPS_EPOCH_MJD + times // DAY, ut1_of_day / 86_400)
    sky.table[:, ANGLE] = without_steady_spin(theta, sky.elapsed)
    return sky


def _from_gcrf(frame: str, times: Ints) -> Floats:
    """Matrices (n, 3, 3) from the GCRF to a frame, at GPS times."""
    days = centuries(times) * erfa.DJC
    if frame in ("EME2000", "J2000"):
        frame_bias, _, _ = erfa.bp06(erfa.DJ00, 0)
        return np.tile(frame_bias, (len(times), 1, 1))
    if frame == "J2000_ECLIPTIC":
        return np.tile(erfa.ecm06(erfa.DJ00, 0), (len(times), 1, 1))
    if frame == "MOD":
        return erfa.pmat06(erfa.DJ00, days)
    if frame == "TOD":
        return erfa.pnm06a(erfa.DJ00, days)
    if frame == "CIRS":
        return erfa.c2i06a(erfa.DJ00, days)
    if frame == "TEME":
        # Its equinox is that of the mean sidereal time of 1982: Vallado et al. (2006).
        equinox = erfa.era00(erfa.DJ00, days) - erfa.gmst82(erfa.DJ00, days)
        return rotation(Z_AXIS, equinox) @ erfa.c2i06a(erfa.DJ00, days)
    return np.tile(np.eye(3), (len(times), 1, 1))


def earth_fixed(
    track: Track,
    frame: str,
    orientation: Callable[[Ints], Orientation],
    frame_epoch: int | None = None,
) -> Track:
    """From the GCRF, EME2000, J2000_ECLIPTIC, a frame of date, or the TIRS.

    The TIRS turns with the Earth, and lacks only polar motion. A `frame_epoch` in GPS nanoseconds
    freezes a frame of date.
    """
    order = np.argsort(track.times, kind="stable")
    positions, velocities = np.empty((2, len(track), 3))
    arc_starts = np.flatnonzero(np.diff(track.times[order]) > _LONGEST_GAP) + 1
    for rows in np.split(order, arc_starts):
        arc = _earth_fixed_arc(track[rows], frame, orientation, frame_epoch)
        positions[rows], velocities[rows] = arc.positions, arc.velocities
    return replace(track, positions=positions, velocities=velocities)


def _earth_fixed_arc(
    track: Track, frame: str, orientation: Callable[[Ints], Orientation], frame_epoch: int | None
) -> Track:
    epoch = int(track.times.min())
    elapsed = (track.times - epoch) / SECOND
    sky = precise_sky(epoch, 0, elapsed.max(), orientation)
    frame_times = sky.times if frame_epoch is None else np.array([frame_epoch])
    frame_to_cirs = _to_date(sky.table) @ _from_gcrf(frame, frame_times).mT
    sky.table[:, TO_DATE:ANGLE] = frame_to_cirs.reshape(-1, 9)
    rows, _ = interpolate(sky.times, sky.table[:, :SUN], track.times, _CUBIC)
    theta, xp, yp = _rotation_angles(rows, elapsed)

    positions, velocities = track.positions, track.velocities
    if frame != "TIRS":
        to_tirs = rotation(Z_AXIS, theta) @ _to_date(rows)
        positions = erfa.rxp(to_tirs, positions)
        velocities = erfa.rxp(to_tirs, velocities) - spin_velocity(positions, SPIN_RATE)
    polar_motion = erfa.pom00(xp, yp, 0)
    return replace(
        track,
        positions=erfa.rxp(polar_motion, positions),
        velocities=erfa.rxp(polar_motion, velocities),
    )


def _to_date(rows: Floats) -> Floats:
    return rows[:, TO_DATE:ANGLE].reshape(-1, 3, 3)


def _rotation_angles(rows: Floats, elapsed: Floats) -> tuple[Floats, Floats, Floats]:
    """θ, xp and yp with their ocean tides, from rows of the table at those seconds."""
    theta = rows[:, ANGLE] + SPIN_RATE * elapsed
    harmonics = np.array([np.sin(theta), np.cos(theta), np.sin(2 * theta), np.cos(2 * theta)])
    amplitudes = rows[:, OCEAN:SUN].reshape(len(rows), -1, len(harmonics))
    tidal_angle, tidal_xp, tidal_yp = np.einsum("nqk,kn->qn", amplitudes, harmonics)
    return theta + tidal_angle, rows[:, XP] + tidal_xp, rows[:, YP] + tidal_yp
