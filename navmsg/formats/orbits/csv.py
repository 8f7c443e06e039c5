"""Orbits as CSV: GPS time, satellite, Earth-fixed position and velocity, clock."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from navmsg.errors import NavmsgError, advice, count, warn
from navmsg.files.csv_header import find_header, first_data_line, header_names
from navmsg.files.csv_table import CsvTable
from navmsg.files.known_formats import known_format
from navmsg.formats.orbits.declaration import OrbitFormat, OrbitText
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import check_radius, checked_orbits
from navmsg.geo.names import satellite_name
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import format_times

_POSITION = ("x_m", "y_m", "z_m")
_VELOCITY = ("vx_m_s", "vy_m_s", "vz_m_s")
_CLOCK = "clock_s"
COLUMNS = ("time", "sat", *_POSITION, *_VELOCITY, _CLOCK)
_ACCURACY = "accuracy_m"  # written for evaluated sets that state one, and no part of an orbit
_NUMBER_FORMATS = (".5f", ".5f", ".5f", ".8f", ".8f", ".8f", ".15e")
_LENGTH_UNITS = {"m": 1.0, "km": 1e3, "dm": 0.1}
_LEAST_DISTINCT = 0.9  # share of one satellite's times
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class _Column(NamedTuple):
    name: str
    unit: float  # in SI


class _Sample(NamedTuple):
    satellite: str
    time: int
    values: list[float] | None  # position, velocity and clock in SI; None for a gap


def _in_any_unit(name: str) -> list[_Column]:
    """The columns that may stand for one of ours, such as x_km for x_m."""
    if name == _CLOCK:
        return [_Column(name, 1.0)]
    return [_Column(name.replace("_m", f"_{unit}"), size) for unit, size in _LENGTH_UNITS.items()]


_POSITION_NAMES = [column.name for axis in _POSITION for column in _in_any_unit(axis)]


def _column_for(name: str, header: Sequence[str]) -> _Column:
    """The header's column for one of ours, or else ours."""
    present = (column for column in _in_any_unit(name) if column.name in header)
    return next(present, _Column(name, 1.0))


def has_whole_header(text: str) -> bool:
    """Whether the header names the time, and the position with its unit."""
    names = header_names(text, _POSITION_NAMES)
    return "time" in names and all(_column_for(axis, names).name in names for axis in _POSITION)


def is_unlabelled_table(text: str) -> bool:
    """Whether the text is CSV that can be read only if its columns are named."""
    if has_whole_header(text) or known_format(text):
        return False
    return first_data_line(text) is not None


def _has_rows_for_given_columns(file: OrbitText) -> bool:
    return bool(file.columns) and first_data_line(file.text) is not None


def _is_orbit_csv(file: OrbitText) -> bool:
    # Another program's table has its own time scale and frame, whatever its columns are called.
    if known_format(file.text) and not has_whole_header(file.text):
        return False
    return _has_rows_for_given_columns(file) or find_header(file.text, _POSITION_NAMES) is not None


def columns_advice() -> str:
    example = "date,time,x_km,y_km,z_km,vx_dm_s,vy_dm_s,vz_dm_s"
    return advice(
        "--columns",
        f"name them with --columns, as in {example}",
        f"name them with --columns, or columns= in Python, as in {example}",
    )


def _number_columns(table: CsvTable, source: str, remedy: str) -> list[_Column]:
    """Those of position, velocity and clock. The table must have the position and the time."""
    position = [_column_for(name, table.names) for name in _POSITION]
    columns = position + [_column_for(name, table.names) for name in (*_VELOCITY, _CLOCK)]
    needed = ["time", *(column.name for column in position)]
    needed += [name for name in ("sat", "date") if name in table.names]
    table.require(needed, remedy)
    read = {*needed, _ACCURACY, *(column.name for column in columns)}
    if unread := [name for name in table.names if name and name not in read]:
        warn(f"{source}: columns that are not read: {', '.join(unread)}")
    return columns


def _sample(table: CsvTable, columns: list[_Column], row: dict[str, str]) -> _Sample:
    values = [table.number(row, name) * unit for name, unit in columns]
    time = table.time(row)
    satellite = satellite_name(row.get("sat", "L01").removeprefix("'"))
    if not satellite:
        raise NavmsgError("the row names no satellite")
    x, y, z, *_ = values
    radius = math.hypot(x, y, z)
    if radius == 0 or math.isnan(radius):
        return _Sample(satellite, time, None)
    check_radius(radius)
    return _Sample(satellite, time, values)


def _track(samples: list[_Sample]) -> Track:
    times = np.array([sample.time for sample in samples], np.int64)
    values = np.array([sample.values for sample in samples])
    positions, velocities, clocks = np.hsplit(values, [3, 6])
    velocities[np.isnan(velocities).any(axis=1)] = np.nan
    return Track(times, positions, velocities, clocks.ravel())


def _check_one_satellite(times: list[int], source: str) -> None:
    """A few repeated times are bad records; several satellites repeat most."""
    if len(set(times)) < _LEAST_DISTINCT * len(times):
        raise NavmsgError(f"{source}: times repeat, and no column sat tells the satellites apart")


def _parse(file: OrbitText) -> Orbits:
    source = file.source
    given = file.columns if _has_rows_for_given_columns(file) else ()
    table = CsvTable(file.text, source, _POSITION_NAMES, given, earth_fixed=True)
    columns = _number_columns(table, source, remedy="" if given else columns_advice())
    samples: dict[tuple[int, str], list[_Sample]] = defaultdict(list)  # by part and satellite
    gaps = 0
    for sample in table.rows(partial(_sample, table, columns)):
        if sample.values is None:
            gaps += 1
        else:
            samples[table.part, sample.satellite].append(sample)
    table.damage.report(sum(map(len, samples.values())))
    if not samples:
        raise NavmsgError(f"{source}: the CSV file holds no positions")
    pieces = [
        Piece(satellite, _track(own), f"{source} from line {part}")
        for (part, satellite), own in samples.items()
    ]
    if "sat" not in table.names:
        for piece in pieces:
            _check_one_satellite(piece.track.times.tolist(), source)
    if gaps:
        warn(f"{source}: {count(gaps, 'row')} without a position, read as gaps")
    return checked_orbits(pieces, source)


def _name_cell(name: str) -> str:
    if name.startswith(_FORMULA_STARTS):  # a spreadsheet would run it
        name = "'" + name
    return re.sub(r"\s+", " ", name)


def format_orbit_csv(orbits: Orbits) -> str:
    times = orbits.times
    labels = format_times(times)
    rows_by_epoch: list[list[list[str]]] = [[] for _ in labels]
    has_accuracy = any(track.accuracies is not None for track in orbits.values())
    number_formats = (*_NUMBER_FORMATS, "g") if has_accuracy else _NUMBER_FORMATS
    for name, track in orbits.items():
        name_cell = _name_cell(name)
        table = np.column_stack([track.positions, track.velocities, track.clocks])
        if has_accuracy:
            metres = np.full(len(track), np.nan) if track.accuracies is None else track.accuracies
            table = np.column_stack([table, metres])
        for epoch, values in zip(np.searchsorted(times, track.times), table.tolist(), strict=True):
            cells = [
                "" if math.isnan(value) else format(value, number_format)
                for value, number_format in zip(values, number_formats, strict=True)
            ]
            rows_by_epoch[epoch].append([labels[epoch], name_cell, *cells])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow((*COLUMNS, _ACCURACY) if has_accuracy else COLUMNS)
    for rows in rows_by_epoch:
        writer.writerows(rows)
    return text.getvalue()


FORMAT = OrbitFormat(
    name=f"CSV with the columns time,sat,{','.join(_POSITION)}",
    recognises=_is_orbit_csv,
    read=_parse,
    writers={".csv": lambda orbits, _: format_orbit_csv(orbits)},
)
