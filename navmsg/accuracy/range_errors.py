"""Orbit and clock errors, sample by sample, and what they do to a user's range."""

from dataclasses import dataclass

import numpy as np

from navmsg.accuracy.weights import max_nadir_angle, sisre_weights
from navmsg.arrays import Floats, TimedRows
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import orbital_axes
from navmsg.geo.orbits import Track

QUANTITIES = {
    "radial": "radial",
    "along": "along-track",
    "cross": "cross-track",
    "position": "3D position",
    "clock": "clock",
    "orbit_sisre": "SISRE, orbit only",
    "sisre": "SISRE with clock",
    "worst_user": "worst user",
}
"""The properties of RangeErrors that summaries give, with their labels."""


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def statistics(values: Floats) -> dict[str, float] | None:
    """RMS, 95th percentile and maximum of the magnitudes that are known; None if none is."""
    sizes = np.abs(values[~np.isnan(values)])
    if len(sizes) == 0:
        return None
    return {"rms": rms(sizes), "p95": float(np.percentile(sizes, 95)), "max": float(sizes.max())}


@dataclass(frozen=True, eq=False)
class RangeErrors(TimedRows):
    """Tested less true, in metres."""

    radius: Floats  # of the true orbit
    radial: Floats
    along: Floats
    cross: Floats
    clock: Floats  # NaN where either side has none

    @classmethod
    def between(cls, tested: Track, truth: Track) -> "RangeErrors":
        """Of two tracks with the same rows. One of them must have a velocity in each."""
        velocities = np.where(np.isnan(truth.velocities), tested.velocities, truth.velocities)
        axes = orbital_axes(truth.positions, velocities)
        radial, along, cross = np.einsum("nij,nj->in", axes, tested.positions - truth.positions)
        clock = (tested.clocks - truth.clocks) * SPEED_OF_LIGHT
        radius = np.linalg.norm(truth.positions, axis=1)
        return cls(truth.times, radius, radial, along, cross, clock)

    def with_known_clock(self) -> "RangeErrors":
        """The samples at which both sides have a clock."""
        return self[~np.isnan(self.clock)]

    @property
    def position(self) -> Floats:
        return np.sqrt(self.radial**2 + self.along**2 + self.cross**2)

    @property
    def _horizontal(self) -> Floats:
        return np.hypot(self.along, self.cross)

    def _sisre(self, clock: Floats | float) -> Floats:
        """SISRE² = (w_R R − T)² + w_AC² (A² + C²), where T is the clock's error."""
        w_radial, w_along_cross = sisre_weights(self.radius)
        return np.hypot(w_radial * self.radial - clock, w_along_cross * self._horizontal)

    @property
    def orbit_sisre(self) -> Floats:
        """Xie et al. (2018), Eq. 15."""
        return self._sisre(0.0)

    @property
    def sisre(self) -> Floats:
        """With the clock, which can cancel a radial error: Montenbruck et al. (2018)."""
        return self._sisre(self.clock)

    @property
    def worst_user(self) -> Floats:
        """The largest range error anywhere on the visible Earth, with the clock where known.

        At a nadir angle θ, signed along the horizontal error H, a user sees R cos θ + H sin θ − T.
        The extremes lie at the limb, or where the line of sight is along the error.
        """
        horizontal = self._horizontal
        clock = np.nan_to_num(self.clock)
        at_limb = max_nadir_angle(self.radius)
        along_error = np.clip(np.arctan2(horizontal, np.abs(self.radial)), 0, at_limb)
        theta = np.array([at_limb, -at_limb, along_error, -along_error])
        range_errors = self.radial * np.cos(theta) + horizontal * np.sin(theta) - clock
        return np.abs(range_errors).max(axis=0)

    def summary(self) -> dict[str, dict[str, float] | None]:
        """The statistics of each of QUANTITIES, under its key in JSON."""
        return {f"{name}_m": statistics(getattr(self, name)) for name in QUANTITIES}
