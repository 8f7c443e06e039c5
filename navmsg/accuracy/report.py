"""What every result offers: tables to print, plots, and JSON."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from navmsg.accuracy.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Figures = Iterator[tuple[str, "Figure"]]
"""Each with its caption."""


class Report(ABC):
    """A result that prints as its tables, and that `write_report` makes a page of."""

    @abstractmethod
    def headings(self) -> tuple[str, str]:
        """The title, and the source of the data."""

    @abstractmethod
    def tables(self) -> list[Table]:
        """For the terminal and the page."""

    @abstractmethod
    def figures(self) -> Figures:
        """For the page."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """For JSON. The name of a quantity ends in its unit."""

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))
