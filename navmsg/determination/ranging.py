"""The observation model: Li et al. (2023), Eq. 1. In metres,

    code     P = R + c·(t_r − t^i) + Δ_P + ε_P
    carrier  L = R + c·(t_r − t^i) + λ·N + X + Δ_L + ε_L

R is the geometric range, t_r the receiver's clock for that system and t^i the transmitter's. N is
the ambiguity, X the inconsistency of code and carrier, Δ the corrections and ε the noise.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints, TimedRows
from navmsg.determination.signal_path import shapiro_delay
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import earth_turned, unit
from navmsg.groups import differences, earlier_rows, group_medians, renumbered, robust_sigma

OUTLIER_SIGMAS = 6.0
_SMALLEST_SLIP = 0.12  # m: most of a cycle
_TREND_EPOCHS = 5  # under the running median that a cycle slip must stand out from
_LIGHT_TIME_ITERATIONS = 3


class CodeAndCarrier(NamedTuple):
    """One quantity, such as a residual or a weight, for both measurements of each row."""

    code: Floats
    carrier: Floats


@dataclass(frozen=True, eq=False)
class Ranges(TimedRows):
    """Measurements in the order of time, with the transmitters' clocks t^i taken out."""

    receiver_clocks: Ints  # which t_r: there is one for each epoch and system
    passes: Ints  # which ambiguity N
    transmitters: Floats  # (n, 3) m, Earth-fixed at the time of transmission
    code: Floats  # m
    carrier: Floats  # m

    def modelled(self, positions: Floats, velocities: Floats) -> tuple[Floats, Floats]:
        """R + c·t_r + Δ in metres, and the unit vectors from the transmitters to the receiver.

        t_r is a first value, the median over the epoch's code. The receiver's Earth-fixed state
        is that at the time tags, which are t_r later than the true time of reception.
        """
        clock_numbers = renumbered(self.receiver_clocks)
        receivers = positions
        geometric = np.linalg.norm(self.transmitters - receivers, axis=1)
        for _ in range(_LIGHT_TIME_ITERATIONS):
            paths = receivers - earth_turned(self.transmitters, geometric / SPEED_OF_LIGHT)
            geometric = np.linalg.norm(paths, axis=1)
            clock = group_medians(clock_numbers, self.code - geometric)
            receivers = positions - velocities * clock[:, None] / SPEED_OF_LIGHT
        delay = shapiro_delay(self.transmitters, receivers, geometric)
        return geometric + delay + clock, unit(paths)


def split_at_slips(ranges: Ranges, carrier_residuals: Floats) -> Ints:
    """New pass numbers, cut where the residuals jump. An outlier becomes a pass of its own."""
    earlier = earlier_rows(ranges.passes)
    steps = differences(earlier, carrier_residuals)
    steps -= group_medians(renumbered(ranges.receiver_clocks), steps)
    threshold = max(OUTLIER_SIGMAS * robust_sigma(steps), _SMALLEST_SLIP)

    by_pass = np.argsort(ranges.passes, kind="stable")
    # Steps that their neighbours share are slow errors, and no slips.
    padded = np.pad(np.nan_to_num(steps[by_pass]), _TREND_EPOCHS // 2)
    trend = np.median(np.lib.stride_tricks.sliding_window_view(padded, _TREND_EPOCHS), axis=1)
    is_slip = np.abs(steps[by_pass] - trend) > threshold
    starts_pass = is_slip | (earlier[by_pass] < 0)
    passes = np.empty_like(ranges.passes)
    passes[by_pass] = np.cumsum(starts_pass) - 1
    return passes
