"""The tracks that the tests of a fit spoil."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from simulator import simulate_orbit
from tests.helpers import only_track
from tests.provider.operator_inputs import START, true_clock
from tools.data import LEO_FILES, first_day


@pytest.fixture(scope="package")
def track(orbit):
    return only_track(orbit)


@pytest.fixture(scope="package")
def meo():
    return only_track(simulate_orbit(20_200e3, 0.96, span="16h", step="5min", degree=4))


@pytest.fixture(scope="package")
def sentinel(data):
    return first_day(navmsg.read_orbits(data / LEO_FILES["Sentinel-6A"]))


@pytest.fixture(scope="package")
def high_leo():
    return simulate_orbit(1336e3, 1.15, span="6h", step="30s")


@pytest.fixture(scope="package")
def clocked_leo():
    orbit = only_track(simulate_orbit(1336e3, 1.15, start=START, span="8h", step="60s", degree=30))
    noise = np.random.default_rng(1).normal(0, 1e-11, len(orbit))
    return replace(orbit, clocks=true_clock(orbit.times) + noise)
