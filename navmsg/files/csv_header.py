"""Finding where a CSV table starts, its delimiter, and the names of its columns."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_DELIMITERS = ",;\t|"
_SEARCHED_LINES = 20  # titles and comments may come first
_SEARCHED_CHARACTERS = 2000  # of a line
_NUMBER = re.compile(r"[-+]?\d[\d.,]*([Ee][-+]?\d+)?")
_NAME_WITH_DATE_ORDER = re.compile(r"(?P<name>date|time)_(?P<order>dmy|mdy)")


class Header(NamedTuple):
    names: list[str]
    date_order: str  # "dmy", "mdy" or empty

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Header":
        names = []
        date_order = ""
        for name in map(_column_name, cells):
            if match := _NAME_WITH_DATE_ORDER.fullmatch(name):
                name = match["name"]
                date_order = date_order or match["order"]
            names.append(name)
        return cls(names, date_order)


class HeaderPlace(NamedTuple):
    line_index: int  # from 0
    delimiter: str


def _column_name(cell: str) -> str:
    """The cell "X (m)" names the column x_m."""
    return re.sub(r"[^a-z0-9]+", "_", cell.lower()).strip("_")


def _first_lines(text: str) -> list[str]:
    return text.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip(' "')))


def delimiter_of(line: str) -> str:
    """Beside any other delimiter, a comma is a decimal comma."""
    return next((mark for mark in _DELIMITERS if mark != "," and mark in line), ",")


def find_header(text: str, names: Sequence[str]) -> HeaderPlace | None:
    """The first line that has two of the names."""
    for index, line in enumerate(_first_lines(text)):
        for delimiter in _DELIMITERS:
            cells = line[:_SEARCHED_CHARACTERS].split(delimiter)
            if len(set(names).intersection(map(_column_name, cells))) >= 2:
                return HeaderPlace(index, delimiter)
    return None


def header_names(text: str, required: Sequence[str]) -> list[str]:
    """The columns of the header that has two of the required names, if there is one."""
    if (place := find_header(text, required)) is None:
        return []
    return Header.of(_first_lines(text)[place.line_index].split(place.delimiter)).names


def first_data_line(text: str) -> int | None:
    """The index of the first line that has three cells with numbers, and a time of day."""
    for index, line in enumerate(_first_lines(text)):
        cells = line[:_SEARCHED_CHARACTERS].split(delimiter_of(line))
        if ":" in line and sum(map(is_number, cells)) >= 3:
            return index
    return None
