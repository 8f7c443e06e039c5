"""Clocks with power-law noise."""

import math
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats

RECEIVER_CLOCK_OFFSET = 1e-4  # s, unknown to the receiver


class Stability(NamedTuple):
    """Frequency noise. The Allan variance is white²/τ + flicker² + walk²·τ, with τ in seconds."""

    white: float
    flicker: float
    walk: float


CLOCKS = {  # typical of their kind, and of no one product
    "perfect": Stability(0, 0, 0),
    "ocxo": Stability(2e-12, 2e-12, 3e-14),
    "uso": Stability(3e-13, 1e-13, 2e-15),
    "rubidium": Stability(5e-12, 2e-14, 1e-16),
    "maser": Stability(7e-13, 4e-15, 8e-18),
}


def _flicker_noise(white: Floats) -> Floats:
    """Kasdin (1995): half an integration turns white noise into flicker noise."""
    samples = len(white)
    impulse_response = np.cumprod(np.append(1.0, 1 - 0.5 / np.arange(1, samples)))
    padded = 2 * samples  # so that the convolution does not wrap round
    spectrum = np.fft.rfft(white, padded) * np.fft.rfft(impulse_response, padded)
    return np.fft.irfft(spectrum)[:samples]


def clock_noise(
    stability: Stability, samples: int, step: float, rng: np.random.Generator
) -> Floats:
    """Time offsets in seconds, `step` seconds apart."""
    white_draws, flicker_draws, walk_draws = rng.normal(size=(3, samples))
    # Each factor gives unit noise the Allan variance that Stability states.
    white = stability.white / math.sqrt(step) * white_draws
    flicker = stability.flicker * math.sqrt(math.pi / math.log(4)) * _flicker_noise(flicker_draws)
    walk = stability.walk * math.sqrt(3 * step) * walk_draws.cumsum()
    fractional_frequency = white + flicker + walk
    return step * fractional_frequency.cumsum()
