"""CSV as spreadsheets save it: any delimiter, a title above, decimal commas, local dates."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from navmsg.errors import NavmsgError, naming, warn
from navmsg.files.damage import CUT_SHORT, Damage, cut_line
from navmsg.geo.time import parse_file_time

_Row = TypeVar("_Row")

_DELIMITERS = ",;\t|"
_HEADER_LINES = 20  # titles and comments may come first
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES, 1)}
_NUMBER = re.compile(r"[-+]?\d[\d.,]*([Ee][-+]?\d+)?")
_ORDERED = re.compile(r"^(date|time)_(?:dmy|mdy)$")
_DATE = re.compile(r"(\d{1,4})([./ -])(\d\d?|[a-z]{3,9})\2(\d{1,4})(?:[t ]+(\d\d?)(:.*))?")
_OTHER_SCALE = re.compile(r"(?i)(?<![a-z])(UTC|TAI|TDB|TDT|TT|UT1|BDT)G?(?![a-z])")
_INERTIAL_FRAME = re.compile(
    r"(?i)(?<![a-z])(inertial|ECI|[GI]CR[FS]|EME ?2000|J2000|TEME|(?-i:[TM]OD)"
    r"|(?:true|mean).of.date)(?![a-z])"
)
_LEAST_COLUMNS = 4  # a time and a vector


class _AmbiguousDateError(NavmsgError):
    """The order of day and month concerns every row."""


class _Header(NamedTuple):
    names: list[str]
    date_order: str  # "dmy", "mdy" or empty

    @classmethod
    def of(cls, cells: Iterable[str]) -> "_Header":
        names = list(map(_column_name, cells))
        order = next((name[-3:] for name in names if _ORDERED.fullmatch(name)), "")
        return cls([_ORDERED.sub(r"\1", name) for name in names], order)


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
                raise _AmbiguousDateError(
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


def header_names(text: str, required: Sequence[str]) -> list[str]:
    """The columns of the header that has two of the required names, if there is one."""
    if (header := find_header(text, required)) is None:
        return []
    index, delimiter = header
    cells = text.split("\n", index + 1)[index].split(delimiter)
    return [_ORDERED.sub(r"\1", _column_name(cell)) for cell in cells]


class CsvTable:
    """`columns` stand in for the header, which then need not be there.

    With `earth_fixed`, a title or comment that speaks of an inertial frame is pointed out.
    """

    def __init__(
        self,
        text: str,
        source: str,
        required: Sequence[str],
        columns: Sequence[str] = (),
        earth_fixed: bool = False,
    ) -> None:
        self._has_given_columns, self._known = bool(columns), set(required)
        self._assumptions = {_OTHER_SCALE: "times are read as GPS time"}
        if earth_fixed:
            self._assumptions[_INERTIAL_FRAME] = "vectors are read as Earth-fixed"
        self._source, self._required, self._lines = source, required, text.split("\n")
        self._cut, self.damage = cut_line(text), Damage(source)
        self.part = 1
        """The line of the latest header; files that were concatenated have several."""
        if columns:
            self._start = first_data_line(text) or 0
            self._delimiter = _delimiter_of(self._lines[self._start])
            self._header_line = self._lines[self._start - 1] if self._start else None
            self._place, header = f"{source}: line {self._start + 1}", list(columns)
            self._known.update(_Header.of((self._header_line or "").split(self._delimiter)).names)
        else:
            index, self._delimiter = find_header(text, required) or (0, ",")
            self._start, self._header_line = index + 1, self._lines[index]
            self._place = f"{source}: line {index + 1}"
            with naming(self._place):
                header = self._cells(self._lines[index])
        self.names, self._order = _Header.of(header)
        self._readable = set(self.names)
        self._known = self._known.union(self.names) - {""}
        for name in {name for name in self.names if name and self.names.count(name) > 1}:
            raise NavmsgError(f"{self._place}: the column {name} stands twice")
        for number, line in enumerate(self._lines[: self._start], 1):
            self._check_remark(number, line, "the header")

    def _check_remark(self, number: int, line: str, kind: str) -> None:
        """Warn, once for each, if a line of text contradicts what is assumed of every table."""
        for pattern, assumption in list(self._assumptions.items()):
            if found := pattern.search(line):
                warn(
                    f"{self._source}: line {number}: {kind} speaks of {found[1]}, but {assumption}"
                )
                del self._assumptions[pattern]

    def _follows_header(self, number: int, line: str) -> bool:
        """Whether a line that is no row is a further header, which then holds for later rows."""
        if line in self._lines[: self._start - 1 if self._start else 0]:
            return False
        delimiter = _delimiter_of(line)
        cells = line.split(delimiter)
        names, order = _Header.of(cells)
        known = len(self._known.intersection(names))
        if any(_NUMBER.fullmatch(cell.strip(' "')) for cell in cells):
            # A file with no last line end leaves the next one's header on its last row.
            is_header = known > 1 and not line.endswith(self._header_line or "\n")
        else:
            is_header = len(cells) >= _LEAST_COLUMNS and known > (1 if "#" in cells[0] else 0)
        if not is_header:
            return False
        named = [name for name in names if name]
        if self._has_given_columns:
            first = _Header.of((self._header_line or "").split(self._delimiter))
            if names in (first.names, self.names):
                self.part = number
                return True
        elif set(self._required) <= set(named) <= self._readable and len(set(named)) == len(named):
            self.names, self._order, self._delimiter, self.part = names, order, delimiter, number
            self._header_line = line
            return True
        raise NavmsgError(
            f"{self._source}: line {number}: a further header names other columns; give each"
            " table as a file of its own"
        )

    def _cells(self, line: str) -> list[str]:
        """Line by line, so that a stray quotation mark does not swallow the rows after it."""
        if '"' not in line:
            return line.split(self._delimiter)
        try:
            return next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise NavmsgError(str(error)) from None

    def require(self, needed: Sequence[str], remedy: str = "") -> None:
        if absent := [name for name in needed if name not in self.names]:
            cause = f"no column {', '.join(absent)}; needed are {','.join(needed)}"
            raise NavmsgError(f"{self._place}: {cause}{remedy}")
        self._required = needed

    def rows(self, convert: Callable[[dict[str, str]], _Row]) -> Iterator[_Row]:
        """The good rows, converted. The bad ones go to `damage`."""
        self.require(self._required)
        least = self._least_cells()
        for number, line in enumerate(self._lines[self._start :], self._start + 1):
            if not line.strip(f' "\t\x1a{self._delimiter}'):
                continue
            if line == self._header_line:
                self.part = number
                continue
            if line.lstrip(' "').startswith("#"):
                self._check_remark(number, line, "a comment")
                if self._follows_header(number, line):
                    least = self._least_cells()
                continue
            try:
                cells = self._cells(line)
                if len(cells) < least or "".join(cells[len(self.names) :]).strip():
                    raise NavmsgError(f"{len(cells)} cells, where the header has {len(self.names)}")
                if number == self._cut:
                    raise NavmsgError(CUT_SHORT)
                yield convert(dict(zip(self.names, map(str.strip, cells), strict=False)))
            except _AmbiguousDateError as error:
                raise NavmsgError(f"{self._source}: line {number}: {error}") from None
            except NavmsgError as error:
                if self._follows_header(number, line):
                    least = self._least_cells()
                else:
                    self._check_remark(number, line, "the text")
                    self.damage.add(number, error)

    def _least_cells(self) -> int:
        return max(map(self.names.index, self._required)) + 1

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
        return parse_file_time(text if is_iso else _iso(text, self._order))
