"""One file against others, where either side may hold orbits or sets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.positioning import Site
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, count
from navmsg.files.io import PathLike
from navmsg.formats.orbits.joining import join_orbits
from navmsg.formats.sources import Contents, ReadingOptions, read_contents
from navmsg.geo.orbits import Orbits, numbered
from navmsg.progress import silent
from navmsg.receiver.evaluation import evaluate_counting, usable_sets
from navmsg.scoring.orbit_comparison import compare_orbits
from navmsg.scoring.set_errors import errors_by_day


def compare_files(
    tested_path: PathLike,
    reference_paths: Sequence[PathLike],
    reading: ReadingOptions,
    *,
    satellites: Iterable[str] | None = None,
    epoch: Any = None,
    site: Site | None = None,
) -> Comparison:
    """Sets are evaluated at the epochs of the other side, which must then be an orbit.

    Several reference files are joined as `read_orbits` joins them.
    """
    tested, *parts = read_contents([tested_path, *reference_paths], reading)
    reference = _joined(parts, reference_paths)
    tested_sets = None
    if not isinstance(tested, Orbits):
        if not isinstance(reference, Orbits):
            raise NavmsgError(
                f"{tested_path} and {_name_of(reference_paths)} both hold sets; run navmsg eval on"
                " one first"
            )
        tested_sets = tested
        reference = numbered(reference)
        tested = _evaluated(tested_sets, str(tested_path), reference, satellites)
    elif not isinstance(reference, Orbits):
        tested = numbered(tested)
        reference = _evaluated(reference, _name_of(reference_paths), tested, satellites)
    result = compare_orbits(tested.select(satellites), reference.select(satellites), epoch, site)
    if tested_sets is None or epoch is not None:
        return result
    # Sets know their own epochs.
    by_day = errors_by_day(usable_sets(tested_sets, satellites), reference, site, silent)
    return replace(result, prediction=by_day)


def _name_of(paths: Sequence[PathLike]) -> str:
    first, *others = paths
    return f"{first} and {count(len(others), 'more file')}" if others else str(first)


def _joined(parts: list[Contents], paths: Sequence[PathLike]) -> Contents:
    orbits: list[Orbits] = []
    sets: list[ParameterSet] = []
    paths_of_sets = []
    for path, part in zip(paths, parts, strict=True):
        if isinstance(part, Orbits):
            orbits.append(part)
        else:
            sets += part
            paths_of_sets.append(path)
    if orbits and paths_of_sets:
        raise NavmsgError(
            f"{orbits[0].source} holds an orbit and {paths_of_sets[0]} holds sets; the reference"
            " files must be of one kind"
        )
    return sets if paths_of_sets else join_orbits(orbits)


def _evaluated(
    sets: list[ParameterSet], source: str, other_side: Orbits, satellites: Iterable[str] | None
) -> Orbits:
    """The sets at the epochs of the other side."""
    orbits, _ = evaluate_counting(sets, other_side.times, satellites)
    return Orbits(orbits, source)
