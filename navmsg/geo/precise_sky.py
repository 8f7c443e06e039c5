"""The sky table in the GCRF by IAU 2006/2000A, for work that no receiver has to repeat."""

import math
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
    NODE_STEP,
    OCEAN,
    SPIN_RATE,
    SUN,
    TO_DATE,
    XP,
    YP,
    Orientation,
    Sky,
    make_sky,
    rotation,
    zonal_tides,
)
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND

_LONGEST_GAP = 2 * DAY  # a table of the sky is made for each side of a longer one


def precise_sky(
    epoch: int, first: float, last: float, orientation: Callable[[Ints], Orientation]
) -> Sky:
    sky = make_sky(epoch, first, last, orientation)
    elapsed = sky.start + NODE_STEP * np.arange(len(sky.table))
    times = epoch + elapsed.astype(np.int64) * SECOND
    sky.table[:, TO_DATE:ANGLE] = erfa.c2i06a(erfa.DJ00, centuries(times) * erfa.DJC).reshape(-1, 9)
    ut1 = times % DAY / SECOND + orientation(times).ut1r + zonal_tides(times)
    angle = erfa.era00(erfa.DJM0 + GPS_EPOCH_MJD + times // DAY, ut1 / 86_400)
    sky.table[:, ANGLE] = np.unwrap((angle - SPIN_RATE * elapsed) % math.tau)
    return sky


def _from_gcrf(frame: str, times: Ints) -> Floats:
    """TEME has the equinox of the mean sidereal time of 1982: Vallado et al. (2006)."""
    days = centuries(times) * erfa.DJC
    if frame in ("EME2000", "J2000"):
        return np.tile(erfa.bp06(erfa.DJ00, 0)[0], (len(times), 1, 1))
    if frame == "J2000_ECLIPTIC":
        return np.tile(erfa.ecm06(erfa.DJ00, 0), (len(times), 1, 1))
    if frame == "MOD":
        return erfa.pmat06(erfa.DJ00, days)
    if frame == "TOD":
        return erfa.pnm06a(erfa.DJ00, days)
    if frame == "CIRS":
        return erfa.c2i06a(erfa.DJ00, days)
    if frame == "TEME":
        lag = erfa.era00(erfa.DJ00, days) - erfa.gmst82(erfa.DJ00, days)
        return rotation(2, lag) @ erfa.c2i06a(erfa.DJ00, days)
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
    for rows in np.split(order, np.flatnonzero(np.diff(track.times[order]) > _LONGEST_GAP) + 1):
        turned = _earth_fixed_arc(track[rows], frame, orientation, frame_epoch)
        positions[rows], velocities[rows] = turned.positions, turned.velocities
    return replace(track, positions=positions, velocities=velocities)


def _earth_fixed_arc(
    track: Track, frame: str, orientation: Callable[[Ints], Orientation], frame_epoch: int | None
) -> Track:
    epoch = int(track.times.min())
    elapsed = (track.times - epoch) / SECOND
    sky = precise_sky(epoch, 0, elapsed.max(), orientation)
    nodes = ((sky.start + NODE_STEP * np.arange(len(sky.table))) * SECOND).astype(np.int64)
    frame_times = epoch + nodes if frame_epoch is None else np.array([frame_epoch])
    to_date = sky.table[:, TO_DATE:ANGLE].reshape(-1, 3, 3) @ _from_gcrf(frame, frame_times).mT
    sky.table[:, TO_DATE:ANGLE] = to_date.reshape(-1, 9)
    rows = interpolate(nodes, sky.table[:, :SUN], track.times - epoch, 4)[0]
    angle = rows[:, ANGLE] + SPIN_RATE * elapsed
    waves = np.array([np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)])
    lead, xp, yp = np.einsum("nqk,kn->qn", rows[:, OCEAN:].reshape(-1, 3, 4), waves)
    wobble = erfa.pom00(rows[:, XP] + xp, rows[:, YP] + yp, 0)
    positions, velocities = track.positions, track.velocities
    if frame != "TIRS":
        spun = rotation(2, angle + lead) @ rows[:, TO_DATE:ANGLE].reshape(-1, 3, 3)
        positions = erfa.rxp(spun, positions)
        velocities = erfa.rxp(spun, velocities) - spin_velocity(positions, SPIN_RATE)
    return replace(
        track, positions=erfa.rxp(wobble, positions), velocities=erfa.rxp(wobble, velocities)
    )
