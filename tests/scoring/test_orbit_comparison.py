"""One orbit against another that lacks velocities, or has other epochs."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.frames import spin_velocity, unit
from tests.helpers import only_track


def test_known_offsets_come_out_on_their_axes(orbit):
    track = replace(only_track(orbit), clocks=np.zeros(len(orbit.times)))
    normal = unit(np.cross(track.positions, track.velocities + spin_velocity(track.positions)))
    moved = replace(
        track,
        positions=track.positions + 2 * unit(track.positions) + 3 * normal,
        clocks=track.clocks + 1 / SPEED_OF_LIGHT,
    )
    bare = navmsg.Track.of(track.times, track.positions, clocks=track.clocks)
    errors = navmsg.compare(navmsg.Orbits({"L74": moved}), navmsg.Orbits({"L74": bare})).errors
    found = np.column_stack([errors.radial, errors.along, errors.cross, errors.clock])
    assert np.abs(found - [2, 0, 3, 1]).max() < 1e-6
    assert errors.sisre == pytest.approx(np.hypot(0.54 * 2 - 1, 0.595 * 3), rel=0.01)


def test_two_producers_of_sentinel_6a_agree_across_time_scales(data):
    cnes = navmsg.read_orbits(data / "leo/ssas6a30.b24011.e24021.DG_.sp3.001.gz")
    comparison = navmsg.compare(cnes, navmsg.read_orbits(data / "leo/S6ACPOD22964.sp3.gz"))
    assert comparison.interpolated == len(comparison.errors) > 100
    assert comparison.to_dict()["position_m"]["rms"] < 0.015
