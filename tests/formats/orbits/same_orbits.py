"""Comparing orbits to the precision of their files."""

import pytest


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name, track in expected.items():
        assert found[name].times.tolist() == track.times.tolist()
        assert found[name].positions == pytest.approx(track.positions, abs=5.1e-4, rel=0)
        assert found[name].velocities == pytest.approx(track.velocities, abs=1e-6, rel=0)
        assert found[name].clocks == pytest.approx(track.clocks, abs=1e-12, rel=0, nan_ok=True)
