"""Sets evaluated on a regular grid of epochs, with a count of the positions that are missing."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.layout import EPHEMERIS, OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, count, naming
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import format_time
from navmsg.receiver.evaluation import evaluate_counting
from navmsg.receiver.health import objection

MAX_POSITIONS = 20_000_000


class Tabulation(NamedTuple):
    """Each position asked for, of each satellite at each epoch, is in one of the three counts."""

    orbits: Orbits
    positions: int
    uncovered: int  # outside the valid span of every set
    withheld: int  # within that of a set which may not be used


def distinct_sets(sets: Iterable[ParameterSet]) -> list[ParameterSet]:
    """Each set once, in the place of its last copy, and no frames that only pass through."""
    distinct: dict[ParameterSet, None] = {}
    for parameter_set in sets:
        if parameter_set.kind != OTHER:
            distinct.pop(parameter_set, None)
            distinct[parameter_set] = None
    return list(distinct)


def _ephemerides(sets: list[ParameterSet]) -> list[ParameterSet]:
    return [parameter_set for parameter_set in sets if parameter_set.kind == EPHEMERIS]


def _instead_of_healthy_sets(sets: list[ParameterSet]) -> str:
    if causes := Counter(map(objection, _ephemerides(sets))):
        return ", ".join(f"{count(number, 'set')} {cause}" for cause, number in causes.items())
    titles = sorted({KINDS[each.kind].title if each.kind in KINDS else each.kind for each in sets})
    return f"only {' and '.join(titles) or 'frames of other types'}"


def _healthy_span(sets: list[ParameterSet]) -> tuple[int, int]:
    """The first and the last time at which any healthy set is valid."""
    spans = [ephemeris.valid_span for ephemeris in _ephemerides(sets) if not objection(ephemeris)]
    if not spans:
        raise NavmsgError(f"it holds no healthy set: {_instead_of_healthy_sets(sets)}")
    return min(first for first, _ in spans), max(last for _, last in spans)


def _steps_within(start: int, step: int, first: int, last: int) -> range:
    """The k ≥ 0 for which start + k·step lies from `first` to `last`."""
    first_step = (first - start + step - 1) // step  # rounded up
    last_step = (last - start) // step
    return range(max(first_step, 0), last_step + 1)


def tabulate(
    sets: list[ParameterSet],
    source: str,
    start: int | None,
    stop: int | None,
    step: int,
    accuracy: bool | None = None,
) -> Tabulation:
    """Every satellite's state at start, start + step and so on, up to and including stop.

    Args:
        sets: As `distinct_sets` gives them.
        source: Names them in errors.
        start, stop: In GPS ns; None for where the healthy sets begin, and end.
        step: In ns.
        accuracy: As for `navmsg.evaluate`.
    """
    with naming(source):
        first_valid, last_valid = _healthy_span(sets)
    start = first_valid if start is None else start
    stop = last_valid if stop is None else stop
    satellites = len({ephemeris.satellite for ephemeris in _ephemerides(sets)})

    # Epochs beyond the sets are only counted, so that a wide request costs no memory.
    steps = _steps_within(start, step, first_valid, min(stop, last_valid))
    if len(steps) * satellites > MAX_POSITIONS:
        raise NavmsgError(
            f"{len(steps) * satellites} positions are more than the limit of {MAX_POSITIONS}"
            + advice("--step", "take a longer --step or a shorter span", "take a longer step")
        )
    with naming(source):
        orbits, withheld = evaluate_counting(
            sets, start + step * np.arange(steps.start, steps.stop), accuracy=accuracy
        )
    if not orbits and withheld:
        raise NavmsgError(f"{source}: no set may be used at the epochs asked for")
    if not orbits:
        raise NavmsgError(
            f"{source}: no set covers the epochs asked for; the sets span"
            f" {format_time(first_valid)} to {format_time(last_valid)}"
        )
    positions = sum(len(track) for track in orbits.values())
    epochs = (stop - start) // step + 1
    return Tabulation(orbits, positions, epochs * satellites - positions - withheld, withheld)
