"""What the interface document says of kinds of set, and of the messages that they share."""

from collections.abc import Iterable
from typing import NamedTuple

from navmsg.codec.layout import OTHER, Field, Kind, Message
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.common_scale import Rescaling
from navmsg.firmware.number_runs import spelled_numbers
from navmsg.firmware.set_shapes import PlaceShape, SetShape, shapes_of


class PlaceRow(NamedTuple):
    number: str
    messages: str
    absent: str
    interrupters: str


class SetSection(NamedTuple):
    """What templates/icd/sets.md prints of one kind."""

    kind: Kind
    fields: list[Field]
    split_fields: list[Field]
    places: list[PlaceRow]
    subject: Field | None
    has_followers: bool
    has_local_spares: bool
    rescalings: list[str]
    rescaled_fields: list[Field]


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _mark(mark: dict[str, int]) -> str:
    values = set(mark.values())
    if len(mark) > 1 and len(values) == 1:
        return f"{_quoted(mark)} are all {values.pop()}"
    return " and ".join(f"`{name}` = {raw}" for name, raw in mark.items())


def _place_row(spec: SpecData, place: PlaceShape) -> PlaceRow:
    layout = place.layout
    messages = [
        f"`{message.name}` following within {message.follows_s:g} s"
        if message.name in layout.followers
        else f"`{message.name}`"
        for message in layout.messages
    ]
    watched = (message.name for message in spec.messages if message.name in layout.interrupters)
    return PlaceRow(
        number=str(layout.place),
        messages=", ".join(messages),
        absent="; or ".join(map(_mark, place.absent_marks)) or "never",
        interrupters=_quoted(watched) if layout.followers else "",
    )


def _section(spec: SpecData, shape: SetShape) -> SetSection:
    layout = shape.places[0].layout
    links = (link for place in shape.places for run in place.links.values() for link in run)
    split = {link.in_set for link in links if link.shift}
    rescaled = [
        (place.layout.place, name, rescaling)
        for place in shape.places
        for name, rescaling in place.rescalings.items()
        if rescaling != Rescaling()
    ]
    return SetSection(
        rescalings=[
            f"In place {number}, `{name}` is {factor} · raw {addend:+d}."
            for number, name, (factor, addend) in rescaled
        ],
        rescaled_fields=[shape.fields[name] for name in dict.fromkeys(n for _, n, _ in rescaled)],
        kind=layout.kind,
        fields=list(shape.fields.values()),
        split_fields=[field for field in shape.fields.values() if field.name in split],
        places=[_place_row(spec, place) for place in shape.places],
        subject=layout.subject_field,
        has_followers=any(place.layout.followers for place in shape.places),
        has_local_spares=any(len(place.names) < len(shape.fields) for place in shape.places),
    )


def set_sections(spec: SpecData) -> list[SetSection]:
    return [_section(spec, shape) for kind, shape in shapes_of(spec).items() if kind != OTHER]


def _places(spec: SpecData, kind: str, numbers: Iterable[int]) -> str:
    """Such as "`almanac` in place 2"."""
    numbers = sorted(numbers)
    if len(numbers) == len(spec.places[kind]):
        return f"`{kind}`"
    return f"`{kind}` in place{'s' if len(numbers) > 1 else ''} {spelled_numbers(numbers)}"


def sets_fed(spec: SpecData, message: Message) -> list[str]:
    kinds = dict.fromkeys(kind for kind, _ in message.feeds)
    return [
        _places(spec, kind, (number for fed, number in message.feeds if fed == kind))
        for kind in kinds
    ]


def destinations(spec: SpecData, message: Message) -> dict[str, str]:
    """By data field, the sets that it goes to. Empty if each goes to all under its own name."""
    places: dict[str, dict[tuple[str, str], list[int]]] = {name: {} for name in message.data_fields}
    for kind, number in message.feeds:
        for link in shapes_of(spec)[kind].places[number - 1].links[message.name]:
            places[link.in_message].setdefault((kind, link.in_set), []).append(number)

    def spelled(name: str) -> str:
        field = message.fields[name]
        own_name = field.part_of.name if field.part_of else name
        targets = places[name]
        is_in_all = sum(map(len, targets.values())) == len(message.feeds)
        if is_in_all and all(in_set == own_name for _, in_set in targets):
            return "all"
        named = (
            _places(spec, kind, numbers) + ("" if in_set == own_name else f" as `{in_set}`")
            for (kind, in_set), numbers in targets.items()
        )
        return "; ".join(named) or "none"

    cells = {name: spelled(name) for name in places}
    return {} if set(cells.values()) <= {"all"} else cells
