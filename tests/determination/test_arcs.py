"""Where arcs begin and end, and when one gets a warning."""

from types import SimpleNamespace

import numpy as np
import pytest

from navmsg.determination.arcs import arc_spans
from navmsg.determination.estimator import Noise
from navmsg.determination.post_fit import warn_of_weak_arc
from tests.closed_forms import (
    START,
    gps_times,
)


@pytest.mark.parametrize(
    ("hours", "arcs"),
    [
        (2, [(0, 2)]),
        (41, [(0, 41)]),
        (43, [(0, 30), (24, 43)]),
        (78, [(0, 30), (24, 54), (48, 78)]),
    ],
)
def test_arcs_of_30_hours_begin_a_day_apart_and_the_last_takes_under_half_a_day_more(hours, arcs):
    spans = arc_spans(START, int(gps_times(hours * 3600)), 30 * 3600 * 10**9)
    assert np.array_equal(spans, gps_times(3600 * np.array(arcs)))


@pytest.mark.parametrize(("metres", "warnings"), [(11.9, 0), (12.1, 1)])
def test_an_arc_fits_poorly_beyond_three_times_the_codes_noise(metres, warnings, recwarn):
    signals = SimpleNamespace(times=gps_times([0, 30]), code=np.array([metres, -metres]))
    warn_of_weak_arc("leo.rnx", signals, Noise(4.0, 0.1))
    assert sum("fits poorly" in str(warning.message) for warning in recwarn) == warnings
