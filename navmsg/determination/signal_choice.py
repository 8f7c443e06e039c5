"""Which of a receiver's signals to use: bands, code and carrier are chosen for each satellite."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints, Mask
from navmsg.determination.observations import FREQUENCIES, Observations, ionosphere_free, wavelength

_CODE, _CARRIER, _STRENGTH = "PC", "L", "S"  # first letters of the types, the preferred first
_LEAST_APART = 1e8  # Hz: two bands in nearly one place would only magnify the noise
_NEARLY_AS_FULL = 0.9  # of the fullest: the preferred band or type is kept down to this


class _Column(NamedTuple):
    values: Floats
    types: NDArray[np.str_]  # "" where there is no value


@dataclass(frozen=True, eq=False)
class Tracking:
    """All that a receiver measured of one satellite, by RINEX type such as "C1C" or "P2"."""

    times: Ints
    power_failed: Mask
    values: dict[str, Floats] = field(default_factory=dict)
    lost_lock: dict[str, Mask] = field(default_factory=dict)

    def column(self, letters: str, band: str) -> _Column:
        """The satellite's best type in a band, and others at the epochs that lack it."""
        names = [name for letter in letters for name in self.values if name[:2] == letter + band]
        filled = {name: np.isfinite(self.values[name]).sum() for name in names}
        enough = _NEARLY_AS_FULL * max(filled.values(), default=0)
        values, types = np.full(len(self.times), np.nan), np.full(len(self.times), "", dtype="U3")
        for name in sorted(names, key=lambda name: -min(filled[name], enough)):
            rows = np.isnan(values) & np.isfinite(self.values[name])
            values[rows], types[rows] = self.values[name][rows], name
        return _Column(values, types)

    def has(self, letters: str, bands: tuple[str, ...]) -> Mask:
        return np.all([np.isfinite(self.column(letters, band).values) for band in bands], axis=0)

    def has_any_code(self) -> Mask:
        codes = [values for name, values in self.values.items() if name[0] in _CODE]
        return np.asarray(np.isfinite(np.reshape(codes, (-1, len(self.times)))).any(axis=0))

    def best_bands(self, choices: list[tuple[str, ...]]) -> tuple[str, ...]:
        """The first choice that has nearly as many measurements as any."""
        sizes = []
        for bands in choices:
            with_code = self.has(_CODE, bands)
            sizes.append(with_code.sum() + (with_code & self.has(_CARRIER, bands)).sum())
        enough = _NEARLY_AS_FULL * max(sizes)
        return next(bands for bands, size in zip(choices, sizes, strict=True) if size >= enough)

    def breaks(self, carrier: _Column) -> Mask:
        """Where a carrier's ambiguity changes: lock was lost, or another type takes over."""
        broken = np.r_[False, carrier.types[1:] != carrier.types[:-1]]
        for name, lost in self.lost_lock.items():
            broken |= lost & (carrier.types == name)
        return broken


def _system_bands(system: str, trackings: Mapping[str, Tracking]) -> dict[str, tuple[str, ...]]:
    """Two bands for every satellite if half of the system's records have two; else one."""
    frequencies = FREQUENCIES[system]
    pairs: list[tuple[str, ...]] = [
        (one, other)
        for one, other in combinations(frequencies, 2)
        if abs(frequencies[one] - frequencies[other]) > _LEAST_APART
    ]
    chosen = {name: own.best_bands(pairs) for name, own in trackings.items()}
    with_two = sum(own.has(_CODE, chosen[name]).sum() for name, own in trackings.items())
    if with_two >= sum(own.has_any_code().sum() for own in trackings.values()) / 2:
        return chosen
    singles: list[tuple[str, ...]] = [(band,) for band in frequencies]
    return {name: own.best_bands(singles) for name, own in trackings.items()}


class _Combination(NamedTuple):
    code: Floats
    carrier: Floats
    strength: Floats
    lost_lock: Mask
    code_types: NDArray[np.str_]


def _combination(system: str, tracking: Tracking, factors: Mapping[str, float]) -> _Combination:
    code, carrier = np.zeros((2, len(tracking.times)))
    lost_lock, code_types = tracking.power_failed.copy(), []
    for band, factor in factors.items():
        ranges, cycles = tracking.column(_CODE, band), tracking.column(_CARRIER, band)
        code += factor * ranges.values
        carrier += factor * wavelength(system, band) * cycles.values
        lost_lock |= tracking.breaks(cycles)
        code_types.append(ranges.types)
    strength = tracking.column(_STRENGTH, next(iter(factors))).values
    labels = np.array(["+".join(types) for types in zip(*code_types, strict=True)])
    return _Combination(code, carrier, strength, lost_lock, labels)


def combine_signals(
    trackings: Mapping[str, Tracking], source: str
) -> tuple[Observations, Counter[str]]:
    """The observations of all satellites, and how many were left out for which cause."""
    bands = {}
    for system in sorted({name[0] for name in trackings}):
        own = {name: tracking for name, tracking in trackings.items() if name[0] == system}
        for name, chosen in _system_bands(system, own).items():
            bands[name] = ionosphere_free(system, list(chosen))
    parts = [_combination(name[0], own, bands[name]) for name, own in trackings.items()]
    code, carrier, strength, lost_lock, code_types = map(np.concatenate, zip(*parts, strict=True))
    times = np.concatenate([own.times for own in trackings.values()])
    satellites = np.repeat(list(trackings), [len(own.times) for own in trackings.values()])
    some_code = np.concatenate([own.has_any_code() for own in trackings.values()])

    whole = Observations(
        times, satellites, code, carrier, strength, lost_lock, bands, source, code_types
    )
    usable = np.flatnonzero(np.isfinite(code))
    whole = whole[usable[np.lexsort((satellites[usable], times[usable]))]]
    repeated = np.zeros(len(whole), dtype=bool)
    repeated[1:] = (np.diff(whole.times) == 0) & (whole.satellites[1:] == whole.satellites[:-1])
    left_out = {
        "repeated": repeated,
        "without code": ~some_code,
        "without code on a band in use": some_code & np.isnan(code),
    }
    return whole[~repeated], Counter({cause: int(rows.sum()) for cause, rows in left_out.items()})
