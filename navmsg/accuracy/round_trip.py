"""The result of taking orbits to bits and back."""

import math
from dataclasses import dataclass, field
from typing import Any

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.range_errors import RangeErrors, rms, statistics
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.geo.time import SECOND, format_duration

_LISTED_FLAGS = 12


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

    def _headline(self, errors: RangeErrors) -> float:
        # An interpolated truth is smoother than the real one, so its error counts against us.
        return math.hypot(rms(errors.orbit_sisre), self.interpolation_error)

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
        """Of the decoded SISRE squared. Without prediction, quantising has what the floats
        have not.
        """
        fit, added = self.fit_sisre**2, max(self.decoded_sisre**2 - self.fit_sisre**2, 0.0)
        squares = {"fit": fit, "quantisation": added}
        if self.predicted:
            squares["quantisation"] = rms(self.quantisation.orbit_sisre) ** 2
            squares["prediction"] = rms(self.predicted.orbit_sisre) ** 2
        return {cause: square / (sum(squares.values()) or 1) for cause, square in squares.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "spec": self.spec,
            "sets": self.sets,
            "orbit_bits": self.orbit_bits,
            "frame_bits": self.frame_bits,
            "constellation_bits": self.constellation_bits,
            "window_s": self.window / SECOND,
            "update_s": self.update / SECOND,
            "fit_sisre_m": self.fit_sisre,
            "decoded_sisre_m": self.decoded_sisre,
            "service_sisre_m": self.service_sisre,
            "quantisation_sisre_m": rms(self.quantisation.orbit_sisre),
            "prediction_sisre_m": rms(self.predicted.orbit_sisre) if self.predicted else None,
            **{f"{cause}_share": share for cause, share in self.shares.items()},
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
        }

    def tables(self, most_flags: int | None = None) -> list[Table]:
        unit = LengthUnit.suiting(self.service.errors)
        schedule = f"{format_duration(self.window)} every {format_duration(self.update)}"
        message = [
            ["sets", f"{self.sets}, windows of {schedule}"],
            ["bits a set", f"{self.orbit_bits} of orbit, {self.frame_bits} in all"],
            [
                "error budget",
                ", ".join(f"{share:.1%} {cause}" for cause, share in self.shares.items()),
            ],
        ]
        if self.constellation_bits:
            message.insert(2, ["bits an epoch", f"{self.constellation_bits} of Earth orientation"])
        headline = [
            ["floats, whole windows", unit(self.fit_sisre)],
            ["decoded bits, whole windows", unit(self.decoded_sisre)],
            ["decoded bits, in service", unit(self.service_sisre)],
        ]
        if self.predicted:
            headline[0][0] = "floats against the prediction"
            headline.insert(0, ["prediction, whole windows", unit(rms(self.predicted.orbit_sisre))])
        if self.interpolation_error:
            headline.append(
                ["of each, from interpolating the input", unit(self.interpolation_error)]
            )
        tables = [
            Table(self.spec, ["", ""], message, text_columns=2),
            Table(f"Orbit-only SISRE, RMS ({unit.name})", ["", ""], headline),
            *self.service.tables("In service"),
        ]
        if self.attitude_degradation:
            names = ("radial", "along", "cross", "position", "orbit_sisre")
            rows = [
                [f"{lead}min", *(unit(rms(getattr(errors, name))) for name in names)]
                for lead, errors in self.attitude_degradation.items()
            ]
            header = ["ahead", "radial", "along", "cross", "3D", "SISRE"]
            tables.append(Table(f"Cost of holding the attitude, RMS ({unit.name})", header, rows))
        kinds = {"3D position": "position", "SISRE, orbit only": "orbit_sisre", "clock": "clock"}
        jumps = [
            [label, *map(unit, figures.values())]
            for label, name in kinds.items()
            if (figures := statistics(getattr(self.jumps, name)))
        ]
        if jumps:
            title = f"Jump at {len(self.jumps)} changes of set ({unit.name})"
            tables.append(Table(title, ["", "RMS", "95%", "max"], jumps))
        flagged = {"Windows with no set": self.skipped, "Sets with no clock": self.without_clock}
        return tables + [flag_table(t, flags, most_flags) for t, flags in flagged.items() if flags]

    def headings(self) -> tuple[str, str]:
        return f"Round trip through {self.spec}", self.source

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import round_trip_figures

        return round_trip_figures(self)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables(_LISTED_FLAGS)))


def flag_table(title: str, flags: list[dict[str, str]], most: int | None = _LISTED_FLAGS) -> Table:
    shown = flags[:most]
    scope = f"{len(flags)}" if len(shown) == len(flags) else f"first {len(shown)} of {len(flags)}"
    rows = [list(flag.values()) for flag in shown]
    return Table(f"{title} ({scope})", list(flags[0]), rows, text_columns=len(flags[0]))
