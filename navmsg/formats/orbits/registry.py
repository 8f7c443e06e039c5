"""Orbit files of any format: read by content, written by ending."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from navmsg.errors import NavmsgError, naming
from navmsg.files.csv_table import first_data_line
from navmsg.files.io import (
    PathLike,
    as_paths,
    content_suffix,
    is_standard_stream,
    read_text,
    write_file,
)
from navmsg.files.known_formats import known_format, what_it_is
from navmsg.formats.orbits.copernicus import is_eof, parse_eof
from navmsg.formats.orbits.copernicus_writer import format_eof
from navmsg.formats.orbits.csv import (
    COLUMNS,
    columns_advice,
    format_orbit_csv,
    has_whole_header,
    is_orbit_csv,
    parse_orbit_csv,
)
from navmsg.formats.orbits.joining import join_orbits
from navmsg.formats.orbits.oem import is_oem, parse_oem
from navmsg.formats.orbits.oem_writer import format_oem, format_oem_xml
from navmsg.formats.orbits.sp3 import is_sp3, parse_sp3
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.orbits import Orbits

Parser = Callable[[str, str], Orbits]


def is_unlabelled_table(text: str) -> bool:
    """Whether the text is CSV that can be read only if its columns are named."""
    if has_whole_header(text) or known_format(text):
        return False
    return first_data_line(text) is not None


def orbit_parser(
    text: str, eop: Sequence[PathLike] = (), columns: Sequence[str] = ()
) -> Parser | None:
    """The parser for a file's text, or None if it is no orbit file. `columns` override a header."""
    if is_sp3(text):
        return parse_sp3
    if is_eof(text):
        return parse_eof
    if is_oem(text):
        return partial(parse_oem, eop=eop)
    # Another program's table has its own time scale and frame, whatever its columns are called.
    if known_format(text) and not has_whole_header(text):
        return None
    if columns and first_data_line(text) is not None:
        return partial(parse_orbit_csv, names=columns)
    return parse_orbit_csv if is_orbit_csv(text) else None


def orbit_parsers(
    texts: Sequence[str], eop: Sequence[PathLike], columns: Sequence[str]
) -> Iterator[Parser | None]:
    """For the files of one run. If some need `columns`, the rest keep their own headers."""
    are_needed = bool(columns) and any(map(is_unlabelled_table, texts))
    for text in texts:
        yield orbit_parser(text, eop, () if are_needed and has_whole_header(text) else columns)


def refusal(text: str, source: str) -> NavmsgError:
    """The error for a file that is no orbit."""
    if is_unlabelled_table(text):
        return NavmsgError(
            f"{source}: line {(first_data_line(text) or 0) + 1}: no header says what the columns"
            f" are, or their units{columns_advice()}"
        )
    return NavmsgError(
        f"{source}: line 1: not SP3, OEM or EOF, nor CSV with the columns"
        f" {','.join(COLUMNS[:5])}: {what_it_is(text)}"
    )


def column_names(columns: str | Iterable[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(columns or ())


def read_orbits(
    *paths: PathLike | Iterable[PathLike],
    eop: Iterable[PathLike] | PathLike = (),
    columns: str | Iterable[str] | None = None,
) -> Orbits:
    """Read and join SP3, OEM, EOF or CSV files, compressed or not.

    paths: one by one or as a list; `-` is standard input. Where files overlap, the one that starts
        later wins over its whole span.
    eop: files of Earth orientation, for an OEM that is not in the ITRF
    columns: the names of a CSV file's columns, with their units, in place of its header

    For example, `read_orbits("monday.sp3.gz", "tuesday.sp3.gz")["G05"].positions`.
    """
    files = [path for item in paths for path in as_paths(item)]
    if not files:
        raise NavmsgError("no orbit file was given")
    orientation, names = as_paths(eop), column_names(columns)
    # Only the use of `columns` depends on all the files; otherwise one text is held at a time.
    batches = [files] if names else [[path] for path in files]
    parts = []
    for batch in batches:
        texts = [read_text(path, salvage=True) for path in batch]
        parsers = orbit_parsers(texts, orientation, names)
        for path, text, parse in zip(batch, texts, parsers, strict=True):
            if parse is None:
                raise refusal(text, str(path))
            parts.append(parse(text, str(path)))
    return join_orbits(parts)


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write .csv, .sp3, .eof, or an OEM as .oem or .xml; a further .gz or .Z compresses it.

    `-` writes CSV to standard output.
    """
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
