"""Comparing files that may hold orbits or sets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from navmsg.accuracy.comparison import Comparison, compare
from navmsg.accuracy.positioning import Site
from navmsg.catalog import SpecLike
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, count
from navmsg.files.io import PathLike, as_paths, as_text, is_standard_stream, read_bytes
from navmsg.formats.messages.set_reader import SetReader
from navmsg.formats.orbits.joining import join_orbits
from navmsg.formats.orbits.registry import column_names, is_unlabelled_table, orbit_parsers, refusal
from navmsg.geo.orbits import Orbits, numbered
from navmsg.progress import silent
from navmsg.receiver.evaluation import evaluate, usable_sets
from navmsg.scoring.round_trip import predictions

Contents = Orbits | list[ParameterSet]


def _read_all(
    paths: Sequence[PathLike],
    spec: SpecLike | None,
    near: Any,
    eop: Sequence[PathLike],
    columns: str | None,
) -> list[Contents]:
    if sum(map(is_standard_stream, paths)) > 1:
        raise NavmsgError("only one of the files can be standard input (-)")
    files = [read_bytes(path, salvage=True) for path in paths]
    texts = [as_text(data) for data in files]
    parsers = orbit_parsers(texts, eop, column_names(columns))
    contents: list[Contents] = []
    for path, data, text, parse in zip(paths, files, texts, parsers, strict=True):
        if parse:
            contents.append(parse(text, str(path)))
            continue
        try:
            contents.append(SetReader([data], str(path), spec, near).read())
        except NavmsgError:
            if is_unlabelled_table(text):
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
    return _read_all([path], spec, near, eop, columns)[0]


def _joined(parts: list[Contents], paths: Sequence[PathLike]) -> Contents:
    orbits = [part for part in parts if isinstance(part, Orbits)]
    if len(orbits) == len(parts):
        return join_orbits(orbits)
    if orbits:
        with_sets = next(p for p, part in zip(paths, parts, strict=True) if isinstance(part, list))
        raise NavmsgError(
            f"{orbits[0].source} holds an orbit and {with_sets} holds sets; the reference files"
            " must be of one kind"
        )
    return [one for part in parts if isinstance(part, list) for one in part]


def compare_files(
    tested: PathLike,
    reference: PathLike | Iterable[PathLike],
    spec: SpecLike | None = None,
    satellites: Iterable[str] | None = None,
    epoch: Any = None,
    site: Site | None = None,
    near: Any = None,
    eop: Sequence[PathLike] = (),
    columns: str | None = None,
) -> Comparison:
    """Sets are evaluated at the epochs of the other side, which must then be an orbit.

    Several reference files are joined as `read_orbits` joins them.
    """
    references = as_paths(reference)
    ours, *theirs = _read_all([tested, *references], spec, near, eop, columns)
    sides, names = [ours, _joined(theirs, references)], [str(tested), str(references[0])]
    if len(references) > 1:
        names[1] += f" and {count(len(references) - 1, 'more file')}"
    sampled = [side for side in sides if isinstance(side, Orbits)]
    if not sampled:
        raise NavmsgError(f"{names[0]} and {names[1]} both hold sets; run navmsg eval on one first")
    if len(sampled) == 1:
        sides = [numbered(side) if isinstance(side, Orbits) else side for side in sides]
    first, second = (
        side
        if isinstance(side, Orbits)
        else Orbits(evaluate(side, sampled[0].times, satellites=satellites), name)
        for side, name in zip(sides, names, strict=True)
    )
    result = compare(first.select(satellites), second.select(satellites), epoch=epoch, site=site)
    if isinstance(sides[0], Orbits) or epoch is not None:
        return result
    # Sets know their own epochs.
    aged = predictions(usable_sets(sides[0], satellites), second, site, silent)
    return replace(result, prediction=aged)
