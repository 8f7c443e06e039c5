"""The forces that an orbit's estimation starts from, against those of peer libraries."""

from dataclasses import replace

import brahe
import numpy as np
import pytest

from navmsg.dynamics.force_model import ForceModel, mean_altitude
from navmsg.geo.precise_sky import precise_sky
from tests.closed_forms import EQUATORIAL_RADIUS, START, KeplerOrbit, length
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


@pytest.mark.parametrize(
    ("altitude", "factor"), [(1300e3, 1), (900e3, 1), (675e3, 3), (450e3, 5), (225e3, 7)]
)
def test_the_empirical_priors_grow_in_a_line_from_900_km_down_to_fivefold_at_450(altitude, factor):
    """The knots are 15 minutes apart, so that six of them enclose 70 minutes."""
    sky = precise_sky(START, 0, 0, steady_earth)
    sigmas = ForceModel(sky, altitude, (-4200.0, 0.0), 900.0).sigmas
    cyclic, knots = [20e-9 * factor] * 9, [10e-9 * factor] * 3 * 6
    assert sigmas == pytest.approx([0.02, 50e-9, *cyclic, *knots], rel=1e-12, abs=0)


def test_a_high_orbit_has_nine_ecom_terms_of_which_d0_has_the_widest_prior():
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), 20_000e3, (0.0, HOUR))
    assert model.sigmas.tolist() == [1e-6] + [3e-8] * 8


def test_a_low_orbits_parameters_add_drag_radiation_and_accelerations_along_brahes_rtn_axes():
    state = np.hstack(KeplerOrbit(6828e3, 0.001, 0.5, 5.5).state([0.0]))[0]
    model = ForceModel(precise_sky(START, 0, 0, steady_earth), 450e3, (-300.0, 0.0), 900.0)

    def added(first, values):
        parameters = np.zeros_like(model.sigmas)
        nominal = acceleration(replace(model.integrator(parameters), field=NO_FIELD), state)
        parameters[first : first + len(values)] = values
        return acceleration(replace(model.integrator(parameters), field=NO_FIELD), state) - nominal

    drag = msis_drag(state, 0.01)
    assert added(0, [0.01]) == pytest.approx(drag, abs=0.03 * length(drag))
    radiation = box_wing(state[:3], sun_and_moon()[0], 0, 0, 1e-6)
    assert length(radiation) > 0
    assert added(1, [1e-6]) == pytest.approx(radiation, abs=2e-9)
    in_rtn = np.array([1e-6, -2e-6, 3e-6])
    inertial = brahe.rotation_rtn_to_eci(state) @ in_rtn
    assert added(2, in_rtn) == pytest.approx(inertial, abs=1e-8)
    # The state's time lies a third of the way from the first knot to the second.
    assert added(11, in_rtn) == pytest.approx(2 / 3 * inertial, abs=1e-8)


def test_the_mean_altitude_counts_from_the_equatorial_radius():
    positions = np.diag(EQUATORIAL_RADIUS + np.array([400e3, 500e3, 900e3]))
    assert mean_altitude(positions) == pytest.approx(600e3)
