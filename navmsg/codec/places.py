"""The layout of a set in each of its places, from the messages that feed it.

A set holds every bit of its frames. It sees the fields of other sets as volatile spares.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from navmsg.codec.layout import Field, Kind, Message, Place, SetLayout, volatile_name


def layouts_of(
    messages: Sequence[Message], kinds: Mapping[str, Kind]
) -> dict[str, tuple[SetLayout, ...]]:
    """By kind of set, the layout of each place."""
    feeding: dict[Place, list[Message]] = defaultdict(list)
    for message in messages:
        for place in message.feeds:
            feeding[place].append(message)
    layouts = {place: _layout(place, feeding, kinds[place.kind]) for place in feeding}
    by_kind: dict[str, list[SetLayout]] = {place.kind: [] for place in feeding}
    for place in sorted(feeding):
        filler: dict[str, int] = {}
        for message in feeding[place]:
            names = layouts[place].names[message.name]
            filler |= {names[name]: raw for name, raw in _filler(message, layouts, place).items()}
        by_kind[place.kind].append(replace(layouts[place], filler=filler))
    return {kind: tuple(places) for kind, places in by_kind.items()}


def _names_in_set(message: Message, place: Place) -> dict[str, str]:
    """For each data field of a message, its name in the set of this place."""
    own = message.own_names[place]
    return {
        name: own.get(name) or _as_spare(message.fields[name], message).name
        for name in message.data_fields
    }


def _as_spare(field: Field, message: Message) -> Field:
    """A field of another set."""
    volatile_in = volatile_name(message.name)
    name = field.name if field.volatile_in else f"{volatile_in}_{field.name}"
    scale = {
        key: getattr(field, key) for key in ("signed", "sign_magnitude", "lsb", "offset", "unit")
    }
    return Field(name, field.bits, volatile_in=volatile_in, **scale)


def _view(message: Message, place: Place) -> Message:
    """The message as a set in this place sees it."""
    own = message.own_names[place]
    if message.kind == place.kind and all(own.get(name) == name for name in message.data_fields):
        return message
    fields = dict(message.fields)
    for name in message.data_fields:
        field = fields[name]
        fields[name] = replace(field, name=own[name]) if name in own else _as_spare(field, message)
    slots = tuple(replace(slot, field=fields[slot.field.name]) for slot in message.slots)
    page = message.page and message.page._replace(field=fields[message.page.field].name)
    return replace(message, slots=slots, kind=place.kind, page=page, shares=())


def _layout(place: Place, feeding: Mapping[Place, Sequence[Message]], kind: Kind) -> SetLayout:
    messages = feeding[place]
    layout = SetLayout(
        tuple(_view(message, place) for message in messages),
        kind=kind,
        place=place.number,
        names={message.name: _names_in_set(message, place) for message in messages},
        interrupters=_interrupters(place, feeding),
    )
    common = {name for message in messages for name in _common_names(message, place)}
    exclusive = tuple(name for name in layout.steady_fields if name not in common)
    layout = replace(layout, exclusive_fields=exclusive)
    is_always_shared = all(_is_shared(message, place) for message in messages)
    return replace(layout, absent_marks=_absent_marks(layout, is_always_shared))


def _is_shared(message: Message, place: Place) -> bool:
    """Whether the message holds other fields too, for another set."""
    return len(message.feeds) > 1 and len(message.own_names[place]) < len(message.data_fields)


def _common_names(message: Message, place: Place) -> list[str]:
    """The set's fields in this message that another set has too."""
    others = {
        name for other, names in message.own_names.items() if other != place for name in names
    }
    common = [own for name, own in message.own_names[place].items() if name in others]
    return common if _is_shared(message, place) else []


def _absent_marks(layout: SetLayout, is_always_shared: bool) -> tuple[dict[str, int], ...]:
    """The integers that say "no set". A set that frames of others can spell out needs some."""
    if layout.kind.absent:
        by_lower_name = {name.lower(): name for name in layout.fields}
        return tuple(
            {by_lower_name[name]: raw for name, raw in mark} for mark in layout.kind.absent
        )
    subject = layout.subject_field
    page_fields = [message.page.field for message in layout.messages if message.page]
    if subject and subject.offset == 0 and subject.name not in page_fields:
        return ({subject.name: 0},)
    if is_always_shared and layout.exclusive_fields:
        return (dict.fromkeys(layout.exclusive_fields, 0),)
    return ()


def _interrupters(place: Place, feeding: Mapping[Place, Sequence[Message]]) -> frozenset[str]:
    """The messages of this place, and of all places of its kind that are chained to it."""
    chained, unvisited = {place}, [place]
    while unvisited:
        for message in feeding[unvisited.pop()]:
            found = {other for other in message.feeds if other.kind == place.kind} - chained
            chained |= found
            unvisited += found
    return frozenset(message.name for other in chained for message in feeding[other])


def _filler(message: Message, layouts: Mapping[Place, SetLayout], place: Place) -> dict[str, int]:
    """By the message's own names: its first page, and what marks its other sets as absent."""
    filler: dict[str, int] = {}
    for other in message.feeds:
        if other != place:
            filler |= absent_in(message, layouts[other])
    if message.page and message.page.field in message.data_fields:
        filler[message.page.field] = message.page.values[0]
    return {name: raw for name, raw in filler.items() if raw}


def absent_in(message: Message, layout: SetLayout) -> dict[str, int]:
    """The integers of a message, by its own names, that mark the set of this layout as absent."""
    absent = layout.parted(layout.absent)
    own = message.own_names[layout.where]
    return {name: absent[in_set] for name, in_set in own.items() if in_set in absent}
