"""What a receiver in orbit should measure, and the screening of what it did."""

from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints, TimedRows
from navmsg.determination.signal_path import shapiro_delay
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, unit
from navmsg.groups import differences, earlier_rows, group_medians, renumbered, robust_sigma

SCREEN = 6.0  # sigmas
_SMALLEST_SLIP = 0.12  # m: most of a cycle


@dataclass(frozen=True, eq=False)
class Ranges(TimedRows):
    """Measurements in the order of time, with the senders' clocks taken out."""

    clocks: Ints  # which receiver clock: there is one for each epoch and system
    passes: Ints
    senders: Floats  # (n, 3) m, Earth-fixed when they sent
    code: Floats
    carrier: Floats

    def modelled(self, positions: Floats, velocities: Floats) -> tuple[Floats, Floats]:
        """Ranges plus the receiver's rough clock, and directions away from the senders.

        The receiver's state is that at the time tags, which its clock puts off the true time.
        """
        places, clocks = positions, renumbered(self.clocks)
        ranges = np.linalg.norm(self.senders - places, axis=1)
        for _ in range(3):
            lines = places - earth_turned(self.senders, ranges / SPEED_OF_LIGHT)
            ranges = np.linalg.norm(lines, axis=1)
            clock = group_medians(clocks, self.code - ranges)
            places = positions - velocities * clock[:, None] / SPEED_OF_LIGHT
        return ranges + shapiro_delay(self.senders, places, ranges) + clock, unit(lines)


def split_at_slips(ranges: Ranges, misses: Floats) -> Ints:
    """The passes, cut where the carrier's misses jump. An outlier becomes a pass of its own."""
    earlier = earlier_rows(ranges.passes)
    steps = differences(earlier, misses)
    steps -= group_medians(renumbered(ranges.clocks), steps)
    order = np.argsort(ranges.passes, kind="stable")
    # Steps that their neighbours share are slow errors, and no slips.
    near = np.lib.stride_tricks.sliding_window_view(np.pad(np.nan_to_num(steps[order]), 2), 5)
    jumps = steps[order] - np.median(near, axis=1)
    slips = np.abs(jumps) > max(SCREEN * robust_sigma(steps), _SMALLEST_SLIP)
    passes = np.empty_like(ranges.passes)
    passes[order] = np.cumsum(slips | (earlier[order] < 0)) - 1
    return passes
