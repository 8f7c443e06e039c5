"""A set as a receiver holds it: the same fields in each of its places, and none of other sets.

A `ParameterSet` keeps every bit of its frames, so as to encode to them again. Firmware, the
protocol and the interface document need only the set's own.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from navmsg.codec.layout import Field, Message, SetLayout
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.common_scale import Rescaling, coding, common_field, rescaling


class Link(NamedTuple):
    """From a field of a message to one of a set."""

    in_message: str
    in_set: str
    shift: int
    """For a piece of a split field: how many of the field's bits are less significant."""


@dataclass(frozen=True)
class PlaceShape:
    """One of the ways in which frames make a set of some kind."""

    layout: SetLayout
    names: dict[str, str]
    """For each field of the set that this place has, its name in this layout."""
    links: dict[str, list[Link]]
    """By the name of each of its messages."""
    rescalings: dict[str, Rescaling]
    """For each field of the set that this place has."""

    @property
    def absent_marks(self) -> list[dict[str, int]]:
        """Groups of the set's integers, each of which says that there is no set."""
        return [self.in_set(mark) for mark in self.layout.absent_marks if mark]

    def in_set(self, raw: Mapping[str, int]) -> dict[str, int]:
        """Integers of the layout, by the names and on the scales of the set."""
        return {
            set_name: self.rescalings[set_name].of(raw[name])
            for set_name, name in self.names.items()
            if name in raw
        }


@dataclass(frozen=True)
class SetShape:
    fields: dict[str, Field]
    """In the order and under the names of the first place."""
    places: list[PlaceShape]

    def integers(self, place: PlaceShape, raw: Mapping[str, int]) -> list[int]:
        """From those of a place's layout. A spare that only other places have is zero."""
        in_set = place.in_set(raw)
        return [in_set.get(name, 0) for name in self.fields]


def _whole(field: Field) -> Field:
    return field.part_of or field


def _own_fields(layout: SetLayout, messages: dict[str, Message]) -> dict[Hashable, Field]:
    """By a key that is the same in every place, though a volatile field's name is not."""
    own = {
        _whole(view.fields[name]).name
        for view in layout.messages
        for name in messages[view.name].own_names[layout.where].values()
    }
    seen: Counter[Hashable] = Counter()
    keyed: dict[Hashable, Field] = {}
    for field in layout.fields.values():
        if field.name in own:
            is_one_value = field.parameter and not field.volatile_in
            likeness = (field.parameter or field.stem, None if is_one_value else coding(field))
            keyed[likeness, seen[likeness]] = field
            seen[likeness] += 1
    return keyed


def _place(
    layout: SetLayout, own_fields: dict[Field, Field], messages: dict[str, Message]
) -> PlaceShape:
    """`own_fields` has the layout's field for each of the set's."""
    names = {common.name: sent.name for common, sent in own_fields.items()}
    rescalings = {common.name: rescaling(sent, common) for common, sent in own_fields.items()}
    in_set = {name: set_name for set_name, name in names.items()}
    links = {}
    for view in layout.messages:
        own_names = messages[view.name].own_names[layout.where]
        own = {name: view.fields[in_view] for name, in_view in own_names.items()}
        links[view.name] = [
            Link(name, in_set[_whole(field).name], field.part_shift)
            for name, field in own.items()
            if _whole(field).name in in_set
        ]
    return PlaceShape(layout, names, links, rescalings)


def _shape(layouts: Sequence[SetLayout], messages: dict[str, Message]) -> SetShape:
    by_place = [_own_fields(layout, messages) for layout in layouts]
    fields: dict[Hashable, Field] = {}
    for own_fields in by_place:
        for key, field in own_fields.items():
            is_everywhere = all(key in other for other in by_place)
            if key in fields or (field.volatile_in and not is_everywhere):
                continue
            field = common_field([other[key] for other in by_place if key in other])
            while any(field.name == earlier.name for earlier in fields.values()):
                field = replace(field, name=f"{field.name}_")
            fields[key] = field
    places = []
    for layout, own_fields in zip(layouts, by_place, strict=True):
        sent = {field: own_fields[key] for key, field in fields.items() if key in own_fields}
        places.append(_place(layout, sent, messages))
    return SetShape({field.name: field for field in fields.values()}, places)


@lru_cache(maxsize=4)
def shapes_of(spec: SpecData) -> dict[str, SetShape]:
    """By kind of set."""
    messages = {message.name: message for message in spec.messages}
    return {kind: _shape(layouts, messages) for kind, layouts in spec.places.items()}


def own_integers(parameter_set: ParameterSet) -> list[int]:
    """Those that a receiver holds of a set, in their order."""
    shape = shapes_of(parameter_set.spec)[parameter_set.kind]
    return shape.integers(shape.places[parameter_set.layout.place - 1], parameter_set.raw)


def _is_plain(spec: SpecData) -> bool:
    """Whether each kind has one place, and each message is a part of one set and no more."""
    has_places = any(len(layouts) > 1 for layouts in spec.places.values())
    has_split_fields = any(layout.split_fields for layout in spec.layouts.values())
    is_intricate = any(
        message.page or message.follows_s or len(message.feeds) > 1 for message in spec.messages
    )
    can_be_absent = any(layout.absent for layout in spec.layouts.values())
    return not (has_places or has_split_fields or is_intricate or can_be_absent)


def is_whole_message(spec: SpecData) -> bool:
    """Whether it has more than the ephemeris and Earth orientation, plainly laid out."""
    return not _is_plain(spec) or any(kind.is_further for kind in spec.kinds.values())
