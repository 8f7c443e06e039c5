"""Bad records of a file, each of which costs only itself."""

import re

from navmsg.errors import NavmsgError, count, warn

_SHOWN = 3
_CELL_BORDER = re.compile(r"\s*[,;|]\s*|\s+")
_COMPARED_LINES = 20

CUT_SHORT = "the file ends in the middle of a number"


class Damage:
    """Collects the faults of one file, to report them together."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.records = 0
        self._faults: list[tuple[int, str]] = []

    def add(self, line: int, cause: object, records: int = 1) -> None:
        self.records += records
        self._faults.append((line, str(cause)))

    def report(self, good_records: int) -> None:
        """A warning, or an error if most of the file is bad."""
        if not self._faults:
            return
        faults = [f"line {line}: {cause}" for line, cause in sorted(self._faults)[:_SHOWN]]
        if self.records > good_records or not good_records:
            total = self.records + good_records
            share = f" ({self.records} of {total} records are bad)" if total > 1 else ""
            raise NavmsgError(f"{self.source}: {faults[0]}{share}")
        if len(self._faults) > _SHOWN:
            faults.append(f"and {len(self._faults) - _SHOWN} more")
        warn(f"{self.source}: {count(self.records, 'bad record')} left out: {'; '.join(faults)}")


def cut_line(text: str) -> int | None:
    """The number of the last line, if the text ends inside a number, which would still parse.

    That shows where the line has no end, and its last number fewer decimals than the column has
    in all the lines before.
    """
    if not text or text[-1].isspace():
        return None
    *earlier, last = (
        _CELL_BORDER.split(line.strip()) for line in text.rsplit("\n", _COMPARED_LINES + 1)
    )
    column = len(last) - 1
    above = [cells[column] for cells in earlier[1:] if len(cells) > column and cells[0][:1] != "#"]
    decimals = [len(cell.partition(".")[2]) for cell in above if re.match(r"[-+]?[\d.]+", cell)]
    if len(decimals) < 2 or len(set(decimals)) > 1 or not re.match(r"[-+\d.]", last[column]):
        return None
    return text.count("\n") + 1 if len(last[column].partition(".")[2]) < decimals[0] else None
