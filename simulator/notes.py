"""What a report says beside its figures: their basis, and each warning once."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from navmsg.accuracy.tables import Table
from navmsg.errors import NavmsgWarning, count, warn

_MOST_SHOWN = 5


@contextmanager
def collecting() -> Iterator[list[str]]:
    """The distinct texts of our warnings, which are held back. Others pass."""
    notes: list[str] = []
    show_other = warnings.showwarning

    def collect(message: Warning | str, category: type[Warning], *place: object) -> None:
        if not issubclass(category, NavmsgWarning):
            show_other(message, category, *place)  # type: ignore[arg-type]
        elif str(message) not in notes:
            notes.append(str(message))

    with warnings.catch_warnings(action="always", category=NavmsgWarning):
        warnings.showwarning = collect  # type: ignore[assignment]
        yield notes


def merged(by_satellite: Mapping[str, Sequence[str]], known: Sequence[str]) -> list[str]:
    """Each text that is not yet `known`, after the names of the satellites that gave it."""
    satellites_by_note = defaultdict(list)
    for name, notes in by_satellite.items():
        for note in notes:
            if note not in known:
                satellites_by_note[note].append(name)
    lines = []
    for note, names in satellites_by_note.items():
        is_from_all = len(names) > 1 and len(names) == len(by_satellite)
        satellites = "all satellites" if is_from_all else ", ".join(names)
        lines.append(f"{satellites}: {note}")
    return lines


def announce(notes: Sequence[str]) -> None:
    for note in notes[:_MOST_SHOWN]:
        warn(note)
    if len(notes) > _MOST_SHOWN:
        warn(f"the report has {count(len(notes) - _MOST_SHOWN, 'further note')}")


def note_tables(notes: Sequence[str]) -> list[Table]:
    return [Table("Notes", [""], [[note] for note in notes])] if notes else []


def basis_table(basis: Mapping[str, str]) -> Table:
    rows = [list(row) for row in basis.items()]
    return Table("What the figures are", ["", ""], rows, text_columns=2)
