"""How frames join into sets, as the tables of templates/c/assembly.c hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from navmsg.codec.layout import Field, Message
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.common_scale import Rescaling
from navmsg.firmware.set_shapes import PlaceShape, SetShape, shapes_of
from navmsg.geo.time import SECOND

LOG_LEEWAY_S = 5
"""By a receiver's own clock, a frame that follows another may seem so much later than it is."""

FieldPlaces = Mapping[str, Mapping[str, int]]
"""By message and field, where the field stands in a frame's raw[]."""


class LinkEntry(NamedTuple):
    in_frame: int
    in_set: int
    shift: int


class PartEntry(NamedTuple):
    message: int
    place: int
    first_link: int
    links: int
    follows_ns: int
    """0 unless it must follow the part before it."""


class MarkEntry(NamedTuple):
    """One of the integers which together say that there is no set."""

    place: int
    in_set: int
    raw: int
    is_last: bool


class ConversionEntry(NamedTuple):
    """A field that comes in pieces, or on another scale than the set's."""

    place: int
    in_set: int
    split: Field | None
    rescaling: Rescaling


class PlaceEntry(NamedTuple):
    kind: str
    number: int
    first_part: int
    parts: int
    chain: int | None


class ClockEntry(NamedTuple):
    """Where a message says when it was sent."""

    message: int
    in_frame: int
    step_ns: int
    offset_ns: int
    period_ns: int


def _ns(seconds: float) -> int:
    return round(seconds * SECOND)


@dataclass
class _Tables:
    message_numbers: dict[str, int]
    field_places: FieldPlaces
    places: list[PlaceEntry] = field(default_factory=list)
    parts: list[PartEntry] = field(default_factory=list)
    links: list[LinkEntry] = field(default_factory=list)
    marks: list[MarkEntry] = field(default_factory=list)
    conversions: list[ConversionEntry] = field(default_factory=list)
    first_links: dict[tuple[str, tuple[LinkEntry, ...]], int] = field(default_factory=dict)

    def links_of(self, message: str, place: PlaceShape, shape: SetShape) -> tuple[int, int]:
        """The first and their count. Places share those of a message, and so what is held."""
        in_frame, in_set = self.field_places[message], list(shape.fields)
        links = tuple(
            LinkEntry(in_frame[link.in_message], in_set.index(link.in_set), link.shift)
            for link in place.links[message]
        )
        if (message, links) not in self.first_links:
            self.first_links[message, links] = len(self.links)
            self.links += links
        return self.first_links[message, links], len(links)

    def add_place(self, place: PlaceShape, shape: SetShape, chain: int | None) -> None:
        layout, number = place.layout, len(self.places)
        size = len(layout.messages)
        self.places.append(PlaceEntry(layout.kind.name, layout.place, len(self.parts), size, chain))
        for message in layout.messages:
            follows_s = message.follows_s if message.name in layout.followers else None
            links = self.links_of(message.name, place, shape)
            message_number = self.message_numbers[message.name]
            self.parts.append(PartEntry(message_number, number, *links, _ns(follows_s or 0)))
        in_set = list(shape.fields)
        for name, rescaling in place.rescalings.items():
            sent = layout.fields[place.names[name]]
            split = sent if sent in layout.split_fields else None
            if split or rescaling != Rescaling():
                entry = ConversionEntry(number, in_set.index(name), split, rescaling)
                self.conversions.append(entry)
        for mark in place.absent_marks:
            for count, (name, raw) in enumerate(mark.items(), 1):
                self.marks.append(MarkEntry(number, in_set.index(name), raw, count == len(mark)))


def _clock(number: int, message: Message, field_places: FieldPlaces) -> ClockEntry | None:
    time = message.carriers.get("transmit_time")
    if time is None:
        return None
    in_frame = field_places[message.name][time.name]
    return ClockEntry(number, in_frame, _ns(time.step), _ns(time.to_value(0)), _ns(time.period_s))


def assembly_context(spec: SpecData, field_places: FieldPlaces) -> dict[str, Any]:
    numbers = {message.name: number for number, message in enumerate(spec.messages)}
    tables = _Tables(numbers, field_places)
    places = [(place, shape) for shape in shapes_of(spec).values() for place in shape.places]

    # Only the fields of sets of several frames need holding, so their links come first.
    for place, shape in places:
        if len(place.links) > 1:
            for message in place.links:
                tables.links_of(message, place, shape)
    held_links = len(tables.links)

    chain_of = {p.layout.where: (p.layout.kind.name, p.layout.interrupters) for p, _ in places}
    chains = list(dict.fromkeys(chain_of[p.layout.where] for p, _ in places if p.layout.followers))
    for place, shape in places:
        chain = chain_of[place.layout.where]
        tables.add_place(place, shape, chains.index(chain) if chain in chains else None)

    chained = [m for m in spec.messages if any(m.name in messages for _, messages in chains)]
    clocks = (_clock(numbers[message.name], message, field_places) for message in chained)
    return {
        "places": tables.places,
        "parts": tables.parts,
        "links": tables.links,
        "held_links": held_links,
        "absent_marks": tables.marks,
        "conversions": tables.conversions,
        "has_split_fields": any(entry.split for entry in tables.conversions),
        "chains": len(chains),
        "frame_clocks": [clock for clock in clocks if clock],
        "log_leeway_s": LOG_LEEWAY_S,
        "most_sets": max(len(message.feeds) for message in spec.messages),
    }
