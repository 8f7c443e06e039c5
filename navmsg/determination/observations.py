"""Code and carrier measurements of one receiver."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints, Mask
from navmsg.geo.constants import SPEED_OF_LIGHT

FREQUENCIES = {  # Hz by system and RINEX band; the first two that a satellite has are used
    "G": {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6},
    "J": {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6},
    "E": {"1": 1575.42e6, "5": 1176.45e6, "7": 1207.14e6},
    "C": {"2": 1561.098e6, "1": 1575.42e6, "6": 1268.52e6, "7": 1207.14e6, "5": 1176.45e6},
}
_GAP_RATIO = 1.5  # to the usual step: one missing epoch doubles it
_COLUMNS = ("times", "satellites", "code", "carrier", "strength", "lost_lock")


def wavelength(system: str, band: str) -> float:
    """In metres, by system letter and RINEX band."""
    return SPEED_OF_LIGHT / FREQUENCIES[system][band]


def ionosphere_free(system: str, bands: list[str]) -> dict[str, float]:
    """The factor of each of one or two bands in their combination."""
    if len(bands) == 1:
        return dict.fromkeys(bands, 1.0)
    first, second = bands
    f1, f2 = FREQUENCIES[system][first], FREQUENCIES[system][second]
    return {first: f1**2 / (f1**2 - f2**2), second: -(f2**2) / (f1**2 - f2**2)}


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each epoch and satellite, in the order of time."""

    times: Ints  # by the receiver's clock
    satellites: NDArray[np.str_]
    code: Floats  # m
    carrier: Floats  # m, NaN where there is none
    strength: Floats  # C/N0 in dB-Hz, or a RINEX 2 receiver's own unit
    lost_lock: Mask  # since the satellite's previous row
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

    def is_dual_frequency(self) -> bool:
        return all(len(self.bands_of(satellite)) > 1 for satellite in set(self.satellites))

    def code_counts(self) -> dict[str, int]:
        """The number of observations by system and code, such as "G C1C+C2W"."""
        if self.code_types is None:
            return {}
        pairs = zip(self.systems, self.code_types, strict=True)
        counts = Counter(f"{system} {types}" for system, types in pairs)
        return dict(sorted(counts.items()))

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
        _, label_numbers = np.unique(labels, return_inverse=True)
        numbers[other] = 1 + label_numbers
        return numbers

    def passes(self) -> Ints:
        """For each row, the number of its stretch of unbroken carrier."""
        by_satellite = np.argsort(self.satellites, kind="stable")
        rows = self[by_satellite]
        steps = np.diff(np.unique(self.times))
        usual_step = np.median(steps) if len(steps) else 0
        no_carrier = np.isnan(rows.carrier)
        starts_pass = rows.lost_lock | no_carrier
        starts_pass[1:] |= no_carrier[:-1]
        starts_pass[1:] |= rows.satellites[1:] != rows.satellites[:-1]
        starts_pass[1:] |= np.diff(rows.times) > _GAP_RATIO * usual_step
        numbers = np.empty(len(self), np.int64)
        numbers[by_satellite] = starts_pass.cumsum()
        return numbers
