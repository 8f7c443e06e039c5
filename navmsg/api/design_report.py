"""The result of designing a spec."""

from dataclasses import dataclass, field
from typing import Any

from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.codec.spec import Spec
from navmsg.codec.spec_writer import spell_number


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

    @property
    def passed(self) -> bool:
        """Whether the check data fitted the fields, if need be held at an edge."""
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
            "passed": self.passed,
            "check": self.check,
            "fields": self.fields,
            "curve": [{"orbit_bits": bits, "sisre_m": sisre} for bits, sisre in self.curve],
        }

    def tables(self) -> list[Table]:
        check = self.check
        outcome = check["error"] or (
            f"{100 * check['decoded_sisre_m']:.2f} cm (floats {100 * check['fit_sisre_m']:.2f} cm);"
            f" {check['sets_held_at_edge']} of {check['sets']} sets held at the edge of a field"
        )
        summary = [
            ["bits", f"{self.spec.orbit_bits} of orbit, {self.spec.frame_bits} in all"],
            ["design data", f"{100 * self.sisre:.2f} cm (floats {100 * self.float_sisre:.2f} cm)"],
            ["check data", outcome],
        ]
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
        return [Table(self.headings()[0], ["", ""], summary, 2), Table("Fields", header, rows, 2)]

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import bits_figure

        chosen = (self.spec.orbit_bits, self.sisre)
        yield "Bits against SISRE", bits_figure(self.curve, chosen, self.float_sisre)
