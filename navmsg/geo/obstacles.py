"""Where a track is not one smooth arc: gaps and manoeuvres."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.interpolation import (
    POINTS,
    arcs,
    extrapolation_residuals,
    gap_after,
    leave_one_out,
    polynomial_at_zero,
    sample_rates,
)
from navmsg.geo.orbits import Track, rows_after_manoeuvres, unbroken_runs
from navmsg.geo.time import SECOND

GAP, MANOEUVRE = "gap", "manoeuvre or jump"

# A residual here is the distance of a sample from the polynomial through its neighbours. A kink (a
# step Δv in velocity) makes one of about 0.28 · Δv · step, and a jump one of half its size. Gravity
# alone stays within 10 times the median residual of a near-circular orbit; at the perigee of an
# eccentric one it is rougher, but so are the minutes around it.
_KINK_FLOOR = 0.03  # m
_ROUGH_BELOW = 400e3  # m: lower down, the floor rises with the roughness of the field
_COARSE_ABOVE = 2000e3  # m: higher up it rises too, past the daily jumps of GNSS products
_KINK_OVER_TRACK = 20  # times the median residual of the arc
_KINK_OVER_SURROUNDINGS = 10  # times that of the samples around
_SURROUNDINGS = 15  # samples on each side, of which a kink disturbs 5
_KINK_STEP = 30 * SECOND  # denser samples hide small and slow burns in their rounding
_KINK_CORE = 0.5  # of the peak: the samples between which the event lies
_USUAL_WEIGHTS = 4  # the norm of the Lagrange weights: 1.4 for even steps, more by a missing sample
_WILD_RATIO = 20  # without a wild sample, the residuals around it are this many times smaller

# The outermost samples barely move the polynomials above, so they are held against extrapolation.
_END_SAMPLES = 4
_END_SURROUNDINGS = 60  # samples that tell how well extrapolation does
_END_POINTS = (4, 6, 8, 10)  # few suit dense samples, whose rounding more would magnify
_END_FEWEST_RESIDUALS = 5
_END_FLOOR_RATIO = 3  # to the floor of a kink
_END_OVER_LAST = 5  # to the largest of the residuals just before

_VELOCITY_FLOOR = 0.1  # m/s
_RATE_UNCERTAINTY = 20  # residuals of the positions per step
_END_RATE_UNCERTAINTY = 2000  # a wild last position moves its rate by 740 of its residuals


class Obstacle(NamedTuple):
    """Something between two times, neither of them included, that no set may span."""

    after: int  # GPS nanoseconds
    before: int
    cause: str

    def lies_within(self, other: "Obstacle") -> bool:
        return other.after <= self.after and self.before <= other.before


def _between(times: Ints, first_row: int, last_row: int, cause: str = MANOEUVRE) -> Obstacle:
    return Obstacle(int(times[first_row]), int(times[last_row]), cause)


def _kink_floor(arc: Track) -> Floats:
    """For each sample, the smallest residual in metres that can count as a kink."""
    altitude = np.maximum(np.linalg.norm(arc.positions, axis=1) - EARTH_RADIUS, 1.0)
    scale = np.maximum((_ROUGH_BELOW / altitude) ** 4, altitude / _COARSE_ABOVE)
    return _KINK_FLOOR * np.maximum(scale, 1)


def _suspects(arc: Track, residuals: Floats) -> Ints:
    """The rows whose residual stands out from both the arc and its surroundings."""
    limit = np.maximum(_kink_floor(arc), _KINK_OVER_TRACK * np.median(residuals))
    rows = []
    for row in np.flatnonzero(residuals > limit).tolist():
        surroundings = residuals[max(row - _SURROUNDINGS, 0) : row + _SURROUNDINGS]
        least = max(limit[row], _KINK_OVER_SURROUNDINGS * np.median(surroundings))
        if residuals[row] > least * _magnification(arc.times, row):
            rows.append(row)
    return np.array(rows, dtype=np.int64)


def _magnification(times: Ints, row: int) -> float:
    """Of the noise in a row's residual where the sampling changes, and 1 where it does not."""
    half = POINTS // 2
    centre = min(max(row, half), len(times) - half - 1)
    nodes = (np.delete(times[centre - half : centre + half + 1], half) - times[centre]) / SECOND
    weights, _ = polynomial_at_zero(nodes[:, None], np.eye(POINTS)[:, None])
    return max(float(np.linalg.norm(weights)) / _USUAL_WEIGHTS, 1.0)


def _kinks(arc: Track) -> list[Obstacle]:
    """An obstacle around the peak of each cluster of suspect rows."""
    if len(arc) <= POINTS:
        return []
    residuals = leave_one_out(arc.times, arc.positions)
    suspects = _suspects(arc, residuals)
    cluster_starts = np.flatnonzero(np.diff(suspects) > POINTS // 2) + 1
    found = []
    for cluster in np.split(suspects, cluster_starts):
        if len(cluster):
            core = cluster[residuals[cluster] >= _KINK_CORE * residuals[cluster].max()]
            found.append(_between(arc.times, max(core[0] - 1, 0), min(core[-1] + 1, len(arc) - 1)))
    return found


def _outlying_at_end(arc: Track) -> int:
    """How many of the last rows follow a departure from the course of those before them."""
    tail = arc[-_END_SURROUNDINGS:]
    tried = [
        extrapolation_residuals(tail.times, tail.positions, points)
        for points in _END_POINTS
        if len(tail) >= points + _END_SAMPLES + _END_FEWEST_RESIDUALS
    ]
    if not tried:
        return 0
    residual = min(tried, key=lambda residuals: float(np.median(residuals[:-_END_SAMPLES])))
    usual = np.median(residual[:-_END_SAMPLES])
    limit = max(_END_FLOOR_RATIO * _kink_floor(tail).max(), _KINK_OVER_TRACK * usual)
    for outlying in range(_END_SAMPLES, 0, -1):
        preceding = residual[:-outlying][-_SURROUNDINGS:]
        if residual[-outlying] > max(limit, _END_OVER_LAST * preceding.max()):
            return outlying
    return 0


def _end_obstacles(arc: Track) -> list[Obstacle]:
    """Wild samples, jumps and burns among the first and the last samples of an arc."""
    found = []
    if outlying := _outlying_at_end(arc[::-1]):
        found.append(_between(arc.times, 0, outlying))
    if outlying := _outlying_at_end(arc):
        found.append(_between(arc.times, -1 - outlying, -1))
    return found


def find_obstacles(track: Track, tolerated_gap: int) -> list[Obstacle]:
    """Gaps, the manoeuvres that the source flags, and those that the positions show."""
    times = track.times
    gaps = gap_after(times, tolerated_gap)
    found = [_between(times, row, row + 1, GAP) for row in gaps]
    found += [_between(times, row - 1, row) for row in rows_after_manoeuvres(track)]
    for rows in arcs(times, gaps):
        found += _unflagged_manoeuvres(track[rows])
    return sorted(found)


def thinned(arc: Track, spacing: int) -> Track:
    """About one sample in `spacing` ns, from the first on. A sparser stretch keeps all of its own.

    The times may also fall.
    """
    usual_step = int(np.median(np.abs(np.diff(arc.times))))
    stride = spacing // usual_step
    if stride <= 1:
        return arc
    steps_from_first = np.rint(np.abs(arc.times - arc.times[0]) / usual_step)
    _, rows = np.unique(steps_from_first // stride, return_index=True)
    return arc[rows]


def _unflagged_manoeuvres(arc: Track) -> list[Obstacle]:
    """Kinks, and what only the ends or a coarser sampling show."""
    kinks = _kinks(arc)
    found = list(kinks)
    for at_end in _end_obstacles(arc):
        if not any(at_end.lies_within(kink) for kink in kinks):
            found.append(at_end)
    if len(arc) > POINTS and len(sparser := thinned(arc, _KINK_STEP)) < len(arc):
        for coarse in _kinks(sparser):
            if not any(kink.lies_within(coarse) for kink in kinks):
                found.append(coarse)
    return found


def _largest_residual(arc: Track) -> float:
    return float(leave_one_out(arc.times, arc.positions).max())


def wild_samples(track: Track) -> Ints:
    """The times of single positions that are far off a track that is smooth without them."""
    found = []
    for rows in arcs(track.times, gap_after(track.times)):
        found += _wild_inside(track[rows]) + _wild_at_ends(track[rows])
    return np.unique(np.array(found, dtype=np.int64))


def _wild_inside(arc: Track) -> list[int]:
    """Of each kink, the time of the one sample without which it vanishes, if there is one."""
    found = []
    for kink in _kinks(arc):
        first, last = np.searchsorted(arc.times, [kink.after, kink.before])
        around = arc[max(first - POINTS, 0) : last + POINTS + 1]
        if last - first > POINTS or len(around) <= POINTS + 1:
            continue
        candidates = arc.times[first : last + 1]
        without = [_largest_residual(around[around.times != time]) for time in candidates]
        if _WILD_RATIO * min(without) < _largest_residual(around):
            found.append(int(candidates[np.argmin(without)]))
    return found


def _wild_at_ends(arc: Track) -> list[int]:
    found = []
    for outwards in (arc, arc[::-1]):
        if outlying := _outlying_at_end(outwards):
            suspect = int(outwards.times[-outlying])
            if not _outlying_at_end(outwards[outwards.times != suspect]):
                found.append(suspect)
    return found


def wild_velocities(track: Track) -> Mask:
    """Which velocities differ from the rate of the positions by more than its uncertainty."""
    wild = np.zeros(len(track), dtype=bool)
    for rows in unbroken_runs(track):
        arc = track[rows]
        if len(arc) <= POINTS:
            continue
        residual = np.linalg.norm(arc.velocities - sample_rates(arc.times, arc.positions), axis=1)
        if np.any(residual > _VELOCITY_FLOOR):
            usual = _KINK_OVER_TRACK * np.nanmedian(residual)
            wild[rows] = residual > np.maximum(_rate_uncertainty(arc), max(_VELOCITY_FLOOR, usual))
    return wild


def _rate_uncertainty(arc: Track) -> Floats:
    """A bound in m/s on what rough positions, or a manoeuvre, do to their rate at each sample."""
    half = POINTS // 2
    residuals = np.pad(leave_one_out(arc.times, arc.positions), half, mode="edge")
    steps = np.pad(np.diff(arc.times) / SECOND, half, mode="edge")
    ratios = np.pad(
        np.full(len(arc) - POINTS, _RATE_UNCERTAINTY), half, constant_values=_END_RATE_UNCERTAINTY
    )
    largest_residual = sliding_window_view(residuals, POINTS + 1).max(axis=1)
    shortest_step = sliding_window_view(steps, POINTS).min(axis=1)
    return ratios * largest_residual / shortest_step


def smooth_arcs(track: Track, obstacles: list[Obstacle]) -> list[Track]:
    """The pieces of a track that lie between obstacles, which must be sorted."""
    pieces = []
    start = 0
    for obstacle in obstacles:
        pieces.append(track[start : np.searchsorted(track.times, obstacle.after, side="right")])
        start = max(start, int(np.searchsorted(track.times, obstacle.before)))
    return [piece for piece in (*pieces, track[start:]) if len(piece)]


def with_found_manoeuvres(track: Track) -> Track:
    """Flagged also where only the positions show one, so that `at` keeps off it."""
    found = [
        track.times[(track.times > after) & (track.times <= before)]
        for after, before, cause in find_obstacles(track, tolerated_gap=0)
        if cause == MANOEUVRE
    ]
    return replace(track, manoeuvres=np.unique(np.concatenate([track.manoeuvres, *found])))
