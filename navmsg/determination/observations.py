"""Code and carrier measurements of one receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT

FREQUENCIES = {  # Hz by system and RINEX band; the first two that a satellite has are used
    "G": {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6},
    "J": {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6},
    "E": {"1": 1575.42e6, "5": 1176.45e6, "7": 1207.14e6},
    "C": {"2": 1561.098e6, "1": 1575.42e6, "6": 1268.52e6, "7": 1207.14e6, "5": 1176.45e6},
}
_COLUMNS = ("times", "satellites", "code", "carrier", "strength", "lost_lock")


def wavelength(system: str, band: str) -> float:
    return SPEED_OF_LIGHT / FREQUENCIES[system][band]


def ionosphere_free(system: str, bands: list[str]) -> dict[str, float]:
    """The factor of each of one or two bands in their combination."""
    squares = [FREQUENCIES[system][band] ** 2 * (-1) ** k for k, band in enumerate(bands)]
    return {band: square / sum(squares) for band, square in zip(bands, squares, strict=True)}


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each epoch and satellite, in the order of time."""

    times: Ints  # by the receiver's clock
    satellites: NDArray[np.str_]
    code: Floats  # m
    carrier: Floats  # m, NaN where there is none
    strength: Floats  # C/N0 in dB-Hz, or a RINEX 2 receiver's own unit
    lost_lock: NDArray[np.bool_]  # since the satellite's previous row
    bands: Mapping[str, Mapping[str, float]]
    """By satellite, or for a whole system: the bands that are combined, with their factors."""
    source: str
    code_types: NDArray[np.str_] | None = None
    """Such as "C1C+C2W". None if all satellites of a system have the same."""

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Any) -> "Observations":
        columns = {name: getattr(self, name)[rows] for name in _COLUMNS}
        code_types = None if self.code_types is None else self.code_types[rows]
        return replace(self, code_types=code_types, **columns)

    def bands_of(self, satellite: str) -> Mapping[str, float]:
        return self.bands.get(satellite) or self.bands.get(satellite[:1], {})

    @property
    def systems(self) -> NDArray[np.str_]:
        return self.satellites.astype("U1")

    def code_biases(self) -> Ints:
        """For each row, the number of its code's bias; 0 for the commonest code of its system.

        The receiver's clock takes up the bias of that one. Any other code differs from it by
        delays in both receiver and transmitter, and so has a bias for each satellite.
        """
        numbers = np.zeros(len(self), np.int64)
        if self.code_types is None:
            return numbers
        other = np.zeros(len(self), dtype=bool)
        for system in np.unique(self.systems):
            rows = self.systems == system
            types, uses = np.unique(self.code_types[rows], return_counts=True)
            other |= rows & (self.code_types != types[uses.argmax()])
        labels = np.char.add(self.satellites[other], self.code_types[other])
        numbers[other] = 1 + np.unique(labels, return_inverse=True)[1]
        return numbers

    def passes(self) -> Ints:
        """For each row, the number of its stretch of unbroken carrier."""
        order = np.argsort(self.satellites, kind="stable")
        rows, steps = self[order], np.diff(np.unique(self.times))
        starts = rows.lost_lock | np.isnan(rows.carrier)
        starts[1:] |= (rows.satellites[1:] != rows.satellites[:-1]) | np.isnan(rows.carrier[:-1])
        starts[1:] |= np.diff(rows.times) > 1.5 * np.median(steps if len(steps) else [0])
        numbers = np.empty(len(self), np.int64)
        numbers[order] = starts.cumsum()
        return numbers
