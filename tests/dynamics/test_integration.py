import math

import numpy as np
import pymsis
import pytest

from navmsg.dynamics.atmosphere import SolarActivity, density, density_table
from navmsg.dynamics.earth_fixed import window_states
from navmsg.dynamics.gravity import gravity, gravity_field
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, EARTH_RATE
from navmsg.geo.time import parse_time


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (9, 9), (70, 70), (120, 120)])
def test_gravity_agrees_with_brahe(degree, order):
    brahe = pytest.importorskip("brahe")
    peer = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    field = gravity_field(degree, order)
    for position in np.array([[4e6, -3e6, 4.5e6], [1.0, 0, -6.7e6], [-2.9e7, 1e6, 0]]):
        expected = peer.compute_spherical_harmonics(position, degree, order)
        assert gravity(field, *position) == pytest.approx(expected, abs=1e-12)


def test_a_window_round_a_point_mass_follows_keplers_circle():
    radius, times = 7.2e6, np.linspace(-600, 600, 37)
    motion = math.sqrt(EARTH_GM / radius**3)
    start = np.array([[radius, 0, 0, 0, -EARTH_RATE * radius, motion * radius]])
    sets = np.zeros(len(times), dtype=np.int64)
    states = window_states(gravity_field(0), EARTH_RATE, 20, start, np.array([600.0]), sets, times)
    level = radius * np.cos(motion * times) * np.exp(-1j * EARTH_RATE * times)
    circle = np.column_stack([level.real, level.imag, radius * np.sin(motion * times)])
    assert states[:, :3] == pytest.approx(circle, abs=1e-3, rel=0)


def test_the_density_table_follows_nrlmsis():
    table = density_table(parse_time("2024-03-20"), SolarActivity())
    pole, sun = (0.0, 0.0, 1.0), (1.5e11, 0.0, 0.0)
    for hour, km in ((14, 433), (3, 433), (9, 810)):
        angle, radius = math.radians(15 * (hour - 12)), EARTH_RADIUS + km * 1e3
        ours = density(table, (radius * math.cos(angle), radius * math.sin(angle), 0.0), pole, sun)
        expected = pymsis.calculate(
            np.datetime64("2024-03-20"), 15 * hour, 0, km, [150], [150], [[12] * 7]
        )
        assert ours == pytest.approx(expected[0, 0], rel=0.05, abs=0)
