"""Reading files that may hold orbits or sets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from navmsg.catalog import SpecLike
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike, as_text, is_standard_stream, read_bytes
from navmsg.formats.messages.set_reader import SetReader
from navmsg.formats.orbits.registry import column_names, is_unlabelled_table, orbit_parsers, refusal
from navmsg.geo.orbits import Orbits

Contents = Orbits | list[ParameterSet]


class ReadingOptions(NamedTuple):
    """`spec` and `near` are as for `read_sets`, and `eop` and `columns` as for `read_orbits`."""

    spec: SpecLike | None = None
    near: Any = None
    eop: Sequence[PathLike] = ()
    columns: str | None = None


def read_contents(paths: Sequence[PathLike], options: ReadingOptions) -> list[Contents]:
    """What each file holds. One that is in no format of orbits is read as sets."""
    if len([path for path in paths if is_standard_stream(path)]) > 1:
        raise NavmsgError("only one of the files can be standard input (-)")
    files = [read_bytes(path, salvage=True) for path in paths]
    texts = [as_text(data) for data in files]
    parsers = orbit_parsers(texts, options.eop, column_names(options.columns))
    contents: list[Contents] = []
    for path, data, text, parse_orbits in zip(paths, files, texts, parsers, strict=True):
        if parse_orbits:
            contents.append(parse_orbits(text, str(path)))
            continue
        try:
            contents.append(SetReader([data], str(path), options.spec, options.near).read())
        except NavmsgError:
            if is_unlabelled_table(text):  # more likely an orbit whose columns need naming
                raise refusal(text, str(path)) from None
            raise
    return contents


def read_orbits_or_sets(
    path: PathLike,
    spec: SpecLike | None,
    near: Any,
    eop: Sequence[PathLike] = (),
    columns: str | None = None,
) -> Contents:
    """What one file holds."""
    (contents,) = read_contents([path], ReadingOptions(spec, near, eop, columns))
    return contents
