"""The simulator's clock noise, against allantools."""

import allantools
import numpy as np
import pytest

from simulator.clocks import CLOCKS, Stability, clock_noise


@pytest.mark.parametrize(("part", "power"), [("white", -0.5), ("flicker", 0), ("walk", 0.5)])
def test_each_clock_noise_has_its_allan_deviation_in_allantools(part, power):
    stability = Stability(0, 0, 0)._replace(**{part: 1e-12})
    offsets = clock_noise(stability, 40_000, 5.0, np.random.default_rng(2))
    taus, deviations, *_ = allantools.oadev(offsets, 1 / 5.0, taus=[50, 200])
    assert deviations / (1e-12 * taus**power) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("kind", [kind for kind in CLOCKS if kind != "perfect"])
def test_clocks_have_their_allan_deviation(kind):
    white, flicker, walk = CLOCKS[kind]
    offsets = clock_noise(CLOCKS[kind], 400_000, 10.0, np.random.default_rng(1))
    taus, found, *_ = allantools.oadev(offsets, 0.1, taus=[100, 1000, 10_000])
    expected = np.sqrt(white**2 / taus + flicker**2 + walk**2 * taus)
    assert found / expected == pytest.approx(1, abs=0.1)
