"""Frames of a set of any kind and in any place, from fixed numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from navmsg.codec.encoder import frame_of
from navmsg.codec.layout import EPHEMERIS, SATELLITE_PARAMETERS, Field, Message
from navmsg.codec.spec import Spec
from navmsg.firmware.reference_assembly import SentFrame
from navmsg.firmware.samples import EQUINOX, sample_sets, scattered_raw
from navmsg.firmware.set_shapes import PlaceShape
from navmsg.geo.time import SECOND

_UPDATE_INTERVAL = 7200 * SECOND
_TIMES = ("week", "time_of_week", "transmit_week", "transmit_time")
_FIRST_SUBJECT = 3


def frame_text(message: Message, raw: Mapping[str, int]) -> str:
    """A frame as on the air, as a text of 0 and 1."""
    return f"{frame_of(message, raw):0{message.bits}b}"


def text_with_page(frame: SentFrame, page: int) -> str:
    """The frame with good checks, but of a page that its message does not have."""
    message, page_slot = frame.message, frame.message.page_slot
    assert page_slot is not None
    other_page = replace(page_slot, field=replace(page_slot.field, constant=page))
    slots = tuple(other_page if slot == page_slot else slot for slot in message.slots)
    raw = {name: value for name, value in frame.raw.items() if name != page_slot.field.name}
    return frame_text(replace(message, slots=slots, page=None), raw)


def in_step(frames: Sequence[SentFrame], first_s: float) -> list[SentFrame]:
    """With transmit times one step apart, from so many seconds of the week."""
    stamped = []
    seconds = first_s
    for frame in frames:
        time = frame.message.carriers.get("transmit_time")
        if time and time.volatile_in:
            frame = frame._replace(raw={**frame.raw, time.name: _nearest(time, seconds)})
            seconds += time.step
        stamped.append(frame)
    return stamped


def _nearest(field: Field, value: float) -> int:
    return field.rolled_over(round(field.to_steps(value)))


class FrameSampler:
    """Sets of one transmitter. Those of seed 0 and 1 differ in time, issue and subject."""

    def __init__(self, spec: Spec) -> None:
        self._messages = {message.name: message for message in spec.messages}
        self._ephemerides = [
            sample_sets(spec, EQUINOX + seed * _UPDATE_INTERVAL, seed)[-1] for seed in (0, 1)
        ]
        self.sent_s = self._ephemerides[0].values.get("transmit_time", 0.0)
        """A time of week at which they may be sent."""

    def integers(self, place: PlaceShape, seed: int = 0) -> dict[str, int]:
        """Of the set's own fields, by their names in the place's layout."""
        layout = place.layout
        raw = {}
        for in_set, name in place.names.items():
            if layout.kind.name == EPHEMERIS and in_set in self._ephemerides[seed].raw:
                raw[name] = layout.fields[name].rolled_over(self._ephemerides[seed].raw[in_set])
            else:
                raw[name] = self._further_integer(layout.fields[name], layout.place, seed)
        for message in layout.messages:
            if message.page and message.page.field in raw:
                raw[message.page.field] = message.page.values[seed % len(message.page.values)]
        return raw

    def _further_integer(self, field: Field, place: int, seed: int) -> int:
        values = self._ephemerides[seed].values
        if field.parameter in (*_TIMES, *SATELLITE_PARAMETERS) and field.parameter in values:
            return _nearest(field, values[field.parameter])
        if field.parameter == "subject_number":
            _, highest = field.raw_range
            return 1 + (_FIRST_SUBJECT + 2 * place + seed) % highest
        if field.parameter == "issue":
            return field.rolled_over(1 + seed)
        return scattered_raw(field, (seed, place))

    def frames(self, place: PlaceShape, integers: Mapping[str, int]) -> list[SentFrame]:
        """The other sets of these frames are marked as absent."""
        layout = place.layout
        zeros = dict.fromkeys(layout.fields, 0)
        raw = layout.parted({**zeros, **layout.filler, **integers})
        frames = []
        for view in layout.messages:
            names = layout.names[view.name].items()
            in_message = {name: raw[in_layout] for name, in_layout in names}
            frames.append(SentFrame(self._messages[view.name], in_message))
        return in_step(frames, self.sent_s)

    def sample(self, place: PlaceShape, seed: int = 0) -> list[SentFrame]:
        return self.frames(place, self.integers(place, seed))
