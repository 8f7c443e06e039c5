"""Orbit files of any format: read by content, written by ending."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from navmsg.errors import NavmsgError, naming
from navmsg.formats.copernicus import is_eof, parse_eof
from navmsg.formats.files import PathLike, as_paths, content_suffix, read_text, write_file
from navmsg.formats.oem import is_oem, parse_oem
from navmsg.formats.oem_writer import format_oem, format_oem_xml
from navmsg.formats.orbit_csv import COLUMNS, format_orbit_csv, is_orbit_csv, parse_orbit_csv
from navmsg.formats.samples import join_orbits
from navmsg.formats.sp3 import is_sp3, parse_sp3
from navmsg.formats.sp3_writer import format_sp3
from navmsg.geo.orbits import Orbits

Parser = Callable[[str, str], Orbits]


def orbit_parser(text: str, eop: Sequence[PathLike] = ()) -> Parser | None:
    """The parser for a file's text, or None if it is no orbit file."""
    readers: list[tuple[Callable[[str], bool], Parser]] = [
        (is_sp3, parse_sp3),
        (is_orbit_csv, parse_orbit_csv),
        (is_eof, parse_eof),
        (is_oem, partial(parse_oem, eop=eop)),
    ]
    return next((parse for recognises, parse in readers if recognises(text)), None)


def _read_one(path: PathLike, eop: Sequence[PathLike]) -> Orbits:
    text = read_text(path)
    parse = orbit_parser(text, eop)
    if parse is None:
        found = f"it starts with {text.strip()[:24]!r}" if text.strip() else "it is empty"
        raise NavmsgError(
            f"{path}: line 1: not SP3, OEM or EOF, nor CSV with the columns"
            f" {','.join(COLUMNS[:5])}: {found}"
        )
    return parse(text, str(path))


def read_orbits(
    *paths: PathLike | Iterable[PathLike], eop: Iterable[PathLike] | PathLike = ()
) -> Orbits:
    """Read and join SP3, OEM, EOF or CSV files, given one by one or as a list.

    `eop` names files of Earth orientation, for an OEM in an inertial frame.
    """
    files = [path for item in paths for path in as_paths(item)]
    if not files:
        raise NavmsgError("no orbit file was given")
    return join_orbits([_read_one(path, as_paths(eop)) for path in files])


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write .csv, .sp3, or an OEM as .oem or .xml; a further .gz or .Z compresses it."""
    writers: dict[str, Callable[[Orbits], str]] = {
        ".csv": format_orbit_csv,
        ".sp3": partial(format_sp3, version=sp3_version),
        ".oem": format_oem,
        ".xml": format_oem_xml,
    }
    with naming(path):
        if content_suffix(path) not in writers:
            raise NavmsgError("the name must end in .csv, .sp3, .oem or .xml")
        if not orbits:
            raise NavmsgError("there are no positions to write")
        text = writers[content_suffix(path)](orbits)
    write_file(path, text)
