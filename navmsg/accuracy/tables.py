"""A table of results, made once for the terminal, for print() and for the report."""

from dataclasses import dataclass

from navmsg.accuracy.range_errors import RangeErrors, rms


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]  # not shown if all its cells are empty
    rows: list[list[str]]
    text_columns: int = 1  # these come first and align left; numbers align right

    def __str__(self) -> str:
        lines = [self.header, *self.rows] if any(self.header) else self.rows
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join([self.title, *(self._aligned(line, widths) for line in lines)])

    def _aligned(self, line: list[str], widths: list[int]) -> str:
        cells = []
        for column, (cell, width) in enumerate(zip(line, widths, strict=True)):
            cells.append(cell.ljust(width) if column < self.text_columns else cell.rjust(width))
        return ("  " + "  ".join(cells)).rstrip()


@dataclass(frozen=True)
class LengthUnit:
    """Called with a length in metres, it gives the text of a cell."""

    name: str
    per_metre: float

    @classmethod
    def suiting(cls, errors: RangeErrors) -> "LengthUnit":
        """Centimetres for a SISRE below a metre."""
        return cls("cm", 100.0) if rms(errors.orbit_sisre) < 1 else cls("m", 1.0)

    def __call__(self, metres: float | None) -> str:
        return "-" if metres is None else f"{metres * self.per_metre:.2f}"
