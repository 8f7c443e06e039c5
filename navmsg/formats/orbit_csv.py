"""Orbits as CSV: GPS time, satellite, Earth-fixed position and velocity, clock."""

import csv
import io
import math
import re
from collections import defaultdict

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.samples import check_radius, join_tracks, with_checked_velocities
from navmsg.geo.orbits import Orbits, Track, satellite_name
from navmsg.geo.time import format_times, parse_time

COLUMNS = ("time", "sat", "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s", "clock_s")
_REQUIRED = COLUMNS[:5]
_DELIMITERS = ",;\t|"
_HEADER_LINES = 20  # titles and comments may come first
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _header_line(text: str) -> tuple[int, str] | None:
    """Index and delimiter of the first line that has some of the required columns."""
    for index, line in enumerate(text.split("\n", _HEADER_LINES)[:_HEADER_LINES]):
        for delimiter in _DELIMITERS:
            names = {cell.strip().strip('"').lower() for cell in line.split(delimiter)}
            if len(names.intersection(_REQUIRED)) >= 2:
                return index, delimiter
    return None


def is_orbit_csv(text: str) -> bool:
    return _header_line(text) is not None


def _number(cell: str, column: str, delimiter: str) -> float:
    if not cell:
        return math.nan
    # Where commas separate cells, one inside a number could as well mark thousands.
    spelled = cell if delimiter == "," else cell.replace(",", ".")
    try:
        if not math.isinf(value := float(spelled)):
            return value
    except ValueError:
        pass
    raise NavmsgError(f"{column} is {cell!r}, which is not a number")


def _column_indices(header: list[str]) -> dict[str, int]:
    names = [cell.strip().lower() for cell in header]
    for column in COLUMNS:
        if names.count(column) > 1:
            raise NavmsgError(f"the column {column} stands twice")
    absent = [column for column in _REQUIRED if column not in names]
    if absent:
        raise NavmsgError(f"no column {', '.join(absent)}; an orbit needs {','.join(_REQUIRED)}")
    return {column: names.index(column) for column in COLUMNS if column in names}


def parse_orbit_csv(text: str, source: str) -> Orbits:
    start, delimiter = _header_line(text) or (0, ",")
    reader = csv.reader(text.split("\n")[start:], delimiter=delimiter, skipinitialspace=True)
    times: dict[str, list[int]] = defaultdict(list)
    rows: dict[str, list[list[float]]] = defaultdict(list)
    missing = 0
    try:
        header = next(reader)
        indices = _column_indices(header)
        for cells in reader:
            if not "".join(cells).strip() or cells[0].startswith("#") or cells == header:
                continue
            if len(cells) <= max(indices[c] for c in _REQUIRED) or "".join(cells[len(header) :]):
                raise NavmsgError(f"{len(cells)} cells, where the header has {len(header)}")
            row = {column: cells[k].strip() for column, k in indices.items() if k < len(cells)}
            values = [_number(row.get(column, ""), column, delimiter) for column in COLUMNS[2:]]
            time, name = parse_time(row["time"]), satellite_name(row["sat"].removeprefix("'"))
            if not name:
                raise NavmsgError("the row names no satellite")
            if not (radius := math.hypot(*values[:3])) > 0:
                missing += 1
                continue
            check_radius(radius)
            times[name].append(time)
            rows[name].append(values)
    except (NavmsgError, csv.Error) as error:
        raise NavmsgError(f"{source}: line {start + reader.line_num}: {error}") from None
    if not rows:
        raise NavmsgError(f"{source}: the CSV file holds no positions")
    if missing:
        warn(f"{source}: {count(missing, 'row')} without a position, read as gaps")
    tracks = {}
    for name, samples in rows.items():
        table = np.array(samples)
        table[np.isnan(table[:, 3:6]).any(axis=1), 3:6] = np.nan
        track = Track(np.array(times[name], np.int64), table[:, :3], table[:, 3:6], table[:, 6])
        tracks[name] = with_checked_velocities(join_tracks([track], name, source), name, source)
    return Orbits(tracks, source)


def format_orbit_csv(orbits: Orbits) -> str:
    times = orbits.times
    labels = format_times(times)
    epochs: list[list[list[str]]] = [[] for _ in labels]
    formats = [".5f"] * 3 + [".8f"] * 3 + [".15e"]
    for name, track in orbits.items():
        # A spreadsheet would run a name that starts like a formula.
        cell = re.sub(r"\s+", " ", "'" + name if name.startswith(_FORMULA_STARTS) else name)
        table = np.column_stack([track.positions, track.velocities, track.clocks])
        for index, row in zip(np.searchsorted(times, track.times), table.tolist(), strict=True):
            numbers = ["" if v != v else format(v, f) for v, f in zip(row, formats, strict=True)]
            epochs[index].append([labels[index], cell, *numbers])
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([COLUMNS, *(r for rows in epochs for r in rows)])
    return out.getvalue()
