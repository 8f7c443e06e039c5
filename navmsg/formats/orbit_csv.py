"""Orbits as CSV: GPS time, satellite, Earth-fixed position and velocity, clock."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from navmsg.errors import NavmsgError, count, warn
from navmsg.formats.csv_table import CsvTable, find_header
from navmsg.formats.samples import check_radius, join_tracks, with_checked_velocities
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import format_times

COLUMNS = ("time", "sat", "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s", "clock_s")
_LENGTHS = {"m": 1.0, "km": 1e3, "dm": 0.1}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _in_any_unit(column: str) -> dict[str, float]:
    """A column's names, with the size of their units."""
    units = _LENGTHS.items() if "_m" in column else [("m", 1.0)]
    return {column.replace("_m", f"_{unit}"): size for unit, size in units}


_POSITIONS = [name for column in COLUMNS[2:5] for name in _in_any_unit(column)]


def is_orbit_csv(text: str) -> bool:
    return find_header(text, _POSITIONS) is not None


def parse_orbit_csv(text: str, source: str, names: Sequence[str] = ()) -> Orbits:
    """`names` stand in for the header."""
    table = CsvTable(text, source, _POSITIONS, names)
    columns = [
        next((item for item in _in_any_unit(name).items() if item[0] in table.names), (name, 1.0))
        for name in COLUMNS[2:]
    ]
    if unread := [
        name for name in table.names if name and name not in ("date", *COLUMNS[:2], *dict(columns))
    ]:
        warn(f"{source}: columns that are not read: {', '.join(unread)}")
    times: dict[str, list[int]] = defaultdict(list)
    rows: dict[str, list[list[float]]] = defaultdict(list)
    missing, needed = 0, ["time", *(name for name, _ in columns[:3])]
    needed += [name for name in ("sat", "date") if name in table.names]
    with table.placing():
        for row in table.rows(needed):
            values = [table.number(row, name) * unit for name, unit in columns]
            time, name = table.time(row), satellite_name(row.get("sat", "L01").removeprefix("'"))
            if not name:
                raise NavmsgError("the row names no satellite")
            if not (radius := math.hypot(*values[:3])) > 0:
                missing += 1
                continue
            check_radius(radius)
            times[name].append(time)
            rows[name].append(values)
    if not rows:
        raise NavmsgError(f"{source}: the CSV file holds no positions")
    if "sat" not in table.names and len(set(times["L01"])) < len(times["L01"]):
        raise NavmsgError(f"{source}: times repeat, and no column sat tells the satellites apart")
    if missing:
        warn(f"{source}: {count(missing, 'row')} without a position, read as gaps")
    tracks = {}
    for name, samples in rows.items():
        grid = np.array(samples)
        grid[np.isnan(grid[:, 3:6]).any(axis=1), 3:6] = np.nan
        track = Track(np.array(times[name], np.int64), grid[:, :3], grid[:, 3:6], grid[:, 6])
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
