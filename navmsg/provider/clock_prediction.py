"""Predicting a clock from its past alone, never through a step or a wild sample.

The filters of `clock_filters.py` follow the clock. This file decides which samples they get.
"""

from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.fitting.results import CLOCK_GAP, CLOCK_JUMP
from navmsg.geo.orbits import Track
from navmsg.geo.time import DAY, SECOND
from navmsg.groups import robust_sigma
from navmsg.provider.clock_filters import RESOLUTION, Estimate, FilterBank, Sample
from navmsg.provider.clock_samples import ClockSamples

PREDICTED_CLOCK_BASIS = (
    "Clocks are predicted by Kalman filters, whose noise and orbital harmonics come from each"
    " clock's own past."
)

_LONGEST_SILENCE = 1200 * SECOND  # after which there is no clock, unless samples are as rare
_LEAP_SIGMAS = 10.0  # a sample further from its prediction is held back as a suspect
_AGREEMENT_SIGMAS = 4.0  # samples within this agree
_HARMLESS_LEAP = 0.3e-9  # s, or 9 cm: a smaller one widens the forecast and does not stop it
_MOST_SUSPECTS = 8  # in a row; then the clock has become another, and is learnt anew
_FEWEST_SAMPLES = 3  # two give a line, but not its error
_YOUNG_SAMPLES = 16  # up to so many, each sample revises the first guess of the noise
_ROUGHEST_START = 1e-7  # s: a young clock that is rougher is taken to have a fault
_UNTHINNED_SAMPLES = 360
_THINNED_SPACING = 60 * SECOND


@dataclass(frozen=True)
class ClockForecast:
    """A clock at later times, as it was foreseen at one moment."""

    cause: str | None
    """Why there is no clock, or None. With a cause, clocks and sigmas are NaN."""
    _estimate: Estimate | None = None
    _doubt: float = 0.0  # s, the leap of a last sample that was left out

    @property
    def last_sample(self) -> int | None:
        """GPS time in ns of the newest sample used."""
        return None if self._estimate is None else self._estimate.sample.time

    def clocks(self, times: Ints) -> Floats:
        """Clock offsets in s, at GPS times in ns."""
        if self._estimate is None:
            return np.full(len(times), np.nan)
        return self._estimate.clocks(np.asarray(times))

    def sigmas(self, times: Ints) -> Floats:
        """Standard deviations in s of the error against later samples, their noise included."""
        if self._estimate is None:
            return np.full(len(times), np.nan)
        return np.sqrt(self._estimate.variances(np.asarray(times)) + self._doubt**2)


class ClockPredictor:
    """Forecasts of one satellite's clock. Each uses only the samples up to its own time.

    Asked in rising order of time, it takes each sample once.
    """

    def __init__(self, track: Track) -> None:
        self._samples = ClockSamples(track)
        self._begin(0)

    def forecast(self, known_until: int) -> ClockForecast:
        """From the samples at or before a GPS time in ns.

        A last sample that leaps may be wild or the start of a step. Since either guess could be
        wrong by the whole leap, it gives no clock.
        """
        end = int(np.searchsorted(self._samples.times, known_until, side="right"))
        if end < _FEWEST_SAMPLES or self._is_silent(end, known_until):
            return ClockForecast(CLOCK_GAP)
        if self._samples.has_event_since(end - 1, known_until):
            return ClockForecast(CLOCK_JUMP)
        if end < self._end:
            self._begin(0)
        self._read_until(end)
        follower = self._follower
        if follower is None or follower.doubt > _HARMLESS_LEAP:
            return ClockForecast(CLOCK_JUMP)
        return ClockForecast(None, follower.filters.estimate(), follower.doubt)

    def _is_silent(self, end: int, now: int) -> bool:
        silence = now - self._samples.times[end - 1]
        return bool(silence > _LONGEST_SILENCE and silence > 2 * self._samples.usual_interval(end))

    def _begin(self, row: int) -> None:
        """Forget all before a row."""
        self._start = self._end = row
        self._follower: _Follower | None = None

    def _read_until(self, end: int) -> None:
        while self._end < end:
            grown_up = self._start + _YOUNG_SAMPLES
            if self._end < grown_up:
                self._end = min(end, grown_up)
                self._follower = self._young_follower()
            elif self._follower is None or self._follower.is_lost:
                self._begin(self._end - _FEWEST_SAMPLES)
            else:
                self._follower.read(self._end)
                self._end += 1

    def _young_follower(self) -> "_Follower | None":
        """One that has read all samples so far; None if they are too rough to trust.

        The first guess of the noise is a median, so a fault among the first samples leaves no mark.
        """
        departures = self._samples.departures(self._start, self._end)
        roughness = max(robust_sigma(departures), RESOLUTION)
        if roughness > _ROUGHEST_START and self._end - self._start < _YOUNG_SAMPLES:
            return None
        follower = _Follower(self._samples, self._start, roughness)
        for row in range(self._start + 2, self._end):
            follower.read(row)
        return follower


class _Follower:
    """Gives the filters each sample, but holds back one that leaps until later ones explain it."""

    def __init__(self, samples: ClockSamples, first: int, roughness: float) -> None:
        self._samples = samples
        self.filters = FilterBank(samples[first], samples[first + 1], roughness)
        self._suspects: list[Sample] = []
        self._leaps: list[float] = []  # s, of each suspect from its prediction
        self._after_event = False
        self._sigma = roughness  # s, of the last prediction that came true

    @property
    def doubt(self) -> float:
        """In s, by how much the filters may be off because of what is held back."""
        if self._after_event:
            return np.inf
        return abs(self._leaps[-1]) if self._leaps else 0.0

    @property
    def is_lost(self) -> bool:
        return len(self._suspects) >= _MOST_SUSPECTS

    def read(self, row: int) -> None:
        sample = self._samples[row]
        if row in self._samples.rows_after_events:
            self._acquit()
            self._after_event = True
        leap, sigma = self.filters.surprise(sample)
        if self._carries_on(leap, sigma):
            self.filters.take(sample)
            self._sigma = min(sigma, 2 * self._sigma)  # a gap does not loosen the tests of steps
            self._acquit()
            return
        self._suspects.append(sample)
        self._leaps.append(leap)
        # Two wild samples may be alike. A third is awaited, unless the step is flagged or harmless.
        witnesses = 2 if self._after_event or abs(leap) < _HARMLESS_LEAP else 3
        if self._shows_phase_step(witnesses):
            self._take_step(self._suspects[-witnesses:], new_frequency=False)
        elif self._shows_frequency_step():
            self._take_step(self._suspects[-3:], new_frequency=True)

    def _take_step(self, samples: list[Sample], *, new_frequency: bool) -> None:
        first, second, *later = samples
        self.filters.step(first, second, new_frequency=new_frequency)
        for sample in later:
            self.filters.take(sample)
        self._acquit()

    def _acquit(self) -> None:
        self._suspects.clear()
        self._leaps.clear()
        self._after_event = False

    def _carries_on(self, leap: float, sigma: float) -> bool:
        """Whether a sample continues the clock as it was before any suspects."""
        if self._after_event or abs(leap) > _LEAP_SIGMAS * sigma:
            return False
        return not self._leaps or abs(leap) < abs(leap - self._leaps[-1])

    def _shows_phase_step(self, count: int) -> bool:
        """Whether the last suspects, so many of them, leap alike."""
        if len(self._leaps) < count:
            return False
        return bool(np.ptp(self._leaps[-count:]) < _AGREEMENT_SIGMAS * self._sigma)

    def _shows_frequency_step(self) -> bool:
        """Whether the leaps of the last three suspects lie on a line."""
        if len(self._leaps) < 3:
            return False
        intervals = np.diff([suspect.time for suspect in self._suspects[-3:]])
        rates = np.diff(self._leaps[-3:]) / intervals
        departure = abs(rates[1] - rates[0]) * intervals.min()
        return bool(departure < 2 * _AGREEMENT_SIGMAS * self._sigma)


def predict_clock(past: Track, times: Ints) -> Floats:
    """Clock offsets in s at later times; NaN if the track ends without a usable clock."""
    return _single_forecast(past).clocks(times)


def cause_of_lost_clock(past: Track, predicted: Track) -> str | None:
    """Why a prediction has no clock, although the satellite has had one; else None."""
    if np.isfinite(predicted.clocks).all() or np.isnan(past.clocks).all():
        return None
    return _single_forecast(past).cause


def _single_forecast(past: Track) -> ClockForecast:
    """From the track's last day. For speed, all but its newest samples are thinned."""
    end = int(past.times[-1])
    day = past[np.isfinite(past.clocks) & (past.times >= end - DAY)]
    kept = np.diff(day.times // _THINNED_SPACING, prepend=-1) > 0
    kept[-_UNTHINNED_SAMPLES:] = True
    return ClockPredictor(day[kept]).forecast(end)
