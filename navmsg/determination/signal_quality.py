"""The quality of a space receiver's measurements: Li et al. (2023), Fig. 2 to 9."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from navmsg.accuracy.range_errors import rms
from navmsg.accuracy.report import Figures
from navmsg.arrays import Floats, Ints, TimedRows
from navmsg.geo.names import SYSTEMS
from navmsg.geo.time import SECOND, to_datetime64
from navmsg.groups import differences, earlier_rows

MEASURES = {
    "mean_satellites": "satellites in view",
    "code_residual_m": "code residual (m)",
    "carrier_residual_m": "carrier residual (m)",
    "code_noise_m": "code noise, by triple differences (m)",
    "carrier_noise_m": "carrier noise, by triple differences (m)",
    "code_minus_carrier_m": "smoothed code minus carrier (m)",
}
_SMOOTHING = 300 * SECOND  # to each side


def _known_rms(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return rms(known) if len(known) else None


@dataclass(frozen=True, eq=False)
class Signals(TimedRows):
    """A row for each measurement. Angles are in radians."""

    systems: Any
    passes: Ints
    strength: Floats
    nadir: Floats
    off_boresight: Floats  # from the direction in which most signals arrive: down, or else up
    azimuth: Floats  # from the direction of flight
    code: Floats  # residuals
    carrier: Floats
    biases: Floats
    code_minus_carrier: Floats

    def by_system(self) -> dict[str, "Signals"]:
        return {name: self[self.systems == s] for s, name in SYSTEMS.items() if s in self.systems}

    def noise(self, values: Floats) -> Floats:
        """Triple differences in time, which have √20 times the noise and no slow errors."""
        earlier = earlier_rows(self.passes)
        for _ in range(3):
            values = differences(earlier, values)
        return values / math.sqrt(20)

    def inconsistency(self) -> Floats:
        """Code minus carrier as a moving average, about the mean of each pass."""
        smooth, order = np.full(len(self.times), np.nan), np.argsort(self.passes, kind="stable")
        order = order[~np.isnan(self.code + self.code_minus_carrier)[order]]
        for rows in np.split(order, np.flatnonzero(np.diff(self.passes[order])) + 1):
            if len(rows):
                times, values = self.times[rows], self.code_minus_carrier[rows]
                sums = np.r_[0, np.cumsum(values - values.mean())]
                low, high = np.searchsorted(times, [times - _SMOOTHING, times + _SMOOTHING + 1])
                smooth[rows] = (sums[high] - sums[low]) / (high - low)
        return smooth

    def summary(self) -> dict[str, dict[str, float | None]]:
        epochs, found = len(np.unique(self.times)), {}
        for name, own in {**self.by_system(), "all": self}.items():
            noises = own.noise(own.code), own.noise(own.carrier + own.biases)
            sizes = map(_known_rms, (own.code, own.carrier, *noises, own.inconsistency()))
            found[name] = dict(zip(MEASURES, (len(own.times) / epochs, *sizes), strict=True))
        return found

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import series_figure, sky_figure

        systems, nadir = self.by_system().items(), "nadir angle (°)"
        counts = {name: np.unique(own.times, return_counts=True) for name, own in systems}
        in_view = {
            name: (to_datetime64(times), n.astype(float)) for name, (times, n) in counts.items()
        }
        yield "Satellites in view", series_figure(in_view, "satellites")
        yield (
            "Sky plot",
            sky_figure({name: (own.azimuth, own.off_boresight) for name, own in systems}),
        )
        against_nadir: dict[str, tuple[Callable[[Signals], Floats], str]] = {
            "Signal strength": (lambda own: own.strength, "C/N0 (dB-Hz, or as in RINEX 2)"),
            "Smoothed code minus carrier": (Signals.inconsistency, "m"),
            "Carrier residuals": (lambda own: own.carrier, "m"),
        }
        for title, (quantity, label) in against_nadir.items():
            series = {name: (np.degrees(own.nadir), quantity(own)) for name, own in systems}
            yield title, series_figure(series, label, nadir)
        for kind in ("code", "carrier"):
            series = {
                name: (
                    own.strength,
                    own.noise(own.code if kind == "code" else own.carrier + own.biases),
                )
                for name, own in systems
            }
            yield (
                f"Noise of the {kind}",
                series_figure(series, "triple difference / √20 (m)", "C/N0"),
            )
