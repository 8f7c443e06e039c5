"""A fit that fails names the likely cause, and what will work instead."""

import math

import numpy as np
import pytest

import navmsg
from simulator import simulate_orbit
from tests.helpers import edited_spec, only_track
from tests.provider.tracks import (
    alone,
    seconds,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_an_orbit_in_a_simpler_field_is_told_so(orbit):
    simple = simulate_orbit(600e3, math.radians(53), span="1h", degree=2)
    with pytest.raises(
        navmsg.RangeError,
        match=r"simpler gravity field.*gravity_degree = 60.*leo-dynamic-lite will do",
    ):
        navmsg.fit(simple, "leo-dynamic")
    narrow = edited_spec("leo-dynamic", (r'"x", bits = \d+', '"x", bits = 12'))
    with pytest.raises(navmsg.RangeError, match="leo-dynamic will do") as caught:
        navmsg.fit(alone(only_track(orbit)[:61]), narrow)
    assert "simpler" not in str(caught.value)


def test_inertial_positions_are_called_so(track):
    x, y, z = track.positions.T
    turned = (x + 1j * y) * np.exp(7.292115e-5j * seconds(track))
    inertial = navmsg.Track.of(track.times, np.column_stack([turned.real, turned.imag, z]))
    with pytest.raises(navmsg.RangeError, match="positions look inertial"):
        navmsg.fit(alone(inertial), "leo-kepler20")
