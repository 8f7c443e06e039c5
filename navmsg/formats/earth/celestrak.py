"""Space weather from CelesTrak: SW-All and SW-Last5Years, as CSV or as fixed-width text."""

import csv
import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from navmsg.dynamics.space_weather import AP_A_DAY, SpaceWeather
from navmsg.errors import NavmsgError, naming
from navmsg.files.damage import Damage
from navmsg.files.io import PathLike, read_text
from navmsg.formats.earth.fortran import number
from navmsg.geo.time import DAY, from_calendar

_CSV_AP = [f"AP{k}" for k in range(1, AP_A_DAY + 1)]
_CSV_COLUMNS = ["DATE", "F10.7_OBS", "F10.7_OBS_LAST81", *_CSV_AP]
_HEADER = re.compile(r'(^|[,;\t])[" ]*DATE[" ]*[,;\t]|[,;\t][" ]*DATE[" ]*$', re.IGNORECASE)
_ROW = re.compile(r"\W*\d|.*\d{4}-\d\d-\d\d")
_DATE = re.compile(r"(\d{4})[- ]([ \d]\d)[- ]([ \d]\d)", re.ASCII)
# The text's rows are (I4,I3,I3,I5,I3,8I3,I4,8I4,I4,F4.1,I2,I4,F6.1,I2,5F6.1).
_TEXT_DATE, _TEXT_FLUX, _TEXT_MEAN = slice(0, 10), slice(112, 118), slice(124, 130)
_TEXT_AP = [slice(start, start + 4) for start in range(46, 78, 4)]
_FLUXES = (40.0, 1000.0)
_LARGEST_AP = 400
_FIRST_YEAR = 1980  # of GPS time


class _Row(NamedTuple):
    day: int
    flux: float
    mean_flux: float
    ap: list[float]


def read_space_weather(path: PathLike) -> SpaceWeather:
    """A bad row costs its day, with a warning."""
    lines = read_text(path).split("\n")
    with naming(path):
        first_row, cells_of = _layout(lines)
    rows: dict[int, _Row] = {}
    damage = Damage(str(path), "row")
    for line_number, line in enumerate(lines[first_row:], start=first_row + 1):
        if _ROW.match(line) and not line.startswith("#"):
            try:
                if row := _row(*cells_of(line)):
                    rows.setdefault(row.day, row)
            except NavmsgError as error:
                damage.add(line_number, error)
    damage.report(len(rows))
    if not rows:
        raise NavmsgError(f"{path}: there is no row of space weather since {_FIRST_YEAR}")
    days, flux, mean_flux, ap = zip(*sorted(rows.values()), strict=True)
    return SpaceWeather(str(path), *map(np.array, (days, flux, mean_flux, ap)))


def _layout(lines: list[str]) -> tuple[int, Callable[[str], list[str]]]:
    """Where the rows start, and how to get a row's date, flux, mean flux and eight ap."""
    for index, line in enumerate(lines):
        if line.strip().upper().startswith("BEGIN OBSERVED"):
            return index + 1, _text_cells
        if _HEADER.search(line) and not line.startswith("#"):
            delimiter = max(",;\t", key=line.count)
            names = [name.upper() for name in _split(line, delimiter)]
            if missing := [name for name in _CSV_COLUMNS if name not in names]:
                raise NavmsgError(f"line {index + 1}: the column {missing[0]} is missing")
            return index + 1, _csv_reader(names, delimiter)
    raise NavmsgError(
        "this is no space-weather file of CelesTrak: it has neither a header with a column DATE"
        " nor BEGIN OBSERVED"
    )


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]
    except csv.Error as error:
        raise NavmsgError(str(error)) from None


def _csv_reader(names: list[str], delimiter: str) -> Callable[[str], list[str]]:
    columns = [names.index(name) for name in _CSV_COLUMNS]

    def cells_of(line: str) -> list[str]:
        cells = _split(line, delimiter)
        if len(cells) < len(names):
            raise NavmsgError(f"the row has {len(cells)} cells, and the header {len(names)}")
        return [cells[column] for column in columns]

    return cells_of


def _text_cells(line: str) -> list[str]:
    if len(line) < _TEXT_MEAN.stop:
        raise NavmsgError("the row is cut short")
    return [line[place] for place in (_TEXT_DATE, _TEXT_FLUX, _TEXT_MEAN, *_TEXT_AP)]


def _row(date: str, flux: str, mean_flux: str, *ap: str) -> _Row | None:
    """None for a day before GPS time."""
    parts = _DATE.fullmatch(date)
    if not parts:
        raise NavmsgError(f"{date[:20]!r} is not a date as 2024-02-28")
    year, month, day = map(int, parts.groups())
    if year < _FIRST_YEAR:
        return None
    row = _Row(
        from_calendar(year, month, day, 0, 0, "0") // DAY,
        number(flux),
        number(mean_flux),
        [number(cell) if cell.strip() else math.nan for cell in ap],
    )
    least, most = _FLUXES
    if not (least <= row.flux <= most and least <= row.mean_flux <= most):
        raise NavmsgError(
            f"a flux of {row.flux:g} with a mean of {row.mean_flux:g} is not plausible"
        )
    if any(value < 0 or value > _LARGEST_AP for value in row.ap):
        raise NavmsgError(f"ap must be from 0 to {_LARGEST_AP}")
    return row
