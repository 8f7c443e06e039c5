"""Writing Copernicus orbit files (EOF)."""

from datetime import UTC, datetime
from html import escape

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError, advice, warn
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.copernicus import STATE
from navmsg.formats.orbits.samples import with_velocities
from navmsg.geo.orbits import Orbits, Track, rows_after_manoeuvres
from navmsg.geo.sky import zonal_tides
from navmsg.geo.time import DAY, SECOND, TAI_MINUS_GPS, gps_minus_utc, to_datetime64

_MICROSECOND = SECOND // 10**6
_AT_NODE = 0.01  # m: a microsecond of flight; a sample at the node begins the new orbit


def _stamps(times: Ints | int) -> list[str]:
    return np.datetime_as_string(to_datetime64(np.atleast_1d(times)), unit="us").tolist()


def _utc(time: int) -> str:
    day = (time - gps_minus_utc(time // DAY) * SECOND) // DAY
    of_day = time - gps_minus_utc(day) * SECOND - day * DAY
    if of_day < DAY:
        return _stamps(day * DAY + of_day)[0]
    return _stamps(day * DAY + of_day - SECOND)[0].replace(":59.", ":60.")


def _ut1(times: Ints) -> list[str]:
    ahead = read_orientation().at(times).ut1r + zonal_tides(times)
    return _stamps(times + np.round(ahead * SECOND).astype(np.int64))


def _tags(values: dict[str, str]) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def _vectors(track: Track) -> list[str]:
    times, north = track.times, track.positions[:, 2] > -_AT_NODE
    utc = [_utc(time) for time in times.tolist()]
    try:
        ut1 = _ut1(times)
    except NavmsgError:
        warn("the Earth-orientation table does not reach these times, so UT1 is written as UTC")
        ut1 = utc
    revolutions = 1 + np.cumsum(np.r_[False, north[1:] & ~north[:-1]])
    flagged = set(rows_after_manoeuvres(track).tolist())
    states = np.hstack([track.positions, track.velocities]).tolist()
    lines = []
    for row, tai in enumerate(_stamps(times + TAI_MINUS_GPS * SECOND)):
        scales = {"TAI": tai, "UTC": utc[row], "UT1": ut1[row]}
        head = _tags({scale: f"{scale}={stamp}" for scale, stamp in scales.items()})
        state = "".join(
            f'<{tag} unit="m{"/s" * tag.startswith("V")}">{value:.6f}</{tag}>'
            for tag, value in zip(STATE, states[row], strict=True)
        )
        quality = _tags({"Quality": "DEGRADED-MANOEUVRE" if row in flagged else "NOMINAL"})
        orbit = _tags({"Absolute_Orbit": f"{revolutions[row]:+d}"})
        lines.append(f"<OSV>{head}{orbit}{state}{quality}</OSV>")
    return lines


def format_eof(orbits: Orbits, file_name: str) -> str:
    if len(orbits) > 1:
        raise NavmsgError(
            f"an EOF file holds one satellite, not {len(orbits)}"
            + advice("--sat", "choose with --sat", "choose with select()")
        )
    ((name, track),) = with_velocities(orbits, "an EOF file").items()
    if np.any(track.times % _MICROSECOND):
        raise NavmsgError("an EOF file holds whole microseconds only; write OEM or CSV instead")
    first, last = (f"UTC={_utc(time)[:19]}" for time in track.times[[0, -1]].tolist())
    source = {"System": "navmsg", "Creator": "navmsg", "Creator_Version": ""}
    fixed = {
        "File_Name": escape(file_name),
        "File_Description": "Orbit File",
        "Notes": "Orbits are counted from the start of this file.",
        "Mission": escape(name),
        "File_Class": "TEST",
        "File_Type": "AUX_RESORB",
        "Validity_Period": _tags({"Validity_Start": first, "Validity_Stop": last}),
        "File_Version": "0001",
        "Source": _tags({**source, "Creation_Date": f"UTC={datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"}),
    }
    variable = {"Ref_Frame": "EARTH_FIXED", "Time_Reference": "UTC"}
    header = _tags({"Fixed_Header": _tags(fixed), "Variable_Header": _tags(variable)})
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<Earth_Explorer_File>"]
    lines += [_tags({"Earth_Explorer_Header": header}), '<Data_Block type="xml">']
    lines += [f'<List_of_OSVs count="{len(track)}">', *_vectors(track), "</List_of_OSVs>"]
    return "\n".join([*lines, "</Data_Block>", "</Earth_Explorer_File>", ""])
