"""Orbit files of any format: read by content, written by ending."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from navmsg.errors import NavmsgError, naming
from navmsg.formats.copernicus import is_eof, parse_eof
from navmsg.formats.copernicus_writer import format_eof
from navmsg.formats.csv_table import first_data_line
from navmsg.formats.files import (
    PathLike,
    as_paths,
    content_suffix,
    is_standard_stream,
    read_text,
    write_file,
)
from navmsg.formats.oem import is_oem, parse_oem
from navmsg.formats.oem_writer import format_oem, format_oem_xml
from navmsg.formats.orbit_csv import COLUMNS, format_orbit_csv, is_orbit_csv, parse_orbit_csv
from navmsg.formats.samples import join_orbits
from navmsg.formats.sp3 import is_sp3, parse_sp3
from navmsg.formats.sp3_writer import format_sp3
from navmsg.geo.orbits import Orbits

Parser = Callable[[str, str], Orbits]


def orbit_parser(
    text: str, eop: Sequence[PathLike] = (), columns: Sequence[str] = ()
) -> Parser | None:
    """The parser for a file's text, or None if it is no orbit file."""
    readers: list[tuple[Callable[[str], bool], Parser]] = [
        (is_sp3, parse_sp3),
        (is_eof, parse_eof),
        (is_oem, partial(parse_oem, eop=eop)),
        (is_orbit_csv, parse_orbit_csv),
    ]
    parse = next((parse for recognises, parse in readers if recognises(text)), None)
    if columns and parse is None and first_data_line(text) is not None:
        return partial(parse_orbit_csv, names=columns)
    return parse


def _read_one(path: PathLike, eop: Sequence[PathLike], columns: Sequence[str]) -> Orbits:
    text = read_text(path)
    if parse := orbit_parser(text, eop, columns):
        return parse(text, str(path))
    if (index := first_data_line(text)) is not None:
        raise NavmsgError(
            f"{path}: line {index + 1}: no header says what the columns are, or their units; name"
            " them with --columns, as in date,time,x_km,y_km,z_km,vx_dm_s,vy_dm_s,vz_dm_s"
        )
    found = f"it starts with {text.strip()[:24]!r}" if text.strip() else "it is empty"
    raise NavmsgError(
        f"{path}: line 1: not SP3, OEM or EOF, nor CSV with the columns"
        f" {','.join(COLUMNS[:5])}: {found}"
    )


def column_names(columns: str | Iterable[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(columns or ())


def read_orbits(
    *paths: PathLike | Iterable[PathLike],
    eop: Iterable[PathLike] | PathLike = (),
    columns: str | Iterable[str] | None = None,
) -> Orbits:
    """Read and join SP3, OEM, EOF or CSV files, given one by one or as a list.

    `eop` names files of Earth orientation, for an OEM in an inertial frame. `columns` names those
    of a CSV file whose header is absent or gives no units.
    """
    files = [path for item in paths for path in as_paths(item)]
    if not files:
        raise NavmsgError("no orbit file was given")
    orientation, names = as_paths(eop), column_names(columns)
    return join_orbits([_read_one(path, orientation, names) for path in files])


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write .csv, .sp3, .eof, or an OEM as .oem or .xml; a further .gz or .Z compresses it."""
    writers: dict[str, Callable[[Orbits], str]] = {
        ".csv": format_orbit_csv,
        ".sp3": partial(format_sp3, version=sp3_version),
        ".eof": partial(format_eof, file_name=Path(path).name.partition(".")[0]),
        ".oem": format_oem,
        ".xml": format_oem_xml,
    }
    suffix = ".csv" if is_standard_stream(path) else content_suffix(path)
    with naming(path):
        if suffix not in writers:
            raise NavmsgError("the name must end in .csv, .sp3, .eof, .oem or .xml")
        if not orbits:
            raise NavmsgError("there are no positions to write")
        text = writers[suffix](orbits)
    write_file(path, text)
