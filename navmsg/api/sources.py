"""Comparing files that may hold orbits or sets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from navmsg.accuracy.comparison import Comparison, compare
from navmsg.accuracy.positioning import Site
from navmsg.api.catalog import SpecLike
from navmsg.api.receiver import evaluate, usable_sets
from navmsg.api.scoring import predictions
from navmsg.api.set_reader import SetReader
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, as_text, read_bytes
from navmsg.formats.orbit_files import column_names, orbit_parser
from navmsg.geo.orbits import Orbits, numbered
from navmsg.progress import silent


def read_orbits_or_sets(
    path: PathLike,
    spec: SpecLike | None,
    near: str | None,
    eop: Sequence[PathLike] = (),
    columns: str | None = None,
) -> Orbits | list[ParameterSet]:
    data = read_bytes(path)
    text = as_text(data)
    parse = orbit_parser(text, eop, column_names(columns))
    return parse(text, str(path)) if parse else SetReader([data], str(path), spec, near).read()


def compare_files(
    tested: PathLike,
    reference: PathLike,
    spec: SpecLike | None = None,
    satellites: Iterable[str] | None = None,
    epoch: str | None = None,
    site: Site | None = None,
    near: str | None = None,
    eop: Sequence[PathLike] = (),
    columns: str | None = None,
) -> Comparison:
    """Sets are evaluated at the epochs of the other side, which must then be an orbit."""
    paths = (tested, reference)
    sides = [read_orbits_or_sets(path, spec, near, eop, columns) for path in paths]
    sampled = [side for side in sides if isinstance(side, Orbits)]
    if not sampled:
        raise NavmsgError(f"{tested} and {reference} both hold sets; run navmsg eval on one first")
    if len(sampled) == 1:
        sides = [numbered(side) if isinstance(side, Orbits) else side for side in sides]
    first, second = (
        side
        if isinstance(side, Orbits)
        else Orbits(evaluate(side, sampled[0].times, satellites=satellites), str(path))
        for side, path in zip(sides, paths, strict=True)
    )
    result = compare(first.select(satellites), second.select(satellites), epoch=epoch, site=site)
    if isinstance(sides[0], Orbits) or epoch:
        return result
    # Sets know their own epochs.
    aged = predictions(usable_sets(sides[0], satellites), second, site, silent)
    return replace(result, prediction=aged)
