"""The quality of a space receiver's measurements: Li et al. (2023), Fig. 2 to 9."""

import math
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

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

    systems: NDArray[np.str_]
    passes: Ints
    strength: Floats  # C/N0 in dB-Hz, or a RINEX 2 receiver's own unit
    nadir: Floats  # at the transmitter
    off_boresight: Floats  # from the direction in which most signals arrive: down, or else up
    azimuth: Floats  # from the direction of flight
    code: Floats  # m, post-fit residual; NaN where rejected
    carrier: Floats  # m, the same
    biases: Floats  # m, the carrier's ambiguity and inconsistency
    code_minus_carrier: Floats  # m

    def by_system(self) -> dict[str, "Signals"]:
        return {
            name: self[self.systems == letter]
            for letter, name in SYSTEMS.items()
            if letter in self.systems
        }

    def noise(self, values: Floats) -> Floats:
        """Triple differences in time, which have √20 times the noise and no slow errors."""
        earlier = earlier_rows(self.passes)
        for _ in range(3):
            values = differences(earlier, values)
        return values / math.sqrt(20)  # 1² + 3² + 3² + 1²

    def code_noise(self) -> Floats:
        return self.noise(self.code)

    def carrier_noise(self) -> Floats:
        """With the biases put back, since a random walk takes up some of the noise."""
        return self.noise(self.carrier + self.biases)

    def inconsistency(self) -> Floats:
        """Code minus carrier as a moving average, about the mean of each pass."""
        smoothed = np.full(len(self), np.nan)
        known = np.flatnonzero(~np.isnan(self.code + self.code_minus_carrier))
        by_pass = known[np.argsort(self.passes[known], kind="stable")]
        pass_starts = np.flatnonzero(np.diff(self.passes[by_pass])) + 1
        for rows in np.split(by_pass, pass_starts):
            if len(rows):
                values = self.code_minus_carrier[rows]
                smoothed[rows] = _moving_average(self.times[rows], values - values.mean())
        return smoothed

    def summary(self) -> dict[str, dict[str, float | None]]:
        """The `MEASURES` of each system, and of "all"."""
        epochs = len(np.unique(self.times))
        return {
            name: {
                "mean_satellites": len(signals) / epochs,
                "code_residual_m": _known_rms(signals.code),
                "carrier_residual_m": _known_rms(signals.carrier),
                "code_noise_m": _known_rms(signals.code_noise()),
                "carrier_noise_m": _known_rms(signals.carrier_noise()),
                "code_minus_carrier_m": _known_rms(signals.inconsistency()),
            }
            for name, signals in (self.by_system() | {"all": self}).items()
        }

    def figures(self) -> Figures:
        from navmsg.accuracy.plots import series_figure, sky_figure

        systems = self.by_system().items()
        in_view = {name: signals._in_view() for name, signals in systems}
        yield "Satellites in view", series_figure(in_view, "satellites")

        directions = {name: (signals.azimuth, signals.off_boresight) for name, signals in systems}
        yield "Sky plot", sky_figure(directions)

        for title, quantity, label in (
            ("Signal strength", attrgetter("strength"), "C/N0 (dB-Hz, or as in RINEX 2)"),
            ("Smoothed code minus carrier", Signals.inconsistency, "m"),
            ("Carrier residuals", attrgetter("carrier"), "m"),
        ):
            series = {
                name: (np.degrees(signals.nadir), quantity(signals)) for name, signals in systems
            }
            yield title, series_figure(series, label, "nadir angle (°)")

        for title, noise in (
            ("Noise of the code", Signals.code_noise),
            ("Noise of the carrier", Signals.carrier_noise),
        ):
            series = {name: (signals.strength, noise(signals)) for name, signals in systems}
            yield title, series_figure(series, "triple difference / √20 (m)", "C/N0")

    def _in_view(self) -> tuple[NDArray[np.datetime64], Floats]:
        """The epochs, and the number of satellites at each."""
        epochs, counts = np.unique(self.times, return_counts=True)
        return to_datetime64(epochs), counts.astype(float)


def _moving_average(times: Ints, values: Floats) -> Floats:
    sums = np.concatenate([[0], np.cumsum(values)])
    first = np.searchsorted(times, times - _SMOOTHING, side="left")
    stop = np.searchsorted(times, times + _SMOOTHING, side="right")
    return (sums[stop] - sums[first]) / (stop - first)
