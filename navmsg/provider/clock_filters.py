"""A Kalman filter for each noise model of a clock, weighted by how well each has predicted."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.compiled import compiled
from navmsg.geo.time import SECOND
from navmsg.provider.clock_noise import (
    FREQUENCY,
    MOVING_STATES,
    PHASE,
    STATES,
    NoiseModels,
    clock_partials,
    noise_models,
    transition,
)

RESOLUTION = 1e-12  # s, SP3's last digit. No clock is taken to be known better than its rounding.
_LEAST_VARIANCE = RESOLUTION**2 / 12
_UNKNOWN = 1e6  # the variance of a state after a step, over that of a prediction

_USUAL_MEMORY = 300.0  # samples, over which the usual level of noise is averaged
_PRESENT_MEMORY = 6.0  # samples, the same for its present level
_PRESENT_SHARE = 0.5  # of the present level in the variance of a forecast
_FIRST_GUESS_WORTH = 2  # samples
_LARGEST_SURPRISE = 36.0  # variances: one sample raises a level by no more than this would
_DEGREES_OF_FREEDOM = 6.0  # of Student's t, which scores the models: real clocks have long tails
_LARGEST_LEAD = 20.0  # in log-likelihood, so that another model takes over when the clock changes
_MODELS_OF_A_FORECAST = 6


class Sample(NamedTuple):
    time: int  # GPS ns
    clock: float  # s
    angle: float  # rad along the orbit, from any origin
    mean_motion: float  # rad/s
    partials: Floats  # of the clock by the states at its own time


class Surprise(NamedTuple):
    """A sample less its prediction, and the standard deviation of that, in s."""

    size: float
    sigma: float


@dataclass(frozen=True)
class Estimate:
    """The best filters after a sample. Arrays have the models on their last axis."""

    sample: Sample
    models: NoiseModels
    weights: Floats
    states: Floats
    covariances: Floats
    levels: Floats  # s², of a unit of the covariances

    def clocks(self, times: Ints) -> Floats:
        return self._partials(times) @ (self.states @ self.weights)

    def variances(self, times: Ints) -> Floats:
        """Each filter's own, and the scatter among the filters."""
        partials = self._partials(times)
        seconds = abs(times - self.sample.time)[:, None] / SECOND
        of_states = np.einsum("ti,ijm,tj->tm", partials, self.covariances, partials)
        to_come = self.models.unforeseen_variance(seconds, self.sample.mean_motion)
        scatter = partials @ (self.states - (self.states @ self.weights)[:, None])
        return (self.levels * (of_states + to_come) + scatter**2) @ self.weights

    def _partials(self, times: Ints) -> Floats:
        seconds = (times - self.sample.time) / SECOND
        return clock_partials(seconds, self.sample.angle + self.sample.mean_motion * seconds)


class FilterBank:
    """Starts from two samples, and a guess in s of how far a third strays from their line."""

    def __init__(self, first: Sample, second: Sample, roughness: float) -> None:
        self._models = noise_models()
        count = len(self._models)
        self._states = np.zeros((STATES, count))
        self._covariances = np.zeros((STATES, STATES, count))
        self._covariances[np.diag_indices(STATES)] = self._models.first_variances(
            second.mean_motion
        )
        self._scores = np.zeros(count)
        self._best = 0
        self._scored = 0
        self.last = first
        self.step(first, second, new_frequency=True)
        seconds = (second.time - first.time) / SECOND
        second_difference = 6 * self._models.white_phase + 2 * self._models.phase_variance(seconds)
        self._usual_levels = max(roughness**2, _LEAST_VARIANCE) / second_difference
        self._present_levels = self._usual_levels.copy()

    def surprise(self, sample: Sample) -> Surprise:
        """By the best filter, with the higher of the usual and the present level of noise."""
        best = self._best
        seconds = (sample.time - self.last.time) / SECOND
        matrix, noise = _motion(seconds, _rounded(sample.mean_motion))
        partials = sample.partials.copy()
        partials[:MOVING_STATES] = matrix[PHASE]
        variance = partials @ self._covariances[:, :, best] @ partials
        variance += sample.partials @ noise[:, :, best] @ sample.partials
        variance += self._models.white_phase[best]
        level = max(self._usual_levels[best], self._present_levels[best]) * self._caution()
        size = sample.clock - partials @ self._states[:, best]
        return Surprise(float(size), float(level * variance) ** 0.5)

    def take(self, sample: Sample) -> None:
        """Update with a sample, and score each model by how well it foresaw it."""
        self._advance(sample)
        innovations, variances = self._update(sample)
        self._scored += 1
        _score(
            innovations,
            variances,
            self._scored + _FIRST_GUESS_WORTH,
            self._usual_levels,
            self._present_levels,
            self._scores,
        )
        self._best = int(self._scores.argmax())

    def step(self, first: Sample, second: Sample, *, new_frequency: bool) -> None:
        """Take the two samples after a step. What was learnt of noise and harmonics stays."""
        self._advance(first)
        seconds = (second.time - first.time) / SECOND
        unknown = _UNKNOWN * (self._models.white_phase + self._models.phase_variance(seconds))
        # Moving the states first keeps a step of milliseconds out of the filters' arithmetic.
        self._states[PHASE] += first.clock - first.partials @ self._states
        self._covariances[PHASE, PHASE] += unknown
        self._update(first)
        if new_frequency:
            ahead = clock_partials(np.array([seconds]), np.array([second.angle]))[0]
            self._states[FREQUENCY] += (second.clock - ahead @ self._states) / seconds
            self._covariances[FREQUENCY, FREQUENCY] += unknown / seconds**2
        self._advance(second)
        self._update(second)

    def estimate(self) -> Estimate:
        best = np.argsort(-self._scores, kind="stable")[:_MODELS_OF_A_FORECAST]
        weights = np.exp(self._scores[best])
        usual, present = self._usual_levels[best], self._present_levels[best]
        return Estimate(
            self.last,
            self._models[best],
            weights / weights.sum(),
            self._states[:, best],
            self._covariances[:, :, best],
            (usual + _PRESENT_SHARE * (present - usual)) * self._caution(),
        )

    def _caution(self) -> float:
        """A factor on variances, since a level from few samples may be far too low."""
        return 1 + 10 / (self._scored + 1)

    def _advance(self, sample: Sample) -> None:
        seconds = (sample.time - self.last.time) / SECOND
        _propagate(self._states, self._covariances, *_motion(seconds, _rounded(sample.mean_motion)))
        self.last = sample

    def _update(self, sample: Sample) -> tuple[Floats, Floats]:
        white_phase = self._models.white_phase
        return _measure(self._states, self._covariances, sample.partials, sample.clock, white_phase)


def _rounded(mean_motion: float) -> float:
    """To two digits, which is enough for the process noise and lets it be cached."""
    return float(f"{mean_motion:.1e}")


@lru_cache(maxsize=16)
def _motion(seconds: float, mean_motion: float) -> tuple[Floats, Floats]:
    return transition(seconds), noise_models().process_noise(seconds, mean_motion)


@compiled
def _propagate(states: Floats, covariances: Floats, matrix: Floats, noise: Floats) -> None:
    """x = F x and P = F P Fᵀ + Q, in place, which works because F is upper triangular."""
    models = states.shape[1]
    for i in range(MOVING_STATES):
        for k in range(i, MOVING_STATES):
            # Row i is already there once.
            factor = matrix[i, k] - 1 if k == i else matrix[i, k]
            if factor == 0:
                continue
            for m in range(models):
                states[i, m] += factor * states[k, m]
            for j in range(STATES):
                for m in range(models):
                    covariances[i, j, m] += factor * covariances[k, j, m]
            for j in range(STATES):
                for m in range(models):
                    covariances[j, i, m] += factor * covariances[j, k, m]
    for i in range(STATES):
        for j in range(STATES):
            if i == j or max(i, j) < MOVING_STATES:
                for m in range(models):
                    covariances[i, j, m] += noise[i, j, m]


@compiled
def _measure(
    states: Floats, covariances: Floats, partials: Floats, clock: float, white_phase: Floats
) -> tuple[Floats, Floats]:
    """Kalman's update in place. Returns the innovations and their variances."""
    models = states.shape[1]
    innovations = np.full(models, clock)
    variances = white_phase.copy()
    with_clock = np.zeros((STATES, models))  # each state's covariance with the clock
    for i in range(STATES):
        partial = partials[i]
        if partial == 0:
            continue
        for m in range(models):
            innovations[m] -= partial * states[i, m]
        for j in range(STATES):
            for m in range(models):
                with_clock[j, m] += partial * covariances[i, j, m]
    for i in range(STATES):
        for m in range(models):
            variances[m] += partials[i] * with_clock[i, m]
    inverses = np.empty(models)
    for m in range(models):
        inverses[m] = 1 / variances[m]
    for i in range(STATES):
        for m in range(models):
            states[i, m] += with_clock[i, m] * inverses[m] * innovations[m]
        for j in range(STATES):
            for m in range(models):
                covariances[i, j, m] -= with_clock[i, m] * with_clock[j, m] * inverses[m]
    return innovations, variances


@compiled
def _score(
    innovations: Floats,
    variances: Floats,
    count: int,
    usual: Floats,
    present: Floats,
    scores: Floats,
) -> None:
    """Add a sample to each model's log-likelihood and levels of noise. The best score is 0."""
    best = -np.inf
    for m in range(len(scores)):
        level = usual[m] + _PRESENT_SHARE * (present[m] - usual[m])
        shown = max(innovations[m] ** 2, _LEAST_VARIANCE) / variances[m]
        misfit = (_DEGREES_OF_FREEDOM + 1) * np.log(1 + shown / level / (_DEGREES_OF_FREEDOM - 2))
        scores[m] -= (np.log(level * variances[m]) + misfit) / 2
        best = max(best, scores[m])
        shown = min(shown, _LARGEST_SURPRISE * level)
        usual[m] += (shown - usual[m]) / min(count, _USUAL_MEMORY)
        present[m] += (shown - present[m]) / min(count, _PRESENT_MEMORY)
    for m in range(len(scores)):
        scores[m] = max(scores[m] - best, -_LARGEST_LEAD)
