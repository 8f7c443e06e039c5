"""The integrators, against Kepler's equation and scipy."""

import math
from dataclasses import replace

import brahe
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from navmsg.dynamics.earth_fixed import window_states
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.geo.constants import EARTH_GM
from tests.closed_forms import (
    AU,
    EARTH_RATE,
    KeplerOrbit,
    length,
)
from tests.dynamics.skies import with_bodies_at
from tests.outside_forces import (
    NO_FIELD,
)


@pytest.mark.parametrize(("speed", "sweep"), [(3.7e3, 0.0), (0.0, 3.7e3)])
def test_steps_that_end_at_the_shadows_edges_follow_scipy(sky, speed, sweep):
    """A body coasts into the shadow, or that sweeps over it, in steps longer than the penumbra."""
    start = np.array([-2.9e7, 7.1e6, 0, 0, -speed, 1e-3])
    radiation = 1e-3  # m/s²

    def sun_at(time):
        return AU * np.array([1, -sweep * time / 2.9e7, 0])

    def derivative(time, state):
        sun = sun_at(time)
        away = state[:3] - sun
        light = brahe.eclipse_conical(state[:3], sun)
        return np.r_[state[3:], light * radiation * AU**2 * away / length(away) ** 3]

    expected = solve_ivp(derivative, (0, 600), start, max_step=5, rtol=1e-9).y[:, -1]
    suns = [sun_at(time) for time in sky.elapsed]
    plain = Integrator(with_bodies_at(sky, suns), NO_FIELD, Forces(), 300.0, boundaries=True)
    irradiated = replace(plain, forces=Forces(box_wing=(0.0, 0.0, radiation)))
    with_radiation, without = (
        integrator.states(0, start, np.array([600.0]))[0] for integrator in (irradiated, plain)
    )
    assert with_radiation[0] - without[0] == pytest.approx(expected[0] - start[0], rel=2e-3)


def test_the_integrator_follows_kepler_between_its_steps_in_both_directions(sky):
    orbit = KeplerOrbit(7.5e6, 0.05, 1.0, 2.0, 3.0, 0.5)
    times = np.array([431.0, -377, 7, -12, 40])
    integrator = Integrator(sky, gravity_field(0), Forces(bodies=False), 20.0)
    found = integrator.states(40.0, orbit.state_vector(40.0), times)
    assert found[:, :3] == pytest.approx(orbit.position(times), abs=3e-4, rel=0)
    assert found[:, 3:] == pytest.approx(orbit.state(times)[1], abs=1e-6, rel=0)


def test_windows_in_the_turning_frame_follow_kepler():
    orbits = [KeplerOrbit(7.5e6, 0.05, 1.0, 2.0, 3.0, 0.5), KeplerOrbit(7e6, 0.01, 1.7)]
    halves = np.array([300.0, 200.0])
    times = np.array([-200.0, -77.0, 0.0, 133.0, 200.0])
    tracks = [orbit.track(times) for orbit in orbits]
    expected = np.vstack([np.hstack([track.positions, track.velocities]) for track in tracks])
    starts = expected[np.tile(times, 2) == 0]
    sets = np.repeat([0, 1], len(times))
    found = window_states(gravity_field(0), EARTH_RATE, 10, starts, halves, sets, np.tile(times, 2))
    assert found[:, :3] == pytest.approx(expected[:, :3], abs=1e-3, rel=0)
    assert found[:, 3:] == pytest.approx(expected[:, 3:], abs=1e-5, rel=0)


def test_a_window_round_a_point_mass_follows_keplers_circle():
    radius = 7.2e6
    times = np.linspace(-600, 600, 37)
    mean_motion = math.sqrt(EARTH_GM / radius**3)
    start = np.array([[radius, 0, 0, 0, -EARTH_RATE * radius, mean_motion * radius]])
    sets = np.zeros(len(times), dtype=np.int64)
    states = window_states(gravity_field(0), EARTH_RATE, 20, start, np.array([600.0]), sets, times)
    equatorial = radius * np.cos(mean_motion * times) * np.exp(-1j * EARTH_RATE * times)
    circle = np.column_stack(
        [equatorial.real, equatorial.imag, radius * np.sin(mean_motion * times)]
    )
    assert states[:, :3] == pytest.approx(circle, abs=1e-3, rel=0)
