"""Which of a receiver's signals to use: bands, code and carrier are chosen for each satellite."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Mask
from navmsg.determination.observations import FREQUENCIES, Observations, ionosphere_free, wavelength
from navmsg.formats.observations.rinex_obs_reader import Tracking

# The first letters of the RINEX types, the preferred first.
_CODE = "PC"
_CARRIER = "L"
_STRENGTH = "S"
_LEAST_APART = 1e8  # Hz: two bands in nearly one place would only magnify the noise
_NEARLY_AS_FULL = 0.9  # of the fullest: the preferred band or type is kept down to this

_Bands = tuple[str, ...]


class _Column(NamedTuple):
    values: Floats
    types: NDArray[np.str_]  # "" where there is no value


def _column(tracking: Tracking, letters: str, band: str) -> _Column:
    """The satellite's best type in a band, and others at the epochs that lack it."""
    names: list[str] = []
    for letter in letters:
        names += [name for name in tracking.values if name.startswith(letter + band)]
    counts = {name: np.isfinite(tracking.values[name]).sum() for name in names}
    enough = _NEARLY_AS_FULL * max(counts.values(), default=0)
    # The fullest come first. Those that are full enough tie, and so keep the order of preference.
    names.sort(key=lambda name: min(counts[name], enough), reverse=True)
    values = np.full(len(tracking.times), np.nan)
    types = np.full(len(tracking.times), "", dtype="U3")
    for name in names:
        rows = np.isnan(values) & np.isfinite(tracking.values[name])
        values[rows] = tracking.values[name][rows]
        types[rows] = name
    return _Column(values, types)


def _has(tracking: Tracking, letters: str, bands: _Bands) -> Mask:
    """The epochs with such a measurement on all of the bands."""
    return np.all([np.isfinite(_column(tracking, letters, band).values) for band in bands], axis=0)


def _has_any_code(tracking: Tracking) -> Mask:
    has_code = np.zeros(len(tracking.times), dtype=bool)
    for name, values in tracking.values.items():
        if name.startswith(tuple(_CODE)):
            has_code |= np.isfinite(values)
    return has_code


def _best_bands(tracking: Tracking, choices: list[_Bands]) -> _Bands:
    """The first choice that has nearly as many measurements as any."""
    counts = {}
    for bands in choices:
        with_code = _has(tracking, _CODE, bands)
        with_both = with_code & _has(tracking, _CARRIER, bands)
        counts[bands] = with_code.sum() + with_both.sum()
    enough = _NEARLY_AS_FULL * max(counts.values())
    return next(bands for bands in choices if counts[bands] >= enough)


def _new_ambiguities(tracking: Tracking, carrier: _Column) -> Mask:
    """Where a carrier's ambiguity changes: lock was lost, or another type takes over."""
    changes = np.zeros(len(tracking.times), dtype=bool)
    changes[1:] = carrier.types[1:] != carrier.types[:-1]
    for name, lost_lock in tracking.lost_lock.items():
        changes |= lost_lock & (carrier.types == name)
    return changes


def _system_bands(system: str, trackings: Mapping[str, Tracking]) -> dict[str, _Bands]:
    """Two bands for every satellite if half of the system's records have two; else one."""
    frequencies = FREQUENCIES[system]
    pairs: list[_Bands] = [
        (first, second)
        for first, second in combinations(frequencies, 2)
        if abs(frequencies[first] - frequencies[second]) > _LEAST_APART
    ]
    chosen = {name: _best_bands(tracking, pairs) for name, tracking in trackings.items()}
    with_two = sum(_has(trackings[name], _CODE, bands).sum() for name, bands in chosen.items())
    with_any = sum(_has_any_code(tracking).sum() for tracking in trackings.values())
    if with_two >= with_any / 2:
        return chosen
    singles: list[_Bands] = [(band,) for band in frequencies]
    return {name: _best_bands(tracking, singles) for name, tracking in trackings.items()}


def _band_factors(trackings: Mapping[str, Tracking]) -> dict[str, dict[str, float]]:
    """By satellite, the bands to combine and their factors."""
    factors = {}
    for system in sorted({name[0] for name in trackings}):
        of_system = {name: trackings[name] for name in trackings if name.startswith(system)}
        for name, bands in _system_bands(system, of_system).items():
            factors[name] = ionosphere_free(system, list(bands))
    return factors


class _Combination(NamedTuple):
    code: Floats
    carrier: Floats
    strength: Floats
    lost_lock: Mask
    code_types: NDArray[np.str_]


def _combination(system: str, tracking: Tracking, factors: Mapping[str, float]) -> _Combination:
    """One satellite's code and carrier in metres. The strength is that of the first band."""
    code, carrier = np.zeros((2, len(tracking.times)))
    lost_lock = tracking.power_failed.copy()
    code_types = []
    for band, factor in factors.items():
        ranges = _column(tracking, _CODE, band)
        cycles = _column(tracking, _CARRIER, band)
        code += factor * ranges.values
        carrier += factor * wavelength(system, band) * cycles.values
        lost_lock |= _new_ambiguities(tracking, cycles)
        code_types.append(ranges.types)
    strength = _column(tracking, _STRENGTH, next(iter(factors))).values
    labels = np.array(["+".join(types) for types in zip(*code_types, strict=True)])
    return _Combination(code, carrier, strength, lost_lock, labels)


def combine_signals(
    trackings: Mapping[str, Tracking], source: str
) -> tuple[Observations, Counter[str]]:
    """The observations of all satellites, and how many were left out for which cause."""
    bands = _band_factors(trackings)
    parts = [_combination(name[0], tracking, bands[name]) for name, tracking in trackings.items()]
    code, carrier, strength, lost_lock, code_types = map(np.concatenate, zip(*parts, strict=True))
    times = np.concatenate([tracking.times for tracking in trackings.values()])
    satellites = np.repeat(
        list(trackings), [len(tracking.times) for tracking in trackings.values()]
    )
    any_code = np.concatenate([_has_any_code(tracking) for tracking in trackings.values()])

    observations = Observations(
        times, satellites, code, carrier, strength, lost_lock, bands, source, code_types
    )
    usable = np.flatnonzero(np.isfinite(code))
    observations = observations[usable[np.lexsort((satellites[usable], times[usable]))]]
    repeated = np.zeros(len(observations), dtype=bool)
    repeated[1:] = (np.diff(observations.times) == 0) & (
        observations.satellites[1:] == observations.satellites[:-1]
    )
    left_out = {
        "repeated": repeated,
        "without code": ~any_code,
        "without code on a band in use": any_code & np.isnan(code),
    }
    return observations[~repeated], Counter(
        {cause: int(rows.sum()) for cause, rows in left_out.items()}
    )
