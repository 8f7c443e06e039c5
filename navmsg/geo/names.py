"""The names of satellites."""

import re
from collections.abc import Iterable, Sequence

from navmsg.errors import NavmsgError

NUMBERED = re.compile(r"([A-Za-z])\s*(\d{1,9})")
SYSTEMS = {
    "G": "GPS",
    "E": "Galileo",
    "J": "QZSS",
    "R": "GLONASS",
    "C": "BeiDou",
    "S": "SBAS",
    "I": "NavIC",
}


def satellite_name(text: str) -> str:
    """One spelling for a letter and a number: "g 1" and "G001" are "G01"."""
    match = NUMBERED.fullmatch(text.strip())
    if match is None:
        return text.strip()
    letter, number = match.groups()
    return f"{letter.upper()}{int(number):02d}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def select_names(
    names: Iterable[str], wanted: str | Iterable[str] | None, strict: bool = True
) -> list[str]:
    """The names that match identifiers or system letters. If `strict`, each must match."""
    known = list(names)
    if not wanted:
        return known
    text = wanted if isinstance(wanted, str) else ",".join(wanted)
    words = text.replace(",", " ").split()
    chosen: set[str] = set()
    for word in words:
        if len(word) == 1:
            found = [name for name in known if name.startswith(word.upper())]
        else:
            found = [name for name in known if name == satellite_name(word)]
        if strict and not found:
            present = listed(known) or "none"
            raise NavmsgError(f"no satellite {word!r} in the input, which has {present}")
        chosen.update(found)
    return [name for name in known if name in chosen]
