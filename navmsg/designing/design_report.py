"""The result of designing a spec."""

from dataclasses import dataclass, field
from typing import Any

from navmsg.accuracy.loss_tables import flag_table
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.codec.language.spec_writer import spell_number
from navmsg.codec.spec import Spec
from navmsg.errors import count
from navmsg.geo.time import SECOND, format_duration

FIGURES = (
    "orbit-only SISRE, RMS over whole windows, of a fit with hindsight; no prediction or clock"
)
_FIELD_HEADINGS = (
    "field",
    "unit",
    "bits",
    "LSB",
    "offset",
    "share of error",
    "range used",
    "in check",
)


def origin(source: str) -> str:
    """Whether orbits are simulated, as far as their source tells."""
    if source.startswith("simulated orbit"):
        return "simulated"
    return "as given; not known to be real or simulated"


def _cm(metres: float) -> str:
    return f"{100 * metres:.2f} cm"


def _check_figures(row: dict[str, Any]) -> str:
    """Of the check at one window length."""
    return (
        f"{_cm(row['decoded_sisre_m'])} (floats {_cm(row['fit_sisre_m'])});"
        f" {row['sets_held_at_edge']} of {row['sets']} sets held at the edge of a field,"
        f" {count(row['windows_with_no_set'], 'window')} with no set"
    )


def _field_cells(row: dict[str, Any]) -> list[str]:
    return [
        row["name"],
        row["unit"],
        str(row["bits"]),
        spell_number(row["lsb"]),
        spell_number(row["offset"]),
        f"{row['error_share']:.0%}",
        f"{row['range_used']:.0%}",
        f"{row['range_used_in_check']:.0%}",
    ]


@dataclass(frozen=True)
class Design(Report):
    """A designed spec, with how it did on the design data and on data kept aside."""

    spec: Spec
    source: str
    float_sisre: float  # m, of the design data before quantising
    sisre: float  # m, after it
    curve: list[tuple[int, float]] = field(repr=False)
    """Orbit bits and their SISRE in metres, for shorter and longer layouts."""
    fields: list[dict[str, Any]] = field(repr=False)
    """Each orbit field, with its share of the error and its use of its range."""
    check: dict[str, Any] = field(repr=False)
    """The round trips of the check data."""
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

    def tables(self) -> list[Table]:
        field_rows = [_field_cells(row) for row in self.fields]
        tables = [
            self._summary_table(),
            Table("Fields", list(_FIELD_HEADINGS), field_rows, text_columns=2),
        ]
        if self.left_out:
            tables.append(flag_table("Windows left out of the design", self.left_out))
        if skipped := self.check.get("skipped_windows"):
            tables.append(flag_table("Check windows with no set", skipped))
        return tables

    def _summary_table(self) -> Table:
        rows = [["bits", f"{self.spec.orbit_bits} of orbit, {self.spec.frame_bits} in all"]]
        if self.target is not None:
            rows.append(["target", _cm(self.target)])
        rows += [
            ["figures", FIGURES],
            ["input", origin(self.source)],
            ["design data", f"{_cm(self.sisre)} (floats {_cm(self.float_sisre)})"],
            ["", f"used for tuning: {self.design_source or self.source}"],
            *self._check_rows(),
            ["check", "passed" if self.passed else f"FAILED: {self.check['error']}"],
        ]
        rows += [["note", note] for note in self.notes]
        title, _ = self.headings()
        return Table(title, ["", ""], rows, text_columns=2)

    def _check_rows(self) -> list[list[str]]:
        if not self.check.get("by_window"):  # the round trip itself failed
            return []
        main, *others = self.check["by_window"]
        rows = [
            ["check data", _check_figures(main)],
            ["", f"not used for tuning: {self.check['source']}"],
        ]
        for other in others:
            length = format_duration(round(other["window_s"] * SECOND))
            rows.append([f"the same, {length}", _check_figures(other)])
        return rows

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import bits_figure

        chosen = (self.spec.orbit_bits, self.sisre)
        yield (
            "Bits against orbit-only SISRE, fitted with hindsight to the design data",
            bits_figure(self.curve, chosen, self.float_sisre),
        )
