"""The step that daily clock solutions share at midnight."""

from dataclasses import replace

import numpy as np
import pytest

from navmsg.fitting.clocks.long_arc_clocks import without_midnight_steps
from tests.two_week_truth import (
    ARC,
    DAY_S,
    family,
    floats_by_satellite,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_step_of_all_clocks_at_midnight_is_taken_out_and_the_last_days_datum_kept():
    """E03 also jumps by itself, and E02 ages, so that it needs a parabola."""
    first_day = ARC < -DAY_S
    clocks = {
        "E01": 1e-4 + 2e-11 * ARC,
        "E02": -2e-4 + 1e-11 * ARC + 4e-18 * ARC**2,
        "E03": 3e-4 + 1e-11 * ARC + np.where(first_day, 1e-6, 0),
        "E04": 4e-4 + 3e-11 * ARC,
        "E05": 5e-4 + 3e-11 * ARC,
    }
    datum = np.where(first_day, 8e-9, 0)
    stepped = {n: replace(family()[n], clocks=clocks[n] + datum) for n in clocks}
    floats = floats_by_satellite(stepped)
    assert floats["E01"]["af0"] == pytest.approx(1e-4, abs=1e-13, rel=0)
    assert floats["E01"]["af1"] == pytest.approx(2e-11, rel=1e-6, abs=0)
    assert floats["E02"]["af2"] == pytest.approx(4e-18, rel=1e-3, abs=0)
    assert not floats["E03"]["has_clock"]


@pytest.mark.parametrize(("gap", "left"), [(900, 0.0), (1800, 8e-9)])
def test_a_midnight_step_is_measured_across_half_an_hour_and_no_more(gap, left):
    clocks = 2e-11 * ARC - np.where(ARC < -DAY_S, 8e-9, 0)
    since_midnight = ARC + DAY_S
    clocks[(since_midnight >= 0) & (since_midnight < gap)] = np.nan
    found = without_midnight_steps({"E01": replace(family()["E01"], clocks=clocks)})["E01"]
    assert found[-1] - found[0] - 2e-11 * np.ptp(ARC) == pytest.approx(left, abs=1e-15)
