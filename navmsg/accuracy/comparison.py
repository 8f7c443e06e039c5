"""What `compare` returns: its data, with the tables and plots made from that."""

from navmsg.accuracy.comparison_data import ComparisonData
from navmsg.accuracy.comparison_tables import comparison_tables
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.tables import Table


class Comparison(ComparisonData, Report):
    """Errors by satellite, with their statistics. It prints as tables."""

    def headings(self) -> tuple[str, str]:
        return "Comparison", self.source

    def tables(self, title: str = "Differences") -> list[Table]:
        return comparison_tables(self, title)

    def figures(self) -> Figures:
        from navmsg.accuracy.result_plots import comparison_figures  # loads matplotlib

        return comparison_figures(self)
