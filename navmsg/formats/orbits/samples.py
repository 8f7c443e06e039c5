"""What orbit readers share: turning loose samples into checked tracks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.orbits.joining import SAME_POSITION, SAME_VELOCITY, Piece, join_pieces
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.inertial_check import describe_inertial, inertial_satellites
from navmsg.geo.names import listed
from navmsg.geo.obstacles import wild_velocities
from navmsg.geo.orbits import Orbits, Track, is_rising
from navmsg.geo.time import SECOND, format_time

RADIUS_RANGE = (0.98 * EARTH_RADIUS, 2e9)  # m: from the ground to the edge of the Earth's pull
_RATE_CHECKS = 50
_RATE_TOLERANCE = 0.01
_SLOWEST = 0.1  # m/s: a geostationary satellite's speed drowns in the rounding of its positions
_LONGEST_ARC = 1.0  # rad between samples, up to which they give the velocity within the tolerance
_CLOCK_LEAP = 1e-9  # s: a real clock may reach zero by a step of this size
_CLOCK_LEAP_RATIO = 10  # or of this many of its usual steps


def check_radius(radius: float) -> None:
    if not RADIUS_RANGE[0] < radius < RADIUS_RANGE[1]:
        raise NavmsgError(
            f"a position {radius / 1e3:.6g} km from the Earth's centre is no orbit; check its unit"
        )


def _without_repeats(track: Track, name: str, source: str) -> Track:
    """In time order, with the first sample of each epoch."""
    if is_rising(track.times):
        return track
    _, kept, twin = np.unique(track.times, return_index=True, return_inverse=True)
    first = track[kept][twin]
    apart = np.linalg.norm(track.positions - first.positions, axis=1)
    moved = apart > SAME_POSITION
    kicked = np.linalg.norm(track.velocities - first.velocities, axis=1) > SAME_VELOCITY
    differs = moved | kicked | (np.abs(track.clocks - first.clocks) > 0)
    if differs.any():
        warn(
            f"{source}: {name} has {count(int(differs.sum()), 'repeated epoch')} with another"
            f" state, from {format_time(track.times[differs].min())} on and up to"
            f" {apart.max():.3g} m apart; the first of each is kept"
        )
    # Two velocities at one place are an impulse, which the next sample is the first to follow.
    next_rows = twin[kicked & ~moved] + 1
    impulses = track.times[kept][next_rows[next_rows < len(kept)]]
    return replace(track[kept], manoeuvres=np.union1d(track.manoeuvres, impulses))


def _resolves_velocity(track: Track) -> bool:
    """Whether the samples are dense enough to derive velocities from."""
    lowest = np.linalg.norm(track.positions, axis=1).min()
    turn_rate = np.sqrt(EARTH_GM / lowest**3) + EARTH_RATE
    return len(track) > 1 and np.median(np.diff(track.times)) / SECOND * turn_rate < _LONGEST_ARC


def _without_wild_velocities(track: Track, name: str, source: str) -> Track:
    wild = wild_velocities(track)
    if not wild.any():
        return track
    warn(
        f"{source}: the velocity of {name} disagrees with its positions in"
        f" {count(int(wild.sum()), 'sample')}, first at {format_time(track.times[wild][0])},"
        " and is ignored there"
    )
    return replace(track, velocities=np.where(wild[:, None], np.nan, track.velocities))


def _with_checked_velocities(track: Track, name: str, source: str) -> Track:
    """Hold velocities against the positions: mend a power of ten, and drop what else disagrees."""
    given = np.flatnonzero(~np.isnan(track.velocities[:, 0]))
    if len(given) == 0 or not _resolves_velocity(track):
        return track
    unknown = replace(track, velocities=np.full_like(track.velocities, np.nan))
    rows = given[:: len(given) // _RATE_CHECKS + 1]
    derived, stated = unknown.at(track.times[rows]).velocities, track.velocities[rows]
    speed = np.maximum(np.linalg.norm(derived, axis=1), _SLOWEST)
    usable = ~np.isnan(speed)
    if not usable.any():
        return track
    for factor in (1, 10, 0.1, 1e3, 1e4):
        miss = np.linalg.norm(factor * stated - derived, axis=1)[usable] / speed[usable]
        if np.median(miss) < _RATE_TOLERANCE:
            if factor != 1:
                warn(
                    f"{source}: the velocities of {name} are in a wrong unit; scaled by {factor:g}"
                )
            scaled = replace(track, velocities=factor * track.velocities)
            return _without_wild_velocities(scaled, name, source)
    warn(f"{source}: the velocities of {name} disagree with its positions and are ignored")
    return unknown


def _without_filler_zeros(clocks: Floats) -> Floats:
    """NaN for the zeros that stand for no clock: all but those that the clock passes through."""
    known = np.flatnonzero(~np.isnan(clocks))
    values, cleaned = clocks[known], clocks.copy()
    steps = np.abs(np.diff(values[values != 0]))
    leap = max(_CLOCK_LEAP, _CLOCK_LEAP_RATIO * np.median(steps)) if len(steps) else _CLOCK_LEAP
    zeros = np.flatnonzero(values == 0)
    for run in np.split(zeros, np.flatnonzero(np.diff(zeros) > 1) + 1):
        neighbours = [values[k] for k in (run[0] - 1, run[-1] + 1) if 0 <= k < len(values)]
        if all(abs(value) > leap for value in neighbours):
            cleaned[known[run]] = np.nan
    return cleaned


def checked_orbits(
    pieces: Sequence[Piece], source: str, *, segments: bool = False, true_zeros: bool = False
) -> Orbits:
    """The orbits of one file, from its samples in any order.

    `segments` is as for `join_pieces`. With `true_zeros` a clock of zero is a perfect clock.
    """
    checked, zero_clocks, without_clock = [], 0, set()
    for piece in pieces:
        track = _without_repeats(piece.track, piece.name, source)
        track = _with_checked_velocities(track, piece.name, source)
        if not (true_zeros or track.clocks.all()):
            clocks = _without_filler_zeros(track.clocks)
            if removed := int(np.sum(np.isnan(clocks) & ~np.isnan(track.clocks))):
                zero_clocks += removed
                without_clock.add(piece.name)
            track = replace(track, clocks=clocks)
        checked.append(piece if track is piece.track else replace(piece, track=track))
    if zero_clocks:
        warn(
            f"{source}: the clock of {listed(sorted(without_clock))} is exactly zero in"
            f" {count(zero_clocks, 'sample')}, which is read as no clock"
        )
    orbits = join_pieces(checked, source, segments)
    if names := inertial_satellites(orbits):
        warn(f"{source}: {describe_inertial(names)}")
    return orbits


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
