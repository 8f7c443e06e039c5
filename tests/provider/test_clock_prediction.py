"""A predicted clock runs through no step and no wild sample."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from navmsg.provider.clock_prediction import predict_clock
from tests.provider.operator_inputs import true_clock
from tests.provider.tracks import HOUR


@pytest.mark.parametrize("step", [1, 5, 15])
@pytest.mark.parametrize("fault", ["wild", "reset", "flagged", "new rate"])
def test_the_clock_line_runs_through_no_fault(clocked_leo, fault, step):
    past = clocked_leo[::step]
    later = clocked_leo.times[-1] + np.array([0, HOUR])
    since = np.arange(len(past)) >= len(past) - 4
    clocks = past.clocks.copy()
    expected = true_clock(later)
    if fault == "wild":
        clocks[-2] += 1e-6
    elif fault == "new rate":
        change = past.times[-6]
        clocks += 1e-10 * np.maximum(past.times - change, 0) / SECOND
        expected += 1e-10 * (later - change) / SECOND
    else:
        size = 1e-3 if fault == "reset" else 2e-10  # too small to be found
        clocks[since] += size
        expected += size
    flags = past.times[since][:1] if fault == "flagged" else past.times[:0]
    found = predict_clock(replace(past, clocks=clocks, clock_jumps=flags), later)
    assert found[0] == pytest.approx(expected[0], abs=3e-11)
    assert found[1] == pytest.approx(expected[1], abs=5e-10)


def test_a_leap_of_the_last_sample_gives_no_clock_and_says_so(clocked_leo):
    clocks = clocked_leo.clocks.copy()
    clocks[-1] += 1e-6
    with pytest.warns(navmsg.NavmsgWarning, match="L01: no clock is predicted.*clock jump"):
        predicted = navmsg.predict(navmsg.Orbits({"L01": replace(clocked_leo, clocks=clocks)}))
    assert np.isnan(predicted["L01"].clocks).all()
