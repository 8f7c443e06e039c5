"""The errors of one orbit against another, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from navmsg.accuracy.prediction import Prediction
from navmsg.accuracy.range_errors import RangeErrors, rms


@dataclass(frozen=True, eq=False)
class ComparisonData:
    satellites: dict[str, RangeErrors]
    interpolated: int = 0
    """Samples at which one side was interpolated, since the two share too few epochs."""
    left_out: int = 0
    """Samples of the reference that the tested side does not cover."""
    unmatched: tuple[str, ...] = ()
    """Satellites that could not be compared at all."""
    prediction: Prediction | None = None
    source: str = ""

    @cached_property
    def errors(self) -> RangeErrors:
        """Those of all satellites, one after another."""
        return RangeErrors.concatenate(list(self.satellites.values()))

    @property
    def orbit_sisre(self) -> float:
        """RMS over all samples, in metres."""
        return rms(self.errors.orbit_sisre)

    @property
    def samples_with_clock(self) -> int:
        return len(self.errors.with_known_clock())

    def statistics(self) -> dict[str, Any]:
        """The part of the JSON that a round trip has too."""
        return {
            "samples": len(self.errors),
            "interpolated": self.interpolated,
            "left_out": self.left_out,
            "unmatched": list(self.unmatched),
            **self.errors.summary(),
            "satellites": {
                name: {"samples": len(errors), **errors.summary()}
                for name, errors in self.satellites.items()
            },
        }

    def to_dict(self) -> dict[str, Any]:
        return self.statistics() | {
            "compared": self.source,
            "samples_with_clock": self.samples_with_clock,
            "prediction": self.prediction.to_dict() if self.prediction else None,
        }
