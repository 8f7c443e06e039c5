"""Wavelengths, the ionosphere-free combination and code biases."""

import numpy as np
import pyrtklib as rtk
import pytest

from navmsg.determination.observations import Observations, ionosphere_free, wavelength
from tests.closed_forms import (
    C,
    gps_times,
)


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
