"""A good frame, and what it and its channel say about when it was sent."""

from dataclasses import dataclass
from typing import NamedTuple

from navmsg.codec.layout import Message
from navmsg.codec.sets import WEEK_S
from navmsg.codec.spec_data import SpecData


class Channel(NamedTuple):
    """What a receiver knows of a frame beside its bits."""

    satellite: int | None = None
    time: int | None = None  # GPS nanoseconds
    source: int = 0  # the signal, as the Galileo data-source bits of RINEX


@dataclass(slots=True, eq=False)
class Frame:
    spec: SpecData
    message: Message
    raw: dict[str, int]
    channel: Channel
    skipped_before: int = 0
    """The bits of a plain stream, from its start to this frame, that lay in no good frame."""
    is_used: bool = False
    is_counted_unused: bool = False

    def value(self, parameter: str) -> float | None:
        """A parameter in SI, if this frame carries it."""
        field = self.message.carriers.get(parameter)
        return None if field is None else field.to_value(self.raw[field.name])

    def seconds_after(self, other: "Frame") -> float | None:
        """By the two frames' own transmit times, as far as those tell. None if one has none."""
        field = self.message.carriers.get("transmit_time")
        if field is None or (then := other.value("transmit_time")) is None:
            return None
        later = field.to_value(self.raw[field.name]) - then
        week_field = self.message.carriers.get("transmit_week")
        if week_field is None or (week_then := other.value("transmit_week")) is None:
            return wrapped(later, field.period_s)
        weeks = week_field.to_value(self.raw[week_field.name]) - week_then
        if weeks == 0 and abs(later) > WEEK_S - _ONE_SET_S:
            # Some encoders keep one week number for a set that runs over the end of the week.
            return wrapped(later, WEEK_S)
        return later + WEEK_S * wrapped(weeks, 1 << week_field.bits)


_ONE_SET_S = 60


def wrapped(value: float, period: float) -> float:
    """The value, by whole periods brought nearest to zero."""
    return (value + period / 2) % period - period / 2
