"""Orbits as CSV: GPS time, satellite, Earth-fixed position and velocity, clock."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from navmsg.errors import NavmsgError, advice, count, warn
from navmsg.files.csv_table import CsvTable, find_header, header_names
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import format_times

COLUMNS = ("time", "sat", "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s", "clock_s")
_LENGTHS = {"m": 1.0, "km": 1e3, "dm": 0.1}
_LEAST_DISTINCT = 0.9
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _in_any_unit(column: str) -> dict[str, float]:
    """A column's names, with the size of their units."""
    units = _LENGTHS.items() if "_m" in column else [("m", 1.0)]
    return {column.replace("_m", f"_{unit}"): size for unit, size in units}


_POSITIONS = [name for column in COLUMNS[2:5] for name in _in_any_unit(column)]


def is_orbit_csv(text: str) -> bool:
    return find_header(text, _POSITIONS) is not None


def has_whole_header(text: str) -> bool:
    """Whether the header names the time, and the position with its unit."""
    names = set(header_names(text, _POSITIONS))
    return "time" in names and all(names & _in_any_unit(axis).keys() for axis in COLUMNS[2:5])


def columns_advice() -> str:
    example = "date,time,x_km,y_km,z_km,vx_dm_s,vy_dm_s,vz_dm_s"
    return advice(
        "--columns",
        f"name them with --columns, as in {example}",
        f"name them with --columns, or columns= in Python, as in {example}",
    )


def _track(times: list[int], rows: list[list[float]]) -> Track:
    grid = np.array(rows)
    grid[np.isnan(grid[:, 3:6]).any(axis=1), 3:6] = np.nan
    return Track(np.array(times, np.int64), grid[:, :3], grid[:, 3:6], grid[:, 6])


def _check_one_satellite(times: list[int], source: str) -> None:
    """A few repeated times are bad records; several satellites repeat most."""
    if len(set(times)) < _LEAST_DISTINCT * len(times):
        raise NavmsgError(f"{source}: times repeat, and no column sat tells the satellites apart")


def parse_orbit_csv(text: str, source: str, names: Sequence[str] = ()) -> Orbits:
    """`names` stand in for the header."""
    table = CsvTable(text, source, _POSITIONS, names, earth_fixed=True)
    columns = [
        next((item for item in _in_any_unit(name).items() if item[0] in table.names), (name, 1.0))
        for name in COLUMNS[2:]
    ]
    needed = ["time", *(name for name, _ in columns[:3])]
    needed += [name for name in ("sat", "date") if name in table.names]
    table.require(needed, "" if names else columns_advice())
    if unread := [
        name for name in table.names if name and name not in ("date", *COLUMNS[:2], *dict(columns))
    ]:
        warn(f"{source}: columns that are not read: {', '.join(unread)}")

    def sample(row: dict[str, str]) -> tuple[str, int, list[float] | None]:
        values = [table.number(row, name) * unit for name, unit in columns]
        time, name = table.time(row), satellite_name(row.get("sat", "L01").removeprefix("'"))
        if not name:
            raise NavmsgError("the row names no satellite")
        if not (radius := math.hypot(*values[:3])) > 0:
            return name, time, None
        check_radius(radius)
        return name, time, values

    times: dict[tuple[int, str], list[int]] = defaultdict(list)  # by part of the file, and name
    rows: dict[tuple[int, str], list[list[float]]] = defaultdict(list)
    missing = 0
    for name, time, values in table.rows(sample):
        if values is None:
            missing += 1
        else:
            times[table.part, name].append(time)
            rows[table.part, name].append(values)
    table.damage.report(sum(map(len, rows.values())))
    if not rows:
        raise NavmsgError(f"{source}: the CSV file holds no positions")
    if "sat" not in table.names:
        for own in times.values():
            _check_one_satellite(own, source)
    if missing:
        warn(f"{source}: {count(missing, 'row')} without a position, read as gaps")
    pieces = [
        Piece(name, _track(own, rows[part, name]), f"{source} from line {part}")
        for (part, name), own in times.items()
    ]
    return checked_orbits(pieces, source)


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
