"""Errors by day of prediction."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from tests.accuracy.known_errors import displaced
from tests.closed_forms import START, gps_constellation

GPS = gps_constellation()


def test_days_count_from_the_epoch_and_a_common_clock_is_aligned_away():
    seconds = np.arange(-43_200.0, 2 * 86_400, 1800)
    day = seconds // 86_400 + 1
    orbits = {name: replace(GPS[name], eccentricity=0.0) for name in list(GPS)[:6]}
    own_clocks = [0.5, -0.5] * 3
    tested = {
        name: displaced(orbit, seconds, 0, 7 * day, 0, 3 + clock)
        for (name, orbit), clock in zip(orbits.items(), own_clocks, strict=True)
    }
    truth = {name: orbit.track(seconds) for name, orbit in orbits.items()}
    result = navmsg.compare(navmsg.Orbits(tested), navmsg.Orbits(truth), epoch=START)
    days = result.to_dict()["prediction"]["days"]
    assert [(row["day"], round(row["along_m"], 6)) for row in days] == [(1, 7), (2, 14)]
    # For GPS, 7 m along the track make 1 m of range.
    assert days[0]["orbit_sisre_m"] == pytest.approx(1, rel=0.01)
    assert days[0]["sisre_m"] == pytest.approx(np.sqrt(1 + 3**2 + 0.5**2), rel=0.01)
    assert days[0]["aligned_sisre_m"] == pytest.approx(np.sqrt(1 + 0.5**2), rel=0.01)
