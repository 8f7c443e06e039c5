"""CNAV sets whose clock comes from types 31 to 37. They stand in where type 30 is not received."""

from dataclasses import dataclass

from navmsg.codec.assembly.collector import Collector
from navmsg.codec.assembly.frames import Frame, mark_used
from navmsg.codec.assembly.repeats import Content
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.gnss.clock_messages import reread
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData

# Type 30 is due at least in every sixth round of types 10 and 11 (IS-GPS-200, Table 30-XII).
_ROUNDS_TO_WAIT = 20


class StandInCollector:
    """Gathers one satellite's types 10 and 11 with any of types 31 to 37."""

    def __init__(self, spec: SpecData, counts: DecodeCounts) -> None:
        self._spec = spec
        self._counts = counts
        # All these types have one form, so the collector takes them as a single message.
        self._layout = next(iter(spec.clock_layouts.values()))
        self._collector = Collector(spec, self._layout, DecodeCounts())
        self._received: dict[str, Frame] = {}

    def add(self, frame: Frame) -> list[list[Frame]]:
        """Like `Collector.add`. A set's last frame is of its own clock message."""
        *orbit, clock = self._layout.messages
        message, raw = frame.message, frame.raw
        if _type_of(frame) in self._spec.clock_layouts:
            message, raw = clock, reread(raw, message, clock)
        elif not any(message is other for other in orbit):
            return []
        self._received[message.name] = frame
        copy = Frame(self._spec, message, raw, frame.channel, frame.skipped_before)
        return [self._as_received(frames) for frames in self._collector.add(copy)]

    def _as_received(self, copies: list[Frame]) -> list[Frame]:
        """The frames that the collector's copies stand for."""
        *orbit, clock = (self._received[copy.message.name] for copy in copies)
        for frame in orbit:
            mark_used(frame, self._counts)
        message = self._spec.layout_of(EPHEMERIS, _type_of(clock)).messages[-1]
        raw = reread(clock.raw, clock.message, message)
        return [*orbit, Frame(self._spec, message, raw, clock.channel)]


def _type_of(frame: Frame) -> int:
    return frame.raw["type"] if frame.message.type is None else frame.message.type


@dataclass
class _Waiting:
    first_copy: ParameterSet
    content: Content
    rounds: int = 0


class StandIns:
    """Keeps each stand-in until it is clear that no type 30 will complete the same set."""

    def __init__(self) -> None:
        self._waiting: dict[object, _Waiting] = {}

    def due(
        self, parameter_set: ParameterSet, content: Content
    ) -> list[tuple[ParameterSet, Content]]:
        """The stand-ins to deliver now that a CNAV set with this orbit and clock has arrived."""
        due = []
        waiting = self._waiting.pop(content.transmitter, None)
        if waiting and waiting.content != content:
            due.append((waiting.first_copy, waiting.content))
            waiting = None
        if "clock_message" in parameter_set.given:
            waiting = waiting or _Waiting(parameter_set, content)
            waiting.rounds += 1
            if waiting.rounds < _ROUNDS_TO_WAIT:
                self._waiting[content.transmitter] = waiting
            else:
                due.append((waiting.first_copy, content))
        return due

    def finish(self) -> list[tuple[ParameterSet, Content]]:
        due = [(waiting.first_copy, waiting.content) for waiting in self._waiting.values()]
        self._waiting.clear()
        return due
