"""The sets that a receiver must make of frames, by the rules of the interface document alone.

The decoder knows more, such as how a GNSS signal is timed, and it drops repeats. The cases may
ask only for what the document says.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from navmsg.codec.layout import OTHER, Message
from navmsg.codec.spec_data import SpecData
from navmsg.firmware.set_shapes import PlaceShape, shapes_of


class SentFrame(NamedTuple):
    message: Message
    raw: Mapping[str, int]
    after_loss: bool = False
    """Whether bits that are no frame come before it."""


class _Arrival(NamedTuple):
    frame: SentFrame
    losses: int  # so far in the stream


def _is_in_time(earlier: _Arrival, later: _Arrival, follows_s: float) -> bool:
    earlier_time = earlier.frame.message.carriers.get("transmit_time")
    later_time = later.frame.message.carriers.get("transmit_time")
    if earlier_time is None or later_time is None:
        return earlier.losses == later.losses
    start = earlier_time.to_value(earlier.frame.raw[earlier_time.name])
    end = later_time.to_value(later.frame.raw[later_time.name])
    elapsed = (end - start) % min(earlier_time.period_s, later_time.period_s)
    return round(elapsed, 9) <= follows_s


class _Draft:
    """The frames that are held for one place."""

    def __init__(self, place: PlaceShape) -> None:
        self._place = place
        self._names = list(place.links)
        self._held: dict[str, dict[str, int]] = {}  # by message, under the layout's names
        self._last: _Arrival | None = None

    def add(self, arrival: _Arrival) -> dict[str, int] | None:
        """The integers of the set that the frame completes."""
        layout, message = self._place.layout, arrival.frame.message
        if message.name in self._names:
            self._hold(arrival)
        if message.name in layout.interrupters:
            self._last = arrival
        if len(self._held) < len(self._names):
            return None
        raw = layout.joined({name: n for part in self._held.values() for name, n in part.items()})
        self._held = {}
        return None if layout.is_absent(raw) else raw

    def _hold(self, arrival: _Arrival) -> None:
        layout, (message, raw, _) = self._place.layout, arrival.frame
        index = self._names.index(message.name)
        self._held.pop(message.name, None)
        for later in self._names[index + 1 :]:
            if later not in layout.followers:
                break
            self._held.pop(later, None)
        if message.name in layout.followers and not self._follows(arrival, self._names[index - 1]):
            return
        new = {in_set: raw[name] for name, in_set in message.own_names[layout.where].items()}
        for name, held in list(self._held.items()):
            if any(held[shared] != new[shared] for shared in held.keys() & new.keys()):
                del self._held[name]
        self._held[message.name] = new

    def _follows(self, arrival: _Arrival, before: str) -> bool:
        last = self._last
        if before not in self._held or last is None or last.frame.message.name != before:
            return False
        return _is_in_time(last, arrival, arrival.frame.message.follows_s or 0)


def assembled(spec: SpecData, frames: Sequence[SentFrame]) -> Iterator[tuple[str, list[int]]]:
    """The kind and the integers of each set, in the order of their completion."""
    shapes = shapes_of(spec)
    places = [place for kind, shape in shapes.items() if kind != OTHER for place in shape.places]
    drafts = [_Draft(place) for place in places]
    losses = 0
    for frame in frames:
        losses += frame.after_loss
        for place, draft in zip(places, drafts, strict=True):
            if raw := draft.add(_Arrival(frame, losses)):
                kind = place.layout.kind.name
                yield kind, shapes[kind].integers(place, raw)
