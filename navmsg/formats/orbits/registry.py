"""Orbit files of any format: read by content, written by ending."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module

from navmsg.errors import NavmsgError, naming
from navmsg.files.csv_header import first_data_line
from navmsg.files.io import (
    PathLike,
    as_paths,
    content_suffix,
    is_standard_stream,
    read_text,
    write_file,
)
from navmsg.files.known_formats import what_it_is
from navmsg.files.wording import alternatives
from navmsg.formats.orbits.csv import columns_advice, has_whole_header
from navmsg.formats.orbits.csv import is_unlabelled_table as is_unlabelled_table
from navmsg.formats.orbits.declaration import OrbitFormat, OrbitText, WriteOptions
from navmsg.formats.orbits.joining import join_orbits
from navmsg.geo.orbits import Orbits

FORMAT_MODULES = ["sp3", "copernicus", "oem", "csv"]
"""The files of this folder that declare a `FORMAT`. The first to recognise a text reads it."""

_DEFAULT_ENDING = ".csv"  # of standard output

Parser = Callable[[str, str], Orbits]
"""From a file's text and its name."""


def formats() -> list[OrbitFormat]:
    return [import_module(f"{__package__}.{name}").FORMAT for name in FORMAT_MODULES]


def _parse(
    orbit_format: OrbitFormat,
    eop: Sequence[PathLike],
    columns: Sequence[str],
    text: str,
    source: str,
) -> Orbits:
    return orbit_format.read(OrbitText(text, source, eop, columns))


def _parser(text: str, eop: Sequence[PathLike], columns: Sequence[str]) -> Parser | None:
    for orbit_format in formats():
        if orbit_format.recognises(OrbitText(text, "", eop, columns)):
            return partial(_parse, orbit_format, eop, columns)
    return None


def orbit_parsers(
    texts: Sequence[str], eop: Sequence[PathLike], columns: Sequence[str]
) -> Iterator[Parser | None]:
    """The parser for each file of one run, or None for a file that is no orbit.

    `columns` override a header. But if some files need them, the rest keep their own headers.
    """
    some_need_columns = bool(columns) and any(map(is_unlabelled_table, texts))
    for text in texts:
        keeps_header = some_need_columns and has_whole_header(text)
        yield _parser(text, eop, () if keeps_header else columns)


def refusal(text: str, source: str) -> NavmsgError:
    """The error for a file that is no orbit."""
    if is_unlabelled_table(text):
        return NavmsgError(
            f"{source}: line {(first_data_line(text) or 0) + 1}: no header says what the columns"
            f" are, or their units{columns_advice()}"
        )
    names = alternatives(orbit_format.name for orbit_format in formats())
    return NavmsgError(f"{source}: line 1: not {names}: {what_it_is(text)}")


def column_names(columns: str | Iterable[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(columns or ())


def _read_together(
    paths: Sequence[PathLike], eop: Sequence[PathLike], columns: Sequence[str]
) -> Iterator[Orbits]:
    texts = [read_text(path, salvage=True) for path in paths]
    for path, text, parse in zip(paths, texts, orbit_parsers(texts, eop, columns), strict=True):
        if parse is None:
            raise refusal(text, str(path))
        yield parse(text, str(path))


def read_orbits(
    *paths: PathLike | Iterable[PathLike],
    eop: Iterable[PathLike] | PathLike = (),
    columns: str | Iterable[str] | None = None,
) -> Orbits:
    """The orbits of the files, joined. `navmsg.read_orbits` describes the arguments."""
    files = [path for item in paths for path in as_paths(item)]
    if not files:
        raise NavmsgError("no orbit file was given")
    eop_files = as_paths(eop)
    names = column_names(columns)
    # Only the use of `columns` depends on all the files; otherwise one text is held at a time.
    batches = [files] if names else [[path] for path in files]
    parts: list[Orbits] = []
    for batch in batches:
        parts += _read_together(batch, eop_files, names)
    return join_orbits(parts)


def write_orbits(orbits: Orbits, path: PathLike, *, sp3_version: str = "d") -> None:
    """Write the format that the ending names. `navmsg.write_orbits` describes the arguments."""
    writers: dict[str, Callable[[Orbits, WriteOptions], str]] = {}
    for orbit_format in formats():
        writers.update(orbit_format.writers)
    ending = _DEFAULT_ENDING if is_standard_stream(path) else content_suffix(path)
    with naming(path):
        if ending not in writers:
            others = [other for other in writers if other != _DEFAULT_ENDING]
            raise NavmsgError(f"the name must end in {alternatives([_DEFAULT_ENDING, *others])}")
        if not orbits:
            raise NavmsgError("there are no positions to write")
        text = writers[ending](orbits, WriteOptions(path, sp3_version))
    write_file(path, text)
