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
_ORBIT_HEADINGS = (
    "orbit",
    "design windows",
    "floats",
    "decoded",
    "check sets",
    "floats",
    "decoded",
    "held at edge",
    "no set",
    "",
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


def _sisre_cells(row: dict[str, Any]) -> list[str]:
    return [f"{100 * row[key]:.2f}" for key in ("fit_sisre_m", "decoded_sisre_m")]


def _design_cells(row: dict[str, Any] | None) -> list[str]:
    return ["-"] * 3 if row is None else [str(row["windows"]), *_sisre_cells(row)]


def _check_cells(row: dict[str, Any] | None, limit: float) -> list[str]:
    if row is None or row["error"]:
        return [*["-"] * 5, "gave no set" if row else ""]
    return [
        str(row["sets"]),
        *_sisre_cells(row),
        str(row["sets_held_at_edge"]),
        str(row["windows_with_no_set"]),
        "above the limit" if row["decoded_sisre_m"] > limit else "",
    ]


def _mm(metres: float) -> str:
    return f"{1000 * metres:.2f} mm"


def _clock_rows(clock: dict[str, Any]) -> list[list[str]]:
    bits = sum(row["bits"] for row in clock["fields"])
    bound = f"rounding adds at most {_mm(clock['bound_m'])} (asked: {_mm(clock['target_m'])})"
    check = clock["check"]
    measured = "not measured: no set of the check data has a clock"
    if check["rms_m"] is not None:
        measured = f"{_mm(check['rms_m'])} RMS, {_mm(check['max_m'])} at most, against the floats"
    return [
        ["clock", f"{bits} bits; {bound}"],
        ["clock ranges", clock["ranges_from"]],
        ["clock in check", measured],
    ]


def _clock_table(clock: dict[str, Any]) -> Table:
    rows = [
        [
            row["name"],
            row["unit"],
            str(row["bits"]),
            spell_number(row["lsb"]),
            f"{row['limit']:.3g}",
        ]
        for row in clock["fields"]
    ]
    return Table("Clock fields", ["field", "unit", "bits", "LSB", "up to"], rows, text_columns=2)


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
    by_orbit: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """Each satellite of the design data. `check` has those of the check data, under this name."""
    free_steps: dict[str, float] | None = None
    """If the steps are powers of two: the orbit bits and SISRE that the goal takes without that."""
    clock: dict[str, Any] | None = field(default=None, repr=False)
    """If a clock error was asked for: the clock's fields, and what their rounding costs."""

    @property
    def failure(self) -> str | None:
        """Why the check failed, if it did."""
        clock_failure = self.clock["check"]["error"] if self.clock else None
        failure: str | None = self.check["error"] or clock_failure
        return failure

    @property
    def passed(self) -> bool:
        """Whether the check data met the goal, and lost no window or clock through the spec."""
        return not self.failure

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
            "by_orbit": self.by_orbit,
            "free_steps": self.free_steps,
            "clock": self.clock,
            "fields": self.fields,
            "curve": [{"orbit_bits": bits, "sisre_m": sisre} for bits, sisre in self.curve],
        }

    def tables(self) -> list[Table]:
        field_rows = [_field_cells(row) for row in self.fields]
        tables = [
            self._summary_table(),
            Table("Fields", list(_FIELD_HEADINGS), field_rows, text_columns=2),
        ]
        if self.clock:
            tables.append(_clock_table(self.clock))
        tables.append(self._orbit_table())
        if self.left_out:
            tables.append(flag_table("Windows left out of the design", self.left_out))
        if skipped := self.check.get("skipped_windows"):
            tables.append(flag_table("Check windows with no set", skipped))
        return tables

    def _orbit_table(self) -> Table:
        design = {row["sat"]: row for row in self.by_orbit}
        check = {row["sat"]: row for row in self.check.get("by_orbit", ())}
        rows = [
            [
                satellite,
                *_design_cells(design.get(satellite)),
                *_check_cells(check.get(satellite), self.check["limit_m"]),
            ]
            for satellite in design | check
        ]
        return Table("Each orbit (SISRE in cm)", list(_ORBIT_HEADINGS), rows)

    def _power_of_two_rows(self) -> list[list[str]]:
        if self.free_steps is None:
            return []
        free_bits, free_sisre = self.free_steps["orbit_bits"], self.free_steps["decoded_sisre_m"]
        more_bits, more_sisre = self.spec.orbit_bits - free_bits, self.sisre - free_sisre
        cost = (
            f"cost {more_bits:+} bits and {100 * more_sisre:+.2f} cm;"
            f" free steps give {_cm(free_sisre)} with {free_bits} bits on the design data"
        )
        return [["powers of two", cost]]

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
            *self._power_of_two_rows(),
            *(_clock_rows(self.clock) if self.clock else []),
            ["check", "passed" if self.passed else f"FAILED: {self.failure}"],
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
