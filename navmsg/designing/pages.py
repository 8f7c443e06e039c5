"""Putting fields of new widths into the pages of a user's spec, as entries of its TOML."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count as numbers_from
from typing import Any

import numpy as np

from navmsg.codec.language.spec_writer import SCALE_KEYS, field_keys
from navmsg.codec.layout import EPHEMERIS, MAX_DATA_BITS, Field
from navmsg.errors import NavmsgError, count

Entry = dict[str, Any]
"""One item of a message's `fields`."""


def _names_ephemeris(written: str | list[str]) -> bool:
    """Whether a key `set` includes the ephemeris, in any place."""
    names = written if isinstance(written, list) else [written]
    return any(name.lower().partition(".")[0] == EPHEMERIS for name in names)


def _is_spare(entry: Entry) -> bool:
    """Only by its name does a spare differ from a field whose content navmsg does not know."""
    return entry.keys() == {"name", "bits"} and entry["name"].lower().startswith("spare")


@dataclass(eq=False)
class Page:
    """A message of the satellite's set."""

    name: str
    entries: list[Entry]
    has_fixed_length: bool
    is_standalone: bool  # it names no issue of data or may be left out, so it takes no orbit field
    usual_set: str | list[str] = EPHEMERIS  # of the entries that name none
    gained_bits: int = 0  # since it was read

    def parameter_of(self, entry: Entry) -> str:
        """Empty for a field of another set, such as an almanac's eccentricity."""
        if not _names_ephemeris(entry.get("set", self.usual_set)):
            return ""
        return str(entry.get("parameter", "")).lower()

    @property
    def spares(self) -> list[Entry]:
        return [entry for entry in self.entries if _is_spare(entry)]

    @property
    def free_bits(self) -> int:
        """What a fixed length leaves for spares; negative if bits are lacking."""
        return sum(int(spare["bits"]) for spare in self.spares) - self.gained_bits

    def resize(self, fields: Mapping[str, Field]) -> None:
        """Give the carriers of these parameters their new width and scale."""
        for entry in [entry for entry in self.entries if self.parameter_of(entry) in fields]:
            field = fields[self.parameter_of(entry)]
            if field.signed and str(entry.get("signed")).lower() == "sign-magnitude":
                field = replace(field, sign_magnitude=True)
            self.gained_bits += field.bits - entry["bits"]
            others = {key: value for key, value in entry.items() if key not in SCALE_KEYS}
            entry.clear()
            entry.update(field_keys(field) | others)
            if "parts" in entry:
                self._split_again(entry)

    def _split_again(self, entry: Entry) -> None:
        """The low parts take the change, and those that are left with no bit go."""
        *high_parts, _ = entry["parts"]
        parts, bits_left = [], entry["bits"]
        for width in high_parts:
            if width >= bits_left:
                break
            parts.append(width)
            bits_left -= width
        entry["parts"] = [*parts, bits_left]
        places = [
            k
            for k, item in enumerate(self.entries)
            if item.get("continues") == entry["name"]
            and _names_ephemeris(item.get("set", EPHEMERIS))
        ]
        for place in reversed(places[len(parts) :]):
            del self.entries[place]

    def place_after(self, orbit: Collection[str]) -> int:
        """After the last orbit field; if there is none, before the first spare or check."""
        places = [k for k, entry in enumerate(self.entries) if self.parameter_of(entry) in orbit]
        if places:
            return places[-1] + 1
        ends = (k for k, entry in enumerate(self.entries) if _is_spare(entry) or "check" in entry)
        return next(ends, len(self.entries))

    def add(self, entry: Entry, orbit: Collection[str]) -> None:
        if not _names_ephemeris(self.usual_set):
            entry.setdefault("set", EPHEMERIS)
        self.entries.insert(self.place_after(orbit), entry)
        self.gained_bits += entry["bits"]

    def remove(self, entry: Entry) -> None:
        self.entries[:] = [other for other in self.entries if other is not entry]
        self.gained_bits -= entry["bits"]


@dataclass(eq=False)
class _Movable:
    entry: Entry
    home: Page | None  # None for an added term

    def may_go_to(self, page: Page) -> bool:
        if page is self.home:
            return True
        return not page.is_standalone and (page.has_fixed_length or self.home is None)


def _movable_fields(pages: Sequence[Page], fields: Mapping[str, Field]) -> list[_Movable]:
    """The added terms, and those fields that are sent once, whole, and under an issue of data."""
    movable = []
    for parameter, field in fields.items():
        found = [
            (entry, page)
            for page in pages
            for entry in page.entries
            if page.parameter_of(entry) == parameter
        ]
        if not found:
            movable.append(_Movable(field_keys(field), None))
        elif len(found) == 1:
            entry, page = found[0]
            if not (page.is_standalone or "parts" in entry or entry.get("volatile")):
                movable.append(_Movable(entry, page))
    return movable


def _fewest_moves(pages: Sequence[Page], movable: Sequence[_Movable]) -> list[Page] | None:
    """The page of each field, if there is a way to fit them all: a small integer programme."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if not movable:
        return None
    # The unknowns are 1 where a field (row) is in a page (column).
    allowed = np.array([[item.may_go_to(page) for page in pages] for item in movable])
    at_home = np.array([[item.home is page for page in pages] for item in movable])
    widths = np.array([item.entry["bits"] for item in movable])
    free_bits = [page.free_bits if page.has_fixed_length else np.inf for page in pages]
    room = widths @ at_home + free_bits
    each_in_one_page = LinearConstraint(np.kron(np.eye(len(movable)), np.ones(len(pages))), 1, 1)
    no_page_too_long = LinearConstraint(np.kron(widths, np.eye(len(pages))), ub=room)
    solution = milp(
        np.where(at_home, 0, 1).ravel(),
        constraints=[each_in_one_page, no_page_too_long],
        integrality=1,
        bounds=Bounds(0, allowed.ravel()),
    )
    if not solution.success:
        return None
    return [pages[column] for column in solution.x.reshape(allowed.shape).argmax(axis=1)]


def _room_of(page: Page) -> str:
    if page.free_bits < 0:
        return f"{page.name} lacks {count(-page.free_bits, 'bit')}"
    room = f"{page.name} has {page.free_bits} free"
    return f"{room} but is standalone" if page.is_standalone else room


def _shortage(pages: Sequence[Page], added: Sequence[_Movable]) -> str:
    fixed = [page for page in pages if page.has_fixed_length]
    states = [_room_of(page) for page in fixed]
    added_bits = sum(item.entry["bits"] for item in added)
    if added:
        states.append(f"the added terms need {added_bits}")
    lacking = added_bits - sum(page.free_bits for page in fixed if not page.is_standalone)
    if lacking > 0:
        return f"{', '.join(states)}; the pages together lack {count(lacking, 'bit')}"
    return f"{', '.join(states)}; no move of whole fields between them makes room"


def _distribute(pages: Sequence[Page], orbit: Mapping[str, Field], source: str) -> list[str]:
    """Place the added terms, and relieve the pages that overflow. It says what went where."""
    movable = _movable_fields(pages, orbit)
    added = [item for item in movable if item.home is None]
    if not added and all(page.free_bits >= 0 for page in pages if page.has_fixed_length):
        return []
    destinations = _fewest_moves(pages, movable)
    if destinations is None:
        orbit_bits = sum(field.bits for field in orbit.values())
        raise NavmsgError(
            f"{source}: {orbit_bits} orbit bits do not fit its pages: {_shortage(pages, added)};"
            " ask for fewer bits, add a page, or leave out a page's `bits` to let it grow"
        )
    notes = []
    for item, page in zip(movable, destinations, strict=True):
        if item.home is None:
            notes.append(f"{item.entry['name']} is added to {page.name}")
        elif item.home is page:
            continue
        else:
            item.home.remove(item.entry)
            notes.append(f"{item.entry['name']} moves from {item.home.name} to {page.name}")
        page.add(item.entry, orbit)
    return notes


def _restore_length(page: Page, orbit: Collection[str], other_names: Collection[str]) -> None:
    """The last spares give or take what the page has gained or lost."""
    taken = {*other_names, *(entry.get("name") for entry in page.entries)}
    stem = "spare_" + "".join(filter(str.isalnum, page.name))[:40]

    def pieces_would_clash(name: str) -> bool:
        """A wide spare is read as NAME_1, NAME_2 and so on."""
        return any(other and other.startswith(f"{name}_") for other in taken)

    candidates = (f"{stem}_{k}" for k in numbers_from(1))
    new_names = (name for name in candidates if name not in taken and not pieces_would_clash(name))
    excess = page.gained_bits
    for spare in reversed(page.spares):
        bits = max(spare["bits"] - excess, 0)
        clashes = bits > MAX_DATA_BITS and pieces_would_clash(spare["name"])
        if bits != spare["bits"] and (spare["name"] in other_names or clashes):
            spare["name"] = next(new_names)  # fields of one name must be alike in all pages
        excess -= spare["bits"] - bits
        spare["bits"] = bits
        if bits == 0:
            page.entries.remove(spare)
    if excess < 0:  # the page had no spare
        page.entries.insert(page.place_after(orbit), {"name": next(new_names), "bits": -excess})


def lay_out(
    pages: Sequence[Page], orbit: Mapping[str, Field], clock: Mapping[str, Field], source: str
) -> list[str]:
    """Edit the pages to carry these fields, by parameter. It says which went to another page."""
    for page in pages:
        page.resize({**orbit, **clock})
    notes = _distribute(pages, orbit, source)
    for page in pages:
        if page.has_fixed_length:
            others = [entry for other in pages if other is not page for entry in other.entries]
            _restore_length(page, orbit, {entry.get("name", "") for entry in others})
    return notes
