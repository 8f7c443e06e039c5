"""Reading to which sets the fields of each message belong."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import EPHEMERIS, MOST_PLACES, OTHER, Place
from navmsg.errors import spelled_as, suggestion

_UNNUMBERED = 0
_PLACE = re.compile(r"(?P<kind>[^.]*)(\.(?P<number>[1-9][0-9]{0,3}))?")
_KEYS_OF_CONTENT = ("parameter", "own_parameter", "continues")
_COPIED_KEYS = ("set", "fields", "page_field", "pages", "bits", "follows_s")


class OwnedField(NamedTuple):
    table: TomlTable  # without its key `set`
    owners: tuple[Place, ...]  # none if it belongs to every set of the message
    prefix: str
    """Keeps its name apart from the same name in another place of the message."""


@dataclass
class OwnedMessage:
    table: TomlTable
    fields: list[OwnedField]
    default: tuple[Place, ...]  # of the fields that name no set
    original: "OwnedMessage | None" = field(default=None, repr=False)  # if it is `like` another

    @property
    def feeds(self) -> tuple[Place, ...]:
        """In the order of their first fields, but with the ephemeris first."""
        places = dict.fromkeys(place for owned in self.fields for place in owned.owners)
        return tuple(sorted(places or self.default, key=lambda place: place.kind != EPHEMERIS))

    def move(self, new_places: dict[Place, list[Place]]) -> None:
        def moved(places: Sequence[Place]) -> tuple[Place, ...]:
            new = (each for place in places for each in new_places.get(place, [place]))
            return tuple(dict.fromkeys(new))

        self.fields = [owned._replace(owners=moved(owned.owners)) for owned in self.fields]
        self.default = moved(self.default)


def read_owners(root: TomlTable, kinds: Collection[str], passes_others: bool) -> list[OwnedMessage]:
    """The messages, in which every field has the numbered places that it belongs to."""
    messages: list[OwnedMessage] = []
    split: dict[str, OwnedField] = {}
    for table in root.tables("message", "message"):
        original = _original(table, messages)
        if original:
            copied = {
                key: value for key, value in original.table.content.items() if key in _COPIED_KEYS
            }
            table = replace(table, content=copied | table.content)
        default = _read_places(table, kinds) or _unstated_default(table, kinds)
        fields = list(_fields(table, default, kinds, split))
        messages.append(OwnedMessage(table, fields, default, original))
    _number_places(messages, passes_others)
    return messages


def continued_in(messages: Sequence[OwnedMessage]) -> set[str]:
    """The fields, with their prefixes, that these messages continue and do not begin."""
    names = set()
    for message in messages:
        begun = {f"{owned.prefix}{owned.table.content.get('name')}" for owned in message.fields}
        parts = (owned for owned in message.fields if "continues" in owned.table)
        names |= {owned.prefix + owned.table.get("continues", str) for owned in parts} - begun
    return names


def _unstated_default(message: TomlTable, kinds: Collection[str]) -> tuple[Place, ...]:
    """The ephemeris, unless it would get only spares, and so wait for a page that has none of it.

    The spares then go to the set of the first field that names one.
    """
    ephemeris = (Place(EPHEMERIS, _UNNUMBERED),)
    named: list[Place] = []
    for table in message.tables("fields", "field"):
        places = _read_places(table, kinds)
        if not places and any(key in table for key in _KEYS_OF_CONTENT):
            return ephemeris
        named += places
    if not named or any(place.kind in (EPHEMERIS, OTHER) for place in named):
        return ephemeris
    return (named[0],)


def _original(table: TomlTable, earlier: Sequence[OwnedMessage]) -> OwnedMessage | None:
    if "like" not in table:
        return None
    for key in ("fields", "set"):
        if key in table:
            table.fail(f"a message that is like another has no {key!r} of its own", key)
    by_name = {message.table.get("name", str): message for message in earlier}
    return by_name[table.choice("like", by_name, "earlier message")]


def _fields(
    message: TomlTable,
    default: tuple[Place, ...],
    kinds: Collection[str],
    split: dict[str, OwnedField],
) -> Iterator[OwnedField]:
    """`split` gains the last field of each name that has parts."""
    for table in message.tables("fields", "field"):
        places = _read_places(table, kinds)
        if places and any(place.kind == OTHER for place in (*places, *default)):
            table.fail(f"only a whole message can be of the set {OTHER!r}", "set")
        content = {key: value for key, value in table.content.items() if key != "set"}
        table = replace(table, content=content)
        is_page_field = (
            "page_field" in message and content.get("name") == message.content["page_field"]
        )
        if len(places) == 1 and places[0].number != _UNNUMBERED:
            owned = OwnedField(table, places, f"{places[0].kind}{places[0].number}_")
        elif places:
            owned = OwnedField(table, places, "")
        elif "continues" in table and table.get("continues", str) in split:
            owned = split[table.get("continues", str)]._replace(table=table)
        elif is_page_field or "constant" in table or "check" in table:
            owned = OwnedField(table, (), "")
        else:
            owned = OwnedField(table, default, "")
        if "parts" in table:
            split[table.get("name", str)] = owned
        yield owned


def _read_places(table: TomlTable, kinds: Collection[str]) -> tuple[Place, ...]:
    if "set" not in table:
        return ()
    written = table.content["set"]
    names = written if isinstance(written, list) else [written]
    if not names or not all(isinstance(name, str) for name in names):
        table.fail(f"set must be text, or a list of texts, not {written!r}", "set")
    places = tuple(_read_place(table, name, kinds) for name in names)
    if any(place.kind == OTHER for place in places) and places != (Place(OTHER, _UNNUMBERED),):
        table.fail(f"the set {OTHER!r} stands alone and has no places", "set")
    return places


def _read_place(table: TomlTable, name: str, kinds: Collection[str]) -> Place:
    match = _PLACE.fullmatch(name)
    if match is None or int(match["number"] or 1) > MOST_PLACES:
        table.fail(
            f'write a place of a set like "almanac.2", from 1 to {MOST_PLACES}, not {name!r}', "set"
        )
    kind = spelled_as(match["kind"], kinds)
    if kind not in kinds:
        table.fail(f"unknown set {kind!r}; {suggestion(kind, kinds)}", "set")
    return Place(kind, int(match["number"] or _UNNUMBERED))


def _numbered(message: OwnedMessage, kind: str) -> list[Place]:
    return [place for place in message.feeds if place.kind == kind and place.number != _UNNUMBERED]


def _number_places(messages: Sequence[OwnedMessage], passes_others: bool) -> None:
    """A kind without a number means its places in this message, or else all its places."""
    counts: dict[str, int] = defaultdict(int, {OTHER: int(passes_others)})
    written = {place for message in messages for place in message.feeds}
    for message in messages:
        for kind, number in message.feeds:
            if number > 1 and Place(kind, number - 1) not in written:
                message.table.fail(f"there is a place {kind}.{number}, but no {kind}.{number - 1}")
            counts[kind] = max(counts[kind], number)

    def new_place(kind: str) -> list[Place]:
        counts[kind] += 1
        return [Place(kind, counts[kind])]

    originals = [id(message.original) for message in messages]
    for message in messages:
        for place in message.feeds:
            if place.number == _UNNUMBERED and (in_message := _numbered(message, place.kind)):
                message.move({place: in_message})
        if message.original:
            message.move({place: new_place(place.kind) for place in message.feeds})
        elif id(message) in originals or message.default[0].kind == OTHER:
            unnumbered = [place for place in message.feeds if place.number == _UNNUMBERED]
            message.move({place: new_place(place.kind) for place in unnumbered})
        if max(counts.values()) > MOST_PLACES:
            message.table.fail(f"a kind of set may have at most {MOST_PLACES} places")
    for message in messages:
        for place in message.feeds:
            if place.number == _UNNUMBERED:
                numbers = range(1, max(counts[place.kind], 1) + 1)
                message.move({place: [Place(place.kind, number) for number in numbers]})
