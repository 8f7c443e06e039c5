"""Writing Copernicus orbit files (EOF)."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import NavmsgError, advice, warn
from navmsg.files.xml_writing import DECLARATION, Content, xml_elements
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.declaration import WriteOptions
from navmsg.formats.orbits.samples import with_velocities
from navmsg.geo.orbits import Orbits, Track, rows_after_manoeuvres
from navmsg.geo.sky import zonal_tides
from navmsg.geo.time import DAY, SECOND, TAI_MINUS_GPS, gps_minus_utc, to_datetime64

_MICROSECOND = SECOND // 10**6
_AT_NODE = 0.01  # m: a microsecond of flight; a sample at the node begins the new orbit


def _stamps(times: Ints | int) -> list[str]:
    return np.datetime_as_string(to_datetime64(np.atleast_1d(times)), unit="us").tolist()


def _utc(time: int) -> str:
    """The UTC date of a GPS time. A leap second is 23:59:60."""
    day = (time - gps_minus_utc(time // DAY) * SECOND) // DAY
    of_day = time - gps_minus_utc(day) * SECOND - day * DAY
    is_leap_second = of_day >= DAY
    if is_leap_second:
        (second_before,) = _stamps(day * DAY + of_day - SECOND)
        return second_before.replace(":59.", ":60.")
    (stamp,) = _stamps(day * DAY + of_day)
    return stamp


def _ut1(times: Ints) -> list[str]:
    ut1_minus_gps = read_orientation().at(times).ut1r + zonal_tides(times)  # s
    return _stamps(times + np.round(ut1_minus_gps * SECOND).astype(np.int64))


def _orbit_numbers(track: Track) -> Ints:
    """From 1, and one more at each ascending node."""
    _, _, z = track.positions.T
    is_north = z > -_AT_NODE
    has_passed_node = np.zeros(len(track), bool)
    has_passed_node[1:] = is_north[1:] & ~is_north[:-1]
    return 1 + np.cumsum(has_passed_node)


def _components(tags: tuple[str, ...], vector: list[float], unit: str) -> str:
    pairs = zip(tags, vector, strict=True)
    return "".join(f'<{tag} unit="{unit}">{value:.6f}</{tag}>' for tag, value in pairs)


def _state_vectors(track: Track) -> list[str]:
    tai = _stamps(track.times + TAI_MINUS_GPS * SECOND)
    utc = [_utc(time) for time in track.times.tolist()]
    try:
        ut1 = _ut1(track.times)
    except NavmsgError:
        warn("the Earth-orientation table does not reach these times, so UT1 is written as UTC")
        ut1 = utc
    orbit_numbers = _orbit_numbers(track)
    after_manoeuvres = set(rows_after_manoeuvres(track).tolist())
    lines = []
    for row in range(len(track)):
        epoch = {
            "TAI": f"TAI={tai[row]}",
            "UTC": f"UTC={utc[row]}",
            "UT1": f"UT1={ut1[row]}",
            "Absolute_Orbit": f"{orbit_numbers[row]:+d}",
        }
        position = _components(("X", "Y", "Z"), track.positions[row].tolist(), "m")
        velocity = _components(("VX", "VY", "VZ"), track.velocities[row].tolist(), "m/s")
        quality = {"Quality": "DEGRADED-MANOEUVRE" if row in after_manoeuvres else "NOMINAL"}
        lines.append(f"<OSV>{xml_elements(epoch)}{position}{velocity}{xml_elements(quality)}</OSV>")
    return lines


def _header(name: str, track: Track, options: WriteOptions) -> Content:
    def to_the_second(time: int) -> str:
        date, _, _ = _utc(time).partition(".")
        return f"UTC={date}"

    file_name, _, _ = Path(options.path).name.partition(".")
    return {
        "Fixed_Header": {
            "File_Name": file_name,
            "File_Description": "Orbit File",
            "Notes": "Orbits are counted from the start of this file.",
            "Mission": name,
            "File_Class": "TEST",
            "File_Type": "AUX_RESORB",
            "Validity_Period": {
                "Validity_Start": to_the_second(int(track.times[0])),
                "Validity_Stop": to_the_second(int(track.times[-1])),
            },
            "File_Version": "0001",
            "Source": {
                "System": "navmsg",
                "Creator": "navmsg",
                "Creator_Version": "",
                "Creation_Date": f"UTC={datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
            },
        },
        "Variable_Header": {"Ref_Frame": "EARTH_FIXED", "Time_Reference": "UTC"},
    }


def format_eof(orbits: Orbits, options: WriteOptions) -> str:
    if len(orbits) > 1:
        raise NavmsgError(
            f"an EOF file holds one satellite, not {len(orbits)}"
            + advice("--sat", "choose with --sat", "choose with select()")
        )
    ((name, track),) = with_velocities(orbits, "an EOF file").items()
    if np.any(track.times % _MICROSECOND):
        raise NavmsgError("an EOF file holds whole microseconds only; write OEM or CSV instead")
    lines = [
        DECLARATION,
        "<Earth_Explorer_File>",
        xml_elements({"Earth_Explorer_Header": _header(name, track, options)}),
        '<Data_Block type="xml">',
        f'<List_of_OSVs count="{len(track)}">',
        *_state_vectors(track),
        "</List_of_OSVs>",
        "</Data_Block>",
        "</Earth_Explorer_File>",
    ]
    return "\n".join(lines) + "\n"
