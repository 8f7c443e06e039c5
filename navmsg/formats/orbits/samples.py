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

LEAST_RADIUS = 0.98 * EARTH_RADIUS  # m: below the ground
_LARGEST_RADIUS = 2e9  # m: beyond the Earth's Hill sphere
_CHECKED_VELOCITIES = 50  # of a track
_VELOCITY_TOLERANCE = 0.01  # of the speed
_UNIT_FACTORS = (1, 10, 0.1, 1e3, 1e4)  # none, and the slips among dm/s, m/s and km/s
_SLOWEST = 0.1  # m/s: a geostationary satellite's speed drowns in the rounding of its positions
_LONGEST_ARC = 1.0  # rad between samples, up to which they give the velocity within the tolerance
_CLOCK_STEP = 1e-9  # s: a real clock may reach zero by a step of this size
_CLOCK_STEP_RATIO = 10  # or of this many of its usual steps


def check_radius(radius: float) -> None:
    if not LEAST_RADIUS < radius < _LARGEST_RADIUS:
        raise NavmsgError(
            f"a position {radius / 1e3:.6g} km from the Earth's centre is no orbit; check its unit"
        )


def _without_repeats(track: Track, name: str, source: str) -> Track:
    """In time order, with the first sample of each epoch."""
    if is_rising(track.times):
        return track
    _, first_rows, epoch_of_row = np.unique(track.times, return_index=True, return_inverse=True)
    first = track[first_rows][epoch_of_row]
    distances = np.linalg.norm(track.positions - first.positions, axis=1)
    position_differs = distances > SAME_POSITION
    velocity_differs = np.linalg.norm(track.velocities - first.velocities, axis=1) > SAME_VELOCITY
    clock_differs = np.abs(track.clocks - first.clocks) > 0  # false where either is missing
    differs = position_differs | velocity_differs | clock_differs
    if differs.any():
        warn(
            f"{source}: {name} has {count(int(differs.sum()), 'repeated epoch')} with another"
            f" state, from {format_time(track.times[differs].min())} on and up to"
            f" {distances.max():.3g} m apart; the first of each is kept"
        )
    # Two velocities at one place are an impulse, which the next sample is the first to follow.
    next_rows = epoch_of_row[velocity_differs & ~position_differs] + 1
    impulses = track.times[first_rows][next_rows[next_rows < len(first_rows)]]
    return replace(track[first_rows], manoeuvres=np.union1d(track.manoeuvres, impulses))


def _resolves_velocity(track: Track) -> bool:
    """Whether the samples are dense enough to derive velocities from."""
    least_radius = np.linalg.norm(track.positions, axis=1).min()
    angular_rate = np.sqrt(EARTH_GM / least_radius**3) + EARTH_RATE
    return len(track) > 1 and np.median(np.diff(track.times)) / SECOND * angular_rate < _LONGEST_ARC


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
    positions_only = replace(track, velocities=np.full_like(track.velocities, np.nan))
    rows = given[:: len(given) // _CHECKED_VELOCITIES + 1]
    stated = track.velocities[rows]
    derived = positions_only.at(track.times[rows]).velocities
    speed = np.maximum(np.linalg.norm(derived, axis=1), _SLOWEST)
    usable = ~np.isnan(speed)
    if not usable.any():
        return track
    for factor in _UNIT_FACTORS:
        residuals = np.linalg.norm(factor * stated - derived, axis=1)[usable] / speed[usable]
        if np.median(residuals) < _VELOCITY_TOLERANCE:
            if factor != 1:
                warn(
                    f"{source}: the velocities of {name} are in a wrong unit; scaled by {factor:g}"
                )
            scaled = replace(track, velocities=factor * track.velocities)
            return _without_wild_velocities(scaled, name, source)
    warn(f"{source}: the velocities of {name} disagree with its positions and are ignored")
    return positions_only


def _without_filler_zeros(clocks: Floats) -> Floats:
    """NaN for the zeros that stand for no clock: all but those that the clock passes through."""
    known = np.flatnonzero(~np.isnan(clocks))
    values = clocks[known]
    steps = np.abs(np.diff(values[values != 0]))
    largest_step = _CLOCK_STEP
    if len(steps):
        largest_step = max(_CLOCK_STEP, _CLOCK_STEP_RATIO * np.median(steps))
    zeros = np.flatnonzero(values == 0)
    runs_of_zeros = np.split(zeros, np.flatnonzero(np.diff(zeros) > 1) + 1)
    cleaned = clocks.copy()
    for run in runs_of_zeros:
        neighbours = [values[row] for row in (run[0] - 1, run[-1] + 1) if 0 <= row < len(values)]
        if all(abs(value) > largest_step for value in neighbours):
            cleaned[known[run]] = np.nan
    return cleaned


def checked_orbits(
    pieces: Sequence[Piece], source: str, *, segments: bool = False, true_zeros: bool = False
) -> Orbits:
    """The orbits of one file, from its samples in any order.

    `segments` is as for `join_pieces`. With `true_zeros` a clock of zero is a perfect clock.
    """
    checked = []
    zero_clocks = 0
    without_clock = set()
    for piece in pieces:
        track = _without_repeats(piece.track, piece.name, source)
        track = _with_checked_velocities(track, piece.name, source)
        if not true_zeros and np.any(track.clocks == 0):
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
    tracks = {name: track.at(track.times) for name, track in orbits.items()}
    for name, track in tracks.items():
        if not (name.isascii() and name.isprintable()):
            raise NavmsgError(f"{form} cannot name the satellite {name!r}; write CSV instead")
        if np.isnan(track.velocities).any():
            raise NavmsgError(
                f"{form} needs velocities, and {name} has too few samples to derive them"
            )
    return tracks
