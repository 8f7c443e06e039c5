"""The frames of sets as a log holds them: each with its sender and its time."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from navmsg.codec.building import frame_times
from navmsg.codec.encoder import frame_of, frames_of
from navmsg.codec.sets import SECOND, ParameterSet
from navmsg.codec.shared_frames import SharedFrame, shared_frames
from navmsg.formats.messages.signal_specs import in_runs


class TimedFrame(NamedTuple):
    spec_name: str
    satellite: str
    frame: int  # as on the air
    time: int  # GPS nanoseconds
    frequency_number: int | None = None  # of GLONASS


def timed_frames(sets: Iterable[ParameterSet]) -> Iterator[TimedFrame]:
    """One that does not say when it was sent takes the time of the frame before."""
    time = 0
    for spec, run in in_runs(sets):
        if any(message.shares for message in spec.messages):
            for shared in shared_frames(spec, run):
                time = _time_of(shared) or time or _reference_time(shared)
                frame = frame_of(shared.message, shared.raw)
                first, *_ = shared.sets.values()
                yield _timed(first, frame, time)
            continue
        for parameter_set in run:
            frames = frames_of(parameter_set)
            times = _times_of(parameter_set) or [time] * len(frames)
            for frame, time in zip(frames, times, strict=True):
                yield _timed(parameter_set, frame, time)


def _timed(parameter_set: ParameterSet, frame: int, time: int) -> TimedFrame:
    frequency_number = parameter_set.given.get("frequency_number")
    spec_name, satellite = parameter_set.spec.name, parameter_set.satellite
    return TimedFrame(spec_name, satellite, frame, time, frequency_number)


def _times_of(parameter_set: ParameterSet) -> list[int] | None:
    """Of each of its frames, if the set says when it was sent."""
    if "sent" in parameter_set.given:
        _, *later = parameter_set.layout.messages
        intervals = (round((message.follows_s or 0) * SECOND) for message in later)
        return list(accumulate(intervals, initial=parameter_set.transmit_time))
    values = parameter_set.values
    has_week = "transmit_week" in values or (
        parameter_set.layout.kind.is_further and "week" in values
    )
    return frame_times(parameter_set) if has_week and "transmit_time" in values else None


def _time_of(shared: SharedFrame) -> int | None:
    """By the set in which the frame comes earliest, since a set knows the time of its first."""
    by_position = {}
    for parameter_set in shared.sets.values():
        if times := _times_of(parameter_set):
            position = list(parameter_set.layout.views).index(shared.message.name)
            by_position[position] = times[position]
    return by_position[min(by_position)] if by_position else None


def _reference_time(shared: SharedFrame) -> int:
    """Near enough to settle a short week number; 0 if its sets have none."""
    dated = (found for found in shared.sets.values() if "time_of_week" in found.values)
    return next((found.reference_time for found in dated), 0)
