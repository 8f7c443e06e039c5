"""What `judge_transmitter` returns: a verdict on each requirement, as tables and as JSON."""

from dataclasses import dataclass
from typing import Any

from navmsg.accuracy.range_errors import RangeErrors, statistics
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table
from navmsg.geo.names import listed
from navmsg.geo.time import format_time
from navmsg.scoring.transmitter.requirements import FAILED, NOT_CHECKED, PASSED, Finding, Outcome

INCOMPLETE = "incomplete"
_MOST_SHOWN = 10  # findings of one requirement in a table


def _metres(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def _time(finding: Finding) -> str | None:
    return None if finding.time is None else format_time(finding.time)


def _place(finding: Finding) -> str:
    if finding.bit is not None:
        return f"bit {finding.bit}"
    return "" if finding.frame is None else f"frame {finding.frame}"


@dataclass(frozen=True)
class Judgement(Report):
    """It prints as tables."""

    source: str
    spec: str
    satellites: list[str]
    outcomes: dict[str, Outcome]
    """By the name of the requirement."""
    errors: dict[str, RangeErrors]
    """By satellite, against the precise orbit."""

    @property
    def verdict(self) -> str:
        """One of "passed", "failed" and "incomplete"."""
        verdicts = {outcome.verdict for outcome in self.outcomes.values()}
        if FAILED in verdicts:
            return FAILED
        return INCOMPLETE if NOT_CHECKED in verdicts else PASSED

    @property
    def passed(self) -> bool:
        return self.verdict == PASSED

    def headings(self) -> tuple[str, str]:
        return (
            f"Transmitter: {self.verdict}",
            f"{self.source}, {self.spec}, {listed(self.satellites)}",
        )

    def __str__(self) -> str:
        title, source = self.headings()
        return f"{source}\n\n{super().__str__()}\n\n{title}"

    def tables(self) -> list[Table]:
        tables = [self._verdicts(), self._findings(), self._obstacles(), self._errors()]
        return [table for table in tables if table.rows]

    def _verdicts(self) -> Table:
        header = ["", "name", "requirement", "verdict", "checked", "largest m", "limit m"]
        rows = [
            [
                *each.requirement,
                each.verdict,
                str(each.checked),
                _metres(each.largest_m),
                _metres(each.limit_m),
            ]
            for each in self.outcomes.values()
        ]
        return Table("Requirements", header, rows, text_columns=4)

    def _findings(self) -> Table:
        rows = []
        for outcome in self.outcomes.values():
            number, findings = outcome.requirement.number, outcome.findings
            for each in findings[:_MOST_SHOWN]:
                rows.append([number, each.satellite, _time(each) or "", _place(each), each.text])
            if rest := findings[_MOST_SHOWN:]:
                rows.append([number, "", "", "", f"and {len(rest)} more, which the JSON lists"])
        return Table("Failures", ["", "satellite", "GPS time", "place", ""], rows, text_columns=5)

    def _obstacles(self) -> Table:
        rows = [
            [outcome.requirement.number, listed(satellites, 4), reason]
            for outcome in self.outcomes.values()
            for reason, satellites in outcome.obstacles.items()
        ]
        return Table("Not checked, or not wholly", ["", "", ""], rows, text_columns=3)

    def _errors(self) -> Table:
        rows = []
        for name, errors in self.errors.items():
            cells = [name, str(len(errors.times))]
            for values in (errors.orbit_sisre, errors.sisre):
                figures = statistics(values) or {}
                cells += [_metres(figures.get("rms")), _metres(figures.get("max"))]
            rows.append(cells)
        header = ["satellite", "epochs", "orbit only, RMS", "max", "with clock, RMS", "max"]
        return Table("SISRE in m", header, rows)

    def figures(self) -> Figures:
        return iter(())

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "spec": self.spec,
            "satellites": self.satellites,
            "verdict": self.verdict,
            "requirements": [_as_dict(outcome) for outcome in self.outcomes.values()],
            "errors": {name: errors.summary() for name, errors in self.errors.items()},
        }


def _as_dict(outcome: Outcome) -> dict[str, Any]:
    return outcome.requirement._asdict() | {
        "verdict": outcome.verdict,
        "checked": outcome.checked,
        "largest_m": outcome.largest_m,
        "limit_m": outcome.limit_m,
        "not_checked": outcome.obstacles,
        "findings": [each._asdict() | {"time": _time(each)} for each in outcome.findings],
    }
