"""From parameter sets to positions, as a receiver does it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, warn
from navmsg.geo.names import select_names
from navmsg.geo.orbits import Orbits, Track, TrackWithAccuracy
from navmsg.geo.time import as_times
from navmsg.models.registry import MODELS
from navmsg.models.set_states import track_of_sets
from navmsg.receiver import notices
from navmsg.receiver.clock_sets import NO_SET, HeldClocks
from navmsg.receiver.health import Span, Verdict, judge
from navmsg.receiver.shared_sets import SharedSets, is_needed
from navmsg.receiver.stated_accuracy import has_index, stated_accuracies

__all__ = [
    "NO_SET",
    "Held",
    "accuracies_in_use",
    "choose_sets",
    "evaluate_counting",
    "propagate",
    "usable_sets",
]

_FALLBACK_PENALTY = 1 << 60  # ns of age: more than any valid set has
_NO_ORBIT = "whose parameters describe no orbit"


class Held(NamedTuple):
    """A satellite's set as a receiver holds it."""

    set: ParameterSet
    values: Mapping[str, float]
    """All that its algorithm needs, in SI: its own, and those of the constellation's sets."""
    span: Span
    """When it may be used: its valid span, less the satellite's outages."""
    clocks: HeldClocks | None = None
    """The satellite's clock sets, if its spec sends the clock apart from the ephemeris."""


class _Satellite(NamedTuple):
    held: list[Held]
    verdicts: list[Verdict]
    """On all its sets, also those that are not held."""


def usable_sets(
    sets: Iterable[ParameterSet], satellites: str | Iterable[str] | None = None
) -> dict[str, list[Held]]:
    """The sets that a receiver may use, by satellite and time. Warnings count the others."""
    return {name: satellite.held for name, satellite in _satellites(sets, satellites).items()}


def _satellites(
    sets: Iterable[ParameterSet], wanted: str | Iterable[str] | None
) -> dict[str, _Satellite]:
    ephemerides: dict[str, list[ParameterSet]] = defaultdict(list)
    clock_sets: dict[str, list[ParameterSet]] = defaultdict(list)
    shared = SharedSets()
    for parameter_set in sets:
        if parameter_set.kind == EPHEMERIS:
            ephemerides[parameter_set.satellite].append(parameter_set)
        elif parameter_set.is_clock:
            clock_sets[parameter_set.satellite].append(parameter_set)
        elif is_needed(parameter_set):
            shared.add(parameter_set)
    satellites, outages, usable = {}, {}, {}
    all_verdicts = []
    for name in select_names(sorted(ephemerides), wanted):
        verdicts, outages[name] = judge([*ephemerides[name], *clock_sets[name]])
        on_orbits = verdicts[: len(ephemerides[name])]
        clocks = _clocks_by_spec(verdicts)
        usable[name] = _usable(on_orbits, shared)
        held = [
            Held(ephemeris, shared.values_for(ephemeris), span, clocks.get(ephemeris.spec))
            for ephemeris, span, _ in usable[name]
            if span
        ]
        satellites[name] = _Satellite(held, on_orbits)
        all_verdicts += verdicts
    notices.warn_of_unused_sets(all_verdicts)
    notices.warn_of_stand_ins(outages, usable)
    return satellites


def _clocks_by_spec(verdicts: list[Verdict]) -> dict[SpecData, HeldClocks]:
    """For each spec of one satellite that sends the clock apart, also if no clock set has come."""
    specs = {verdict.set.spec for verdict in verdicts if verdict.set.spec.clock_kind}
    return {
        spec: HeldClocks(each for each in verdicts if each.set.is_clock and each.set.spec == spec)
        for spec in specs
    }


def _usable(verdicts: list[Verdict], shared: SharedSets) -> list[Verdict]:
    """Those on sets that may be used at some time, in the order of their reference times.

    A set that lacks a shared set is left out with a warning. It is an error if none remains.
    """
    usable, complaints = [], []
    for verdict in sorted(verdicts, key=lambda verdict: verdict.set.reference_time):
        if verdict.span is None:
            continue
        if complaint := shared.missing_for(verdict.set):
            complaints.append(complaint)
        else:
            usable.append(verdict)
    if complaints and not usable:
        raise NavmsgError(complaints[0])
    for complaint in complaints:
        warn(complaint)
    return usable


def _rows_within(span: Span, times: Ints) -> slice:
    first, last = span
    return slice(times.searchsorted(first), times.searchsorted(last, side="right"))


def choose_sets(held: Sequence[Held], times: Ints) -> Ints:
    """For each of the sorted times, the index of the set to use, or NO_SET, which is −1.

    That is the one with the nearest reference time; of two, the later. A set that predicts cannot
    be had before its reference time, so there it yields to any other. A set of a fallback spec
    yields everywhere.
    """
    chosen = np.full(len(times), NO_SET)
    least_age = np.full(len(times), np.iinfo(np.int64).max)
    for index, (candidate, _, span, _) in enumerate(held):
        rows = _rows_within(span, times)
        age = np.abs(times[rows] - candidate.reference_time)
        if MODELS[candidate.spec.model].predicts:
            valid_from, valid_until = candidate.valid_span
            age[times[rows] < candidate.reference_time] += valid_until - valid_from
        if candidate.spec.fallback:
            age += _FALLBACK_PENALTY
        chosen[rows][age <= least_age[rows]] = index
        np.minimum(least_age[rows], age, out=least_age[rows])
    return chosen


def propagate(held: Sequence[Held], chosen: Ints, times: Ints) -> Track:
    """The state that the set `chosen[k]` gives at `times[k]`, in that order, valid or not.

    Parameters that describe no orbit give NaN. A clock that is sent apart comes from the clock set
    that may be used at each time, and is NaN if there is none.
    """
    in_use = np.flatnonzero(np.bincount(chosen))  # as np.unique, without its sorting
    indices_by_spec: dict[SpecData, list[int]] = defaultdict(list)
    for index in in_use.tolist():
        indices_by_spec[held[index].set.spec].append(index)
    if len(indices_by_spec) == 1:
        return _propagate_one_spec(held, in_use.tolist(), chosen, times)
    positions = np.empty((len(times), 3))
    velocities = np.empty((len(times), 3))
    clocks = np.empty(len(times))
    for indices in indices_by_spec.values():
        rows = np.isin(chosen, indices)
        part = _propagate_one_spec(held, indices, chosen[rows], times[rows])
        positions[rows] = part.positions
        velocities[rows] = part.velocities
        clocks[rows] = part.clocks
    return Track(times, positions, velocities, clocks)


def _propagate_one_spec(
    held: Sequence[Held], indices: list[int], chosen: Ints, times: Ints
) -> Track:
    """The sets at `indices` are all that `chosen` names, and go to their model as one batch."""
    batch = [held[index] for index in indices]
    place_in_batch = np.zeros(len(held), dtype=np.int64)
    place_in_batch[indices] = np.arange(len(batch))
    sets = place_in_batch[chosen]

    ephemerides = [member.set for member in batch]
    track = track_of_sets(ephemerides, [member.values for member in batch], sets, times)
    clocks = batch[0].clocks
    return track if clocks is None else replace(track, clocks=clocks.offsets(times))


def _count_withheld(verdicts: list[Verdict], chosen: Ints, times: Ints) -> dict[str, int]:
    """By cause, the times that a set's valid span covers, and at which none may be used."""
    withheld = Counter[str]()
    uncounted = chosen == NO_SET
    for verdict in verdicts:
        if verdict.cause:
            rows = _rows_within(verdict.set.valid_span, times)
            withheld[verdict.cause] += int(np.count_nonzero(uncounted[rows]))
            uncounted[rows] = False
    return {cause: number for cause, number in withheld.items() if number}


def accuracies_in_use(held: Sequence[Held], chosen: Ints, times: Ints) -> Floats:
    """In m, for sorted times that each have a set."""
    metres = np.full(len(times), np.nan)
    for index, (ephemeris, _, span, clocks) in enumerate(held):
        rows = _rows_within(span, times)
        in_use = chosen[rows] == index
        metres[rows][in_use] = stated_accuracies(ephemeris, clocks, times[rows][in_use])
    return metres


def _gives_accuracy(held: Sequence[Held], is_asked: bool | None) -> bool:
    if is_asked is None:
        return any(each.clocks is not None and has_index(each.set.spec) for each in held)
    return is_asked


def _evaluate_satellite(
    satellite: _Satellite, times: Ints, accuracy: bool | None
) -> tuple[Track, dict[str, int]]:
    """Its track at the sorted times, and by cause the number of positions left out."""
    chosen = choose_sets(satellite.held, times)
    served = chosen != NO_SET
    if served.all():
        track = propagate(satellite.held, chosen, times)
        left_out = {}
    else:
        track = propagate(satellite.held, chosen[served], times[served])
        left_out = _count_withheld(satellite.verdicts, chosen, times)
    if _gives_accuracy(satellite.held, accuracy):
        metres = accuracies_in_use(satellite.held, chosen[served], times[served])
        track = TrackWithAccuracy.joining(track, metres)
    all_finite = np.isfinite(track.positions.sum() + track.velocities.sum())  # the quick test
    if not all_finite:
        finite = np.isfinite(track.positions + track.velocities).all(axis=1)
        left_out[_NO_ORBIT] = int(np.count_nonzero(~finite))
        track = track[finite]
    return track, left_out


def evaluate_counting(
    sets: Iterable[ParameterSet],
    times: Any,
    satellites: str | Iterable[str] | None = None,
    accuracy: bool | None = None,
) -> tuple[Orbits, int]:
    """What `navmsg.evaluate` gives, and the number of positions that its warnings count."""
    epochs = as_times(times).ravel()
    if np.any(epochs[1:] <= epochs[:-1]):
        epochs = np.unique(epochs)
    tracks = {}
    left_out: dict[str, dict[str, int]] = defaultdict(dict)  # by cause and satellite
    without_clock = {}  # by satellite
    total = 0
    for name, satellite in _satellites(sets, satellites).items():
        tracks[name], by_cause = _evaluate_satellite(satellite, epochs, accuracy)
        if any(held.clocks is not None and held.clocks.sets for held in satellite.held):
            without_clock[name] = int(np.count_nonzero(np.isnan(tracks[name].clocks)))
        for cause, number in by_cause.items():
            left_out[cause][name] = number
            total += number
    notices.warn_of_positions_left_out(left_out)
    notices.warn_of_missing_clocks(without_clock)
    return Orbits(tracks, "evaluated sets"), total
