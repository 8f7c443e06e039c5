"""From parameter sets to positions, as a receiver does it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, count, warn
from navmsg.geo.names import select_names
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, as_times, format_time
from navmsg.models.clock import clock_offsets
from navmsg.models.registry import MODELS
from navmsg.receiver.health import Outage, Span, Verdict, judge, objection

_YIELDING = 1 << 60  # ns: further than any valid set
_NO_ORBIT = "whose parameters describe no orbit"


class _SharedKey(NamedTuple):
    """What pairs a set of the whole constellation with the satellites' sets."""

    spec: SpecData
    kind: str
    reference_time: int
    issue: int


_SharedSets = dict[_SharedKey, ParameterSet]


class _SetAndValues(NamedTuple):
    set: ParameterSet
    values: Mapping[str, float]


class Held(_SetAndValues):
    """A satellite's set, with all the values that its algorithm needs. It unpacks as those two."""

    span: Span
    """When it may be used: its valid span, less the satellite's outages."""

    def __new__(
        cls, one: ParameterSet, values: Mapping[str, float], span: Span | None = None
    ) -> Self:
        held = super().__new__(cls, one, values)
        held.span = span or one.valid_span
        return held


class _Satellite(NamedTuple):
    held: list[Held]
    verdicts: list[Verdict]
    outages: list[Outage]


def _listed(satellites: Iterable[str]) -> str:
    return ", ".join(sorted(set(satellites)))


def _key(one: ParameterSet, kind: str) -> _SharedKey:
    return _SharedKey(one.spec, kind, one.reference_time, one.issue)


def _with_shared_sets(name: str, verdicts: list[Verdict], shared: _SharedSets) -> list[Held]:
    """The sets that may be used at some time, in the order of their reference times."""
    held, lacks = [], []
    for one, span, _ in sorted(verdicts, key=lambda verdict: verdict.set.reference_time):
        if span is None:
            continue
        values = one.values
        for kind in MODELS[one.spec.model].needs:
            if (other := shared.get(_key(one, kind.name))) is None:
                lacks.append(
                    f"the {one.spec.name} set of {name} for {format_time(one.reference_time)}"
                    f" cannot be used without the {kind.title.replace(' ', '-')} message of that"
                    f" epoch and issue {one.issue}"
                )
                break
            values = {**other.values, **values}
        else:
            held.append(Held(one, values, span))
    if lacks and not held:
        raise NavmsgError(lacks[0])
    for lack in lacks:
        warn(lack)
    return held


def _warn_of_unused_sets(satellites: Mapping[str, _Satellite]) -> None:
    flagged: dict[str, list[str]] = defaultdict(list)
    cut: dict[str, list[str]] = defaultdict(list)
    for name, satellite in satellites.items():
        for one, _, cause in satellite.verdicts:
            if cause:
                (flagged if objection(one) else cut)[cause].append(name)
    for cause, names in flagged.items():
        message = f"{count(len(names), 'set')} {cause}, and not used ({_listed(names)})"
        if cut[cause]:
            message += f"; that cuts short the use of {count(len(cut[cause]), 'healthy set')}"
        warn(message)


def _warn_of_stand_ins(satellites: Mapping[str, _Satellite]) -> None:
    stand_ins = defaultdict(list)
    for name, satellite in satellites.items():
        for signal, cause, (start, stop) in satellite.outages:
            others = {
                item.set.spec.name
                for item in satellite.held
                if item.span[0] <= stop and start <= item.span[1]
            }
            for other in sorted(others - {signal}):
                stand_ins[other, signal, cause].append(name)
    for (other, signal, cause), names in stand_ins.items():
        warn(f"{other} stands in for {signal} sets {cause} ({_listed(names)})")


def _satellites(
    sets: Iterable[ParameterSet], chosen: str | Iterable[str] | None
) -> dict[str, _Satellite]:
    groups: dict[str, list[ParameterSet]] = defaultdict(list)
    shared: _SharedSets = {}
    for one in sets:
        if one.kind == EPHEMERIS:
            groups[one.satellite].append(one)
        elif one.kind in KINDS:
            shared[_key(one, one.kind)] = one
    satellites = {}
    for name in select_names(sorted(groups), chosen):
        verdicts, outages = judge(groups[name])
        held = _with_shared_sets(name, verdicts, shared)
        satellites[name] = _Satellite(held, verdicts, outages)
    _warn_of_unused_sets(satellites)
    _warn_of_stand_ins(satellites)
    return satellites


def usable_sets(
    sets: Iterable[ParameterSet], satellites: str | Iterable[str] | None = None
) -> dict[str, list[Held]]:
    """The sets that a receiver may use, by satellite and time. Warnings count the others."""
    return {name: satellite.held for name, satellite in _satellites(sets, satellites).items()}


def _rows_within(span: Span, times: Ints) -> slice:
    return slice(times.searchsorted(span[0]), times.searchsorted(span[1], side="right"))


def choose_sets(held: Sequence[Held], times: Ints) -> Ints:
    """For each of the sorted times, which of one satellite's sets to use; −1 if none is valid.

    That is the one with the nearest reference time; of two, the later. A set that predicts cannot
    be had before its reference time, so there it yields to any other.
    """
    chosen, distance = np.full(len(times), -1), np.full(len(times), np.iinfo(np.int64).max)
    for index, item in enumerate(held):
        one, rows = item.set, _rows_within(item.span, times)
        age = np.abs(times[rows] - one.reference_time)
        if MODELS[one.spec.model].predicts:
            age[times[rows] < one.reference_time] += one.valid_span[1] - one.valid_span[0]
        if one.spec.fallback:
            age += _YIELDING
        chosen[rows][age <= distance[rows]] = index
        np.minimum(distance[rows], age, out=distance[rows])
    return chosen


def propagate(held: Sequence[Held], chosen: Ints, times: Ints) -> Track:
    """The state that the set `chosen[k]` gives at `times[k]`, in that order, valid or not.

    Parameters that describe no orbit give NaN.
    """
    groups: dict[SpecData, list[int]] = defaultdict(list)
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


def _withheld(verdicts: list[Verdict], chosen: Ints, times: Ints) -> Counter[str]:
    """By cause, the times that a set's valid span covers, and at which none may be used."""
    withheld, uncounted = Counter[str](), chosen < 0
    for one, _, cause in verdicts:
        if cause:
            rows = _rows_within(one.valid_span, times)
            withheld[cause] += int(np.count_nonzero(uncounted[rows]))
            uncounted[rows] = False
    return +withheld


def evaluate_counting(
    sets: Iterable[ParameterSet], times: Any, satellites: str | Iterable[str] | None = None
) -> tuple[Orbits, int]:
    """What `evaluate` gives, and the number of positions that its warnings say were left out."""
    ordered, tracks = as_times(times).ravel(), {}
    if np.any(ordered[1:] <= ordered[:-1]):
        ordered = np.unique(ordered)
    left_out: dict[str, dict[str, int]] = defaultdict(dict)  # by cause and satellite
    for name, (held, verdicts, _) in _satellites(sets, satellites).items():
        chosen = choose_sets(held, ordered)
        if np.all(chosen >= 0):
            track = propagate(held, chosen, ordered)
        else:
            track = propagate(held, chosen[chosen >= 0], ordered[chosen >= 0])
            for cause, number in _withheld(verdicts, chosen, ordered).items():
                left_out[cause][name] = number
        if not np.isfinite(track.positions.sum() + track.velocities.sum()):
            finite = np.isfinite(track.positions + track.velocities).all(axis=1)
            left_out[_NO_ORBIT][name] = int(np.count_nonzero(~finite))
            track = track[finite]
        tracks[name] = track
    for cause, numbers in left_out.items():
        positions = count(sum(numbers.values()), "position")
        warn(f"{positions} left out for sets {cause} ({_listed(numbers)})")
    total = sum(sum(numbers.values()) for numbers in left_out.values())
    return Orbits(tracks, "evaluated sets"), total


def evaluate(
    sets: Iterable[ParameterSet], times: Any, *, satellites: str | Iterable[str] | None = None
) -> Orbits:
    """Position, velocity and clock of every satellite, at the times that a usable set covers.

    There is no position while a satellite's latest set is marked unhealthy, has the alert flag
    raised or predicts no accuracy. A NavmsgWarning counts what each cause leaves out.

    Args:
        sets: The sets of any satellites and specs.
        times: GPS nanoseconds, ISO 8601 text or datetime64, in any order.
        satellites: Names or system letters, such as "G05,E"; all by default.

    Returns:
        Earth-fixed tracks in m and m/s, each time once and in rising order. Clocks are in seconds,
        and NaN where the set has none. They lack the periodic relativistic term, which each track
        gives as `relativity`.

    Example:
        orbits = navmsg.evaluate(navmsg.read_sets("brdc.rnx"), ["2024-02-04T12:00"])
    """
    return evaluate_counting(sets, times, satellites)[0]
