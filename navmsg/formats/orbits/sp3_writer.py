"""Writing SP3, versions a to d."""

import math
import re
from collections.abc import Iterator

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.formats.orbits.sp3_layout import (
    CLOCK_EVENT_FLAG,
    DM,
    IDS_A_LINE,
    KM,
    LAST_LINE,
    MANOEUVRE_FLAG,
    MICROSECOND,
    MISSING,
    OUR_COMMENT,
)
from navmsg.geo.orbits import Orbits, Track, rows_after_clock_jumps, rows_after_manoeuvres
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, WEEK, to_datetime64

_LEAST_ID_LINES = 5  # and before SP3-d the most
_MOST_SATELLITES = 999  # of SP3-d
_RESOLUTION = 10  # ns: seconds have eight decimals
_LONGEST_STEP = 99_999  # s: what the header's field holds


def _calendar(time: int) -> str:
    moment = to_datetime64(time // SECOND * SECOND).astype("datetime64[s]").item()
    return (
        f"{moment.year:4d} {moment.month:2d} {moment.day:2d} {moment.hour:2d} {moment.minute:2d}"
        f" {moment.second:2d}.{time % SECOND // _RESOLUTION:08d}"
    )


def _satellite_lines(names: list[str], version: str) -> list[str]:
    """The list of satellites, and their accuracies, which are unknown."""
    ids = [_written_id(name, version) for name in names]
    line_count = max(_LEAST_ID_LINES, math.ceil(len(ids) / IDS_A_LINE))
    ids += ["  0"] * (line_count * IDS_A_LINE - len(ids))
    lines = []
    for first in range(0, len(ids), IDS_A_LINE):
        start = f"+  {len(names):3d}   " if first == 0 else "+        "
        lines.append(start + "".join(ids[first : first + IDS_A_LINE]))
    return lines + ["++       " + "  0" * IDS_A_LINE] * line_count


def _character_lines(names: list[str], version: str) -> list[str]:
    """From version c on, the first gives the satellite system and the time system."""
    unused = "cc cc ccc"
    systems = {name[0] for name in names}
    file_type = systems.pop() if len(systems) == 1 else "M"
    first = f"{file_type}  cc GPS" if version in ("c", "d") else unused
    return [
        f"%c {start} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc" for start in (first, unused)
    ]


def _header(orbits: Orbits, version: str, with_velocities: bool) -> list[str]:
    times = orbits.times
    first = int(times[0])
    step = min(np.diff(times).min() / SECOND, _LONGEST_STEP) if len(times) > 1 else 0.0
    mode = "V" if with_velocities else "P"
    return [
        f"#{version}{mode}{_calendar(first)} {len(times):7d} ORBIT ITRF  BCT NAVM",
        f"## {first // WEEK:4d} {first % WEEK / SECOND:15.8f} {step:14.8f}"
        f" {first // DAY + GPS_EPOCH_MJD:5d} {first % DAY / DAY:15.13f}",
        *_satellite_lines(list(orbits), version),
        *_character_lines(list(orbits), version),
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
    x, y, z = vector
    if math.isnan(x):
        x = y = z = 0.0
    if any(abs(value) >= MISSING for value in (x, y, z, scalar)):
        raise NavmsgError(f"a value of {identifier} is too large for SP3; write CSV instead")
    last = "999999.999999" if math.isnan(scalar) else f"{scalar:.6f}"
    return f"{kind}{identifier}{x:14.6f}{y:14.6f}{z:14.6f}{last:>14}"


def _records(track: Track, identifier: str, times: Ints, with_velocities: bool) -> Iterator[str]:
    """A satellite's lines for each of the file's epochs, even where it has no sample."""
    rows = np.searchsorted(times, track.times)

    def at_every_epoch(values: Floats) -> Floats:
        filled = np.full((len(times), *values.shape[1:]), np.nan)
        filled[rows] = values
        return filled

    positions = at_every_epoch(track.positions / KM).tolist()
    velocities = at_every_epoch(track.velocities / DM).tolist()
    clocks = at_every_epoch(track.clocks / MICROSECOND).tolist()
    manoeuvres = set(rows[rows_after_manoeuvres(track)].tolist())
    clock_jumps = set(rows[rows_after_clock_jumps(track)].tolist())
    for epoch in range(len(times)):
        lines = _record("P", identifier, positions[epoch], clocks[epoch])
        if epoch in clock_jumps:
            lines = lines.ljust(CLOCK_EVENT_FLAG) + "E"
        if epoch in manoeuvres:
            lines = lines.ljust(MANOEUVRE_FLAG) + "M"
        if with_velocities:
            lines += "\n" + _record("V", identifier, velocities[epoch], math.nan)
        yield lines


def format_sp3(orbits: Orbits, version: str = "d") -> str:
    if version not in ("a", "b", "c", "d"):
        raise NavmsgError(f"there is no SP3 version {version!r}; choose a, b, c or d")
    limit = _MOST_SATELLITES if version == "d" else _LEAST_ID_LINES * IDS_A_LINE
    if len(orbits) > limit:
        raise NavmsgError(f"SP3-{version} holds {limit} satellites, not {len(orbits)}")
    times = orbits.times
    if np.any(times % _RESOLUTION):
        raise NavmsgError(f"SP3 times resolve only {_RESOLUTION} ns; write CSV instead")
    with_velocities = any(not np.isnan(track.velocities).all() for track in orbits.values())
    epochs = [[f"*  {_calendar(time)}"] for time in times.tolist()]
    for name, track in orbits.items():
        records = _records(track, _written_id(name, version), times, with_velocities)
        for lines, record in zip(epochs, records, strict=True):
            lines.append(record)
    body = [line for lines in epochs for line in lines]
    return "\n".join([*_header(orbits, version, with_velocities), *body, LAST_LINE, ""])
