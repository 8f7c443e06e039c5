"""The orbit table: Earth-fixed samples of one or many satellites."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from navmsg.arrays import Floats, Ints, joined_columns
from navmsg.errors import NavmsgError, naming, warn
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.interpolation import POINTS, arcs, gap_after, interpolate
from navmsg.geo.names import NUMBERED, select_names
from navmsg.geo.time import SECOND, as_times, format_time

_NUMPY = (np.ndarray, np.generic)


def _no_times() -> Ints:
    return np.empty(0, dtype=np.int64)


def _are_whole_seconds(nanoseconds: Floats) -> bool:
    """Only numbers too large to be seconds or days are taken for nanoseconds."""
    in_range = np.all((nanoseconds > 2**53) & (nanoseconds < 2**63))
    return bool(in_range and np.all(nanoseconds % SECOND == 0))


def _sample_times(times: Any) -> Ints:
    """As `as_times`, and also nanoseconds in floats that hold whole seconds, which are exact."""
    if isinstance(times, np.ndarray | list):
        given = np.asarray(times)
        if given.dtype.kind == "f" and _are_whole_seconds(given):
            times = given.astype(np.int64)
    return as_times(times).ravel()


@dataclass(frozen=True, eq=False)
class Track:
    """One satellite's samples. Times rise strictly, and a missing position has no row."""

    times: Ints  # GPS nanoseconds
    positions: Floats  # (n, 3) m
    velocities: Floats  # (n, 3) m/s, NaN where unknown
    clocks: Floats  # s without the periodic relativistic term, NaN where unknown
    manoeuvres: Ints = field(default_factory=_no_times)
    """Times of the samples that the source flags as following a manoeuvre."""
    clock_jumps: Ints = field(default_factory=_no_times)
    """Times of the samples that the source flags as following a clock event."""

    def __post_init__(self) -> None:
        """Other kinds of times and arrays are converted as by `of`, but not checked or ordered."""
        for name in ("times", "manoeuvres", "clock_jumps"):
            given = getattr(self, name)
            if not (isinstance(given, _NUMPY) and given.dtype == np.int64):
                object.__setattr__(self, name, _sample_times(given))
        for name, row_shape in (("positions", (3,)), ("velocities", (3,)), ("clocks", ())):
            given = getattr(self, name)
            if given is None:
                object.__setattr__(self, name, np.full((len(self), *row_shape), np.nan))
            elif not isinstance(given, _NUMPY):
                object.__setattr__(self, name, np.asarray(given, dtype=float))

    @classmethod
    def of(cls, times: Any, positions: Any, velocities: Any = None, clocks: Any = None) -> "Track":
        """A checked track from arrays, put in time order.

        times: GPS time in any order, as integer nanoseconds, ISO text, datetime or datetime64
        positions: (n, 3) Earth-fixed, in m
        velocities: (n, 3) Earth-fixed, in m/s; may be left out
        clocks: in s, without the periodic relativistic term; may be left out

        >>> len(Track.of(["2025-01-01T00:00:00"], [[7e6, 0, 0]]))
        1
        """
        times = _sample_times(times)
        size = len(times)
        track = cls(
            times,
            np.asarray(positions, dtype=float),
            np.full((size, 3), np.nan) if velocities is None else np.asarray(velocities, float),
            np.full(size, np.nan) if clocks is None else np.asarray(clocks, dtype=float),
        )
        shapes = (track.positions.shape, track.velocities.shape, track.clocks.shape)
        if shapes != ((size, 3), (size, 3), (size,)):
            raise NavmsgError(f"a track of {size} times cannot have arrays of shapes {shapes}")
        if not np.isfinite(track.positions).all():
            raise NavmsgError("a track needs finite positions; leave out the missing ones")
        if not is_rising(times):
            track = track[np.argsort(times)]
            repeated = track.times[1:][np.diff(track.times) == 0]
            if len(repeated):
                raise NavmsgError(
                    f"a track has one sample a time, but {format_time(repeated[0])} is repeated"
                )
        return track

    @classmethod
    def concatenate(cls, parts: Sequence["Track"]) -> "Track":
        """The rows of several tracks as they come; ordering them is left to the caller."""
        return cls(*joined_columns(cls, parts))

    @property
    def accuracies(self) -> Floats | None:
        """In m, what the accuracy index says at each time, if `evaluate` gave it; else None."""
        return None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Any) -> "Track":
        return replace(
            self,
            times=self.times[rows],
            positions=self.positions[rows],
            velocities=self.velocities[rows],
            clocks=self.clocks[rows],
        )

    @property
    def relativity(self) -> Floats:
        """The periodic relativistic term −2 r·v/c² in seconds, which a receiver adds to clocks."""
        return -2 * np.sum(self.positions * self.velocities, axis=1) / SPEED_OF_LIGHT**2

    def at(self, times: Any) -> "Track":
        """The track at those of the times that it can serve, with velocities where they can be had.

        times: GPS time, as for `Track.of`. The rows come in the order asked, repeats included.

        Between samples, positions are interpolated by polynomial and clocks linearly, but never
        across a gap or a flagged manoeuvre, or on an arc too short for the full polynomial. There
        is no clock between the two samples around a flagged clock event.

        >>> track = Track.of(["2025-01-01T00:00:00"], [[7e6, 0, 0]])
        >>> len(track.at(["2025-01-01T00:00:00", "2030-01-01T00:00:00"]))
        1
        """
        asked = _sample_times(times)
        source = in_time_order(self)
        if is_rising(asked):
            found = _sampled(source, asked)
        else:
            distinct, rows = np.unique(asked, return_inverse=True)
            found = _sampled(source, distinct)[rows]
        return found[~np.isnan(found.positions[:, 0])]


@dataclass(frozen=True, eq=False)
class TrackWithAccuracy(Track):
    """States that were evaluated from sets, with the accuracy that those state."""

    accuracy_times: Ints = field(default_factory=_no_times)
    accuracy_metres: Floats = field(default_factory=lambda: np.empty(0))
    """By time and not by row, so that they stay true whichever rows are taken."""

    @classmethod
    def joining(cls, track: Track, metres: Floats) -> "TrackWithAccuracy":
        """From a track in time order, and the accuracy of each of its rows."""
        return cls(**vars(track), accuracy_times=track.times, accuracy_metres=metres)

    @property
    def accuracies(self) -> Floats:
        """In m; NaN where the sets state none, and at times that were not evaluated."""
        rows = self.accuracy_times.searchsorted(self.times).clip(max=len(self.accuracy_times) - 1)
        is_known = self.accuracy_times[rows] == self.times
        return np.where(is_known, self.accuracy_metres[rows], np.nan)


def is_rising(times: Ints) -> bool:
    return bool(np.all(times[1:] > times[:-1]))


def in_time_order(track: Track) -> Track:
    """With the first row of each time only."""
    if is_rising(track.times):
        return track
    _, first_rows = np.unique(track.times, return_index=True)
    return track[first_rows]


def _sampled(track: Track, times: Ints) -> Track:
    """At strictly rising times, with NaN where the track cannot serve."""
    positions, velocities = np.full((2, len(times), 3), np.nan)
    clocks = np.full(len(times), np.nan)
    for arc in unbroken_runs(track):
        part = track[arc]
        if len(part) >= POINTS:
            rows = slice(*np.searchsorted(times, [part.times[0], part.times[-1] + 1]))
            positions[rows], velocities[rows] = interpolate(part.times, part.positions, times[rows])
            origin = part.times[0]
            clocks[rows] = np.interp(times[rows] - origin, part.times - origin, part.clocks)
    if len(track.clock_jumps):
        next_rows = np.searchsorted(track.times, times)
        clocks[np.isin(next_rows, rows_after_clock_jumps(track))] = np.nan
    # A sample itself is returned as it is.
    _, asked, stored = np.intersect1d(times, track.times, assume_unique=True, return_indices=True)
    positions[asked] = track.positions[stored]
    clocks[asked] = track.clocks[stored]
    given = track.velocities[stored]
    velocities[asked] = np.where(np.isnan(given), velocities[asked], given)
    return replace(track, times=times, positions=positions, velocities=velocities, clocks=clocks)


class Orbits(Mapping[str, Track]):
    """Tracks by satellite name. `source` names the files in messages.

    >>> track = Track.of(["2025-01-01T00:00:00"], [[7e6, 0, 0]])
    >>> list(Orbits({"L01": track, "G05": track}).select("L"))
    ['L01']
    """

    def __init__(self, tracks: Mapping[str, Track], source: str = "orbits") -> None:
        self._tracks = {
            name: in_time_order(tracks[name]) for name in sorted(tracks) if len(tracks[name])
        }
        self.source = source

    def __getitem__(self, name: str) -> Track:
        return self._tracks[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tracks)

    def __len__(self) -> int:
        return len(self._tracks)

    def __repr__(self) -> str:
        return f"<Orbits of {len(self)} satellites at {len(self.times)} times from {self.source}>"

    @property
    def times(self) -> Ints:
        """Every time at which some satellite has a sample."""
        empty = np.empty(0, dtype=np.int64)
        return np.unique(np.concatenate([empty, *(track.times for track in self.values())]))

    def select(self, satellites: str | Iterable[str] | None) -> "Orbits":
        """The satellites named by identifier or system letter; all of them for None."""
        with naming(self.source):
            names = select_names(self, satellites)
        return Orbits({name: self[name] for name in names}, self.source)


def _rows_after(track: Track, events: Ints) -> Ints:
    rows = np.unique(np.searchsorted(track.times, events))
    return rows[(rows > 0) & (rows < len(track))]


def rows_after_manoeuvres(track: Track) -> Ints:
    """The rows that a flagged manoeuvre separates from the row before."""
    return _rows_after(track, track.manoeuvres)


def rows_after_clock_jumps(track: Track) -> Ints:
    """The rows that a flagged clock event separates from the row before."""
    return _rows_after(track, track.clock_jumps)


def unbroken_runs(track: Track) -> list[slice]:
    """The runs of rows between gaps and flagged manoeuvres."""
    return arcs(track.times, np.union1d(gap_after(track.times), rows_after_manoeuvres(track) - 1))


def numbered(orbits: Orbits) -> Orbits:
    """With a free L and a number in place of each name that no frame can carry."""
    free = (name for number in count(1) if (name := f"L{number:02d}") not in orbits)
    names = {name: next(free) for name in orbits if not NUMBERED.fullmatch(name)}
    for old, new in names.items():
        warn(
            f"{orbits.source}: frames name a satellite by a letter and a number, so"
            f" {old} is called {new}"
        )
    return Orbits({names.get(name, name): track for name, track in orbits.items()}, orbits.source)
