"""The result of taking orbits to bits and back."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.loss_tables import LISTED_ROWS, loss_tables
from navmsg.accuracy.range_errors import RangeErrors, rms, statistics
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.errors import count
from navmsg.geo.time import SECOND, format_duration

HINDSIGHT, PREDICTION = "fit with hindsight", "prediction"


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
        return {True: "simulated", False: "real", None: None}[self.simulated]

    def describe(self) -> str:
        if self.whole_windows == self.in_service:
            return self.in_service
        return f"{self.whole_windows} over whole windows, {self.in_service} in service"


def _clocked(errors: RangeErrors) -> RangeErrors:
    return errors[~np.isnan(errors.clock)]


def _percentages(shares: dict[str, float]) -> str:
    return ", ".join(f"{share:.1%} {cause}" for cause, share in shares.items())


@dataclass(frozen=True, eq=False)
class RoundTrip(Report):
    spec: str
    source: str
    sets: int
    orbit_bits: int
    frame_bits: int
    constellation_bits: int  # of the frames that all satellites of an epoch share
    window: int  # ns
    update: int
    stream: bytes = field(repr=False)
    fit: RangeErrors = field(repr=False)
    """The floats against the truth, over whole windows."""
    decoded: RangeErrors = field(repr=False)
    """The decoded bits against the truth, over whole windows."""
    quantisation: RangeErrors = field(repr=False)
    """The decoded bits against the floats."""
    service: Comparison = field(repr=False)
    """The set that a user would hold at each epoch, against the truth."""
    jumps: RangeErrors = field(repr=False)
    """The new set against the old, at each change."""
    skipped: list[dict[str, str]] = field(repr=False)
    without_clock: list[dict[str, str]] = field(repr=False)
    predicted: RangeErrors | None = field(repr=False)
    """If the floats were fitted to predictions, and are scored against those: these against
    the truth.
    """
    attitude_degradation: dict[int, RangeErrors] = field(repr=False)
    """By minutes ahead, what holding the last known attitude costs."""
    held_at_edge: int
    interpolation_error: float
    wild_samples: list[dict[str, str]] = field(default_factory=list, repr=False)
    basis: Basis = field(default_factory=Basis)

    def _headline(self, errors: RangeErrors) -> float:
        # An interpolated truth is smoother than the real one, so its error counts against us.
        return math.hypot(rms(errors.orbit_sisre), self.interpolation_error)

    def _with_clock(self, errors: RangeErrors) -> float | None:
        clocked = _clocked(errors)
        return math.hypot(rms(clocked.sisre), self.interpolation_error) if len(clocked) else None

    @property
    def has_clock(self) -> bool:
        return len(_clocked(self.decoded)) + len(_clocked(self.service.errors)) > 0

    @property
    def decoded_sisre_with_clock(self) -> float | None:
        """RMS in metres over the samples at which set and input have a clock; None if none does."""
        return self._with_clock(self.decoded)

    @property
    def service_sisre_with_clock(self) -> float | None:
        return self._with_clock(self.service.errors)

    @property
    def fit_sisre(self) -> float:
        return self._headline(self.fit)

    @property
    def decoded_sisre(self) -> float:
        return self._headline(self.decoded)

    @property
    def service_sisre(self) -> float:
        return self._headline(self.service.errors)

    @property
    def shares(self) -> dict[str, float]:
        """Of the decoded orbit-only SISRE squared.

        Without prediction, quantising has what the floats have not.
        """
        fit, added = self.fit_sisre**2, max(self.decoded_sisre**2 - self.fit_sisre**2, 0.0)
        squares = {"fit": fit, "quantisation": added}
        if self.predicted:
            squares["quantisation"] = rms(self.quantisation.orbit_sisre) ** 2
            squares["prediction"] = rms(self.predicted.orbit_sisre) ** 2
        return {cause: square / (sum(squares.values()) or 1) for cause, square in squares.items()}

    @property
    def shares_with_clock(self) -> dict[str, float] | None:
        """Of the decoded SISRE with clock, squared. The clock has what the orbit has not."""
        clocked, total = _clocked(self.decoded), self.decoded_sisre_with_clock
        if not total:
            return None
        orbit = min((self._headline(clocked) / total) ** 2, 1.0)
        return {cause: orbit * share for cause, share in self.shares.items()} | {"clock": 1 - orbit}

    def to_dict(self) -> dict[str, Any]:
        return {
            "spec": self.spec,
            "basis": {
                "whole_windows": self.basis.whole_windows,
                "in_service": self.basis.in_service,
                "input": self.basis.origin,
                "with_clock": self.has_clock,
            },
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
            "decoded_samples_with_clock": len(_clocked(self.decoded)),
            "service_samples_with_clock": len(_clocked(self.service.errors)),
            "quantisation_sisre_m": rms(self.quantisation.orbit_sisre),
            "prediction_sisre_m": rms(self.predicted.orbit_sisre) if self.predicted else None,
            **{f"{cause}_share": share for cause, share in self.shares.items()},
            "shares_with_clock": self.shares_with_clock,
            "attitude_degradation": [
                {"minutes": lead, **errors.summary()}
                for lead, errors in self.attitude_degradation.items()
            ],
            "interpolation_error_m": self.interpolation_error,
            "fit": self.fit.summary(),
            "decoded": self.decoded.summary(),
            "service": self.service.statistics(),
            "prediction": self.service.prediction and self.service.prediction.to_dict(),
            "jumps": {"changes": len(self.jumps), **self.jumps.summary()},
            "sets_held_at_edge": self.held_at_edge,
            "skipped_windows": self.skipped,
            "sets_without_clock": self.without_clock,
            "wild_samples": self.wild_samples,
        }

    def _message_table(self) -> Table:
        schedule = f"{format_duration(self.window)} every {format_duration(self.update)}"
        rows = [
            ["figures", self.basis.describe()],
            ["input", self.basis.origin or "as given; not known to be real or simulated"],
            ["sets", f"{self.sets}, windows of {schedule}"],
            ["bits a set", f"{self.orbit_bits} of orbit, {self.frame_bits} in all"],
        ]
        if self.constellation_bits:
            rows.append(["bits an epoch", f"{self.constellation_bits} of Earth orientation"])
        rows.append(["error budget, orbit only", _percentages(self.shares)])
        if shares := self.shares_with_clock:
            rows.append(["error budget with clock", _percentages(shares)])
        else:
            rows.append(["clock", "none is scored, so all figures are orbit-only"])
        return Table(self.spec, ["", ""], rows, text_columns=2)

    def _orbit_headline(self, unit: LengthUnit) -> Table:
        rows = [["floats, whole windows", unit(self.fit_sisre)]]
        if self.predicted:
            rows = [
                ["prediction, whole windows", unit(rms(self.predicted.orbit_sisre))],
                ["floats against the prediction", unit(self.fit_sisre)],
            ]
        rows.append(["decoded bits, whole windows", unit(self.decoded_sisre)])
        rows.append(["decoded bits, in service", unit(self.service_sisre)])
        if self.interpolation_error:
            rows.append(["of each, from interpolating the input", unit(self.interpolation_error)])
        return Table(f"Orbit-only SISRE, RMS ({unit.name})", ["", ""], rows)

    def _clock_headline(self, unit: LengthUnit) -> Table:
        scored = {"whole windows": self.decoded, "in service": self.service.errors}
        rows = [
            [
                f"decoded bits, {scope}",
                unit(self._with_clock(errors)),
                f"{len(_clocked(errors))} of {len(errors)}",
            ]
            for scope, errors in scored.items()
        ]
        header = ["", "SISRE", "samples with a clock"]
        return Table(f"SISRE with clock, RMS ({unit.name})", header, rows)

    def _attitude_table(self, unit: LengthUnit) -> Table:
        names = ("radial", "along", "cross", "position", "orbit_sisre")
        rows = [
            [f"{lead}min", *(unit(rms(getattr(errors, name))) for name in names)]
            for lead, errors in self.attitude_degradation.items()
        ]
        header = ["ahead", "radial", "along", "cross", "3D", "SISRE"]
        return Table(f"Cost of holding the attitude, RMS ({unit.name})", header, rows)

    def _jump_table(self, unit: LengthUnit) -> Table:
        kinds = {"3D position": "position", "SISRE, orbit only": "orbit_sisre", "clock": "clock"}
        rows = [
            [label, *map(unit, figures.values())]
            for label, name in kinds.items()
            if (figures := statistics(getattr(self.jumps, name)))
        ]
        title = f"Jump at {count(len(self.jumps), 'change')} of set ({unit.name})"
        return Table(title, ["", "RMS", "95%", "max"], rows)

    def tables(self, most_flags: int | None = None) -> list[Table]:
        unit = LengthUnit.suiting(self.service.errors)
        tables = [self._message_table(), self._orbit_headline(unit)]
        if self.has_clock:
            tables.append(self._clock_headline(unit))
        tables += self.service.tables("In service")
        if self.attitude_degradation:
            tables.append(self._attitude_table(unit))
        if len(self.jumps):
            tables.append(self._jump_table(unit))
        return tables + loss_tables(self.skipped, self.without_clock, self.wild_samples, most_flags)

    def headings(self) -> tuple[str, str]:
        return f"Round trip through {self.spec}", f"{self.source}: {self.basis.describe()}"

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import round_trip_figures

        return round_trip_figures(self)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables(LISTED_ROWS)))
