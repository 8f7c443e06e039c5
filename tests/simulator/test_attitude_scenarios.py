"""The six attitude scenarios of Wang et al. (2024)."""

import numpy as np
import pytest

from simulator import attitude_scenario
from tests.closed_forms import GM, START, KeplerOrbit, length

TRACK = KeplerOrbit(7.7e6, 0.01, 1.15, 0.5, 1.0, 0.3).track(np.arange(0.0, 4000.0, 30.0))


@pytest.mark.parametrize(("name", "amplitude"), [("A", 0.15), ("B", 0.3), ("C", 0.75)])
def test_the_swinging_attitudes_are_wangs_equations_17_to_19(name, amplitude):
    times, angles = attitude_scenario(name)(TRACK, np.eye(3))
    orbit_angle = (times - START) / 1e9 * np.sqrt(GM / length(TRACK.positions).mean() ** 3)
    expected = [
        0.002 + amplitude * np.sin(orbit_angle),
        0.07 + amplitude * np.sin(np.pi / 3 + orbit_angle),
        -0.05
        + amplitude
        * (np.sin(2 * np.pi / 3 + 2 * orbit_angle) + np.sin(2 * np.pi / 3 + orbit_angle)),
    ]
    assert np.degrees(angles.T) == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize(("name", "rate"), [("D", 0.00033), ("E", 0.0005), ("F", 0.00125)])
def test_the_wandering_attitudes_have_the_rates_of_wangs_table_4(name, rate):
    times, angles = attitude_scenario(name)(TRACK, np.eye(3))
    rates = np.degrees(np.diff(angles, axis=0)) / np.diff(times / 1e9)[:, None]
    assert rates.std() == pytest.approx(rate, rel=0.06)


@pytest.mark.parametrize("name", ["A", "D"])
def test_an_attitude_covers_a_track_that_ends_between_two_seconds(name):
    track = KeplerOrbit(7.7e6).track(np.arange(0.0, 100.0, 7.5))
    times, _ = attitude_scenario(name)(track, np.eye(3))
    assert times[0] <= track.times[0] < track.times[-1] <= times[-1]
