"""A good frame, and what it and its channel say about when it was sent."""

from dataclasses import dataclass
from typing import NamedTuple

from navmsg.codec.counts import DecodeCounts
from navmsg.codec.layout import WEEK_S, Message, SetLayout
from navmsg.codec.spec_data import SpecData

_ONE_SET_S = 60  # within which all the frames of a set are sent


class Channel(NamedTuple):
    """What a receiver knows of a frame beside its bits."""

    satellite: int | None = None
    time: int | None = None  # GPS nanoseconds
    source: int = 0  # the signal, as the Galileo data-source bits of RINEX
    frequency_number: int | None = None  # of a GLONASS satellite


@dataclass(slots=True, eq=False)
class Frame:
    """A frame that has passed its checks, unpacked."""

    spec: SpecData
    message: Message
    raw: dict[str, int]
    channel: Channel
    skipped_before: int = 0
    """The bits of a plain stream, from its start to this frame, that lay in no good frame."""
    is_used: bool = False
    is_counted_unused: bool = False
    is_in_stream: bool = False
    """Whether it comes from a plain stream, in which no loss goes unseen."""
    whole: "Frame | None" = None
    """If this is a frame as one of its sets sees it: the frame itself, which is what is counted."""

    def seen_by(self, layout: SetLayout) -> "Frame":
        """With the names that the fields have in the set of this layout."""
        if not self.message.shares:
            return self
        message, names = layout.views[self.message.name], layout.names[self.message.name]
        raw = {names[name]: value for name, value in self.raw.items()}
        seen = Frame(self.spec, message, raw, self.channel, self.skipped_before)
        seen.is_in_stream, seen.whole = self.is_in_stream, self
        return seen

    def value(self, parameter: str) -> float | None:
        """A parameter in SI, if this frame carries it."""
        field = self.message.carriers.get(parameter)
        return None if field is None else field.to_value(self.raw[field.name])

    def seconds_after(self, other: "Frame") -> float | None:
        """By the two frames' own transmit times, as far as those tell. None if one has none."""
        field = self.message.carriers.get("transmit_time")
        if field is None or (other_time := other.value("transmit_time")) is None:
            return None
        seconds = field.to_value(self.raw[field.name]) - other_time
        week_field = self.message.carriers.get("transmit_week")
        if week_field is None or (other_week := other.value("transmit_week")) is None:
            return wrapped(seconds, field.period_s)
        weeks = week_field.to_value(self.raw[week_field.name]) - other_week
        if weeks == 0 and abs(seconds) > WEEK_S - _ONE_SET_S:
            # Some encoders keep one week number for a set that runs over the end of the week.
            return wrapped(seconds, WEEK_S)
        return seconds + WEEK_S * wrapped(weeks, 1 << week_field.bits)


def mark_used(frame: Frame, counts: DecodeCounts) -> None:
    whole = frame.whole or frame
    if whole.is_counted_unused:
        counts.unused_frames -= 1
    frame.is_used = whole.is_used = True
    whole.is_counted_unused = False


def count_unused(frame: Frame, counts: DecodeCounts) -> None:
    """Once, and only as long as no set has used the frame."""
    whole = frame.whole or frame
    if not (whole.is_used or whole.is_counted_unused):
        whole.is_counted_unused = True
        counts.unused_frames += 1


def wrapped(value: float, period: float) -> float:
    """The value, by whole periods brought nearest to zero."""
    return (value + period / 2) % period - period / 2
