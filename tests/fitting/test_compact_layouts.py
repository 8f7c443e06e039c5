"""The shortest built-in layouts, on real orbits and over their envelopes."""

import numpy as np
import pytest

import navmsg
from simulator import sweep_orbits
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize("mission", LEO_FILES)
def test_the_headline_layouts_on_real_orbits(data, mission):
    orbits = navmsg.read_orbits(data / LEO_FILES[mission])
    dynamic = navmsg.roundtrip(orbits, "leo-dynamic")
    assert dynamic.decoded_sisre <= 0.01
    assert (dynamic.orbit_bits, dynamic.frame_bits) <= (208, 56 * 8)
    compact = navmsg.roundtrip(first_day(orbits), "leo-kepler22-compact")
    floats = navmsg.roundtrip(first_day(orbits), "leo-kepler22").fit_sisre
    assert compact.orbit_bits <= 384
    assert compact.decoded_sisre <= max(1.1 * floats, floats + 0.003)
    assert dynamic.held_at_edge == compact.held_at_edge == len(dynamic.skipped) == 0


@pytest.mark.parametrize(
    ("spec", "altitudes", "degrees", "limit"),
    [
        ("leo-dynamic", (420, 2000), (0, 63, 180), 0.012),
        ("leo-kepler22-compact", (420, 1400), (8, 63, 140), 0.1),
    ],
)
def test_the_headline_layouts_hold_their_envelope(spec, altitudes, degrees, limit):
    orbits = sweep_orbits(
        np.multiply(altitudes, 1e3), np.radians(degrees), (0, 0.005), seed=9, span="3h"
    )
    result = navmsg.roundtrip(orbits, spec)
    assert (result.skipped, result.held_at_edge) == ([], 0)
    assert all(
        np.sqrt(np.mean(e.orbit_sisre**2)) < limit for e in result.service.satellites.values()
    )
