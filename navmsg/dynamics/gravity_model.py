"""A user's gravity field, whose coefficients may change with time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import warn
from navmsg.geo.time import DAY, format_time

REFERENCE_RADIUS = 6_378_136.3  # m, of EGM2008
MAX_DEGREE = 120
YEAR = 36_525 * DAY // 100
CONSTANT, TREND, COSINE, SINE = range(4)  # how a term depends on time
ALWAYS = (-(2**62), 2**62)  # the validity of a term that names none


class Terms(NamedTuple):
    """The time-variable terms of a field, with an entry for each in every array."""

    kinds: Ints
    degrees: Ints
    orders: Ints
    amplitudes: Floats  # (terms, 2): of C and S, or of their rates a year
    epochs: Ints  # GPS ns
    periods: Floats  # years
    valid_from: Ints  # GPS ns
    valid_until: Ints  # the first time at which it no longer holds


@dataclass(frozen=True, eq=False)
class GravityModel:
    """Fully normalised, tide-free, and scaled to the GM and the radius of EGM2008."""

    source: str
    static: Floats  # (2, degree + 1, degree + 1): C and S
    terms: Terms

    @property
    def degree(self) -> int:
        return self.static.shape[-1] - 1

    def coefficients(self, time: int) -> Floats:
        """C and S (2, degree + 1, degree + 1) at a GPS time in nanoseconds."""
        terms = self.terms
        times = self._nearest_valid(time)
        years = (times - terms.epochs) / YEAR
        phases = math.tau * years / terms.periods
        factors = np.choose(terms.kinds, [1.0, years, np.cos(phases), np.sin(phases)])
        valid = (terms.valid_from <= times) & (times < terms.valid_until)
        total = self.static.copy()
        for part, amplitudes in zip(total, terms.amplitudes.T, strict=True):
            np.add.at(part, (terms.degrees, terms.orders), np.where(valid, factors * amplitudes, 0))
        return total

    def _nearest_valid(self, time: int) -> Ints:
        """For each term, the nearest time at which the file gives its coefficient a value."""
        terms = self.terms
        offsets = np.clip(time, terms.valid_from, terms.valid_until - 1) - time
        constants = np.flatnonzero(terms.kinds == CONSTANT)
        nearest = np.zeros(self.static.shape[1:], dtype=np.int64)
        for term in constants[np.argsort(-np.abs(offsets[constants]))]:  # the nearest comes last
            nearest[terms.degrees[term], terms.orders[term]] = offsets[term]
        if nearest.any():
            held_at, _ = format_time(time + nearest.flat[np.abs(nearest).argmax()]).split("T")
            warn(
                f"{self.source}: the orbit lies outside the times for which the field is given;"
                f" its values of {held_at} are used"
            )
        return time + nearest[terms.degrees, terms.orders]
