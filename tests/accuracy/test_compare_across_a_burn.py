"""A manoeuvre that no file marks."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from simulator.truth import Burn, Elements, Physics, integrate

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_compare_does_not_interpolate_across_an_unmarked_burn():
    times = parse_time("2025-01-01") + np.arange(0, 7200 * SECOND, 10 * SECOND)
    burn = Burn(int(times[360]) + 3 * SECOND, (0.0, 1.0, 0.0))
    track = integrate(Elements(500e3, 0.9), times, Physics(8), [burn])
    result = navmsg.compare(navmsg.Orbits({"L01": track[1::4]}), navmsg.Orbits({"L01": track[::2]}))
    assert result.interpolated > 170
    assert result.errors.position.max() < 0.01
