"""The forces that an orbit's estimation starts from, against those of peer libraries."""

from dataclasses import replace

import brahe
import numpy as np
import pytest

from navmsg.dynamics.force_model import ForceModel
from navmsg.geo.precise_sky import precise_sky
from tests.closed_forms import START, KeplerOrbit, length
from tests.outside_forces import (
    NO_FIELD,
    acceleration,
    box_wing,
    conservative_forces,
    msis_drag,
    steady_earth,
    sun_and_moon,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HOUR = 3600.0  # s


@pytest.mark.parametrize("altitude", [450e3, 2000e3, 20_000e3])
def test_the_estimators_forces_start_from_those_of_the_peers(altitude):
    """A low orbit starts from Cd · A/m = 0.02 m²/kg, and from 50 nm/s² of radiation."""
    state = np.hstack(KeplerOrbit(6378e3 + altitude, 0.001, 0.5, 5.5).state([0.0]))[0]
    expected = conservative_forces(state)
    if altitude < 2500e3:
        expected += msis_drag(state, 0.02) + box_wing(state[:3], sun_and_moon()[0], 0, 0, 5e-8)
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), altitude, (0.0, HOUR))
    found = acceleration(
        replace(model.integrator(np.zeros_like(model.sigmas)), field=NO_FIELD), state
    )
    tolerance = 0.03 * length(msis_drag(state, 0.02)) if altitude < 1000e3 else 3e-10
    assert found == pytest.approx(expected, abs=tolerance)


def test_a_high_orbit_has_schwarzschilds_term():
    """At 0.3 nm/s² it is lost in the errors of Sun and Moon, so those are switched off."""
    state = np.hstack(KeplerOrbit(26_560e3, 0.01, 0.96).state([0.0]))[0]
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), 20_182e3, (0.0, HOUR))
    whole = model.integrator(np.zeros_like(model.sigmas))
    alone = replace(whole, field=NO_FIELD, forces=whole.forces._replace(bodies=False))
    assert acceleration(alone, state) == pytest.approx(brahe.accel_relativity(state), abs=1e-11)
