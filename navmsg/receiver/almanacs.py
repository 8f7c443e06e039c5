"""The almanac that a user holds for each satellite, and the orbits that those give."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from navmsg.arrays import Ints
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, warn
from navmsg.geo.names import listed, select_names
from navmsg.geo.orbits import Orbits, Track, in_time_order
from navmsg.geo.time import DAY, format_time
from navmsg.meanings.almanac import STATES, almanac_track, reach
from navmsg.meanings.terms import meaning_of
from navmsg.receiver.tabulation import MAX_POSITIONS


def almanacs_among(sets: Iterable[ParameterSet]) -> list[ParameterSet]:
    """Each once. It is an error if there is none."""
    almanacs = dict.fromkeys(each for each in sets if meaning_of(each) in STATES)
    if not almanacs:
        raise NavmsgError("there is no almanac among the sets")
    return list(almanacs)


def _bits(almanac: ParameterSet) -> int:
    return sum(field.bits for field in almanac.layout.carriers.values())


def _track(almanacs: list[ParameterSet], times: Ints) -> tuple[Track, bool]:
    """By the nearest almanac of each time; and whether that was ever unhealthy or no orbit."""
    # Of those with one reference time, the first is used: the finest, and then the last to come.
    almanacs = sorted(almanacs, key=_bits)[::-1]
    ages = np.array([np.abs(times - almanac.reference_time) for almanac in almanacs], float)
    ages[ages > np.array([[reach(almanac)] for almanac in almanacs])] = np.inf
    nearest, is_covered = ages.argmin(axis=0), np.isfinite(ages.min(axis=0))
    parts = []
    for index, almanac in enumerate(almanacs):
        track = almanac_track(almanac, times[is_covered & (nearest == index)])
        parts.append(track[np.isfinite(track.positions).all(axis=1) & almanac.healthy])
    usable = in_time_order(Track.concatenate(parts))
    return usable, len(usable) < int(is_covered.sum())


def almanac_orbits(
    sets: Iterable[ParameterSet], times: Ints, satellites: str | Iterable[str] | None = None
) -> Orbits:
    by_subject = defaultdict(list)
    for almanac in almanacs_among(sets):
        by_subject[almanac.subject].append(almanac)
    tracks, withheld = {}, []
    for name in select_names(sorted(by_subject), satellites):
        track, lacks_some = _track(by_subject[name], np.unique(times))
        if len(track):
            tracks[name] = track
        if lacks_some:
            withheld.append(name)
    if withheld:
        warn(f"no position of {listed(withheld)} where the almanac is unhealthy or holds no orbit")
    return Orbits(tracks, "almanacs")


def tabulate_almanacs(
    sets: Iterable[ParameterSet],
    start: int | None,
    stop: int | None,
    step: int,
    satellites: Iterable[str] | None,
) -> Orbits:
    """Times are GPS ns. By default for the day about the newest reference time."""
    almanacs = almanacs_among(sets)
    newest = max(almanac.reference_time for almanac in almanacs)
    if start is None:
        start = newest - DAY // 2 if stop is None else stop - DAY
    if stop is None:
        stop = start + DAY
    positions = ((stop - start) // step + 1) * len({almanac.subject for almanac in almanacs})
    if positions > MAX_POSITIONS:
        raise NavmsgError(f"{positions} positions are more than the limit of {MAX_POSITIONS}")
    orbits = almanac_orbits(almanacs, np.arange(start, stop + 1, step), satellites)
    if not orbits:
        raise NavmsgError(
            f"no usable almanac covers the epochs asked for; the newest is of {format_time(newest)}"
        )
    return orbits
