"""The SISRE by which the fitter judges a window, against Xie et al. (2018), Table 2."""

import numpy as np
import pytest

from navmsg.fitting.least_squares import Samples, window_sisre
from tests.closed_forms import KeplerOrbit, unit

MEAN_RADIUS = 6371e3  # m


def test_a_steady_error_gives_its_weight_whatever_the_number_of_samples():
    """At 400 km: a metre up in a full window, and a metre sideways in a padded one."""
    seconds = np.arange(0.0, 600.0, 30)
    positions, velocities = KeplerOrbit(MEAN_RADIUS + 400e3, 0.0, 1.2).state(seconds)
    used = np.array([seconds >= 0, seconds < 200])
    samples = Samples(np.array([seconds] * 2), np.array([positions] * 2), used, 600.0)
    modelled = positions + np.array([unit(positions), unit(velocities)])
    sisre = window_sisre(samples, np.moveaxis(modelled, -1, 0))
    assert sisre == pytest.approx([0.419, 0.642], abs=6e-4)
