"""CSV as spreadsheets save it: any delimiter, a title above, decimal commas, local dates."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from navmsg.errors import NavmsgError
from navmsg.geo.time import parse_time

_DELIMITERS = ",;\t|"
_HEADER_LINES = 20  # titles and comments may come first
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, 1)}
_NUMBER = re.compile(r"[-+]?\d[\d.,]*([Ee][-+]?\d+)?")
_ORDERED = re.compile(r"^(date|time)_(?:dmy|mdy)$")
_DATE = re.compile(r"(\d{1,4})([./ -])(\d\d?|[a-z]{3,9})\2(\d{1,4})(?:[t ]+(\d\d?)(:.*))?")


def _column_name(cell: str) -> str:
    """ "X (m)" is "x_m"."""
    return re.sub(r"[^a-z0-9]+", "_", cell.lower()).strip("_")


def find_header(text: str, names: Sequence[str]) -> tuple[int, str] | None:
    """Index and delimiter of the first line that has two of the names."""
    for index, line in enumerate(text.split("\n", _HEADER_LINES)[:_HEADER_LINES]):
        for delimiter in _DELIMITERS:
            if len(set(names).intersection(map(_column_name, line[:2000].split(delimiter)))) >= 2:
                return index, delimiter
    return None


def _iso(text: str, order: str = "") -> str:
    """Other spellings of a date, where only one reading is possible or the order is given."""
    match = _DATE.fullmatch(text.lower())
    if match is None:
        return text
    first, mark, middle, last = match.groups()[:4]
    month = int(middle) if middle.isdecimal() else _MONTHS.get(middle[:3], 0)
    year, day = (int(first), int(last)) if len(first) == 4 else (int(last), int(first))
    if len(first) != 4 and middle.isdecimal():
        if order == "mdy":
            month, day = day, month
        elif not order and mark != ".":
            if month != day and max(month, day) <= 12:
                raise NavmsgError(
                    f"the date {text!r} may be day or month first; write the year first, or end"
                    " the column's name in _dmy or _mdy"
                )
            month, day = sorted((month, day))
    clock = f"T{int(match[5]):02d}{match[6].replace(',', '.')}" if match[5] else ""
    return f"{year:04d}-{month:02d}-{day:02d}{clock}"


def first_data_line(text: str) -> int | None:
    """The index of the first line that has three cells with numbers, and a time of day."""
    for index, line in enumerate(text.split("\n", _HEADER_LINES)[:_HEADER_LINES]):
        cells = line[:2000].split(_delimiter_of(line))
        if ":" in line and sum(bool(_NUMBER.fullmatch(cell.strip(' "'))) for cell in cells) >= 3:
            return index
    return None


def _delimiter_of(line: str) -> str:
    return next((delimiter for delimiter in _DELIMITERS[1:] if delimiter in line), ",")


class CsvTable:
    """`columns` stand in for the header, which then need not be there."""

    def __init__(
        self, text: str, source: str, required: Sequence[str], columns: Sequence[str] = ()
    ) -> None:
        self._source, self._required, lines = source, required, text.split("\n")
        if columns:
            self._start = first_data_line(text) or 0
            self._delimiter = _delimiter_of(lines[self._start])
        else:
            self._start, self._delimiter = find_header(text, required) or (0, ",")
        self._reader = csv.reader(
            lines[self._start :], delimiter=self._delimiter, skipinitialspace=True
        )
        with self.placing():
            self._header = list(columns) or next(self._reader)
            names = list(map(_column_name, self._header))
            self._order = next((name[-3:] for name in names if _ORDERED.fullmatch(name)), "")
            self.names = [_ORDERED.sub(r"\1", name) for name in names]
            for name in {name for name in self.names if name and self.names.count(name) > 1}:
                raise NavmsgError(f"the column {name} stands twice")

    @contextmanager
    def placing(self) -> Iterator[None]:
        try:
            yield
        except (NavmsgError, csv.Error) as error:
            raise NavmsgError(
                f"{self._source}: line {self._start + self._reader.line_num}: {error}"
            ) from None

    def rows(self, required: Sequence[str] | None = None) -> Iterator[dict[str, str]]:
        needed = required or self._required
        if absent := [name for name in needed if name not in self.names]:
            raise NavmsgError(f"no column {', '.join(absent)}; needed are {','.join(needed)}")
        least = max(map(self.names.index, needed)) + 1
        for cells in self._reader:
            if (
                not "".join(cells).strip(" \x1a")
                or cells[0].startswith("#")
                or cells == self._header
            ):
                continue
            if len(cells) < least or "".join(cells[len(self.names) :]).strip():
                raise NavmsgError(f"{len(cells)} cells, where the header has {len(self.names)}")
            yield dict(zip(self.names, map(str.strip, cells), strict=False))

    def number(self, row: dict[str, str], name: str) -> float:
        """NaN for an empty or absent cell."""
        cell = row.get(name) or "nan"
        # Where commas separate cells, one inside a number could as well mark thousands.
        spelled = cell if self._delimiter == "," else cell.replace(",", ".")
        try:
            if not math.isinf(value := float(spelled.replace("−", "-"))):
                return value
        except ValueError:
            pass
        raise NavmsgError(f"{name} is {cell!r}, which is not a number")

    def time(self, row: dict[str, str]) -> int:
        text = (
            f"{row['date']} {row['time']}"
            if "date" in row and ":" in row["time"][:3]
            else row["time"]
        )
        is_iso = text[4:5] == "-" and text[13:14] == ":" and "," not in text
        return parse_time(text if is_iso else _iso(text, self._order))
