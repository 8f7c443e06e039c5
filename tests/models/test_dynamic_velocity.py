"""The velocity of the models that integrate a state."""

import numpy as np
import pytest

import navmsg
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize("spec", ["leo-dynamic", "leo-dynamic-lite"])
def test_the_dynamic_velocity_is_the_derivative_and_near_the_truth(orbit, spec):
    ephemeris = navmsg.fit(orbit, spec)[3]
    times = ephemeris.reference_time + np.arange(-590, 590, 30) * 10**9
    earlier, now, later = (
        only_track(navmsg.evaluate([ephemeris], times + d)) for d in (-(10**7), 0, 10**7)
    )
    assert now.velocities == pytest.approx(
        (later.positions - earlier.positions) / 0.02, abs=1e-6, rel=0
    )
    assert now.velocities == pytest.approx(only_track(orbit).at(times).velocities, abs=3e-3, rel=0)
