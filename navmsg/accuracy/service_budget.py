"""What a user gets of predicted sets: the causes of its error, its age, and its share of time."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.arrays import Floats

_AGE_BINS = 12
_AGE_DECIMALS = 3  # of a second: ages that agree so far count as one


class AgeCurve(NamedTuple):
    """RMS errors in metres against the age of the newest sample that a set was made from."""

    age_s: list[float]  # the mean of each bin
    samples: list[int]
    rms_m: dict[str, list[float]]  # by cause, and "total"

    def to_list(self) -> list[dict[str, float]]:
        return [
            {"age_s": age, "samples": samples}
            | {f"{cause}_m": errors[row] for cause, errors in self.rms_m.items()}
            for row, (age, samples) in enumerate(zip(self.age_s, self.samples, strict=True))
        ]


def age_curve(ages: Floats, errors: dict[str, Floats]) -> AgeCurve:
    """A bin for each age if they are few, and else bins of equal width."""
    ages = ages.round(_AGE_DECIMALS)
    edges = np.unique(ages)
    if len(edges) > _AGE_BINS:
        edges = np.linspace(edges[0], edges[-1], _AGE_BINS, endpoint=False)
    bin_of_sample = edges.searchsorted(ages, side="right")
    bins = [bin_of_sample == number for number in np.unique(bin_of_sample)]
    return AgeCurve(
        age_s=[float(ages[rows].mean()) for rows in bins],
        samples=[int(rows.sum()) for rows in bins],
        rms_m={cause: [rms(values[rows]) for rows in bins] for cause, values in errors.items()},
    )


@dataclass(frozen=True, eq=False)
class Budget:
    """The errors in service. All have the same rows, and the three causes add up to the total."""

    total: RangeErrors  # the decoded bits against the truth
    prediction: RangeErrors  # against the truth
    fit: RangeErrors  # the floats against the prediction
    quantisation: RangeErrors  # the decoded bits against the floats
    orbit_age_s: Floats
    clock_age_s: Floats

    @property
    def has_clock(self) -> bool:
        return bool(np.isfinite(self.total.clock).any())

    @property
    def sisre(self) -> dict[str, float]:
        """RMS in metres by cause, and "total". If any sample has a clock, over those that do."""
        if not self.has_clock:
            return {cause: rms(errors) for cause, errors in self._orbit_errors().items()}
        rows = np.isfinite(self.total.clock)
        return {
            "orbit_prediction": rms(self.prediction.orbit_sisre[rows]),
            "clock_prediction": rms(self.prediction.clock[rows]),
            "fit": rms(self.fit.sisre[rows]),
            "quantisation": rms(self.quantisation.sisre[rows]),
            "total": rms(self.total.sisre[rows]),
        }

    @property
    def shares(self) -> dict[str, float]:
        """Of the causes' squares. Those sum to the total's only as far as they are independent."""
        squares = {cause: sisre**2 for cause, sisre in self.sisre.items() if cause != "total"}
        whole = sum(squares.values())
        return {cause: square / whole if whole else 0.0 for cause, square in squares.items()}

    def _orbit_errors(self) -> dict[str, Floats]:
        return {
            "orbit_prediction": self.prediction.orbit_sisre,
            "fit": self.fit.orbit_sisre,
            "quantisation": self.quantisation.orbit_sisre,
            "total": self.total.orbit_sisre,
        }

    @property
    def by_orbit_age(self) -> AgeCurve:
        """The orbit-only SISRE."""
        return age_curve(self.orbit_age_s, self._orbit_errors())

    @property
    def by_clock_age(self) -> AgeCurve:
        """The clock's error alone."""
        rows = np.isfinite(self.total.clock)
        errors = {
            "clock_prediction": self.prediction.clock[rows],
            "fit": self.fit.clock[rows],
            "quantisation": self.quantisation.clock[rows],
            "total": self.total.clock[rows],
        }
        return age_curve(self.clock_age_s[rows], errors)

    def to_dict(self) -> dict[str, Any]:
        return {
            "with_clock": self.has_clock,
            **{f"{cause}_m": sisre for cause, sisre in self.sisre.items()},
            "shares": self.shares,
            "orbit_by_age": self.by_orbit_age.to_list(),
            "clock_by_age": self.by_clock_age.to_list(),
        }


@dataclass(frozen=True)
class Delivery:
    """The service of a receiver that has each set at once, or when the schedule has sent it."""

    bit_rate: float | None  # bit/s; None for at once
    orbit_sisre_m: float | None  # RMS; None if no sample is served
    sisre_with_clock_m: float | None
    time_with_orbit: float
    """The share of the time from the first upload, or the first sample, to the input's end."""
    time_with_orbit_and_clock: float
    mean_orbit_wait_s: float | None = None
    """From when a set may be sent to the end of its last frame."""
    mean_clock_wait_s: float | None = None


@dataclass(frozen=True)
class OperatorSettings:
    """How the sets were made."""

    upload_s: float | None  # None with hindsight
    clock_update_s: float | None  # None without clock sets
    latency_s: float | None
    clock_sets: int
    noise: dict[str, float] | None
    """On the operator's input: orbit_m, clock_s, correlation_s and seed."""
    notes: tuple[str, ...]
    """On the forces and the clocks."""
