"""Where a pass is cut, on carrier residuals made by hand."""

import numpy as np

from navmsg.determination.ranging import Ranges, split_at_slips
from tests.closed_forms import gps_times

L1_CYCLE = 0.19  # m


def seven_satellites(count):
    """Over `count` epochs: each row's epoch and satellite, and the Ranges."""
    epochs, satellites = np.divmod(np.arange(count * 7), 7)
    zeros = np.zeros(len(epochs))
    ranges = Ranges(
        times=gps_times(30 * epochs),
        receiver_clocks=epochs,
        passes=satellites,
        transmitters=np.zeros((len(epochs), 3)),
        code=zeros,
        carrier=zeros,
    )
    return epochs, satellites, ranges


def test_a_slip_of_one_cycle_cuts_a_pass_and_a_steady_drift_does_not():
    epochs, satellites, ranges = seven_satellites(20)
    drift = np.where(satellites == 2, L1_CYCLE * epochs, 0.0)
    has_slipped = (satellites == 4) & (epochs >= 10)
    passes = split_at_slips(ranges, drift + L1_CYCLE * has_slipped)
    assert np.array_equal(passes, satellites + has_slipped + (satellites > 4))


def test_noise_and_the_receivers_clock_cut_no_pass_and_a_slip_of_ten_sigmas_does():
    epochs, satellites, ranges = seven_satellites(40)
    rng = np.random.default_rng(5)
    step_sigma = 0.2  # m, of the difference of two residuals
    noise = rng.normal(0, step_sigma / np.sqrt(2), len(epochs))
    clock = rng.normal(0, 100, 40)[epochs]
    has_slipped = (satellites == 4) & (epochs >= 10)
    passes = split_at_slips(ranges, noise + clock + 10 * step_sigma * has_slipped)
    assert np.array_equal(passes, satellites + has_slipped + (satellites > 4))
