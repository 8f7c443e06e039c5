"""What a receiver does with two-week sets."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND
from tests.two_week_truth import EPOCH, fitted_sets

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_satellite_needs_its_own_earth_orientation():
    orientation, *ephemerides = fitted_sets()
    raw = {**orientation.raw, "issue": orientation.issue ^ 1}
    of_another_issue = navmsg.ParameterSet(orientation.spec, raw, orientation.kind)
    for sets in (ephemerides, [of_another_issue, *ephemerides]):
        with pytest.raises(navmsg.NavmsgError, match=r"E01.*without the Earth-orientation message"):
            navmsg.evaluate(sets, [EPOCH])


def test_a_saved_propagator_goes_on_to_the_bit():
    times = EPOCH + np.array([3600, 86_399, 500_000, 1_209_600, 100, -90_000]) * SECOND
    direct = navmsg.evaluate(fitted_sets(), times)["E02"]
    saved = navmsg.Propagator(fitted_sets(), "E02").save()
    for time in times:
        propagator = navmsg.Propagator.resume(saved)
        found = propagator.at(time)
        saved = propagator.save()
        assert found.positions == pytest.approx(
            direct.positions[direct.times == time], abs=1e-4, rel=0
        )
    with pytest.raises(navmsg.NavmsgError, match="not a saved propagator"):
        navmsg.Propagator.resume(saved.replace('"state": [', '"state": [1, '))


def test_velocity_is_the_derivative_of_position():
    track = navmsg.evaluate(fitted_sets(), EPOCH + (np.arange(3) + 777_777) * SECOND)["E01"]
    before, _, after = track.positions
    _, velocity, _ = track.velocities
    assert velocity == pytest.approx((after - before) / 2, abs=1e-3)
