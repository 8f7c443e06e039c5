"""What `roundtrip` returns: its data, with the tables and plots made from that."""

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.loss_tables import LISTED_ROWS
from navmsg.accuracy.report import Figures, Report
from navmsg.accuracy.round_trip_data import RoundTripData
from navmsg.accuracy.round_trip_tables import round_trip_tables
from navmsg.accuracy.tables import Table


class RoundTrip(RoundTripData, Report):
    """The result of taking orbits to bits and back. It prints as tables."""

    service: Comparison

    def headings(self) -> tuple[str, str]:
        return f"Round trip through {self.spec}", f"{self.source}: {self.basis.describe()}"

    def tables(self, most_flags: int | None = None) -> list[Table]:
        return round_trip_tables(self, most_flags)

    def figures(self) -> Figures:
        from navmsg.accuracy.result_plots import round_trip_figures  # loads matplotlib

        return round_trip_figures(self)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables(LISTED_ROWS)))
