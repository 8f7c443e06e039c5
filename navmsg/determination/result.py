"""The result of determining an orbit."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.determination.signal_quality import MEASURES, Signals
from navmsg.errors import count
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import format_time, to_datetime64

_AXES = ("radial", "along", "cross", "position")


def _sizes(errors: RangeErrors | None) -> dict[str, float] | None:
    return {f"{axis}_m": rms(getattr(errors, axis)) for axis in _AXES} if errors else None


class FailedArc(NamedTuple):
    start: int
    stop: int
    cause: str

    def to_dict(self) -> dict[str, str]:
        return {
            "start": format_time(self.start),
            "stop": format_time(self.stop),
            "cause": self.cause,
        }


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
    failed_arcs: list[FailedArc] = field(default_factory=list)
    codes: dict[str, int] = field(default_factory=dict)
    """The number of observations by system and code, such as "G C1C+C2W"."""
    antex: str | None = None
    """The file that gave the transmitters' antenna offsets."""

    def headings(self) -> tuple[str, str]:
        return "Orbit determination", self.source

    def to_dict(self) -> dict[str, Any]:
        return {
            "arcs": self.arcs,
            "failed_arcs": [arc.to_dict() for arc in self.failed_arcs],
            "codes": self.codes,
            "antex": self.antex,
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
            *([f"  with code {code}", str(number)] for code, number in self.codes.items()),
            ["transmitters' antenna offsets", "from ANTEX" if self.antex else "none applied"],
            ["cycle slips found", str(self.cycle_slips)],
            ["code outliers left out", str(self.outliers)],
        ]
        if self.failed_arcs:
            counts.append(["arcs left out", str(len(self.failed_arcs))])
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
        tables = [
            Table(count(self.arcs, "arc"), ["", ""], counts),
            Table("Signals, after the fit", ["", *found["signals"]], signals),
        ]
        if orbit:
            title = "Orbit, RMS (m): a fit with hindsight, position only, no clock"
            tables.append(Table(title, ["", "radial", "along", "cross", "3D"], orbit))
        return tables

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
