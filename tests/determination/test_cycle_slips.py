"""Where a pass is cut, on carrier residuals made by hand."""

import numpy as np

from navmsg.determination.ranging import Ranges, split_at_slips
from tests.closed_forms import gps_times

L1_CYCLE = 0.19  # m


def test_a_slip_of_one_cycle_cuts_a_pass_and_a_steady_drift_does_not():
    epochs, satellites = np.divmod(np.arange(20 * 7), 7)
    zeros = np.zeros(len(epochs))
    ranges = Ranges(
        times=gps_times(30 * epochs),
        receiver_clocks=epochs,
        passes=satellites,
        transmitters=np.zeros((len(epochs), 3)),
        code=zeros,
        carrier=zeros,
    )
    drift = np.where(satellites == 2, L1_CYCLE * epochs, 0.0)
    has_slipped = (satellites == 4) & (epochs >= 10)
    passes = split_at_slips(ranges, drift + L1_CYCLE * has_slipped)
    assert np.array_equal(passes, satellites + has_slipped + (satellites > 4))
