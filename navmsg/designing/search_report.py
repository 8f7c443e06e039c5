"""The result of a search for terms."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from navmsg.accuracy.loss_tables import flag_table
from navmsg.accuracy.tables import Table
from navmsg.designing.design_report import origin
from navmsg.geo.time import SECOND, format_duration

_FIGURES = (
    "orbit-only RMS of floats fitted with hindsight, on the data that rank the terms;"
    " no quantisation, prediction or clock"
)
_HEADINGS = {"along_m": "along", "cross_m": "cross", "radial_m": "radial", "sisre_m": "SISRE"}
_SMALLEST_SISRE = 1e-12  # m: keeps the logarithm of a perfect fit finite


@dataclass(frozen=True)
class TermSearch:
    """How each choice of added terms fits, for each orbit and window length."""

    rows: list[dict[str, Any]]
    """For each orbit, window and choice of terms; the best first within each number of terms."""
    top: int = 4
    """How many choices are printed for each number of terms."""
    source: str = ""
    left_out: list[dict[str, str]] = field(default_factory=list, repr=False)
    """The windows that no choice of terms was tried on."""

    def ranking(self) -> list[dict[str, Any]]:
        """Over all orbits and windows, by the geometric mean of SISRE."""
        logarithms = defaultdict(list)
        for row in self.rows:
            logarithms[tuple(row["terms"])].append(np.log(row["sisre_m"] + _SMALLEST_SISRE))
        means = [
            {"added": len(terms), "terms": list(terms), "sisre_m": float(np.exp(np.mean(values)))}
            for terms, values in logarithms.items()
        ]
        return sorted(means, key=lambda row: (row["added"], row["sisre_m"], row["terms"]))

    def to_dict(self) -> dict[str, Any]:
        return {
            "figures": _FIGURES,
            "source": self.source,
            "input": origin(self.source),
            "ranking": self.ranking(),
            "rows": self.rows,
            "windows_left_out": self.left_out,
        }

    def _top_rows(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        best = []
        for number in sorted({row["added"] for row in rows}):
            of_this_number = [row for row in rows if row["added"] == number]
            best += of_this_number[: self.top]
        return best

    def _table(self, title: str, rows: list[dict[str, Any]], keys: list[str]) -> Table:
        best = self._top_rows(rows)
        has_poor_windows = any(row.get("poor_windows") for row in best)
        header = ["", "terms", *(_HEADINGS[key] for key in keys)]
        if has_poor_windows:
            header.append("poor windows left out")
        lines = []
        for row in best:
            line = [f"+{row['added']}", " ".join(row["terms"])]
            line += [f"{100 * row[key]:.2f}" for key in keys]
            if has_poor_windows:
                line.append(str(row["poor_windows"]))
            lines.append(line)
        return Table(f"{title} (cm)", header, lines, text_columns=2)

    def _rows_by_case(self) -> dict[str, list[dict[str, Any]]]:
        cases = defaultdict(list)
        for row in self.rows:
            window = format_duration(round(row["window_s"] * SECOND))
            height = f"{row['altitude_m'] / 1e3:.0f} km"
            cases[f"{row['sat']} at {height} mean height, {window}"].append(row)
        return cases

    def __str__(self) -> str:
        about = [["figures", _FIGURES], ["orbits", self.source], ["input", origin(self.source)]]
        tables = [Table("Search", ["", ""], about, text_columns=2)]
        cases = self._rows_by_case()
        tables += [self._table(title, rows, list(_HEADINGS)) for title, rows in cases.items()]
        if len(cases) > 1:
            tables.append(self._table("All cases, geometric mean", self.ranking(), ["sisre_m"]))
        if self.left_out:
            tables.append(flag_table("Windows left out", self.left_out))
        return "\n\n".join(str(table) for table in tables)
