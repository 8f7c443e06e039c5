"""The result of determining an orbit."""

from dataclasses import dataclass, field
from typing import Any

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.signal_quality import MEASURES, Signals
from navmsg.accuracy.tables import Table
from navmsg.errors import count
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import to_datetime64

_AXES = ("radial", "along", "cross", "position")


def _sizes(errors: RangeErrors | None) -> dict[str, float] | None:
    return {f"{axis}_m": rms(getattr(errors, axis)) for axis in _AXES} if errors else None


@dataclass(frozen=True)
class Determination(Report):
    source: str
    orbits: Orbits
    arcs: int
    signals: Signals = field(repr=False)
    overlaps: RangeErrors | None = field(repr=False)
    errors: RangeErrors | None = field(repr=False)
    cycle_slips: int
    outliers: int
    antenna_height: float | None

    def headings(self) -> tuple[str, str]:
        return "Orbit determination", self.source

    def to_dict(self) -> dict[str, Any]:
        return {
            "arcs": self.arcs,
            "observations": len(self.signals.times),
            "cycle_slips": self.cycle_slips,
            "outliers": self.outliers,
            "antenna_height_m": self.antenna_height,
            "signals": self.signals.summary(),
            "overlaps": _sizes(self.overlaps),
            "errors": _sizes(self.errors),
        }

    def tables(self) -> list[Table]:
        found = self.to_dict()
        counts = [
            ["observations", str(found["observations"])],
            ["cycle slips found", str(self.cycle_slips)],
            ["code outliers left out", str(self.outliers)],
        ]
        if self.antenna_height is not None:
            counts.append(["antenna above the centre of mass (m)", f"{self.antenna_height:.3f}"])
        signals = [
            [
                label,
                *(
                    "-" if own[key] is None else f"{own[key]:.3f}"
                    for own in found["signals"].values()
                ),
            ]
            for key, label in MEASURES.items()
        ]
        orbit = [
            [label, *(f"{size:.3f}" for size in found[key].values())]
            for key, label in (("overlaps", "overlap differences"), ("errors", "against the truth"))
            if found[key]
        ]
        return [
            Table(count(self.arcs, "arc"), ["", ""], counts),
            Table("Signals", ["", *found["signals"]], signals),
            *[Table("Orbit, RMS (m)", ["", "radial", "along", "cross", "3D"], orbit)] * bool(orbit),
        ]

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import series_figure

        for title, errors in (
            ("Error of the orbit", self.errors),
            ("Overlap differences", self.overlaps),
        ):
            if errors:
                times = to_datetime64(errors.times)
                yield title, series_figure({a: (times, getattr(errors, a)) for a in _AXES[:3]}, "m")
        yield from self.signals.figures()
