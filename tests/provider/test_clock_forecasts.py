"""Forecasts of a clock, against closed forms, allantools' noise and real clocks."""

from dataclasses import replace

import allantools
import numpy as np
import pytest
from scipy.linalg import expm

import navmsg
from navmsg.geo.constants import EARTH_GM, EARTH_RATE, SPEED_OF_LIGHT
from navmsg.geo.time import SECOND
from navmsg.provider.clock_noise import EXCURSION_TIME, noise_models, transition
from navmsg.provider.clock_prediction import ClockPredictor
from tests.provider.operator_inputs import START

RADIUS = 7.7e6
MEAN_MOTION = (EARTH_GM / RADIUS**3) ** 0.5
STEP = 30


def clocked(clocks, step=STEP):
    """A circular polar orbit with these clocks."""
    t = step * np.arange(len(clocks))
    u, turn = MEAN_MOTION * t, -EARTH_RATE * t
    directions = np.column_stack([np.cos(u) * np.cos(turn), np.cos(u) * np.sin(turn), np.sin(u)])
    return navmsg.Track.of(START + t * SECOND, RADIUS * directions, clocks=clocks)


def white(count, sigma=1e-11):
    return np.random.default_rng(3).normal(0, sigma, count)


def free_clock(count):
    """30 ms off, with a rate of 10⁻⁷."""
    return 0.03 + 1e-7 * STEP * np.arange(count) + white(count)


def errors_and_sigmas(track, rows, ahead):
    """Of the forecast from each row, for the sample so many rows later."""
    predictor = ClockPredictor(track)
    found = []
    for row in rows:
        forecast, time = predictor.forecast(track.times[row]), track.times[[row + ahead]]
        found.append([forecast.clocks(time) - track.clocks[row + ahead], forecast.sigmas(time)])
    return np.array(found)[:, :, 0].T


def rms(values):
    return np.sqrt(np.mean(values**2))


# The best possible error 4 samples ahead, over the Allan deviation at one sample times the step.
# White phase: the noise itself. White frequency: √4. A twice summed white noise: √(1 + 4 + 9 + 16).
@pytest.mark.parametrize(("slope", "best"), [(0, 3**-0.5), (-2, 2.0), (-4, 60**0.5)])
def test_each_noise_of_allantools_is_predicted_as_well_as_can_be(slope, best):
    np.random.seed(5)  # allantools draws from the global generator
    noise = allantools.Noise(2048, 1e-22, slope)
    noise.generateNoise()
    _, (deviation,), *_ = allantools.oadev(noise.time_series, 1 / STEP, taus=[STEP])
    errors, sigmas = errors_and_sigmas(clocked(noise.time_series), range(400, 2040, 4), 4)
    assert rms(errors) / (deviation * STEP) == pytest.approx(best, rel=0.12)
    assert rms(sigmas) / (deviation * STEP) == pytest.approx(best, rel=0.12)


@pytest.mark.parametrize("seconds", [0.1, 30.0, 900.0])
def test_the_motion_and_its_noise_are_van_loans(seconds):
    model = noise_models()[[-5]]
    rates = np.zeros((4, 4))
    rates[0, 1] = rates[1, 2] = rates[0, 3] = 1
    rates[3, 3] = -1 / EXCURSION_TIME
    densities = np.diag([1, model.random_walk[0], 0, model.excursion[0]])
    blocks = expm(np.block([[-rates, densities], [np.zeros((4, 4)), rates.T]]) * seconds)
    assert transition(seconds) == pytest.approx(blocks[4:, 4:].T, abs=1e-9)
    noise = model.process_noise(seconds, MEAN_MOTION)[:4, :4, 0]
    assert noise == pytest.approx(blocks[4:, 4:].T @ blocks[:4, 4:], rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("step", [30, 300])
def test_harmonics_and_drift_are_carried_for_half_an_hour(step):
    t = np.arange(0, 10 * 3600, step)
    waves = sum(1e-9 / k * np.sin(k * MEAN_MOTION * t + k) for k in (1, 2, 3, 4))
    track = clocked(waves + 1e-16 * t**2 + white(len(t)), step)
    ahead = 1800 // step
    errors, _ = errors_and_sigmas(track, range(len(t) * 2 // 3, len(t) - ahead, 5), ahead)
    assert rms(errors) < 1e-10


def test_a_forecast_knows_neither_the_future_nor_when_else_it_was_asked():
    clocks = free_clock(80)
    clocks[30:] += 1e-6
    clocks[[5, 50]] += 1e-7
    track = clocked(clocks)
    later = track.times[-1:]
    predictor = ClockPredictor(track)
    for row in [*range(79), 40, 10]:
        now = track.times[row + 1] - 1
        asked, fresh = predictor.forecast(now), ClockPredictor(track[: row + 1]).forecast(now)
        np.testing.assert_array_equal(asked.clocks(later), fresh.clocks(later))
        np.testing.assert_array_equal(asked.sigmas(later), fresh.sigmas(later))
    assert asked.last_sample == track.times[10]


FAULTS = {  # what each adds, by the samples since it began; and for how many there is no clock
    "reset": (lambda k: -13.6e-3, 2),
    "reset to another rate": (lambda k: 13.6e-3 + 1e-7 * k, 2),
    "wild": (lambda k: 0.9 * (k == 0), 1),
    "wild twice": (lambda k: 1e-6 * (k < 2), 2),
    "wild, then a step": (lambda k: np.where(k == 0, -1e-6, 1e-6), 3),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_after_a_fault_there_is_no_clock_and_then_the_right_one(fault):
    added, lost = FAULTS[fault]
    clocks = free_clock(120)
    clocks[100:] += added(np.arange(20))
    errors, sigmas = errors_and_sigmas(clocked(clocks), range(100, 115), 2)
    assert np.isnan(errors[:lost]).all()
    assert np.isnan(sigmas[:lost]).all()
    assert abs(errors[lost:]).max() < 1e-10
    assert sigmas[lost:].max() < 1e-10


def test_a_harmless_leap_only_widens_the_forecast():
    clocks = free_clock(120)
    clocks[100:] += 2e-10
    errors, sigmas = errors_and_sigmas(clocked(clocks), [100, 101], 1)
    assert errors == pytest.approx([-2e-10, 0], abs=4e-11)
    assert sigmas == pytest.approx([2e-10, 0], abs=4e-11)


def test_a_change_of_rate_too_small_to_leap_is_followed():
    clocks = free_clock(2040)
    clocks[2000:] += 3e-12 * np.arange(40)
    errors, _ = errors_and_sigmas(clocked(clocks), range(2020, 2038), 2)
    assert rms(errors) < 2.5e-11


def test_a_clock_that_turns_noisy_is_learnt_anew():
    clocks = free_clock(200)
    clocks[100:] += white(100, 1e-8)
    errors, sigmas = errors_and_sigmas(clocked(clocks), range(130, 199), 1)
    assert 0.6 < rms(errors / sigmas) < 1.5


@pytest.mark.parametrize("row", [0, 1, 2, 6])
def test_a_wild_sample_among_the_first_leaves_no_mark(row):
    clocks = free_clock(24)
    clocks[row] += 1e-3
    errors, sigmas = errors_and_sigmas(clocked(clocks), range(row, 22), 1)
    assert np.nanmax([*abs(errors), *sigmas]) < 3e-10
    assert np.isfinite(errors[-10:]).all()


def test_three_samples_give_a_clock_and_a_long_silence_gives_none():
    clocks = free_clock(160)
    clocks[50:120] = np.nan
    track = clocked(clocks)
    predictor = ClockPredictor(track)
    causes = [predictor.forecast(track.times[row]).cause for row in (1, 2, 89, 90, 120)]
    assert causes == ["clock gap", None, None, "clock gap", None]
    rare = clocked(white(9), step=1800)
    assert ClockPredictor(rare).forecast(rare.times[-1] + 1799 * SECOND).cause is None


def test_a_flagged_event_stops_the_clock_until_two_samples_follow():
    clocks = free_clock(60)
    clocks[50] = np.nan
    track = clocked(clocks)
    predictor = ClockPredictor(replace(track, clock_jumps=track.times[[50]]))
    causes = [predictor.forecast(time).cause for time in track.times[49:53]]
    assert causes == [None, "clock jump", "clock jump", None]


def test_grace_fo_is_predicted_better_than_by_its_last_two_samples(data):
    (track,) = navmsg.read_orbits(next(data.glob("leo/GFZOP_RSO_L65*"))).values()
    x = track.clocks
    rows = np.arange(len(x) // 2, len(x) - 2)
    by_line = 3 * x[rows] - 2 * x[rows - 1] - x[rows + 2]
    errors, sigmas = errors_and_sigmas(track, rows[np.isfinite(by_line)], 2)
    assert rms(errors) < 0.95 * rms(by_line[np.isfinite(by_line)]) < 0.19 / SPEED_OF_LIGHT
    assert np.mean(abs(errors) < 3 * sigmas) > 0.97
    assert 0.8 < rms(errors / sigmas) < 1.2
