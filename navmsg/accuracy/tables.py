"""Tables of results, made once for the terminal, for print() and for the report."""

from dataclasses import dataclass

from navmsg.accuracy.range_errors import QUANTITIES, RangeErrors, rms


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1  # these come first and align left; numbers align right

    def __str__(self) -> str:
        lines = [self.header, *self.rows] if any(self.header) else self.rows
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = (
            "  ".join(
                cell.ljust(width) if column < self.text_columns else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(line, widths, strict=True))
            )
            for line in lines
        )
        return "\n".join([self.title, *(f"  {line}".rstrip() for line in body)])


@dataclass(frozen=True)
class LengthUnit:
    name: str
    per_metre: float

    @classmethod
    def suiting(cls, errors: RangeErrors) -> "LengthUnit":
        return cls("cm", 100.0) if rms(errors.orbit_sisre) < 1 else cls("m", 1.0)

    def __call__(self, metres: float | None) -> str:
        return "-" if metres is None else f"{metres * self.per_metre:.2f}"


def statistics_table(title: str, errors: RangeErrors, unit: LengthUnit) -> Table:
    rows = [
        [label, *map(unit, figures.values())]
        for label, figures in zip(QUANTITIES.values(), errors.summary().values(), strict=True)
        if figures
    ]
    return Table(f"{title} ({unit.name})", ["", "RMS", "95%", "max"], rows)


def satellite_table(errors: dict[str, RangeErrors], unit: LengthUnit) -> Table:
    names = ("radial", "along", "cross", "clock", "orbit_sisre", "sisre")
    rows = []
    for satellite, part in errors.items():
        summary = part.summary()
        figures = ((summary[f"{name}_m"] or {}).get("rms") for name in names)
        rows.append([satellite, str(len(part)), *map(unit, figures)])
    header = ["", "samples", "radial", "along", "cross", "clock", "orbit SISRE", "SISRE"]
    return Table(f"RMS by satellite ({unit.name})", header, rows)
