"""Joining the files, or the segments, that hold one satellite's orbit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import count, warn
from navmsg.geo.constants import EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.interpolation import arcs, gap_after
from navmsg.geo.names import listed
from navmsg.geo.orbits import Orbits, Track, in_time_order
from navmsg.geo.time import SECOND, format_time

SAME_POSITION = 0.002  # m: the rounding of two files
SAME_VELOCITY = 1e-4  # m/s
_SAME_CLOCK = 2e-12  # s
_SHARED_EPOCH_NOTICE = 1.0  # m: daily products differ by less at the midnight that they share
# A seam is where one solution ends and another takes over.
_SEAM_TOLERANCE = 0.05  # m: a larger step there is marked, so that nothing spans it
_SEAM_GROWS_ABOVE = 2000e3  # m of altitude: in proportion, past the daily steps of GNSS products
_OTHER_SATELLITE = 100e3  # m
_LONG_GAP = 7200 * SECOND  # the pieces on either side have a span each
_NEAREST_SAMPLE = 0.1  # steps: a nearer sample of another solution would derail interpolation
_PROBES = 20  # epochs at which two overlapping solutions are compared


@dataclass(frozen=True, eq=False)
class Piece:
    """One satellite's samples from one file or segment, in time order."""

    name: str
    track: Track
    label: str  # the file, and the place in it
    object_id: str = ""  # where the format gives one besides the name


class Identity(NamedTuple):
    name: str
    object_id: str


class _Seam(NamedTuple):
    edge: Track  # the winner's first or last sample
    before: int  # the times of the samples on either side
    after: int


class JoinedOrbits(Orbits):
    """Orbits that remember each satellite's name and identifier as the file gave them."""

    def __init__(
        self, tracks: Mapping[str, Track], source: str, identities: dict[str, Identity]
    ) -> None:
        super().__init__(tracks, source)
        self.identities = identities


@dataclass
class _Overlap:
    """What one file or segment lost to another, over all satellites."""

    names: list[str] = field(default_factory=list)
    times: list[Ints] = field(default_factory=list)
    distances: list[float] = field(default_factory=list)  # m

    def add(self, name: str, lost: Track, winner: Track) -> None:
        self.names.append(name)
        self.times.append(lost.times)
        self.distances += _distances(lost, winner)

    def describe(self, winner: str, loser: str) -> str:
        times = np.concatenate(self.times)
        text = (
            f"{winner} overlaps {loser} and wins as the later one: {count(len(times), 'sample')}"
            f" of {listed(sorted(set(self.names)))} from {format_time(times.min())} to"
            f" {format_time(times.max())} left out"
        )
        if self.distances:
            text += f"; the two are up to {max(self.distances):.3g} m apart"
        if max(self.distances, default=0) > _OTHER_SATELLITE:
            text += ", so they may be different satellites under one name"
        return text


def _median_step(track: Track) -> float:
    return float(np.median(np.diff(track.times))) if len(track) > 1 else np.inf


def _state_at(track: Track, time: int) -> Track:
    """One row, or none. A sample is taken as it is, which is faster."""
    row = int(np.searchsorted(track.times, time))
    if row < len(track) and track.times[row] == time:
        return track[row : row + 1]
    return track.at([time])


def _distances(track: Track, other: Track) -> list[float]:
    """In metres, at some of the first track's times that the other serves."""
    if len(track) == 1:
        found = _state_at(other, int(track.times[0]))
    else:
        found = other.at(track.times[:: len(track) // _PROBES + 1])
    own = track.positions[np.searchsorted(track.times, found.times)]
    return np.linalg.norm(found.positions - own, axis=1).tolist()


def _deserves_warning(lost: Track, winner: Track) -> bool:
    """Not if the winner has the same samples, or one shared epoch that nearly agrees."""
    rows = np.searchsorted(winner.times, lost.times).clip(max=len(winner) - 1)
    counterpart = winner[rows]
    if not np.array_equal(counterpart.times, lost.times):
        return True
    distance = np.linalg.norm(counterpart.positions - lost.positions, axis=1).max()
    if len(lost) == 1:
        return bool(distance > _SHARED_EPOCH_NOTICE)
    same_clocks = np.isnan(lost.clocks) | (np.abs(counterpart.clocks - lost.clocks) < _SAME_CLOCK)
    return bool(distance > SAME_POSITION or not same_clocks.all())


def _continues(earlier: Track, later: Track) -> bool:
    """Whether two segments share a state."""
    state = _state_at(earlier, int(later.times[0]))
    return bool(
        len(state)
        and np.linalg.norm(state.positions[0] - later.positions[0]) <= SAME_POSITION
        and np.linalg.norm(state.velocities[0] - later.velocities[0]) <= SAME_VELOCITY
    )


def _seam_steps(loser: Track, edge: Track, interval: float) -> tuple[bool, bool]:
    """Whether orbit and clock step between a solution and the edge sample of the winner.

    `interval` is the time across the seam, in steps: a short one magnifies a difference.
    """
    state = _state_at(loser, int(edge.times[0]))
    if not len(state):  # too few samples to tell
        return True, False
    altitude = float(np.linalg.norm(edge.positions[0])) - EARTH_RADIUS
    limit = _SEAM_TOLERANCE * max(1.0, altitude / _SEAM_GROWS_ABOVE)
    orbit_step = np.linalg.norm(state.positions[0] - edge.positions[0])
    clock_step = abs(state.clocks[0] - edge.clocks[0]) * SPEED_OF_LIGHT
    return bool(orbit_step > limit * min(interval, 1.0)), bool(clock_step > limit)


def _events_outside(events: Ints, first: int, last: int) -> list[int]:
    return events[(events <= first) | (events > last)].tolist()


def _cut_out(loser: Track, winner: Track) -> tuple[Track, Track]:
    """The samples that stay, with their seams marked, and those within the winner's span."""
    first, last = int(winner.times[0]), int(winner.times[-1])
    step = min(_median_step(loser), _median_step(winner))
    margin = int(_NEAREST_SAMPLE * step) if np.isfinite(step) else 0
    begin = int(np.searchsorted(loser.times, first - margin))
    end = int(np.searchsorted(loser.times, last + margin, side="right"))
    lost = loser[begin:end]
    if not len(lost):
        return loser, lost
    manoeuvres = _events_outside(loser.manoeuvres, first, last)
    clock_jumps = _events_outside(loser.clock_jumps, first, last)
    seams = []
    if begin > 0:
        seams.append(_Seam(edge=winner[:1], before=int(loser.times[begin - 1]), after=first))
    if end < len(loser):
        seams.append(_Seam(edge=winner[-1:], before=last, after=int(loser.times[end])))
    for edge, before, after in seams:
        orbit_steps, clock_steps = _seam_steps(loser, edge, (after - before) / step)
        if orbit_steps:
            manoeuvres.append(after)
        # Daily files that share midnight differ by a change of datum, which is no clock event.
        if clock_steps and len(lost) > 1:
            clock_jumps.append(after)
    kept_rows = np.delete(np.arange(len(loser)), slice(begin, end))
    kept = replace(
        loser[kept_rows],
        manoeuvres=np.array(manoeuvres, np.int64),
        clock_jumps=np.array(clock_jumps, np.int64),
    )
    return kept, lost


def _may_overlap(earlier: Track, later: Track) -> bool:
    """Whether a track ends near enough to another's start for them to overlap."""
    if not len(earlier):
        return False
    last_step = earlier.times[-1] - earlier.times[-2] if len(earlier) > 1 else 0
    return bool(later.times[0] - earlier.times[-1] <= _NEAREST_SAMPLE * last_step)


def _join_satellite(
    name: str, pieces: list[Piece], overlaps: dict[tuple[str, str], _Overlap], segments: bool
) -> Track:
    """`overlaps` gains what each piece lost, under the labels of winner and loser."""
    if len(pieces) == 1:
        return pieces[0].track
    pieces = sorted(pieces, key=lambda piece: (piece.track.times[0], piece.track.times[-1]))
    kept = [piece.track for piece in pieces]
    breaks = []  # times at which a segment does not continue any before it
    overlapping: list[int] = []  # the earlier pieces that may overlap the one at hand
    for index, piece in enumerate(pieces):
        winner = piece.track
        overlapping = [earlier for earlier in overlapping if _may_overlap(kept[earlier], winner)]
        is_later_segment = segments and index > 0
        if is_later_segment and not any(
            _continues(kept[earlier], winner) for earlier in overlapping
        ):
            breaks.append(winner.times[0])
        for earlier in overlapping:
            for rows in arcs(winner.times, gap_after(winner.times, _LONG_GAP)):
                kept[earlier], lost = _cut_out(kept[earlier], winner[rows])
                if len(lost) and _deserves_warning(lost, winner):
                    overlaps[piece.label, pieces[earlier].label].add(name, lost, winner)
        overlapping.append(index)
    track = in_time_order(Track.concatenate(kept))
    return replace(
        track,
        manoeuvres=np.union1d(track.manoeuvres, np.array(breaks, np.int64)),
        clock_jumps=np.unique(track.clock_jumps),
    )


def _by_satellite(pieces: Sequence[Piece], source: str) -> dict[str, list[Piece]]:
    """Objects that share a name are told apart by their identifiers."""
    ids = defaultdict(set)
    for piece in pieces:
        if piece.object_id:
            ids[piece.name].add(piece.object_id)
    shared = {name: sorted(own) for name, own in ids.items() if len(own) > 1}
    for name, own in shared.items():
        warn(
            f"{source}: {len(own)} objects with different OBJECT_ID have the name {name}; they are"
            f" called {listed([f'{name}_{object_id}' for object_id in own])}"
        )
    groups = defaultdict(list)
    for piece in pieces:
        is_renamed = piece.name in shared and piece.object_id
        groups[f"{piece.name}_{piece.object_id}" if is_renamed else piece.name].append(piece)
    return groups


def join_pieces(pieces: Sequence[Piece], source: str, segments: bool = False) -> JoinedOrbits:
    """Where pieces overlap, the one that starts later wins over its whole span.

    Of two that start together, the one that ends later wins, and then the one given later.
    `segments` are parted as by a manoeuvre, unless they share a state.
    """
    groups = _by_satellite([piece for piece in pieces if len(piece.track)], source)
    overlaps: dict[tuple[str, str], _Overlap] = defaultdict(_Overlap)
    tracks = {name: _join_satellite(name, own, overlaps, segments) for name, own in groups.items()}
    for (winner, loser), overlap in overlaps.items():
        warn(overlap.describe(winner, loser))
    identities = {
        name: Identity(own[0].name, max(piece.object_id for piece in own))
        for name, own in groups.items()
    }
    return JoinedOrbits(tracks, source, identities)


def join_orbits(parts: Sequence[Orbits]) -> Orbits:
    """The orbits of several files as one."""
    if len(parts) == 1:
        return parts[0]
    pieces = []
    for part in parts:
        identities = part.identities if isinstance(part, JoinedOrbits) else {}
        for key, track in part.items():
            name, object_id = identities.get(key, Identity(key, ""))
            pieces.append(Piece(name, track, part.source, object_id))
    return join_pieces(pieces, f"{parts[0].source} and {count(len(parts) - 1, 'more file')}")
