"""From parameter sets to positions, as a receiver does it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.layout import EPHEMERIS, ORIENTATION
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, warn
from navmsg.geo.names import select_names
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, as_times, format_time
from navmsg.models import MODELS
from navmsg.models.clock import clock_offsets

_YIELDING = 1 << 60  # ns: further than any valid set


class Held(NamedTuple):
    """A satellite's set, with all the values that its algorithm needs."""

    set: ParameterSet
    values: Mapping[str, float]


def usable_sets(
    sets: Iterable[ParameterSet], satellites: str | Iterable[str] | None = None
) -> dict[str, list[Held]]:
    """The healthy sets by satellite and time, each joined to the Earth orientation it needs."""
    groups, orientations = defaultdict(list), {}
    for one in sets:
        if one.kind == EPHEMERIS:
            groups[one.satellite].append(one)
        elif one.kind == ORIENTATION:
            orientations[one.spec, one.reference_time, one.issue] = one.values
    usable = {}
    for name in select_names(sorted(groups), satellites):
        held, orphans = [], []
        for one in sorted(groups[name], key=lambda one: one.reference_time):
            key = (one.spec, one.reference_time, one.issue)
            if one.healthy and not MODELS[one.spec.model].needs_orientation:
                held.append(Held(one, one.values))
            elif one.healthy and key in orientations:
                held.append(Held(one, {**orientations[key], **one.values}))
            elif one.healthy:
                orphans.append(one)
        for one in orphans:
            lack = (
                f"the {one.spec.name} set of {name} for {format_time(one.reference_time)} cannot be"
                f" used without the Earth-orientation message of that epoch and issue {one.issue}"
            )
            if not held:
                raise NavmsgError(lack)
            warn(lack)
        usable[name] = held
    return usable


def choose_sets(held: Sequence[Held], times: Ints) -> Ints:
    """For each of the sorted times, which of one satellite's sets to use; −1 if none is valid.

    That is the one with the nearest reference time; of two, the later. A set that predicts cannot
    be had before its reference time, so there it yields to any other.
    """
    chosen, distance = np.full(len(times), -1), np.full(len(times), np.iinfo(np.int64).max)
    for index, (one, _) in enumerate(held):
        start, stop = one.valid_span
        rows = slice(times.searchsorted(start), times.searchsorted(stop, side="right"))
        age = np.abs(times[rows] - one.reference_time)
        if MODELS[one.spec.model].predicts:
            age[times[rows] < one.reference_time] += stop - start
        age += _YIELDING * one.spec.fallback
        chosen[rows][age <= distance[rows]] = index
        np.minimum(distance[rows], age, out=distance[rows])
    return chosen


def propagate(held: Sequence[Held], chosen: Ints, times: Ints) -> Track:
    """The state that the set `chosen[k]` gives at `times[k]`, in that order, valid or not.

    Parameters that describe no orbit give NaN.
    """
    groups: dict[Spec, list[int]] = defaultdict(list)
    for index in np.flatnonzero(np.bincount(chosen)).tolist():
        groups[held[index].set.spec].append(index)
    if len(groups) == 1:
        return _propagate_one_spec(held, next(iter(groups.values())), chosen, times)
    positions, velocities = np.empty((2, len(times), 3))
    clocks = np.empty(len(times))
    for members in groups.values():
        rows = np.isin(chosen, members)
        part = _propagate_one_spec(held, members, chosen[rows], times[rows])
        positions[rows], velocities[rows], clocks[rows] = (
            part.positions,
            part.velocities,
            part.clocks,
        )
    return Track(times, positions, velocities, clocks)


def _propagate_one_spec(
    held: Sequence[Held], members: list[int], chosen: Ints, times: Ints
) -> Track:
    spec, sources = held[members[0]].set.spec, [held[k].values for k in members]
    local = np.searchsorted(members, np.arange(members[-1] + 1))[chosen]
    shared = set(sources[0]).intersection(*sources)
    values = {name: np.array([source[name] for source in sources]) for name in shared}
    values.setdefault("validity", np.full(len(members), spec.validity_s))
    references = np.array([held[k].set.reference_time for k in members])
    elapsed = (times - references[local]) / SECOND
    with np.errstate(all="ignore"):
        states = MODELS[spec.model](spec.carriers, spec.constants).states(values, local, elapsed)
    return Track(times, *states, clock_offsets(values, local, elapsed))


def evaluate(
    sets: Iterable[ParameterSet], times: Any, *, satellites: str | Iterable[str] | None = None
) -> Orbits:
    """Position, velocity and clock of every satellite at the times that a healthy set covers.

    `times` are GPS nanoseconds, ISO 8601 text or datetime64. The periodic relativistic term is not
    in the clocks: each track gives it as `relativity`.
    """
    ordered, tracks = as_times(times).ravel(), {}
    if np.any(ordered[1:] <= ordered[:-1]):
        ordered = np.unique(ordered)
    for name, held in usable_sets(sets, satellites).items():
        chosen = choose_sets(held, ordered)
        rows = slice(None) if np.all(chosen >= 0) else chosen >= 0
        track = propagate(held, chosen[rows], ordered[rows])
        if not np.isfinite(track.positions.sum() + track.velocities.sum()):
            track = track[np.isfinite(track.positions + track.velocities).all(axis=1)]
        tracks[name] = track
    return Orbits(tracks, "evaluated sets")
