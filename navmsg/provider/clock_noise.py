"""The noise models among which a clock's past chooses.

A model fixes the ratios of its noises. Their common level is estimated, so variances here are in
units of the model's white frequency noise over one second. The states are phase, frequency, drift,
a frequency excursion that dies away, and the harmonics of the orbit.
"""

from dataclasses import dataclass, fields
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from navmsg.arrays import Floats

# The states. After these come a cosine's and a sine's amplitude for each harmonic of the orbit.
PHASE, FREQUENCY, DRIFT, EXCURSION = range(4)
MOVING_STATES = 4
HARMONICS = np.arange(1, 5)  # cycles a revolution
STATES = MOVING_STATES + 2 * len(HARMONICS)

EXCURSION_TIME = 150.0  # s, in which an excursion of the frequency falls to 1/e

# Times in s over which white frequency noise moves the phase as much as another noise does.
_WHITE_PHASE_TIMES = (0.3, 5.0, 20.0, 80.0, 400.0, 2e3, 2e4)
_RANDOM_WALK_TIMES = (3.0, 15.0, 60.0, 150.0, 400.0, 1e3, 4e3, 4e4)

_SLIGHT_DRIFT_TIME = 4e4  # s, over which the drift expected of any clock equals its noise
_STRONG_DRIFT_TIME = 100.0  # s, the same for a clock that ages quickly
_DRIFT_MEMORY = 86_400.0  # s, in which the drift may change by a slight drift
_HARMONIC_MEMORY = 3e5  # s, in which a harmonic may change by its own size


class _Family(NamedTuple):
    harmonic_ratio: float
    """A harmonic's variance over that of the noise in one radian of it."""
    drift_time: float = _SLIGHT_DRIFT_TIME
    lasting_share: float = 1.0
    """The share of the frequency's random changes that stay. The others die away."""


_FAMILIES = (
    _Family(harmonic_ratio=0.0),
    _Family(harmonic_ratio=10.0),
    _Family(harmonic_ratio=300.0, drift_time=_STRONG_DRIFT_TIME),
    _Family(harmonic_ratio=0.0, lasting_share=0.003),
)


@dataclass(frozen=True)
class NoiseModels:
    """Each field has a value for each model."""

    white_phase: Floats  # variance of a sample
    random_walk: Floats  # variance that the frequency gains in a second
    excursion: Floats  # the same for the part that dies away
    harmonic_ratio: Floats
    drift_time: Floats  # s

    def __len__(self) -> int:
        return len(self.white_phase)

    def __getitem__(self, chosen: Any) -> "NoiseModels":
        return NoiseModels(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def phase_variance(self, seconds: Any) -> Floats:
        """What the phase gains in that time, from a known state."""
        u = seconds / EXCURSION_TIME
        # The integrated Gauss-Markov process. Its closed form cancels for short times.
        closed_form = u + 2 * np.expm1(-u) - np.expm1(-2 * u) / 2
        integrated = EXCURSION_TIME**3 * np.where(u < 1e-3, u**3 / 3, closed_form)
        return seconds + self.random_walk * seconds**3 / 3 + self.excursion * integrated

    def unforeseen_variance(self, seconds: Any, mean_motion: float) -> Floats:
        """Of a sample that much later, even if all states were known."""
        of_harmonics = self.first_variances(mean_motion)[MOVING_STATES::2].sum(axis=0)
        wander = of_harmonics * seconds / _HARMONIC_MEMORY
        return self.white_phase + self.phase_variance(seconds) + wander

    def first_variances(self, mean_motion: float) -> Floats:
        """(states, models) before any sample; phase and frequency are left to the caller."""
        variances = np.zeros((STATES, len(self)))
        variances[DRIFT] = self._drift_variance(self.drift_time)
        variances[EXCURSION] = self.excursion * EXCURSION_TIME / 2
        radian_times = 1 / (mean_motion * np.repeat(HARMONICS, 2))
        variances[MOVING_STATES:] = self.harmonic_ratio * self.phase_variance(radian_times[:, None])
        return variances

    def process_noise(self, seconds: float, mean_motion: float) -> Floats:
        """The covariance (states, states, models) that the states gain in that time."""
        noise = np.zeros((STATES, STATES, len(self)))
        lost = -np.expm1(-seconds / EXCURSION_TIME)
        noise[PHASE, PHASE] = self.phase_variance(seconds)
        noise[FREQUENCY, FREQUENCY] = self.random_walk * seconds
        noise[PHASE, FREQUENCY] = noise[FREQUENCY, PHASE] = self.random_walk * seconds**2 / 2
        noise[EXCURSION, EXCURSION] = self.excursion * EXCURSION_TIME * lost * (2 - lost) / 2
        noise[PHASE, EXCURSION] = self.excursion * (EXCURSION_TIME * lost) ** 2 / 2
        noise[EXCURSION, PHASE] = noise[PHASE, EXCURSION]
        noise[DRIFT, DRIFT] = self._drift_variance(_SLIGHT_DRIFT_TIME) * seconds / _DRIFT_MEMORY
        amplitudes = np.arange(MOVING_STATES, STATES)
        sizes = self.first_variances(mean_motion)[amplitudes]
        noise[amplitudes, amplitudes] = sizes * seconds / _HARMONIC_MEMORY
        return noise

    def _drift_variance(self, seconds: Any) -> Floats:
        """Of a drift that moves the phase in that time as much as the noise does."""
        return (self.white_phase + self.phase_variance(seconds)) / (seconds**2 / 2) ** 2


@cache
def noise_models() -> NoiseModels:
    """Every combination of the ratios."""
    rows = []
    for family, white_time, walk_time in product(_FAMILIES, _WHITE_PHASE_TIMES, _RANDOM_WALK_TIMES):
        walk = 3 / walk_time**2
        lasting = walk * family.lasting_share
        rows.append((white_time, lasting, walk - lasting, family.harmonic_ratio, family.drift_time))
    return NoiseModels(*np.array(rows).T.copy())


def transition(seconds: float) -> Floats:
    """The matrix that carries the moving states over that time."""
    matrix = np.eye(MOVING_STATES)
    matrix[PHASE] = clock_partials(np.array([seconds]), np.zeros(1))[0, :MOVING_STATES]
    matrix[FREQUENCY, DRIFT] = seconds
    matrix[EXCURSION, EXCURSION] = np.exp(-seconds / EXCURSION_TIME)
    return matrix


def clock_partials(seconds: Floats, angles: Floats) -> Floats:
    """(times, states): the clock by the states of `seconds` before, at angles along the orbit."""
    partials = np.empty((len(seconds), STATES))
    partials[:, PHASE] = 1
    partials[:, FREQUENCY] = seconds
    partials[:, DRIFT] = seconds**2 / 2
    decays = np.maximum(seconds / EXCURSION_TIME, -1)  # backwards it would grow without bound
    partials[:, EXCURSION] = -EXCURSION_TIME * np.expm1(-decays)
    arguments = angles[:, None] * HARMONICS
    partials[:, MOVING_STATES::2] = np.cos(arguments)
    partials[:, MOVING_STATES + 1 :: 2] = np.sin(arguments)
    return partials
