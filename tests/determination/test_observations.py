"""Wavelengths, the ionosphere-free combination, code biases, passes and decimation."""

import numpy as np
import pyrtklib as rtk
import pytest

from navmsg.determination.observations import Observations, ionosphere_free, wavelength
from navmsg.determination.screening import _clock_corrected, decimate
from tests.closed_forms import C, gps_times


@pytest.mark.parametrize(
    ("system", "rtklib_system", "signals"),
    [
        ("G", rtk.SYS_GPS, ["1C", "2W", "5Q"]),
        ("J", rtk.SYS_QZS, ["1C", "2L", "5Q"]),
        ("E", rtk.SYS_GAL, ["1C", "5Q", "7Q"]),
        ("C", rtk.SYS_CMP, ["2I", "1P", "6I", "7I", "5P"]),
    ],
)
def test_wavelengths_are_rtklibs(system, rtklib_system, signals):
    for signal in signals:
        frequency = rtk.code2freq(rtklib_system, rtk.obs2code(signal), 0)
        assert wavelength(system, signal[0]) == pytest.approx(C / frequency, rel=1e-12)


def test_the_ionosphere_free_factors_follow_from_77_and_60():
    """IS-GPS-200, 20.3.3.3.3.3: PR = (PR₂ − γ·PR₁) / (1 − γ) with γ = (77/60)²."""
    gamma = (77 / 60) ** 2
    expected = {"1": -gamma / (1 - gamma), "2": 1 / (1 - gamma)}
    assert ionosphere_free("G", ["1", "2"]) == pytest.approx(expected, rel=1e-12)
    assert ionosphere_free("G", ["1"]) == {"1": 1.0}


def test_each_satellites_rarer_code_has_a_bias_of_its_own():
    satellites = np.array(["G01", "G02", "G03", "G04", "G05", "E01", "G05"])
    types = np.array(["C1C", "C1C", "C1C", "C1W", "C1W", "C1X", "C1C"])
    times, code, lost = gps_times([0] * 6 + [30]), np.zeros(7), np.zeros(7, bool)
    observations = Observations(times, satellites, code, code, code, lost, {}, "", code_types=types)
    assert observations.code_biases().tolist() == [0, 0, 0, 1, 2, 0, 0]


def observed(seconds, satellites):
    code = np.full(len(seconds), 2e7)
    return Observations(
        gps_times(seconds), np.array(satellites), code, code - 7, code, code < 0, {}, ""
    )


def test_one_missing_epoch_ends_a_pass_and_a_late_time_tag_does_not():
    passes = observed([0, 30, 61, 90, 150, 180], ["G01"] * 6).passes()
    assert np.diff(passes).tolist() == [0, 0, 0, 1, 0]


def test_decimation_counts_from_the_first_epoch_and_keeps_a_tag_that_is_a_little_early():
    seconds = [7, 17, 27, 36.999, 47, 57, 67, 77]
    kept = decimate(observed(seconds, ["G01"] * len(seconds)), 30 * 10**9)
    assert np.array_equal(kept.times, gps_times([7, 36.999, 67]))


def test_the_receiver_has_a_clock_for_each_epoch_and_system_and_the_transmitters_are_taken_out():
    """P = R + c·(t_r − t^i), so that adding c·t^i removes it."""
    observations = observed([0, 0, 0, 30, 30, 30], ["E01", "G01", "G02"] * 2)
    ranges = _clock_corrected(observations, np.ones((6, 3)), np.full(6, 300.0))
    assert ranges.receiver_clocks.tolist() == [0, 1, 1, 2, 3, 3]
    assert (ranges.code == 2e7 + 300).all()
    assert (ranges.carrier == 2e7 + 293).all()
