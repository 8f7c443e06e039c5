"""The result of taking orbits to bits and back, as plain data."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from navmsg.accuracy.accuracy_index import IndexScore
from navmsg.accuracy.comparison_data import ComparisonData
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.service_budget import Budget, Delivery, OperatorSettings
from navmsg.geo.time import SECOND

HINDSIGHT = "fit with hindsight"
PREDICTION = "prediction"


@dataclass(frozen=True)
class Basis:
    """What the figures of a round trip rest on."""

    windows_predicted: bool = False
    """Whether each set was made before the window over which it is scored."""
    service_predicted: bool = False
    """The same for the epochs at which a user holds it."""
    simulated: bool | None = None  # None if it is not known

    @property
    def whole_windows(self) -> str:
        return PREDICTION if self.windows_predicted else HINDSIGHT

    @property
    def in_service(self) -> str:
        return PREDICTION if self.service_predicted else HINDSIGHT

    @property
    def origin(self) -> str | None:
        if self.simulated is None:
            return None
        return "simulated" if self.simulated else "real"

    def describe(self) -> str:
        if self.whole_windows == self.in_service:
            return self.in_service
        return f"{self.whole_windows} over whole windows, {self.in_service} in service"

    def to_dict(self) -> dict[str, Any]:
        return {
            "whole_windows": self.whole_windows,
            "in_service": self.in_service,
            "input": self.origin,
        }


@dataclass(frozen=True)
class AlmanacErrors:
    """In 3D, over the time for which each almanac is on the air."""

    position_rms_m: float
    position_max_m: float
    velocity_rms_m_s: float
    velocity_max_m_s: float
    range_rate_rms_m_s: float
    """Of users on the ground who see the satellite. Times f/c, it is the Doppler error."""
    range_rate_max_m_s: float


@dataclass(frozen=True)
class FurtherKind:
    """How the sets of a kind fared that no ephemeris needs."""

    kind: str
    bits: int  # of the frames of one set
    sent: int
    received: int
    almanac_errors: AlmanacErrors | None


@dataclass(frozen=True, eq=False)
class RoundTripData:
    """Each `_sisre` is an RMS in metres, and of the orbit alone unless it says `with_clock`."""

    spec: str
    source: str
    sets: int
    orbit_bits: int
    frame_bits: int
    constellation_bits: int  # of the frames that all satellites of an epoch share
    window: int  # ns
    update: int  # ns
    stream: bytes = field(repr=False)
    fit: RangeErrors = field(repr=False)
    """The floats against what they were fitted to, over whole windows."""
    decoded: RangeErrors = field(repr=False)
    """The decoded bits against the truth, over whole windows."""
    quantisation: RangeErrors = field(repr=False)
    """The decoded bits against the floats."""
    service: ComparisonData = field(repr=False)
    """The set that a user would hold at each epoch, against the truth."""
    jumps: RangeErrors = field(repr=False)
    """The new set against the old, at each change."""
    skipped: list[dict[str, str]] = field(repr=False)
    """The windows that gave no set."""
    without_clock: list[dict[str, str]] = field(repr=False)
    """The sets with no clock, although the input has one for their satellite."""
    predicted: RangeErrors | None = field(repr=False)
    """If the floats were fitted to predictions: those against the truth."""
    attitude_degradation: dict[int, RangeErrors] = field(repr=False)
    """What holding the last known attitude costs, by the minutes for which it is held."""
    held_at_edge: int
    """The number of sets whose free fit would have left a field's range."""
    interpolation_error: float
    """The estimated 3D RMS error in metres of positions added to an input that was too sparse."""
    wild_samples: list[dict[str, str]] = field(default_factory=list, repr=False)
    """The positions that were left out."""
    basis: Basis = field(default_factory=Basis)
    constellation_sets: tuple[str, ...] = field(default=(), repr=False)
    """The titles of the kinds of set that take the `constellation_bits`."""
    further_sets: tuple[FurtherKind, ...] = field(default=(), repr=False)
    af2_at_edge: int = field(default=0, repr=False)
    """The number of sets whose af2 is held at the edge of its field."""
    operator: OperatorSettings | None = field(default=None, repr=False)
    """None for a fit with hindsight that has no clock sets."""
    budget: Budget | None = field(default=None, repr=False)
    """If the sets were predicted: the causes of the error in service."""
    deliveries: tuple[Delivery, ...] = field(default=(), repr=False)
    """With an `operator`: the service with each set at once, and then at each bit rate."""
    lost_uploads: list[dict[str, str]] = field(default_factory=list, repr=False)
    lost_clocks: list[dict[str, str]] = field(default_factory=list, repr=False)
    """The clock updates that gave no clock."""
    accuracy_index: IndexScore | None = field(default=None, repr=False)
    """How well the spec's accuracy index bounds the errors in service, if it has one."""

    # An interpolated truth is smoother than the real one, so its error counts against the sets.

    def _orbit_sisre(self, errors: RangeErrors) -> float:
        return math.hypot(rms(errors.orbit_sisre), self.interpolation_error)

    def _sisre_with_clock(self, errors: RangeErrors) -> float | None:
        clocked = errors.with_known_clock()
        return math.hypot(rms(clocked.sisre), self.interpolation_error) if len(clocked) else None

    @property
    def has_clock(self) -> bool:
        return len(self.decoded.with_known_clock()) > 0 or self.service.samples_with_clock > 0

    @property
    def fit_sisre(self) -> float:
        return self._orbit_sisre(self.fit)

    @property
    def decoded_sisre(self) -> float:
        return self._orbit_sisre(self.decoded)

    @property
    def service_sisre(self) -> float:
        return self._orbit_sisre(self.service.errors)

    @property
    def prediction_sisre(self) -> float | None:
        """None unless the floats were fitted to predictions."""
        return rms(self.predicted.orbit_sisre) if self.predicted else None

    @property
    def _quantisation_sisre(self) -> float:
        return rms(self.quantisation.orbit_sisre)

    @property
    def decoded_sisre_with_clock(self) -> float | None:
        """Over the samples at which set and input have a clock; None if none does."""
        return self._sisre_with_clock(self.decoded)

    @property
    def service_sisre_with_clock(self) -> float | None:
        return self._sisre_with_clock(self.service.errors)

    @property
    def shares(self) -> dict[str, float]:
        """Each cause's share of the decoded orbit-only SISRE squared.

        Without prediction, quantising has what the floats have not.
        """
        variances = {"fit": self.fit_sisre**2}
        if self.prediction_sisre is None:
            variances["quantisation"] = max(self.decoded_sisre**2 - self.fit_sisre**2, 0.0)
        else:
            variances["quantisation"] = self._quantisation_sisre**2
            variances["prediction"] = self.prediction_sisre**2
        total = sum(variances.values())
        if total == 0:
            return dict.fromkeys(variances, 0.0)
        return {cause: variance / total for cause, variance in variances.items()}

    @property
    def shares_with_clock(self) -> dict[str, float] | None:
        """The same for the SISRE with clock. The clock has what the orbit has not."""
        total = self.decoded_sisre_with_clock
        if not total:
            return None
        orbit_sisre = self._orbit_sisre(self.decoded.with_known_clock())
        orbit_share = min((orbit_sisre / total) ** 2, 1.0)
        shares = {cause: orbit_share * share for cause, share in self.shares.items()}
        return shares | {"clock": 1 - orbit_share}

    def to_dict(self) -> dict[str, Any]:
        by_day = self.service.prediction
        return {
            "spec": self.spec,
            "basis": self.basis.to_dict() | {"with_clock": self.has_clock},
            "sets": self.sets,
            "orbit_bits": self.orbit_bits,
            "frame_bits": self.frame_bits,
            "constellation_bits": self.constellation_bits,
            "window_s": self.window / SECOND,
            "update_s": self.update / SECOND,
            "fit_sisre_m": self.fit_sisre,
            "decoded_sisre_m": self.decoded_sisre,
            "service_sisre_m": self.service_sisre,
            "decoded_sisre_with_clock_m": self.decoded_sisre_with_clock,
            "service_sisre_with_clock_m": self.service_sisre_with_clock,
            "decoded_samples": len(self.decoded),
            "decoded_samples_with_clock": len(self.decoded.with_known_clock()),
            "service_samples_with_clock": self.service.samples_with_clock,
            "quantisation_sisre_m": self._quantisation_sisre,
            "prediction_sisre_m": self.prediction_sisre,
            **{f"{cause}_share": share for cause, share in self.shares.items()},
            "shares_with_clock": self.shares_with_clock,
            "attitude_degradation": [
                {"minutes": minutes, **errors.summary()}
                for minutes, errors in self.attitude_degradation.items()
            ],
            "interpolation_error_m": self.interpolation_error,
            "fit": self.fit.summary(),
            "decoded": self.decoded.summary(),
            "service": self.service.statistics(),
            "prediction": by_day.to_dict() if by_day else None,
            "jumps": {"changes": len(self.jumps), **self.jumps.summary()},
            "sets_held_at_edge": self.held_at_edge,
            "sets_with_af2_at_edge": self.af2_at_edge,
            "operator": asdict(self.operator) if self.operator else None,
            "budget": self.budget.to_dict() if self.budget else None,
            "deliveries": [asdict(delivery) for delivery in self.deliveries],
            "lost_uploads": self.lost_uploads,
            "lost_clock_updates": self.lost_clocks,
            "skipped_windows": self.skipped,
            "sets_without_clock": self.without_clock,
            "wild_samples": self.wild_samples,
            "accuracy_index": self.accuracy_index.to_dict() if self.accuracy_index else None,
            "further_sets": [asdict(kind) for kind in self.further_sets],
        }
