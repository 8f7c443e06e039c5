"""Orbit files of any format: read by content, written by ending."""

from collections.abc import Callable, Iterable

from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, as_paths, content_suffix, read_text, write_file
from navmsg.formats.orbit_csv import COLUMNS, format_orbit_csv, is_orbit_csv, parse_orbit_csv
from navmsg.formats.samples import join_orbits
from navmsg.formats.sp3 import format_sp3, is_sp3, parse_sp3
from navmsg.geo.orbits import Orbits

_READERS = ((is_sp3, parse_sp3), (is_orbit_csv, parse_orbit_csv))


def orbit_parser(text: str) -> Callable[[str, str], Orbits] | None:
    """The parser for a file's text, or None if it is no orbit file."""
    return next((parse for recognises, parse in _READERS if recognises(text)), None)


def _read_one(path: PathLike) -> Orbits:
    text = read_text(path)
    parse = orbit_parser(text)
    if parse is None:
        found = f"it starts with {text.strip()[:24]!r}" if text.strip() else "it is empty"
        raise NavmsgError(
            f"{path}: line 1: not SP3, nor CSV with the columns {','.join(COLUMNS[:5])}: {found}"
        )
    return parse(text, str(path))


def read_orbits(*paths: PathLike | Iterable[PathLike]) -> Orbits:
    """Read and join SP3 or CSV files, plain or compressed, given one by one or as a list."""
    files = [path for item in paths for path in as_paths(item)]
    if not files:
        raise NavmsgError("no orbit file was given")
    return join_orbits([_read_one(path) for path in files])


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write CSV or SP3, as the name ends; a further .gz or .Z compresses it."""
    suffix = content_suffix(path)
    try:
        if suffix not in (".csv", ".sp3"):
            raise NavmsgError("the name must end in .csv or .sp3")
        if not orbits:
            raise NavmsgError("there are no positions to write")
        text = format_orbit_csv(orbits) if suffix == ".csv" else format_sp3(orbits, sp3_version)
    except NavmsgError as error:
        raise NavmsgError(f"{path}: {error}") from None
    write_file(path, text)
