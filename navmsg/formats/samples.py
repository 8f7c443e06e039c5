"""What orbit readers share: turning loose samples into checked tracks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import format_time

RADIUS_RANGE = (0.98 * EARTH_RADIUS, 2e9)  # m: from the ground to the edge of the Earth's pull
_SAME_ORBIT = 1.0  # m: repeated epochs that differ by more are worth a warning
_RATE_CHECKS = 50
_RATE_TOLERANCE = 0.01


def check_radius(radius: float) -> None:
    if not RADIUS_RANGE[0] < radius < RADIUS_RANGE[1]:
        raise NavmsgError(
            f"a position {radius / 1e3:.6g} km from the Earth's centre is no orbit; check its unit"
        )


def join_tracks(parts: Sequence[Track], name: str, source: str) -> Track:
    """One track in time order. Of a repeated epoch, the part that starts later is kept."""
    if len(parts) == 1 and (parts[0].times[1:] > parts[0].times[:-1]).all():
        return parts[0]
    ordered = sorted((part for part in parts if len(part)), key=lambda part: -part.times[0])
    if not ordered:
        return parts[0]
    joined = Track.concatenate(ordered)
    _, kept, twin = np.unique(joined.times, return_index=True, return_inverse=True)
    apart = np.linalg.norm(joined.positions - joined.positions[kept][twin], axis=1)
    if apart.max() > _SAME_ORBIT:
        warn(
            f"{source}: {name} has {count(int(np.sum(apart > _SAME_ORBIT)), 'repeated epoch')}"
            f" with another position, {apart.max():.3g} m apart at"
            f" {format_time(joined.times[apart.argmax()])}; one of each is kept"
        )
    return joined[kept]


def join_orbits(parts: Sequence[Orbits]) -> Orbits:
    if len(parts) == 1:
        return parts[0]
    source = f"{parts[0].source} and {count(len(parts) - 1, 'more file')}"
    names = {name for part in parts for name in part}
    return Orbits(
        {n: join_tracks([part[n] for part in parts if n in part], n, source) for n in names}, source
    )


def with_checked_velocities(track: Track, name: str, source: str) -> Track:
    """Hold velocities against the positions: mend a power of ten, and drop what else disagrees."""
    given = np.flatnonzero(~np.isnan(track.velocities[:, 0]))
    if len(given) == 0:
        return track
    unknown = replace(track, velocities=np.full_like(track.velocities, np.nan))
    rows = given[:: len(given) // _RATE_CHECKS + 1]
    derived, stated = unknown.at(track.times[rows]).velocities, track.velocities[rows]
    speed = np.linalg.norm(derived, axis=1)
    usable = speed > 0
    if not usable.any():
        return track
    for factor in (1, 10, 0.1, 1e3, 1e4):
        miss = np.linalg.norm(factor * stated - derived, axis=1)[usable] / speed[usable]
        if np.median(miss) < _RATE_TOLERANCE:
            if factor != 1:
                warn(
                    f"{source}: the velocities of {name} are in a wrong unit; scaled by {factor:g}"
                )
            return replace(track, velocities=factor * track.velocities)
    warn(f"{source}: the velocities of {name} disagree with its positions and are ignored")
    return unknown


def with_velocities(orbits: Orbits, form: str) -> dict[str, Track]:
    """The tracks for a form of file that holds whole states and no clocks."""
    if any(np.isfinite(track.clocks).any() for track in orbits.values()):
        warn(f"{form} has no place for the clocks, so they are left out")
    moving = {name: track.at(track.times) for name, track in orbits.items()}
    for name, track in moving.items():
        if not (name.isascii() and name.isprintable()):
            raise NavmsgError(f"{form} cannot name the satellite {name!r}; write CSV instead")
        if np.isnan(track.velocities).any():
            raise NavmsgError(
                f"{form} needs velocities, and {name} has too few samples to derive them"
            )
    return moving
