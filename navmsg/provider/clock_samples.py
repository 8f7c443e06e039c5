"""A track's clock samples, each with its place along the orbit as known at its time."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.provider.clock_filters import Sample
from navmsg.provider.clock_noise import clock_partials

_LONGEST_ARC = 2.0  # rad between two positions that give a mean motion
_AXIS_TOLERANCE = 0.5  # of the radius: a semi-major axis further from it shows a wild position


class ClockSamples:
    """Those samples of a track that have a clock. None depends on anything later than itself."""

    def __init__(self, track: Track) -> None:
        clocked = np.isfinite(track.clocks)
        self.times = track.times[clocked]
        self._clocks = track.clocks[clocked]
        self._mean_motions = _mean_motions(track)[clocked]
        intervals = np.diff(self.times, prepend=self.times[:1]) / SECOND
        self._angles = np.cumsum(self._mean_motions * intervals)
        self._partials = clock_partials(np.zeros(len(self.times)), self._angles)
        self._events = track.clock_jumps
        self.rows_after_events = set(np.searchsorted(self.times, track.clock_jumps).tolist())

    def __getitem__(self, row: int) -> Sample:
        return Sample(
            int(self.times[row]),
            float(self._clocks[row]),
            float(self._angles[row]),
            float(self._mean_motions[row]),
            self._partials[row],
        )

    def has_event_since(self, row: int, now: int) -> bool:
        """Whether the source has flagged a clock event after a row, up to a GPS time in ns."""
        return bool(np.any((self._events > self.times[row]) & (self._events <= now)))

    def usual_interval(self, end: int) -> float:
        """In ns, of the last few samples before a row."""
        return float(np.median(np.diff(self.times[max(end - 10, 0) : end])))

    def departures(self, start: int, end: int) -> Floats:
        """How far each of these rows but the first two lies from the line of the two before.

        In s, and scaled down after a gap as if the samples were evenly spaced.
        """
        intervals = np.diff(self.times[start:end]) / SECOND
        rates = np.diff(self._clocks[start:end]) / intervals
        return abs(np.diff(rates)) * np.minimum(intervals[:-1], intervals[1:])


def _mean_motions(track: Track) -> Floats:
    """In rad/s: at each sample the mean so far, by vis-viva from pairs of positions.

    Velocities are not used, since those that were derived from positions know the future.
    """
    radii = np.maximum(np.linalg.norm(track.positions, axis=1), EARTH_RADIUS)
    circular = np.sqrt(EARTH_GM / radii**3)
    seconds = np.diff(track.times) / SECOND
    x, y, z = track.positions[1:].T
    cos, sin = np.cos(EARTH_RATE * seconds), np.sin(EARTH_RATE * seconds)
    later = np.column_stack([cos * x - sin * y, sin * x + cos * y, z])  # in the earlier one's frame
    earlier = track.positions[:-1]
    arcs = np.arctan2(
        np.linalg.norm(np.cross(earlier, later), axis=1), np.sum(earlier * later, axis=1)
    )
    radius = np.sqrt(radii[:-1] * radii[1:])
    speed_squared = ((radius * arcs) ** 2 + np.diff(radii) ** 2) / seconds**2
    inverse_axis = 2 / radius - speed_squared / EARTH_GM
    usable = (circular[1:] * seconds < _LONGEST_ARC) & (
        abs(inverse_axis * radius - 1) < _AXIS_TOLERANCE
    )
    motions = np.sqrt(EARTH_GM * np.where(usable, inverse_axis, 0) ** 3)
    counts = np.cumsum(usable)
    means = circular.copy()
    np.divide(np.cumsum(motions), counts, out=means[1:], where=counts > 0)
    return means
