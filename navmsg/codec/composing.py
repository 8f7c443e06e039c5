"""Making one frame from the several sets that share it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from navmsg.codec.gnss.clock_messages import repeated_clock, repeats_clock
from navmsg.codec.layout import (
    EPHEMERIS,
    SATELLITE_PARAMETERS,
    Message,
    Place,
    SetLayout,
)
from navmsg.codec.places import absent_in
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError

_MAY_GIVE_WAY = (None, "issue", "health", "validity")  # in a field that sets have in common


def layout_at(spec: SpecData, place: Place) -> SetLayout:
    return spec.layout_of(place.kind, place=place.number)


def frame_raw(parameter_set: ParameterSet, message: Message) -> dict[str, int]:
    """The set's own copy of one of its frames, by the names in the spec's message."""
    layout = parameter_set.layout
    raw = layout.parted(parameter_set.raw)
    return {name: raw[in_set] for name, in_set in layout.names[message.name].items()}


def filler_raw(spec: SpecData, message: Message) -> dict[str, int]:
    """A frame in which each set is marked as absent, as far as it can be."""
    raw = dict.fromkeys(message.data_fields, 0)
    if message.page and message.page.field in raw:
        raw[message.page.field] = message.page.values[0]
    for place in message.feeds:
        raw |= absent_in(message, layout_at(spec, place))
    return raw


def can_be_filler(spec: SpecData, message: Message, place: Place) -> bool:
    """Whether filler for this set in this message cannot join real frames of its other messages."""
    if place.kind == EPHEMERIS:
        return False
    layout = layout_at(spec, place)
    is_one_run = len(layout.followers) == len(layout.messages) - 1
    own = message.own_names[place].values()
    return is_one_run or (bool(layout.absent) and all(name in own for name in layout.absent))


def compose_raw(
    spec: SpecData,
    message: Message,
    held: Iterable[ParameterSet],
    extra: Mapping[str, int] | None = None,
) -> dict[str, int] | None:
    """The raw integers of a frame of this message, from the sets that a satellite holds.

    held: each goes to its own place, and an ephemeris to any. Of two, the later counts. Where
        there is none, the frame has filler that decodes as no set.
    extra: integers that stand above all others, such as the transmit time.

    Returns None if no set feeds the message, or if it lacks a set that filler cannot stand for.
    """
    extra = extra or {}
    held = list(held)
    by_place = _by_place(message, held)
    missing = [place for place in message.feeds if place not in by_place]
    if not by_place or not all(can_be_filler(spec, message, place) for place in missing):
        return None
    filled: dict[str, int] = {}
    for place in (place for place in message.feeds if place in by_place):
        parameter_set = by_place[place]
        check_can_be_sent(parameter_set)
        own = frame_raw(parameter_set, message)
        for name in message.own_names[place].keys() - extra.keys():
            if filled.setdefault(name, own[name]) != own[name]:
                _check_may_differ(parameter_set, message, name)
    if spec.clock_layouts and repeats_clock(message):
        for ephemeris in (found for found in held if found.kind == EPHEMERIS):
            filled |= repeated_clock(ephemeris.raw, spec.layouts[EPHEMERIS], message)
    return filler_raw(spec, message) | filled | dict(extra)


def _by_place(message: Message, held: Iterable[ParameterSet]) -> dict[Place, ParameterSet]:
    by_place: dict[Place, ParameterSet] = {}
    for parameter_set in held:
        if parameter_set.kind == EPHEMERIS:
            places = (place for place in message.feeds if place.kind == EPHEMERIS)
            by_place |= {place: at_place(parameter_set, place.number) for place in places}
        elif parameter_set.layout.where in message.feeds:
            by_place[parameter_set.layout.where] = parameter_set
    return by_place


def _check_may_differ(parameter_set: ParameterSet, message: Message, name: str) -> None:
    """A set can give way to another in a common field, unless that dates it or joins its frames."""
    field = message.fields[name]
    if field.volatile_in or field.parameter in SATELLITE_PARAMETERS:
        return
    if field.parameter not in _MAY_GIVE_WAY or len(parameter_set.layout.messages) > 1:
        raise NavmsgError(
            f"the sets of a frame of {message.name} have the field {name!r} in common, but"
            f" {parameter_set!r} differs in it from another"
        )


def check_can_be_sent(parameter_set: ParameterSet) -> None:
    """Refuse a set that a receiver would not get back."""
    layout = parameter_set.layout
    if layout.is_absent(parameter_set.raw):
        raise NavmsgError(
            f"{parameter_set!r} has the integers that stand for no set, so it would be taken for"
            " filler; a table [[set]] can name others with the key 'absent'"
        )
    if (message := _message_refusing(layout, parameter_set.raw)) and message.page:
        name = message.page.field
        raise NavmsgError(
            f"{parameter_set!r} has {name} = {parameter_set.raw[name]}, which is no page of"
            f" {message.name}"
        )


def _message_refusing(layout: SetLayout, raw: Mapping[str, int]) -> Message | None:
    """The first whose pages do not include the set's."""
    for message in layout.messages:
        page = message.page
        if page and page.field in raw and raw[page.field] not in page.values:
            return message
    return None


def at_place(parameter_set: ParameterSet, place: int) -> ParameterSet:
    """The same set in another place of its kind. What only the old frames had is lost."""
    old = parameter_set.layout
    if place == old.place and "clock_message" not in parameter_set.given:
        return parameter_set
    new = parameter_set.spec.layout_of(parameter_set.kind, place=place)
    given = {
        name: value
        for name, value in parameter_set.given.items()
        if name not in ("place", "clock_message")
    }
    if place != 1:
        given["place"] = place
    return replace(parameter_set, raw=_moved(parameter_set.raw, old, new), given=given)


def _moved(raw: Mapping[str, int], old: SetLayout, new: SetLayout) -> dict[str, int]:
    """Parameters keep their values, and other steady fields their integers."""
    pages = [message.page.field for message in new.messages if message.page]
    moved = dict.fromkeys(new.fields, 0) | dict(new.filler)
    for name, field in new.fields.items():
        carrier = old.carriers.get(field.parameter or "")
        if field == old.fields.get(name) and (carrier or not field.volatile_in):
            if carrier or name not in pages:
                moved[name] = raw[name]
        elif carrier:
            moved[name] = round(field.to_steps(carrier.to_value(raw[carrier.name])))
    return moved


def place_for(spec: SpecData, kind: str, subject_number: int) -> int | None:
    """The first place that can hold a set about this satellite, or None if none can."""
    for layout in spec.places[kind]:
        field = layout.subject_field
        if field is None:
            return layout.place
        raw = {field.name: round(field.to_steps(subject_number))}
        low, high = field.raw_range
        fits = low <= raw[field.name] <= high
        if fits and not layout.is_absent(raw) and _message_refusing(layout, raw) is None:
            return layout.place
    return None
