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
_FINALS_UT1_END = 68  # the column
# The analysis centres write UT1-UTC, UT1UTC, UT1 -UTC, UT1_UTC, UT-UTC, UT1R-TAI and the like.
_ERP_HEADER = re.compile(
    r"\W*MJD(?:\s+\S+(?: pole)?){2}\s+UT1?(?P<regularised>R?)\s*[-_]?\s*(?P<scale>UTC|TAI)",
    re.IGNORECASE,
)
_ERP_ROW = re.compile(r"\s*\d{5}\.?\d*\s")
_ERP_VERSION_2 = re.compile(r"\W*version\W*2|[^\d]*(10\*\*|10\^|E)-6", re.IGNORECASE)
_MJD_RANGE = (41_000, 120_000)
_LARGEST_POLE, _LARGEST_UT1 = 2.0, 100.0  # arcseconds, seconds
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
        xp, yp, ut1 = xp * self.pole_unit, yp * self.pole_unit, ut1 * self.ut1_unit
        plausible = abs(xp) + abs(yp) < _LARGEST_POLE and abs(ut1) < _LARGEST_UT1
        if not (plausible and _MJD_RANGE[0] < mjd < _MJD_RANGE[1]):
            raise NavmsgError(
                f"MJD {mjd:g}, pole {xp:g}″, {yp:g}″ and UT1 {ut1:g} s are not plausible"
            )
        ahead = -TAI_MINUS_GPS if self.scale == "TAI" else gps_minus_utc(int(mjd) - GPS_EPOCH_MJD)
        return _Row(mjd, xp, yp, ut1 - ahead, self.with_tides, predicted)


_FINALS_COLUMNS = _Columns()


def _finals_row(line: str) -> _Row:
    if len(line) < _FINALS_UT1_END:
        raise NavmsgError("the row is cut short")
    mjd, xp, yp, ut1 = line[7:15], line[18:27], line[37:46], line[58:_FINALS_UT1_END]
    return _FINALS_COLUMNS.row((mjd, xp, yp, ut1), predicted=line[57] in "Pp")


def _erp_row(line: str, header: re.Match[str], version_2: bool) -> _Row:
    cells = line.split()
    if len(cells) <= 4 and "LOD" in header.string.upper():  # UT1 may have lost digits
        raise NavmsgError("expected LOD after the date, the pole and UT1")
    pole_unit, ut1_unit = (1e-6, 1e-7) if version_2 else (1e-5, 1e-6)
    columns = _Columns(pole_unit, ut1_unit, header["scale"].upper(), not header["regularised"])
    return columns.row(cells[:4])


def _read_lines(text: str) -> tuple[dict[int, _Row], dict[int, str]]:
    """The rows, and the faults of those that cannot be read, both by line number."""
    rows: dict[int, _Row] = {}
    faults: dict[int, str] = {}
    erp_header, version_2 = None, False
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if erp_header and _ERP_ROW.match(line):
                rows[number] = _erp_row(line, erp_header, version_2)
            elif _FINALS_ROW.match(line):
                if line[16:].strip():  # the last rows hold only their date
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

    def leaps(one: slice, other: slice) -> Mask:
        apart = np.maximum(np.abs(days[one] - days[other]), 1.0)
        return np.any(np.abs(values[one] - values[other]) > np.outer(apart, _FASTEST_CHANGE), 1)

    before, middle, after = slice(None, -2), slice(1, -1), slice(2, None)
    spiked = leaps(before, middle) & leaps(middle, after) & ~leaps(before, after)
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
    by_day = {row.mjd: row for row in sorted(rows, key=lambda row: not row.predicted)}
    mjd, xp, yp, ut1, with_tides, predicted = np.array(sorted(by_day.values())).T
    days = mjd - GPS_EPOCH_MJD
    leaps = np.array([gps_minus_utc(int(day)) for day in np.floor(days)])
    times = np.round(days * 86_400 + leaps).astype(np.int64) * SECOND
    values = np.column_stack(
        [xp * ARCSECOND, yp * ARCSECOND, ut1 - with_tides * zonal_tides(times)]
    )
    return OrientationTable(
        source, times, values, int(times[predicted > 0].min(initial=10**5 * DAY))
    )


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
