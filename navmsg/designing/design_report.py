"""The result of designing a spec."""

from dataclasses import dataclass, field
from typing import Any

from navmsg.accuracy.loss_tables import flag_table
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.codec.spec import Spec
from navmsg.codec.spec_writer import spell_number
from navmsg.errors import count
from navmsg.geo.time import SECOND, format_duration

FIGURES = (
    "orbit-only SISRE, RMS over whole windows, of a fit with hindsight; no prediction or clock"
)


def origin(source: str) -> str:
    """Whether orbits are simulated, as far as their source tells."""
    if source.startswith("simulated orbit"):
        return "simulated"
    return "as given; not known to be real or simulated"


def _cm(metres: float) -> str:
    return f"{100 * metres:.2f} cm"


@dataclass(frozen=True)
class Design(Report):
    """A designed spec, with how it did on the design data and on data kept aside."""

    spec: Spec
    source: str
    float_sisre: float
    sisre: float
    curve: list[tuple[int, float]] = field(repr=False)
    fields: list[dict[str, Any]] = field(repr=False)
    check: dict[str, Any] = field(repr=False)
    target: float | None = None  # m
    design_source: str = ""
    left_out: list[dict[str, str]] = field(default_factory=list, repr=False)
    """The windows of the design data that could not be fitted."""
    notes: list[str] = field(default_factory=list, repr=False)

    @property
    def passed(self) -> bool:
        """Whether the check data met the goal, and lost no window through the spec."""
        return not self.check["error"]

    def headings(self) -> tuple[str, str]:
        return f"Design of {self.spec.name}", self.source

    def to_dict(self) -> dict[str, Any]:
        return {
            "spec": self.spec.name,
            "orbit_bits": self.spec.orbit_bits,
            "frame_bits": self.spec.frame_bits,
            "fit_sisre_m": self.float_sisre,
            "decoded_sisre_m": self.sisre,
            "target_sisre_m": self.target,
            "figures": FIGURES,
            "input": origin(self.source),
            "design_source": self.design_source,
            "windows_left_out": self.left_out,
            "notes": self.notes,
            "passed": self.passed,
            "check": self.check,
            "fields": self.fields,
            "curve": [{"orbit_bits": bits, "sisre_m": sisre} for bits, sisre in self.curve],
        }

    def _summary_table(self) -> Table:
        rows = [
            ["bits", f"{self.spec.orbit_bits} of orbit, {self.spec.frame_bits} in all"],
            ["figures", FIGURES],
            ["input", origin(self.source)],
            ["design data", f"{_cm(self.sisre)} (floats {_cm(self.float_sisre)})"],
            ["", f"used for tuning: {self.design_source or self.source}"],
        ]
        if self.target is not None:
            rows.insert(1, ["target", _cm(self.target)])
        for number, result in enumerate(self.check.get("by_window", ())):
            figures = f"{_cm(result['decoded_sisre_m'])} (floats {_cm(result['fit_sisre_m'])})"
            figures += f"; {result['sets_held_at_edge']} of {result['sets']} sets held at the edge"
            figures += f" of a field, {count(result['windows_with_no_set'], 'window')} with no set"
            if number == 0:
                rows.append(["check data", figures])
                rows.append(["", f"not used for tuning: {self.check['source']}"])
            else:
                length = format_duration(round(result["window_s"] * SECOND))
                rows.append([f"the same, {length}", figures])
        rows.append(["check", "passed" if self.passed else f"FAILED: {self.check['error']}"])
        rows += [["note", note] for note in self.notes]
        return Table(self.headings()[0], ["", ""], rows, 2)

    def tables(self) -> list[Table]:
        flagged = {
            "Windows left out of the design": self.left_out,
            "Check windows with no set": self.check.get("skipped_windows"),
        }
        lists = [flag_table(title, flags) for title, flags in flagged.items() if flags]
        return [self._summary_table(), self._field_table(), *lists]

    def _field_table(self) -> Table:
        rows = [
            [
                *(row[key] for key in ("name", "unit")),
                str(row["bits"]),
                *(spell_number(row[key]) for key in ("lsb", "offset")),
                *(
                    f"{row[key]:.0%}"
                    for key in ("error_share", "range_used", "range_used_in_check")
                ),
            ]
            for row in self.fields
        ]
        header = [
            "field",
            "unit",
            "bits",
            "LSB",
            "offset",
            "share of error",
            "range used",
            "in check",
        ]
        return Table("Fields", header, rows, 2)

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import bits_figure

        chosen = (self.spec.orbit_bits, self.sisre)
        yield (
            "Bits against orbit-only SISRE, fitted with hindsight to the design data",
            bits_figure(self.curve, chosen, self.float_sisre),
        )
