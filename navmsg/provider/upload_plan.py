"""When uploads are made, and which windows each serves. All times are in nanoseconds.

A set is first sent when its window starts, which is before its reference time if that is the
window's middle. An upload serves the windows that start before the next one. The plan depends on
the input's first time alone, so that what comes later changes no earlier set.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Ints
from navmsg.errors import FitError
from navmsg.fitting.results import Flag
from navmsg.fitting.windows import MIN_STEPS, Schedule
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, format_duration, format_time
from navmsg.provider.operation import Operation

ARC = 4 * 3600 * SECOND  # of orbit, that a prediction starts from
STALE = 3600 * SECOND  # no prediction starts from an older sample
_USUAL_SPAN = 3600 * SECOND  # of an upload's windows, unless its interval is given
_MOST_WINDOWS = 10**6


@dataclass(frozen=True)
class Upload:
    """The windows of one satellite that one prediction serves."""

    satellite: str
    start: int  # when it is made
    stop: int  # when the next is
    known_until: int  # it uses no later sample
    middles: Ints  # of its windows
    half_window: int
    horizon: int  # the input tells nothing about what is sent from then on

    @property
    def times(self) -> Ints:
        """Those to predict: all its windows, densely enough that none needs interpolating."""
        first = int(self.middles[0]) - self.half_window
        last = int(self.middles[-1]) + self.half_window
        return np.append(np.arange(first, last, self.half_window // MIN_STEPS), last)

    @property
    def due(self) -> Ints:
        """The middles of the windows whose sets are sent before the horizon."""
        return self.middles[self.middles - self.half_window < self.horizon]

    def flags(self, middles: Iterable[int], cause: str) -> list[Flag]:
        """A flag for the window about each of these times."""
        return [
            Flag(self.satellite, middle - self.half_window, middle + self.half_window, cause)
            for middle in map(int, middles)
        ]

    def __str__(self) -> str:
        return f"the upload of {self.satellite} at {format_time(self.start)}"


def upload_interval(schedule: Schedule, operation: Operation) -> int:
    """As given, or else so long that an upload's windows lie within an hour."""
    later_windows = max((_USUAL_SPAN - schedule.window) // schedule.update, 0)
    return operation.upload or (later_windows + 1) * schedule.update


def service_start(track: Track, schedule: Schedule) -> int:
    """The time of the first upload: the start of the first window after the track's first hours."""
    half = schedule.window // 2
    return int(schedule.next_toe(track.times[:1] + ARC + half).item()) - half


def horizon(track: Track, operation: Operation) -> int:
    """What is sent from this time on could depend on samples after the track's last."""
    return int(track.times[-1]) + operation.latency


def spans_with_data(
    track: Track, schedule: Schedule, operation: Operation
) -> list[tuple[int, int]]:
    """From the start of service to the horizon, but for long gaps, in which nothing is sent."""
    first = service_start(track, schedule)
    gaps = schedule.long_gaps(track.times)
    starts = [first, *(max(gap.before, first) for gap in gaps)]
    stops = [
        *(gap.after + operation.latency + STALE + 1 for gap in gaps),
        horizon(track, operation),
    ]
    return [(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]


def plan_uploads(
    satellite: str, track: Track, schedule: Schedule, operation: Operation
) -> Iterator[Upload]:
    """The uploads from the start of service to the horizon."""
    first = service_start(track, schedule)
    interval = upload_interval(schedule, operation)
    half = schedule.window // 2
    spans = spans_with_data(track, schedule, operation)
    total = sum(stop - start + interval for start, stop in spans) // min(schedule.update, interval)
    if total > _MOST_WINDOWS:
        raise FitError(
            f"an upload every {format_duration(interval)} and a set every"
            f" {format_duration(schedule.update)} would make {total} of them"
        )

    def steps_until(time: int, step: int) -> int:
        return -((first - time) // step)  # rounded up

    for span_start, span_stop in spans:
        for number in range(steps_until(span_start, interval), steps_until(span_stop, interval)):
            start = first + number * interval
            stop = start + interval
            updates = np.arange(*(steps_until(time, schedule.update) for time in (start, stop)))
            middles = np.unique(schedule.next_toe(first + half + updates * schedule.update))
            known_until = start - operation.latency
            upload = Upload(
                satellite, start, stop, known_until, middles, half, horizon(track, operation)
            )
            if len(upload.due):
                yield upload
