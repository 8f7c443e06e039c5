"""What the altitude of a sweep means."""

import numpy as np
import pytest

from simulator import sweep_orbits, sweep_phases


@pytest.mark.parametrize("sweep", [sweep_orbits, sweep_phases])
def test_the_altitude_of_a_sweep_is_the_osculating_one(sweep):
    for track in sweep([900e3], [1.2], [0.002], span="10min").values():
        position = track.positions[0]
        velocity = track.velocities[0] + np.cross([0, 0, 7.292115e-5], position)
        axis = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / 3.986004415e14)  # vis viva
        assert axis - 6_378_137 == pytest.approx(900e3, abs=20)
