"""The orbit table: Earth-fixed samples of one or many satellites."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import count
from typing import Any

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError, naming, warn
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.interpolation import POINTS, arcs, gap_after, interpolate
from navmsg.geo.names import NUMBERED, select_names


@dataclass(frozen=True, eq=False)
class Track:
    """One satellite's samples. Times rise strictly, and a missing position has no row."""

    times: Ints  # GPS nanoseconds
    positions: Floats  # (n, 3) m
    velocities: Floats  # (n, 3) m/s, NaN where unknown
    clocks: Floats  # s without the periodic relativistic term, NaN where unknown
    manoeuvres: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """Times of the samples that the source flags as following a manoeuvre."""

    @classmethod
    def of(cls, times: Any, positions: Any, velocities: Any = None, clocks: Any = None) -> "Track":
        """A checked track from arrays, of which velocities and clocks may be left out."""
        size = len(times)
        track = cls(
            np.asarray(times, dtype=np.int64),
            np.asarray(positions, dtype=float),
            np.full((size, 3), np.nan) if velocities is None else np.asarray(velocities, float),
            np.full(size, np.nan) if clocks is None else np.asarray(clocks, dtype=float),
        )
        shapes = (track.positions.shape, track.velocities.shape, track.clocks.shape)
        if shapes != ((size, 3), (size, 3), (size,)):
            raise NavmsgError(f"a track of {size} times cannot have arrays of shapes {shapes}")
        if np.any(np.diff(track.times) <= 0) or not np.isfinite(track.positions).all():
            raise NavmsgError("a track needs strictly rising times and finite positions")
        return track

    @classmethod
    def concatenate(cls, parts: Sequence["Track"]) -> "Track":
        """The rows of several tracks as they come; ordering them is left to the caller."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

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

    def at(self, times: Ints) -> "Track":
        """The track at those of the times that it can serve, with velocities where they can be had.

        Between samples, positions are interpolated by polynomial and clocks linearly, but never
        across a gap or a flagged manoeuvre, or on an arc too short for the full polynomial.
        """
        positions, velocities = np.full((2, len(times), 3), np.nan)
        clocks = np.full(len(times), np.nan)
        for arc in unbroken_runs(self):
            part = self[arc]
            if len(part) >= POINTS:
                rows = slice(*np.searchsorted(times, [part.times[0], part.times[-1] + 1]))
                positions[rows], velocities[rows] = interpolate(
                    part.times, part.positions, times[rows]
                )
                origin = part.times[0]
                clocks[rows] = np.interp(times[rows] - origin, part.times - origin, part.clocks)
        _, asked, own = np.intersect1d(times, self.times, assume_unique=True, return_indices=True)
        positions[asked], clocks[asked] = self.positions[own], self.clocks[own]
        given = self.velocities[own]
        velocities[asked] = np.where(np.isnan(given), velocities[asked], given)
        served = ~np.isnan(positions[:, 0])
        return Track(times, positions, velocities, clocks, self.manoeuvres)[served]


class Orbits(Mapping[str, Track]):
    """Tracks by satellite name. `source` names the files in messages."""

    def __init__(self, tracks: Mapping[str, Track], source: str = "orbits") -> None:
        self._tracks = {name: tracks[name] for name in sorted(tracks) if len(tracks[name])}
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
            return Orbits({n: self[n] for n in select_names(self, satellites)}, self.source)


def rows_after_manoeuvres(track: Track) -> Ints:
    rows = np.searchsorted(track.times, track.manoeuvres)
    return rows[(rows > 0) & (rows < len(track))]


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
