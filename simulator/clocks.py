"""Clocks with power-law noise."""

import math
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats


class Stability(NamedTuple):
    """The Allan variance is white²/τ + flicker² + walk²·τ, with τ in seconds."""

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


def clock_noise(
    stability: Stability, samples: int, step: float, rng: np.random.Generator
) -> Floats:
    """Time offsets in seconds, `step` seconds apart."""
    white, flicker, walk = rng.normal(size=(3, samples))
    # Kasdin (1995): half an integration turns white noise into flicker noise.
    response = np.cumprod(np.r_[1.0, 1 - 0.5 / np.arange(1, samples)])
    spectrum = np.fft.rfft(flicker, 2 * samples) * np.fft.rfft(response, 2 * samples)
    frequency = (
        stability.white / math.sqrt(step) * white
        + stability.flicker * math.sqrt(math.pi / math.log(4)) * np.fft.irfft(spectrum)[:samples]
        + stability.walk * math.sqrt(3 * step) * walk.cumsum()
    )
    return step * frequency.cumsum()
