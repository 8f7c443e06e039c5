"""CSV as spreadsheets save it: any delimiter, a title above, decimal commas, local dates."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from navmsg.errors import NavmsgError, naming, warn
from navmsg.files.csv_dates import AmbiguousDateError, iso_date
from navmsg.files.csv_header import (
    Header,
    HeaderPlace,
    delimiter_of,
    find_header,
    first_data_line,
    is_number,
)
from navmsg.files.damage import Damage
from navmsg.files.truncation import CUT_SHORT, cut_line
from navmsg.geo.time import parse_file_time

_Row = TypeVar("_Row")

_OTHER_SCALE = re.compile(r"(?i)(?<![a-z])(UTC|TAI|TDB|TDT|TT|UT1|BDT)G?(?![a-z])")
_INERTIAL_FRAME = re.compile(
    r"(?i)(?<![a-z])(inertial|ECI|[GI]CR[FS]|EME ?2000|J2000|TEME|(?-i:[TM]OD)"
    r"|(?:true|mean).of.date)(?![a-z])"
)
_LEAST_COLUMNS = 4  # a time and a vector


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
        self.damage = Damage(source)
        self.part = 1
        """The line of the latest header; files that were concatenated have several."""
        self._source = source
        self._required = required
        self._has_given_columns = bool(columns)
        self._lines = text.split("\n")
        self._cut_line = cut_line(text)
        self._assumptions = {_OTHER_SCALE: "times are read as GPS time"}
        if earth_fixed:
            self._assumptions[_INERTIAL_FRAME] = "vectors are read as Earth-fixed"

        header_cells = (
            self._start_at_data(text, columns) if columns else self._start_at_header(text)
        )
        self.names, self._date_order = Header.of(header_cells)
        self._check_names_differ()
        self._first_names = set(self.names)
        self._known_names = {*required, *self.names}  # by which a further header is recognised
        if columns:
            self._known_names.update(self._names_in_header_line())
        self._known_names.discard("")
        for number, line in enumerate(self._lines[: self._first_row], 1):
            self._check_remark(number, line, "the header")

    def _start_at_data(self, text: str, columns: Sequence[str]) -> Sequence[str]:
        """Find the first row. The given columns serve as the header's cells."""
        self._first_row = first_data_line(text) or 0  # index of the line
        self._delimiter = delimiter_of(self._lines[self._first_row])
        self._header_line = self._lines[self._first_row - 1] if self._first_row else None
        self._place = f"{self._source}: line {self._first_row + 1}"
        return columns

    def _start_at_header(self, text: str) -> Sequence[str]:
        """Find the header, and give its cells."""
        index, self._delimiter = find_header(text, self._required) or HeaderPlace(0, ",")
        self._first_row = index + 1
        self._header_line = self._lines[index]
        self._place = f"{self._source}: line {index + 1}"
        with naming(self._place):
            return self._cells(self._header_line)

    def _check_names_differ(self) -> None:
        repeated = [name for name in self.names if name and self.names.count(name) > 1]
        if repeated:
            raise NavmsgError(f"{self._place}: the column {repeated[0]} stands twice")

    def _names_in_header_line(self) -> list[str]:
        return Header.of((self._header_line or "").split(self._delimiter)).names

    def _check_remark(self, number: int, line: str, kind: str) -> None:
        """Warn, once for each, if a line of text contradicts what is assumed of every table."""
        for pattern, assumption in list(self._assumptions.items()):
            if found := pattern.search(line):
                warn(
                    f"{self._source}: line {number}: {kind} speaks of {found[1]}, but {assumption}"
                )
                del self._assumptions[pattern]

    def _looks_like_header(self, line: str, cells: list[str], names: list[str]) -> bool:
        known = len(self._known_names.intersection(names))
        if any(map(is_number, cells)):
            # A file with no last line end leaves the next one's header on its last row.
            return known >= 2 and not line.endswith(self._header_line or "\n")
        is_comment = "#" in cells[0]
        return len(cells) >= _LEAST_COLUMNS and known >= (2 if is_comment else 1)

    def _can_switch_to(self, names: list[str]) -> bool:
        """A further header may reorder the first one's columns, and omit optional ones."""
        named = [name for name in names if name]
        has_repeats = len(set(named)) < len(named)
        return set(self._required) <= set(named) <= self._first_names and not has_repeats

    def _follows_header(self, number: int, line: str) -> bool:
        """Whether a line that is no row is a further header, which then holds for later rows."""
        title_lines = self._lines[: max(self._first_row - 1, 0)]
        if line in title_lines:
            return False
        delimiter = delimiter_of(line)
        cells = line.split(delimiter)
        header = Header.of(cells)
        if not self._looks_like_header(line, cells, header.names):
            return False
        if self._has_given_columns:
            if header.names in (self._names_in_header_line(), self.names):
                self.part = number
                return True
        elif self._can_switch_to(header.names):
            self.names, self._date_order = header
            self._delimiter = delimiter
            self._header_line = line
            self.part = number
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
        least_cells = self._least_cells()
        for number, line in enumerate(self._lines[self._first_row :], self._first_row + 1):
            if not line.strip(f' "\t\x1a{self._delimiter}'):
                continue
            if line == self._header_line:
                self.part = number
                continue
            if line.lstrip(' "').startswith("#"):
                self._check_remark(number, line, "a comment")
                if self._follows_header(number, line):
                    least_cells = self._least_cells()
                continue
            try:
                yield convert(self._row(number, line, least_cells))
            except AmbiguousDateError as error:
                raise NavmsgError(f"{self._source}: line {number}: {error}") from None
            except NavmsgError as error:
                if self._follows_header(number, line):
                    least_cells = self._least_cells()
                else:
                    self._check_remark(number, line, "the text")
                    self.damage.add(number, error)

    def _row(self, number: int, line: str, least_cells: int) -> dict[str, str]:
        cells = self._cells(line)
        has_extra_cells = bool("".join(cells[len(self.names) :]).strip())
        if len(cells) < least_cells or has_extra_cells:
            raise NavmsgError(f"{len(cells)} cells, where the header has {len(self.names)}")
        if number == self._cut_line:
            raise NavmsgError(CUT_SHORT)
        return dict(zip(self.names, map(str.strip, cells), strict=False))

    def _least_cells(self) -> int:
        """A row must reach the last required column."""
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
        """GPS nanoseconds, from the column time, and from date if that holds only hh:mm:ss."""
        text = row["time"]
        if "date" in row and ":" in text[: len("hh:")]:
            text = f"{row['date']} {text}"
        return parse_file_time(iso_date(text, self._date_order))
