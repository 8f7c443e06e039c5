"""Code and carrier measurements of one receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints
from navmsg.geo.constants import SPEED_OF_LIGHT

FREQUENCIES = {  # Hz by system and RINEX band; the first two that a file has are used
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
    """By system: the bands that code and carrier combine, with their factors."""
    source: str

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Any) -> "Observations":
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    @property
    def systems(self) -> NDArray[np.str_]:
        return self.satellites.astype("U1")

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
