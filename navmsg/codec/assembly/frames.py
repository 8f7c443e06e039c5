"""A good frame, and what it and its channel say about when it was sent."""

from dataclasses import dataclass
from typing import NamedTuple

from navmsg.codec.layout import WEEK_S, Message
from navmsg.codec.spec_data import SpecData

_ONE_SET_S = 60  # within which all the frames of a set are sent


class Channel(NamedTuple):
    """What a receiver knows of a frame beside its bits."""

    satellite: int | None = None
    time: int | None = None  # GPS nanoseconds
    source: int = 0  # the signal, as the Galileo data-source bits of RINEX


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


def wrapped(value: float, period: float) -> float:
    """The value, by whole periods brought nearest to zero."""
    return (value + period / 2) % period - period / 2
