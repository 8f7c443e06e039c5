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

_AXES = ("radial", "along", "cross")


def _rms_by_axis(errors: RangeErrors | None) -> dict[str, float] | None:
    if not errors:
        return None
    return {f"{axis}_m": rms(getattr(errors, axis)) for axis in (*_AXES, "position")}


def _cell(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


class FailedArc(NamedTuple):
    """An arc that was left out. Its times are GPS nanoseconds."""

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
    """A receiver's orbit, and how well it fits the observations."""

    source: str
    orbits: Orbits
    arcs: int  # that converged
    signals: Signals = field(repr=False)
    overlaps: RangeErrors | None = field(repr=False)
    """Each arc minus the one before it."""
    errors: RangeErrors | None = field(repr=False)
    """Against the truth, if one was given."""
    cycle_slips: int
    outliers: int
    antenna_height: float | None
    """In metres above the centre of mass, if it was estimated."""
    failed_arcs: list[FailedArc] = field(default_factory=list)
    codes: dict[str, int] = field(default_factory=dict)
    """The number of observations by system and code, such as "G C1C+C2W"."""
    antex: str | None = None
    """The file that gave the transmitters' antenna offsets."""
    forces: list[str] = field(default_factory=list)
    """The models of gravity, ocean tides and solar activity that were used."""

    def headings(self) -> tuple[str, str]:
        return "Orbit determination", self.source

    def to_dict(self) -> dict[str, Any]:
        return {
            "arcs": self.arcs,
            "failed_arcs": [arc.to_dict() for arc in self.failed_arcs],
            "codes": self.codes,
            "antex": self.antex,
            "forces": self.forces,
            "observations": len(self.signals.times),
            "cycle_slips": self.cycle_slips,
            "outliers": self.outliers,
            "antenna_height_m": self.antenna_height,
            "signals": self.signals.summary(),
            "overlaps": _rms_by_axis(self.overlaps),
            "errors": _rms_by_axis(self.errors),
        }

    def tables(self) -> list[Table]:
        tables = [self._counts_table(), self._signals_table()]
        if self.overlaps or self.errors:
            tables.append(self._orbit_table())
        return tables

    def _counts_table(self) -> Table:
        rows = [
            ["observations", str(len(self.signals))],
            *([f"  with code {code}", str(number)] for code, number in self.codes.items()),
            ["transmitters' antenna offsets", "from ANTEX" if self.antex else "none applied"],
            *(["force model", model] for model in self.forces),
            ["cycle slips found", str(self.cycle_slips)],
            ["code outliers left out", str(self.outliers)],
        ]
        if self.failed_arcs:
            rows.append(["arcs left out", str(len(self.failed_arcs))])
        if self.antenna_height is not None:
            rows.append(["antenna above the centre of mass (m)", _cell(self.antenna_height)])
        return Table(count(self.arcs, "arc"), ["", ""], rows)

    def _signals_table(self) -> Table:
        by_system = self.signals.summary()
        rows = []
        for key, label in MEASURES.items():
            rows.append([label, *(_cell(measures[key]) for measures in by_system.values())])
        return Table("Signals, after the fit", ["", *by_system], rows)

    def _orbit_table(self) -> Table:
        rows = []
        for label, errors in (
            ("overlap differences", self.overlaps),
            ("against the truth", self.errors),
        ):
            if by_axis := _rms_by_axis(errors):
                rows.append([label, *map(_cell, by_axis.values())])
        title = "Orbit, RMS (m): a fit with hindsight, position only, no clock"
        return Table(title, ["", *_AXES, "3D"], rows)

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import series_figure

        for title, errors in (
            ("Error of the orbit", self.errors),
            ("Overlap differences", self.overlaps),
        ):
            if errors:
                times = to_datetime64(errors.times)
                series = {axis: (times, getattr(errors, axis)) for axis in _AXES}
                yield title, series_figure(series, "m")
        yield from self.signals.figures()
