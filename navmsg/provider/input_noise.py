"""A post-processed orbit and clock, made as noisy as those known in real time."""

import math
import zlib
from dataclasses import replace

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.geo.orbits import Track
from navmsg.provider.operation import InputNoise, parse_delay


def with_noise(track: Track, satellite: str, noise: InputNoise) -> Track:
    """A sample's noise depends on no later sample, and on no other satellite."""
    generator = np.random.default_rng([noise.seed, zlib.crc32(satellite.encode())])
    white = generator.standard_normal((len(track), 4))
    errors = _gauss_markov(white, track.times, parse_delay(noise.correlation))
    position_errors, clock_errors = errors[:, :3], errors[:, 3]
    # Clean velocities would tell the operator more than it can know.
    velocities = np.full_like(track.velocities, np.nan) if noise.orbit else track.velocities
    return replace(
        track,
        positions=track.positions + noise.orbit / math.sqrt(3) * position_errors,
        velocities=velocities,
        clocks=track.clocks + noise.clock * clock_errors,
    )


def _gauss_markov(white: Floats, times: Ints, correlation: int) -> Floats:
    """Stationary with unit variance, and with the autocorrelation exp(−|Δt| / correlation)."""
    if correlation == 0:
        return white
    process = white.copy()
    for row, memory in enumerate(np.exp(-np.diff(times) / correlation).tolist(), start=1):
        process[row] = memory * process[row - 1] + math.sqrt(1 - memory**2) * white[row]
    return process
