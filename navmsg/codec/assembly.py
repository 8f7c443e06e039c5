"""Joining frames into sets, and placing those in time."""

from collections import defaultdict, deque
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import ORIENTATION, OTHER, SATELLITE_PARAMETERS, Message
from navmsg.codec.sets import SECOND, WEEK, ParameterSet
from navmsg.errors import NavmsgError

if TYPE_CHECKING:
    from navmsg.codec.spec import Spec

_STALE = 3600 * SECOND  # an issue of data can come round again, but not this soon
_RECENT = 8  # sets of each satellite, among which repeats are looked for


class Channel(NamedTuple):
    """What a receiver knows of a frame beside its bits."""

    satellite: int | None = None
    time: int | None = None  # GPS nanoseconds
    source: int = 0  # the signal, as the Galileo data-source bits of RINEX


class Frame(NamedTuple):
    spec: "Spec"
    message: Message
    raw: dict[str, int]
    channel: Channel


def _agree(frame: Frame, earlier: Frame) -> bool:
    """Every field they share, the issue of data among them, must be equal."""
    now, then = frame.channel.time, earlier.channel.time
    fresh = now is None or then is None or abs(now - then) < _STALE
    same = all(frame.raw.get(name, raw) == raw for name, raw in earlier.raw.items())
    return fresh and same and frame.message is not earlier.message


class Assembler:
    def __init__(self, counts: DecodeCounts, near: int | None, screening: object = None) -> None:
        self._counts, self._near = counts, near
        self._clock: int | None = None  # the last time that the input itself made sure of
        self._waiting: dict[tuple[object, ...], list[Frame]] = {}
        self._recent: dict[tuple[object, ...], deque[object]] = defaultdict(
            lambda: deque(maxlen=_RECENT)
        )
        self._undated: list[ParameterSet] = []

    def add(self, frame: Frame) -> list[ParameterSet]:
        """The sets that this frame completes, or makes it possible to date."""
        spec, kind, channel = frame.spec, frame.message.kind, frame.channel
        layout = spec.layouts[kind]
        named = layout.carriers.get("satellite_number")
        if (
            named
            and named.name in frame.raw
            and channel.satellite not in (None, named.to_value(frame.raw[named.name]))
        ):
            self._counts.frames -= 1  # the receiver had locked on to another satellite
            self._counts.rejected_frames += 1
            return []
        if channel.time is not None:
            self._clock = channel.time
        naming = (
            () if spec.by_channel else (layout.carriers.get(name) for name in SATELLITE_PARAMETERS)
        )
        key = (spec, kind, channel.satellite, *(frame.raw[field.name] for field in naming if field))
        earlier = self._waiting.pop(key, [])
        parts = [*(other for other in earlier if _agree(frame, other)), frame]
        repeats = (
            o
            for o in earlier
            if all(o.raw.get(n) == frame.raw.get(n) for n in layout.steady_fields)
        )
        self._counts.unused_frames += len(earlier) + 1 - len(parts) - len(list(repeats))
        if len(parts) < len(layout.messages):
            self._waiting[key] = parts
            return []
        raw = {name: value for part in parts for name, value in part.raw.items()}
        number = None if named or kind == ORIENTATION else channel.satellite
        given = {"satellite_number": number} if number else {}
        source = sum({part.channel.source for part in parts})
        return self.add_set(ParameterSet(spec, raw, kind, given, source))

    def add_set(self, one: ParameterSet, time: int | None = None) -> list[ParameterSet]:
        self._clock = self._clock if time is None else time
        if one.kind == OTHER:
            self._counts.other_frames += 1
        elif len(one.layout.steady_fields) < len(one.raw):
            recent = self._recent[one.spec, one.kind, one.satellite]
            content = tuple(one.raw[name] for name in one.layout.steady_fields)
            if content in recent:
                self._counts.repeated_sets += 1
                return []
            recent.append(content)
        self._undated.append(one)
        if self._clock is None and one.layout.week_is_sure and "transmit_time" in one.values:
            self._clock = one.transmit_time
        near = self._clock if self._near is None else self._near
        if near is None and not one.layout.week_is_sure:
            return []
        if near is None:
            return self._counted([self._undated.pop()])
        sets, self._undated = self._undated, []
        return self._counted([_near(one, near) for one in sets])

    def _counted(self, sets: list[ParameterSet]) -> list[ParameterSet]:
        self._counts.sets += sum(one.kind != OTHER for one in sets)
        return sets

    def finish(self) -> list[ParameterSet]:
        self._counts.unused_frames += sum(map(len, self._waiting.values()))
        self._waiting.clear()
        for one in (one for one in self._undated if one.kind != OTHER):
            raise NavmsgError(
                f"the frames of {one.spec.name} do not say in which year they were sent, and the"
                " input has no time of its own; give a date within a few years with --near"
            )
        sets, self._undated = self._undated, []
        return sets


def _near(one: ParameterSet, time: int) -> ParameterSet:
    """The set with the transmission week, of those its bits allow, that is nearest a time."""
    if one.layout.week_is_sure or "transmit_time" not in one.values:
        return one
    field = one.layout.carriers.get("transmit_week")
    cycle = 1 << field.bits if field else 1
    cycles = round((time - one.transmit_time) / (cycle * WEEK))
    week = int(one.values.get("transmit_week", 0)) + cycles * cycle
    return replace(one, given={**one.given, "transmit_week": week}) if cycles > 0 else one
