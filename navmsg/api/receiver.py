"""From parameter sets to positions, as a receiver does it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec import Spec
from navmsg.geo.orbits import Orbits, Track, select_names
from navmsg.geo.time import SECOND, as_times
from navmsg.models import MODELS
from navmsg.models.clock import clock_offsets


def by_satellite(sets: Iterable[ParameterSet]) -> dict[str, list[ParameterSet]]:
    groups = defaultdict(list)
    for one in sets:
        groups[one.satellite].append(one)
    return dict(sorted(groups.items()))


def choose_sets(sets: Sequence[ParameterSet], times: Ints) -> Ints:
    """For each of the sorted times, which of one satellite's sets to use; −1 if none.

    That is the healthy, valid set with the nearest reference time; of two, the later.
    """
    chosen, distance = np.full(len(times), -1), np.full(len(times), np.iinfo(np.int64).max)
    for index, one in sorted(enumerate(sets), key=lambda item: item[1].reference_time):
        if one.healthy:
            start, stop = one.valid_span
            rows = slice(times.searchsorted(start), times.searchsorted(stop, side="right"))
            age = np.abs(times[rows] - one.reference_time)
            chosen[rows][age <= distance[rows]] = index
            np.minimum(distance[rows], age, out=distance[rows])
    return chosen


def propagate(
    sets: Sequence[ParameterSet],
    chosen: Ints,
    times: Ints,
    floats: Sequence[Mapping[str, float]] | None = None,
) -> Track:
    """The state that the set `chosen[k]` gives at `times[k]`, in that order, valid or not.

    `floats` replaces the parameters of each set. Parameters that describe no orbit give NaN.
    """
    positions, velocities = np.empty((2, len(times), 3))
    clocks = np.empty(len(times))
    groups: dict[Spec, list[int]] = defaultdict(list)
    for index in np.unique(chosen).tolist():
        groups[sets[index].spec].append(index)
    for spec, members in groups.items():
        rows = np.isin(chosen, members)
        local = np.searchsorted(members, chosen[rows])
        sources = [floats[k] if floats else sets[k].values for k in members]
        values = {name: np.array([source[name] for source in sources]) for name in spec.carriers}
        references = np.array([sets[k].reference_time for k in members])
        elapsed = (times[rows] - references[local]) / SECOND
        model = MODELS[spec.model](spec.carriers, spec.constants)
        with np.errstate(all="ignore"):
            positions[rows], velocities[rows] = model.states(values, local, elapsed)
        clocks[rows] = clock_offsets(values, local, elapsed)
    return Track(times, positions, velocities, clocks)


def evaluate(
    sets: Iterable[ParameterSet], times: Any, *, satellites: str | Iterable[str] | None = None
) -> Orbits:
    """Position, velocity and clock of every satellite at the times that a healthy set covers.

    `times` are GPS nanoseconds, ISO 8601 text or datetime64. The periodic relativistic term is not
    in the clocks: each track gives it as `relativity`.
    """
    ordered, groups = np.unique(as_times(times)), by_satellite(sets)
    tracks = {}
    for name in select_names(groups, satellites):
        chosen = choose_sets(groups[name], ordered)
        track = propagate(groups[name], chosen[chosen >= 0], ordered[chosen >= 0])
        tracks[name] = track[np.isfinite(track.positions + track.velocities).all(axis=1)]
    return Orbits(tracks, "evaluated sets")
