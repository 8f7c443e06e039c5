"""The error of a position fix, where it is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from navmsg.accuracy.positioning import DEFAULT_SITE, fix_errors
from navmsg.geo.constants import SPEED_OF_LIGHT
from tests.two_week_truth import (
    simulated_track,
)


def test_a_shift_of_all_satellites_shifts_the_fix_and_a_common_clock_does_not():
    tracks = [simulated_track(node)[:96] for node in np.linspace(0.1, 6.2, 24)]
    moved = [
        replace(
            t, positions=t.positions + np.array([3, 0, 4]), clocks=t.clocks + 9 / SPEED_OF_LIGHT
        )
        for t in tracks
    ]
    times, errors = fix_errors(zip(moved, tracks, strict=True), DEFAULT_SITE)
    assert len(times) > 50
    assert errors == pytest.approx(5)
