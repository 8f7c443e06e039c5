import math

import numpy as np
import pytest

from navmsg.dynamics.gravity import gravity, gravity_field
from navmsg.geo.constants import EARTH_GM, EARTH_RATE
from navmsg.geo.frames import spin_velocity
from simulator import simulate_orbit


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (9, 9), (70, 70), (120, 120)])
def test_gravity_agrees_with_brahe(degree, order):
    brahe = pytest.importorskip("brahe")
    peer = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    field = gravity_field(degree, order)
    for position in np.array([[4e6, -3e6, 4.5e6], [1.0, 0, -6.7e6], [-2.9e7, 1e6, 0]]):
        expected = peer.compute_spherical_harmonics(position, degree, order)
        assert gravity(field, *position) == pytest.approx(expected, abs=1e-12)


def test_a_day_round_a_point_mass_follows_keplers_circle():
    track = simulate_orbit(800e3, 1.0, eccentricity=0, degree=0, step="1d")["L01"]
    start, speed = track.positions[0], track.velocities[0] + spin_velocity(track.positions[0])
    motion = math.sqrt(EARTH_GM / np.linalg.norm(start) ** 3)
    x, y, z = start * math.cos(motion * 86400) + speed / motion * math.sin(motion * 86400)
    turned = complex(x, y) * np.exp(-1j * EARTH_RATE * 86400)
    assert track.positions[1] == pytest.approx([turned.real, turned.imag, z], abs=0.02)
