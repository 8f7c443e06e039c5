"""Earth orientation from IERS finals2000A and IGS ERP files."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, read_text
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.series import ARCSECOND
from navmsg.geo.sky import zonal_tides
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, TAI_MINUS_GPS, gps_minus_utc

_FINALS_ROW = re.compile(r"[ \d]{6} \d{5}\.\d\d")
_ERP_HEADER = re.compile(r"\s*MJD\s+\S+\s+\S+\s+UT1?(R?)\s?-\s?(UTC|TAI)", re.IGNORECASE)
_MJD_RANGE = (41_000, 120_000)
_LARGEST_POLE, _LARGEST_UT1 = 2.0, 100.0  # arcseconds, seconds


class _Row(NamedTuple):
    mjd: float  # UTC
    xp: float  # arcseconds
    yp: float
    ut1: float  # less GPS time, s
    with_tides: bool
    predicted: bool


def _row(cells: Iterable[str], units: tuple[float, float], scale: str, *flags: bool) -> _Row:
    try:
        mjd, xp, yp, ut1 = map(float, cells)
    except ValueError:
        raise NavmsgError("expected the date, the pole and UT1 as numbers") from None
    xp, yp, ut1 = xp * units[0], yp * units[0], ut1 * units[1]
    plausible = abs(xp) + abs(yp) < _LARGEST_POLE and abs(ut1) < _LARGEST_UT1
    if not (plausible and _MJD_RANGE[0] < mjd < _MJD_RANGE[1]):
        raise NavmsgError(f"MJD {mjd:g}, pole {xp:g}″, {yp:g}″ and UT1 {ut1:g} s are not plausible")
    ahead = -TAI_MINUS_GPS if scale == "TAI" else gps_minus_utc(int(mjd) - GPS_EPOCH_MJD)
    return _Row(mjd, xp, yp, ut1 - ahead, *flags)


def _parse(text: str, source: str) -> list[_Row]:
    rows, erp, erp_units = [], None, (1e-5, 1e-6)  # version 1 has ten times coarser units
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if erp and re.match(r"\s*\d{5}\.?\d*\s", line):
                rows.append(_row(line.split()[:4], erp_units, erp[2].upper(), not erp[1], False))
            elif _FINALS_ROW.match(line):
                if line[16:].strip():  # the last rows hold only their date
                    cells = (line[7:15], line[18:27], line[37:46], line[58:68] * (len(line) >= 68))
                    rows.append(_row(cells, (1, 1), "UTC", True, line[57:58] in "Pp"))
            elif re.match(r"\s*version\s+2", line, re.IGNORECASE):
                erp_units = (1e-6, 1e-7)
            else:
                erp = _ERP_HEADER.match(line) or erp
        except NavmsgError as error:
            raise NavmsgError(f"{source}: line {number}: {error}") from None
    if not rows:
        raise NavmsgError(f"{source}: no Earth orientation in the form of finals2000A or IGS ERP")
    return rows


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

    return _table(_parse(read_text(IERS_A_FILE), IERS_A_FILE), "astropy-iers-data")


def read_orientation(paths: Iterable[PathLike] = ()) -> OrientationTable:
    """The files joined, or with none the table that astropy-iers-data ships."""
    names = [str(path) for path in paths]
    rows = [row for name in names for row in _parse(read_text(name), name)]
    return _table(rows, ", ".join(names)) if names else _installed_table()
