"""Comparing files that may hold orbits or sets."""

from collections.abc import Iterable

from navmsg.accuracy.comparison import Comparison, compare
from navmsg.api.catalog import SpecLike
from navmsg.api.receiver import evaluate
from navmsg.api.set_files import sets_from_content
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, as_text, read_bytes
from navmsg.formats.orbit_files import orbit_parser
from navmsg.geo.orbits import Orbits


def _read(path: PathLike, spec: SpecLike | None) -> Orbits | list[ParameterSet]:
    data = read_bytes(path)
    text = as_text(data)
    parse = orbit_parser(text)
    return parse(text, str(path)) if parse else sets_from_content(data, str(path), spec)


def compare_files(
    tested: PathLike,
    reference: PathLike,
    spec: SpecLike | None = None,
    satellites: Iterable[str] | None = None,
) -> Comparison:
    """Sets are evaluated at the epochs of the other side, which must then be an orbit."""
    paths = (tested, reference)
    sides = [_read(path, spec) for path in paths]
    sampled = [side for side in sides if isinstance(side, Orbits)]
    if not sampled:
        raise NavmsgError(f"{tested} and {reference} both hold sets; run navmsg eval on one first")
    first, second = (
        side if isinstance(side, Orbits) else Orbits(evaluate(side, sampled[0].times), str(path))
        for side, path in zip(sides, paths, strict=True)
    )
    return compare(first.select(satellites), second.select(satellites))
