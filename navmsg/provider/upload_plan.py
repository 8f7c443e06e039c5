"""Which windows each upload serves."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Ints
from navmsg.fitting.results import Flag
from navmsg.fitting.windows import MIN_STEPS, Schedule
from navmsg.geo.orbits import Track
from navmsg.geo.time import format_time


@dataclass(frozen=True)
class Upload:
    """The windows of one satellite that one prediction serves. Times are in nanoseconds."""

    satellite: str
    references: Ints
    half_window: int

    @property
    def start(self) -> int:
        """When it is made, which is when its first window begins."""
        return int(self.references[0]) - self.half_window

    @property
    def times(self) -> Ints:
        """Those to predict: all its windows, densely enough that none needs interpolating."""
        stop = int(self.references[-1]) + self.half_window
        step = self.half_window // MIN_STEPS
        return np.append(np.arange(self.start, stop, step), stop)

    def flags(self, references: Iterable[int], cause: str) -> list[Flag]:
        """A flag for the window about each of these reference times."""
        return [
            Flag(self.satellite, middle - self.half_window, middle + self.half_window, cause)
            for middle in map(int, references)
        ]

    def __str__(self) -> str:
        return f"the upload of {self.satellite} at {format_time(self.start)}"


def plan_uploads(
    satellite: str, track: Track, schedule: Schedule, arc: int, span: int
) -> list[Upload]:
    """The uploads that follow the track's first `arc` ns.

    Each serves as many windows as lie within `span` ns, and at least one.
    """
    gaps = schedule.long_gaps(track.times)
    runs = schedule.reference_runs(int(track.times[0]) + arc, int(track.times[-1]), gaps)
    windows_per_upload = max((span - schedule.window) // schedule.update, 0) + 1
    uploads = []
    for references in runs:
        for first in range(0, len(references), windows_per_upload):
            served = references[first : first + windows_per_upload]
            uploads.append(Upload(satellite, served, schedule.window // 2))
    return uploads
