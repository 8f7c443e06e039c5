"""A ground user's errors and times, from two sets whose errors are known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import navmsg
from navmsg.receiver.evaluation import usable_sets
from simulator.acquisition import Acquired
from simulator.columns import Measurement, Pass
from simulator.reception import ReceiverChannel, _boundaries
from simulator.scenario import User
from tests.closed_forms import START, C, KeplerOrbit, gps_times

ORBIT = KeplerOrbit(26_560e3, 0.01, 0.96)  # over the user at START
SECONDS = np.arange(-7200.0, 7201, 300)
OVERHEAD = ORBIT.track(SECONDS)


def acquired(second, orbit):
    """A set for the two hours either side of START."""
    sets = navmsg.fit(navmsg.Orbits({"G01": orbit.track(SECONDS)}), "gps-lnav")
    (held,) = usable_sets(sets)["G01"]
    return Acquired(int(gps_times(second)), held)


@pytest.fixture(scope="module")
def sets():
    """The first has its clock 30 m ahead. The second has it 10 m ahead, and is 4 m too high."""
    higher = replace(ORBIT, axis=ORBIT.axis + 4, clock_offset=10 / C)
    return [acquired(25, replace(ORBIT, clock_offset=30 / C)), acquired(45, higher)]


@pytest.fixture
def channel():
    user = User("a", 0.0, 0.0, 0.0, mask=0.0, noise=0.0, restart=10**15)
    transmitter = SimpleNamespace(has_clock=lambda parameter_set: True)
    rng = np.random.default_rng(0)
    setting = SimpleNamespace(start=START, spec=navmsg.load_spec("gps-lnav"))
    return ReceiverChannel(setting, user, transmitter, OVERHEAD, False, rng, rng)


def test_a_range_error_is_the_orbits_along_the_sight_less_the_clocks(channel, sets):
    """The fields' steps make up to 0.2 m."""
    rows = channel._measure(sets, gps_times([20, 30, 40, 50]))
    assert rows[:, Measurement.TIME].tolist() == [30, 40, 50]
    assert rows[:, Measurement.ORBIT_ERROR] == pytest.approx([0, 0, 4], abs=0.2)
    assert rows[:, Measurement.RANGE_ERROR] == pytest.approx([-30, -30, 4 - 10], abs=0.2)
    assert channel._jumps(sets, gps_times([25, 45])) == pytest.approx([-6 + 30], abs=0.2)


def test_a_pass_has_a_valid_set_from_its_first_ephemeris_to_the_end_of_the_fit(channel, sets):
    boundaries = _boundaries(sets, *gps_times([10, 8000]))
    assert boundaries[-2] == gps_times(7200) + 1  # the fit's last nanosecond counts
    acquisition = SimpleNamespace(sets=sets, frames=6, rejected_frames=0, wrong_sets=0)
    row = channel._pass_row(acquisition, sets, boundaries, np.empty((0, len(Measurement))))
    assert row[[Pass.RISE, Pass.FIRST_EPHEMERIS, Pass.SET]].tolist() == [10, 25, 8000]
    assert row[[Pass.IN_VIEW, Pass.WITH_VALID_SET]] == pytest.approx([8000 - 10, 7200 - 25])


def test_a_set_that_came_early_is_used_a_second_after_its_fit_begins(sets):
    """It must have held when the signal left."""
    early = [sets[0]._replace(time=int(gps_times(-8000)))]
    boundaries = _boundaries(early, *gps_times([-9000, 0]))
    assert np.array_equal(boundaries, gps_times([-9000, -7199, 0]))
