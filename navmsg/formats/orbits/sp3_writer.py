"""Writing SP3, versions a to d."""

import math
import re

import numpy as np

from navmsg.errors import NavmsgError
from navmsg.formats.orbits.sp3 import DM, KM, MICROSECOND, MISSING, OUR_COMMENT
from navmsg.formats.orbits.sp3_columns import CLOCK_EVENT_COLUMN, MANOEUVRE_COLUMN
from navmsg.geo.orbits import Orbits, rows_after_clock_jumps, rows_after_manoeuvres
from navmsg.geo.time import (
    DAY,
    GPS_EPOCH_MJD,
    SECOND,
    WEEK,
    to_datetime64,
)

_IDS_A_LINE = 17


def _calendar(time: int) -> str:
    moment = to_datetime64(time // SECOND * SECOND).astype("datetime64[s]").item()
    return (
        f"{moment.year:4d} {moment.month:2d} {moment.day:2d} {moment.hour:2d} {moment.minute:2d}"
        f" {moment.second:2d}.{time % SECOND // 10:08d}"
    )


def _header(orbits: Orbits, version: str, with_velocities: bool) -> list[str]:
    times, names = orbits.times, list(orbits)
    first = int(times[0])
    step = np.diff(times).min() / SECOND if len(times) > 1 else 0.0
    rows = max(5, math.ceil(len(names) / _IDS_A_LINE))
    ids = [_written_id(name, version) for name in names] + ["  0"] * (rows * _IDS_A_LINE)
    systems = {name[0] for name in names}
    file_type = f"{systems.pop() if len(systems) == 1 else 'M'}  cc GPS"
    return [
        f"#{version}{'V' if with_velocities else 'P'}{_calendar(first)} {len(times):7d}"
        " ORBIT ITRF  BCT NAVM",
        f"## {first // WEEK:4d} {first % WEEK / SECOND:15.8f} {min(step, 99_999):14.8f}"
        f" {first // DAY + GPS_EPOCH_MJD:5d} {first % DAY / DAY:15.13f}",
        *(
            (f"+  {len(names):3d}   " if row == 0 else "+        ")
            + "".join(ids[row * _IDS_A_LINE : (row + 1) * _IDS_A_LINE])
            for row in range(rows)
        ),
        *["++       " + "  0" * _IDS_A_LINE] * rows,
        *(
            f"%c {start} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc"
            for start in (file_type if version in "cd" else "cc cc ccc", "cc cc ccc")
        ),
        *["%f  0.0000000  0.000000000  0.00000000000  0.000000000000000"] * 2,
        *["%i    0    0    0    0      0      0      0      0         0"] * 2,
        f"{OUR_COMMENT} Earth-fixed, GPS time.",
        "/* Clocks have no periodic relativistic term.",
        "/* ",
        "/* ",
    ]


def _written_id(name: str, version: str) -> str:
    if not re.fullmatch(r"G\d\d" if version == "a" else r"[A-Z]\d\d", name):
        raise NavmsgError(f"SP3-{version} cannot name the satellite {name!r}; write CSV instead")
    return f"{int(name[1:]):3d}" if version == "a" else name


def _record(kind: str, identifier: str, vector: list[float], scalar: float) -> str:
    if math.isnan(vector[0]):
        vector = [0.0, 0.0, 0.0]
    if any(abs(value) >= MISSING for value in (*vector, scalar)):
        raise NavmsgError(f"a value of {identifier} is too large for SP3; write CSV instead")
    last = "999999.999999" if math.isnan(scalar) else f"{scalar:.6f}"
    return f"{kind}{identifier}{vector[0]:14.6f}{vector[1]:14.6f}{vector[2]:14.6f}{last:>14}"


def format_sp3(orbits: Orbits, version: str = "d") -> str:
    if version not in ("a", "b", "c", "d"):
        raise NavmsgError(f"there is no SP3 version {version!r}; choose a, b, c or d")
    limit = 999 if version == "d" else 5 * _IDS_A_LINE
    if len(orbits) > limit:
        raise NavmsgError(f"SP3-{version} holds {limit} satellites, not {len(orbits)}")
    times = orbits.times
    if np.any(times % 10):
        raise NavmsgError("SP3 times resolve only 10 ns; write CSV instead")
    with_velocities = any(not np.isnan(track.velocities).all() for track in orbits.values())
    epochs = [[f"*  {_calendar(time)}"] for time in times.tolist()]
    for name, track in orbits.items():
        identifier = _written_id(name, version)
        table = np.full((len(times), 7), np.nan)
        table[np.searchsorted(times, track.times)] = np.column_stack(
            [track.positions / KM, track.clocks / MICROSECOND, track.velocities / DM]
        )
        manoeuvres = set(track.times[rows_after_manoeuvres(track)].tolist())
        clock_jumps = set(track.times[rows_after_clock_jumps(track)].tolist())
        for lines, row, time in zip(epochs, table.tolist(), times.tolist(), strict=True):
            record = _record("P", identifier, row[:3], row[3])
            if time in clock_jumps:
                record = f"{record:{CLOCK_EVENT_COLUMN}}E"
            if time in manoeuvres:
                record = f"{record:{MANOEUVRE_COLUMN}}M"
            lines.append(record)
            if with_velocities:
                lines.append(_record("V", identifier, row[4:], math.nan))
    body = [line for lines in epochs for line in lines]
    return "\n".join([*_header(orbits, version, with_velocities), *body, "EOF", ""])
