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
    @abstractmethod
    def headings(self) -> tuple[str, str]:
        """The title, and the source of the data."""

    @abstractmethod
    def tables(self) -> list[Table]: ...

    @abstractmethod
    def figures(self) -> Figures: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))
