"""Orbits in files."""

from collections.abc import Iterable

from navmsg.files.io import PathLike
from navmsg.formats.orbits import registry
from navmsg.geo.orbits import Orbits


def read_orbits(
    *paths: PathLike | Iterable[PathLike],
    eop: Iterable[PathLike] | PathLike = (),
    columns: str | Iterable[str] | None = None,
) -> Orbits:
    """Read and join orbit files, such as SP3, OEM, EOF or CSV, compressed or not.

    paths: one by one or as a list; `-` is standard input. Where files overlap, the one that starts
        later wins over its whole span.
    eop: files of Earth orientation, for an OEM that is not in the ITRF
    columns: the names of a CSV file's columns, with their units, in place of its header

    The result is Earth-fixed and in GPS time, in metres and seconds, whatever the files use. For
    example, `read_orbits("monday.sp3.gz", "tuesday.sp3.gz")["G05"].positions`.
    """
    return registry.read_orbits(*paths, eop=eop, columns=columns)


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write orbits in the format that the file's ending names.

    orbits: as `read_orbits` or `evaluate` gives them
    path: such as .csv, .sp3, .eof, or an OEM as .oem or .xml; a further .gz or .Z compresses it.
        `-` writes CSV to standard output.
    sp3_version: "a", "b", "c" or "d"

    For example, `write_orbits(read_orbits("day.oem"), "day.sp3.gz")`.
    """
    registry.write_orbits(orbits, path, sp3_version=sp3_version)
