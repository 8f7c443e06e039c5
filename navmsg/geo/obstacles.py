"""Where a track is not one smooth arc: gaps and manoeuvres."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.interpolation import (
    POINTS,
    arcs,
    extrapolation_misses,
    gap_after,
    leave_one_out,
    sample_rates,
)
from navmsg.geo.orbits import Track, rows_after_manoeuvres, unbroken_runs
from navmsg.geo.time import SECOND

GAP, MANOEUVRE = "gap", "manoeuvre or jump"

# A kink makes a sample miss the polynomial through its neighbours by about 0.28 · Δv · step, and
# a jump by half its size. Gravity alone stays within 10 times the median miss of a near-circular
# orbit; at the perigee of an eccentric one it is rougher, but so are the minutes around it.
_KINK_FLOOR = 0.03  # m
_ROUGH_BELOW = 400e3  # m: lower down, the floor rises with the roughness of the field
_COARSE_ABOVE = 2000e3  # m: higher up it rises too, past the daily jumps of GNSS products
_KINK_OVER_TRACK = 20
_KINK_OVER_SURROUNDINGS = 10
_SURROUNDINGS = 15  # samples on each side, of which a kink disturbs 5
_KINK_STEP = 30 * SECOND  # denser samples hide small and slow burns in their rounding
_KINK_CORE = 0.5  # of the peak: the samples between which the event lies
_WILD_RATIO = 20  # leaving a wild sample out makes the misses around it this many times smaller

# The outermost samples barely move the polynomials above, so they are held against extrapolation.
_END_SAMPLES = 4
_END_SURROUNDINGS = 60  # samples that tell how well extrapolation does
_END_POINTS = (4, 6, 8, 10)  # few suit dense samples, whose rounding more would magnify
_END_LEAST_MISSES = 5
_END_FLOOR_RATIO = 3  # to the floor of a kink
_END_OVER_LAST = 5  # to the largest of the misses just before

_VELOCITY_FLOOR = 0.1  # m/s
_RATE_DOUBT = 20  # misses of the positions per step
_END_RATE_DOUBT = 2000  # a wild last position moves its rate by 740 of the misses that it causes


class Obstacle(NamedTuple):
    """Something between two times, neither of them included, that no set may span."""

    after: int
    before: int
    cause: str


def _kink_floor(arc: Track) -> Floats:
    altitude = np.maximum(np.linalg.norm(arc.positions, axis=1) - EARTH_RADIUS, 1.0)
    scale = np.maximum((_ROUGH_BELOW / altitude) ** 4, altitude / _COARSE_ABOVE)
    return _KINK_FLOOR * np.maximum(scale, 1)


def _suspects(arc: Track, miss: Floats) -> list[int]:
    limit = np.maximum(_kink_floor(arc), _KINK_OVER_TRACK * np.median(miss))
    return [
        k
        for k in np.flatnonzero(miss > limit).tolist()
        if miss[k]
        > _KINK_OVER_SURROUNDINGS * np.median(miss[max(k - _SURROUNDINGS, 0) : k + _SURROUNDINGS])
    ]


def _kinks(arc: Track) -> list[Obstacle]:
    if len(arc) <= POINTS:
        return []
    miss = leave_one_out(arc.times, arc.positions)
    suspects = np.array(_suspects(arc, miss), dtype=np.int64)
    found = []
    for run in np.split(suspects, np.flatnonzero(np.diff(suspects) > POINTS // 2) + 1):
        if len(run):
            core = run[miss[run] >= _KINK_CORE * miss[run].max()]
            first, last = max(core[0] - 1, 0), min(core[-1] + 1, len(arc) - 1)
            found.append(Obstacle(int(arc.times[first]), int(arc.times[last]), MANOEUVRE))
    return found


def _stray_at_end(arc: Track) -> int:
    """How many of the last rows follow a departure from the course of those before them."""
    tail = arc[-_END_SURROUNDINGS:]
    tried = [
        extrapolation_misses(tail.times, tail.positions, points)
        for points in _END_POINTS
        if len(tail) >= points + _END_SAMPLES + _END_LEAST_MISSES
    ]
    if not tried:
        return 0
    miss = min(tried, key=lambda misses: float(np.median(misses[:-_END_SAMPLES])))
    usual = np.median(miss[:-_END_SAMPLES])
    limit = max(_END_FLOOR_RATIO * _kink_floor(tail).max(), _KINK_OVER_TRACK * usual)
    for stray in range(_END_SAMPLES, 0, -1):
        if miss[-stray] > max(limit, _END_OVER_LAST * miss[:-stray][-_SURROUNDINGS:].max()):
            return stray
    return 0


def _stray_ends(arc: Track) -> list[Obstacle]:
    """Wild samples, jumps and burns among the first and the last samples of an arc."""
    times, found = arc.times, []
    if stray := _stray_at_end(arc[::-1]):
        found.append(Obstacle(int(times[0]), int(times[stray]), MANOEUVRE))
    if stray := _stray_at_end(arc):
        found.append(Obstacle(int(times[-1 - stray]), int(times[-1]), MANOEUVRE))
    return found


def find_obstacles(track: Track, tolerated_gap: int) -> list[Obstacle]:
    """Gaps, the manoeuvres that the source flags, and those that the positions show."""
    times = track.times
    gaps = gap_after(times, tolerated_gap)
    found = [Obstacle(int(times[k]), int(times[k + 1]), GAP) for k in gaps]
    for flagged in rows_after_manoeuvres(track):
        found.append(Obstacle(int(times[flagged - 1]), int(times[flagged]), MANOEUVRE))
    for arc in (track[rows] for rows in arcs(times, gaps)):
        sharp = _kinks(arc)
        found += sharp + [
            end
            for end in _stray_ends(arc)
            if not any(o.after <= end.after and end.before <= o.before for o in sharp)
        ]
        stride = _KINK_STEP // int(np.median(np.diff(arc.times))) if len(arc) > POINTS else 0
        if stride > 1:
            found += [
                coarse
                for coarse in _kinks(arc[::stride])
                if not any(coarse.after <= o.after and o.before <= coarse.before for o in sharp)
            ]
    return sorted(found)


def _worst_miss(arc: Track) -> float:
    return float(leave_one_out(arc.times, arc.positions).max())


def wild_samples(track: Track) -> Ints:
    """The times of single positions that are far off a track that is smooth without them."""
    found = []
    for arc in (track[rows] for rows in arcs(track.times, gap_after(track.times))):
        for after, before, _ in _kinks(arc):
            first, last = np.searchsorted(arc.times, [after, before])
            around = arc[max(first - POINTS, 0) : last + POINTS + 1]
            if last - first > POINTS or len(around) <= POINTS + 1:
                continue
            candidates = arc.times[first : last + 1]
            without = [_worst_miss(around[around.times != time]) for time in candidates]
            if _WILD_RATIO * min(without) < _worst_miss(around):
                found.append(candidates[np.argmin(without)])
        for outwards in (arc, arc[::-1]):
            if stray := _stray_at_end(outwards):
                suspect = outwards.times[-stray]
                if not _stray_at_end(outwards[outwards.times != suspect]):
                    found.append(suspect)
    return np.unique(np.array(found, dtype=np.int64))


def wild_velocities(track: Track) -> Mask:
    """Which velocities differ from the rate of the positions by more than that can be in doubt."""
    wild = np.zeros(len(track), dtype=bool)
    for rows in unbroken_runs(track):
        arc = track[rows]
        if len(arc) <= POINTS:
            continue
        miss = np.linalg.norm(arc.velocities - sample_rates(arc.times, arc.positions), axis=1)
        if np.any(miss > _VELOCITY_FLOOR):
            usual = _KINK_OVER_TRACK * np.nanmedian(miss)
            wild[rows] = miss > np.maximum(_rate_doubt(arc), max(_VELOCITY_FLOOR, usual))
    return wild


def _rate_doubt(arc: Track) -> Floats:
    """A bound in m/s on what rough positions, or a manoeuvre, do to their rate at each sample."""
    half, windows = POINTS // 2, np.lib.stride_tricks.sliding_window_view
    misses = np.pad(leave_one_out(arc.times, arc.positions), half, mode="edge")
    steps = np.pad(np.diff(arc.times) / SECOND, half, mode="edge")
    ratios = np.pad(np.full(len(arc) - POINTS, _RATE_DOUBT), half, constant_values=_END_RATE_DOUBT)
    return ratios * windows(misses, POINTS + 1).max(axis=1) / windows(steps, POINTS).min(axis=1)


def smooth_arcs(track: Track, obstacles: list[Obstacle]) -> list[Track]:
    """The pieces of a track that lie between obstacles, which must be sorted."""
    pieces, start = [], 0
    for obstacle in obstacles:
        pieces.append(track[start : np.searchsorted(track.times, obstacle.after, side="right")])
        start = max(start, int(np.searchsorted(track.times, obstacle.before)))
    return [piece for piece in (*pieces, track[start:]) if len(piece)]


def with_found_manoeuvres(track: Track) -> Track:
    """Flagged also where only the positions show one, so that `at` keeps off it."""
    found = [
        track.times[(track.times > after) & (track.times <= before)]
        for after, before, cause in find_obstacles(track, 0)
        if cause == MANOEUVRE
    ]
    return replace(track, manoeuvres=np.unique(np.concatenate([track.manoeuvres, *found])))
