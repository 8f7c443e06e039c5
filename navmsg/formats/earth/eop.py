"""Earth orientation from IERS finals2000A and IGS ERP files."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Mask
from navmsg.errors import NavmsgError, count, warn
from navmsg.files.io import PathLike, read_text
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.series import ARCSECOND
from navmsg.geo.sky import zonal_tides
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, TAI_MINUS_GPS, gps_minus_utc

_FINALS_ROW = re.compile(r"[ \d]{6} \d{5}\.\d\d")
# Bulletin A's columns, from the IERS's readme.finals2000A, which counts from 1.
_FINALS_MJD = slice(7, 15)
_FINALS_VALUES = slice(16, None)
_FINALS_XP = slice(18, 27)
_FINALS_YP = slice(37, 46)
_FINALS_UT1_FLAG = 57  # I for IERS, P for a prediction
_FINALS_UT1 = slice(58, 68)
_ERP_READ_CELLS = 4  # MJD, xp, yp and UT1
# The analysis centres write UT1-UTC, UT1UTC, UT1 -UTC, UT1_UTC, UT-UTC, UT1R-TAI and the like.
_ERP_HEADER = re.compile(
    r"\W*MJD(?:\s+\S+(?: pole)?){2}\s+UT1?(?P<regularised>R?)\s*[-_]?\s*(?P<scale>UTC|TAI)",
    re.IGNORECASE,
)
_ERP_ROW = re.compile(r"\s*\d{5}\.?\d*\s")
_ERP_VERSION_2 = re.compile(r"\W*version\W*2|[^\d]*(10\*\*|10\^|E)-6", re.IGNORECASE)
_LEAST_MJD = 41_000
_LARGEST_MJD = 120_000
_LARGEST_POLE = 2.0  # arcseconds
_LARGEST_UT1 = 100.0  # s
_NEVER = 10**5 * DAY  # later than any row
# Of xp, yp and UT1, in arcseconds and seconds a day: over twice the fastest that the IERS has seen.
_FASTEST_CHANGE = np.array([0.02, 0.02, 0.01])


class _Row(NamedTuple):
    mjd: float  # UTC
    xp: float  # arcseconds
    yp: float
    ut1: float  # less GPS time, s
    with_tides: bool
    predicted: bool


@dataclass(frozen=True)
class _Columns:
    """What the numbers of a row mean."""

    pole_unit: float = 1.0  # arcseconds
    ut1_unit: float = 1.0  # s
    scale: str = "UTC"  # what is subtracted from UT1
    with_tides: bool = True

    def row(self, cells: Iterable[str], predicted: bool = False) -> _Row:
        try:
            mjd, xp, yp, ut1 = map(float, cells)
        except ValueError:
            raise NavmsgError("expected the date, the pole and UT1 as numbers") from None
        xp *= self.pole_unit
        yp *= self.pole_unit
        ut1 *= self.ut1_unit
        plausible = abs(xp) + abs(yp) < _LARGEST_POLE and abs(ut1) < _LARGEST_UT1
        if not (plausible and _LEAST_MJD < mjd < _LARGEST_MJD):
            raise NavmsgError(
                f"MJD {mjd:g}, pole {xp:g}″, {yp:g}″ and UT1 {ut1:g} s are not plausible"
            )
        if self.scale == "TAI":
            gps_minus_scale = -TAI_MINUS_GPS
        else:
            gps_minus_scale = gps_minus_utc(int(mjd) - GPS_EPOCH_MJD)
        return _Row(mjd, xp, yp, ut1 - gps_minus_scale, self.with_tides, predicted)


_FINALS_COLUMNS = _Columns()


def _finals_row(line: str) -> _Row:
    if len(line) < _FINALS_UT1.stop:
        raise NavmsgError("the row is cut short")
    cells = (line[_FINALS_MJD], line[_FINALS_XP], line[_FINALS_YP], line[_FINALS_UT1])
    return _FINALS_COLUMNS.row(cells, predicted=line[_FINALS_UT1_FLAG] in "Pp")


def _erp_row(line: str, header: re.Match[str], version_2: bool) -> _Row:
    cells = line.split()
    if len(cells) <= _ERP_READ_CELLS and "LOD" in header.string.upper():  # UT1 may be cut
        raise NavmsgError("expected LOD after the date, the pole and UT1")
    columns = _Columns(
        pole_unit=1e-6 if version_2 else 1e-5,
        ut1_unit=1e-7 if version_2 else 1e-6,
        scale=header["scale"].upper(),
        with_tides=not header["regularised"],
    )
    return columns.row(cells[:_ERP_READ_CELLS])


def _read_lines(text: str) -> tuple[dict[int, _Row], dict[int, str]]:
    """The rows, and the faults of those that cannot be read, both by line number."""
    rows: dict[int, _Row] = {}
    faults: dict[int, str] = {}
    erp_header = None
    version_2 = False
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if erp_header and _ERP_ROW.match(line):
                rows[number] = _erp_row(line, erp_header, version_2)
            elif _FINALS_ROW.match(line):
                if line[_FINALS_VALUES].strip():  # the last rows hold only their date
                    rows[number] = _finals_row(line)
            elif _ERP_VERSION_2.match(line):
                version_2 = True
            elif header := _ERP_HEADER.match(line):
                erp_header = header
            elif number - 1 in rows and re.match(r"\s*\S*\d", line):
                raise NavmsgError("expected a date")
        except NavmsgError as error:
            faults[number] = str(error)
    return rows, faults


def _spikes(rows: dict[int, _Row]) -> list[int]:
    """The lines whose values leap away from both neighbours, while those agree."""
    if len(rows) < 3:
        return []
    days = np.array([row.mjd for row in rows.values()])
    values = np.array([(row.xp, row.yp, row.ut1) for row in rows.values()])

    def jumps(earlier: slice, later: slice) -> Mask:
        interval = np.maximum(np.abs(days[earlier] - days[later]), 1.0)
        change = np.abs(values[earlier] - values[later])
        return np.any(change > np.outer(interval, _FASTEST_CHANGE), axis=1)

    before, middle, after = slice(None, -2), slice(1, -1), slice(2, None)
    spiked = jumps(before, middle) & jumps(middle, after) & ~jumps(before, after)
    return np.array(list(rows))[middle][spiked].tolist()


def _parse(text: str, source: str) -> list[_Row]:
    rows, faults = _read_lines(text)
    for number in _spikes(rows):
        faults[number] = "the values leap away from the rows before and after"
        del rows[number]
    if faults:
        first_fault = f"{source}: line {min(faults)}: {faults[min(faults)]}"
        if len(faults) > len(rows):
            raise NavmsgError(first_fault)
        warn(f"{first_fault}; {count(len(faults), 'row')} of Earth orientation left out")
    if not rows:
        known_form = "; this is the IERS C04 series" if re.search(r"\bC04\b", text[:2000]) else ""
        raise NavmsgError(
            f"{source}: no Earth orientation in the form of finals2000A or IGS ERP{known_form}"
        )
    return list(rows.values())


def _table(rows: list[_Row], source: str) -> OrientationTable:
    # Of two rows for one day, the observed one comes last and stays.
    by_day = {row.mjd: row for row in sorted(rows, key=lambda row: not row.predicted)}
    mjd, xp, yp, ut1, with_tides, predicted = np.array(sorted(by_day.values())).T
    days = mjd - GPS_EPOCH_MJD
    leap_seconds = np.array([gps_minus_utc(int(day)) for day in np.floor(days)])
    times = np.round(days * (DAY // SECOND) + leap_seconds).astype(np.int64) * SECOND
    ut1r = np.where(with_tides, ut1 - zonal_tides(times), ut1)
    values = np.column_stack([xp * ARCSECOND, yp * ARCSECOND, ut1r])
    first_prediction = int(times[predicted.astype(bool)].min(initial=_NEVER))
    return OrientationTable(source, times, values, first_prediction)


@cache
def _installed_table() -> OrientationTable:
    from astropy_iers_data import IERS_A_FILE

    rows, _ = _read_lines(read_text(IERS_A_FILE))
    return replace(_table(list(rows.values()), "astropy-iers-data"), installed=True)


def read_orientation(paths: Iterable[PathLike] = ()) -> OrientationTable:
    """The files joined, or with none the table that astropy-iers-data ships.

    `paths` name IERS finals2000A or IGS ERP files. A row that cannot be read is left out with a
    warning. For example, `read_orientation(["igs22P2200.erp"]).at(times).xp` is in radians.
    """
    names = [str(path) for path in paths]
    rows = [row for name in names for row in _parse(read_text(name), name)]
    return _table(rows, ", ".join(names)) if names else _installed_table()
