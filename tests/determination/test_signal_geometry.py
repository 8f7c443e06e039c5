"""A signal's angles at both ends, and whether it grazes the Earth, from plane triangles."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import navmsg
from navmsg.determination.estimator import ArcSolution
from navmsg.determination.post_fit import post_fit_signals
from navmsg.determination.ranging import CodeAndCarrier, Ranges
from navmsg.determination.screening import _grazes_the_earth
from navmsg.determination.signal_path import nadir_angles, passes_the_earth
from tests.closed_forms import EARTH_RATE, C, earth_fixed, gps_times, length

GPS_RADIUS, GEO_RADIUS = 26_560e3, 42_164e3  # m
ANY_TURN = Rotation.from_rotvec([0.4, -1.1, 0.7])  # so that no coordinate is zero


def nadir_by_the_law_of_cosines(transmitters, receivers):
    radius, path = length(transmitters), length(receivers - transmitters)
    return np.arccos((radius**2 + path**2 - length(receivers) ** 2) / (2 * radius * path))


def ranges_from(seconds, transmitters, code, carrier):
    rows = np.arange(len(code))
    return Ranges(gps_times(seconds), rows, rows, transmitters, code, carrier)


@pytest.mark.parametrize("receiver_radius", [7e6, GEO_RADIUS])
def test_a_path_passes_the_earth_if_its_triangle_with_the_centre_is_acute_at_both_ends(
    receiver_radius,
):
    at_centre = np.radians(np.arange(5.0, 180, 5))
    in_plane = np.column_stack([np.cos(at_centre), np.sin(at_centre), 0 * at_centre])
    transmitters = ANY_TURN.apply(GPS_RADIUS * in_plane)
    receivers = np.tile(ANY_TURN.apply([receiver_radius, 0, 0]), (len(at_centre), 1))
    nadir = nadir_by_the_law_of_cosines(transmitters, receivers)
    assert nadir_angles(transmitters, receivers) == pytest.approx(nadir, abs=1e-9)
    is_acute = (nadir < np.pi / 2) & (np.pi - nadir - at_centre < np.pi / 2)
    assert np.array_equal(passes_the_earth(transmitters, receivers), is_acute)


@pytest.mark.parametrize("up", [1, -1], ids=["zenith", "nadir"])
def test_a_signal_has_its_angle_off_boresight_and_its_azimuth_from_the_direction_of_flight(up):
    """The receiver is on the x axis and flies along y, so that cross-track is z."""
    position = np.array([7e6, 0, 0])
    track = navmsg.Track.of(gps_times([0]), [position], [[0, 7500 - EARTH_RATE * 7e6, 0]])
    off_boresight, azimuth = np.radians([[10, 40, 80, 100], [30, 120, -60, -170]])
    sine = np.sin(off_boresight)
    sight = [up * np.cos(off_boresight), sine * np.cos(azimuth), sine * np.sin(azimuth)]
    transmitters = position + 2.5e7 * np.transpose(sight)
    zeros = np.zeros(len(azimuth))
    ranges = ranges_from(zeros, transmitters, zeros + 5, zeros + 3)
    solution = ArcSolution(track, None, ranges.passes, CodeAndCarrier(zeros, zeros), zeros)
    observations = SimpleNamespace(systems=np.full(len(zeros), "G"), strength=zeros)
    signals = post_fit_signals(observations, ranges, solution, first_pass=100)
    assert signals.off_boresight == pytest.approx(off_boresight)
    assert signals.azimuth == pytest.approx(azimuth)
    assert signals.nadir == pytest.approx(nadir_by_the_law_of_cosines(transmitters, position))
    assert signals.passes.tolist() == [100, 101, 102, 103]
    assert signals.code_minus_carrier == pytest.approx(2)


def test_signals_within_17_5_degrees_of_nadir_are_masked_and_none_beyond():
    """Li et al. (2023), Table 1. The last epoch has too few satellites to tell."""
    nadir = np.radians([15, 17.48, 17.502, 20, 30, 40, 50])
    at_centre = np.pi - nadir - np.arcsin(GPS_RADIUS / GEO_RADIUS * np.sin(nadir))  # law of sines
    around = np.arange(len(nadir))  # rad, about the line from the centre to the receiver
    cos, sin = np.cos(at_centre), np.sin(at_centre)
    transmitters = GPS_RADIUS * np.column_stack([cos, sin * np.cos(around), sin * np.sin(around)])
    code = length(transmitters - [GEO_RADIUS, 0, 0])
    at_transmission = earth_fixed(transmitters, -code / C)
    epoch, satellite = np.divmod(np.arange(10 * len(nadir) + 2), len(nadir))
    ranges = ranges_from(30 * epoch, at_transmission[satellite], code[satellite], code[satellite])
    assert np.array_equal(_grazes_the_earth(ranges), (satellite < 2) & (epoch < 10))
