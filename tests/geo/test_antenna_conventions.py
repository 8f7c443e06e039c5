"""Where a satellite's antenna is, for a known attitude."""

import erfa
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import navmsg
from navmsg.geo.time import format_times
from tests.closed_forms import KeplerOrbit, gps_times, unit
from tests.outside_forces import TT

SECONDS = np.arange(0.0, 4000.0, 30.0)
ORBIT = KeplerOrbit(7.7e6, 0.01, 1.15, 0.5, 1.0, 0.3)
TRACK = ORBIT.track(SECONDS)
ORBITS = navmsg.Orbits({"L01": TRACK})
OFFSET = (1.0, -0.4, 1.7)


def shifts(antenna):
    return antenna.apply(ORBITS)["L01"].positions - TRACK.positions


def wangs_axes():
    """Radial, along and cross by the Earth-fixed velocity: Wang et al. (2024), Eq. 6."""
    along, cross = unit(TRACK.velocities), unit(np.cross(TRACK.positions, TRACK.velocities))
    return np.cross(along, cross), along, cross


def steady(*angles):
    return lambda track, nominal: (track.times, np.tile(angles, (len(track), 1)))


@pytest.mark.parametrize(("backwards", "sign"), [(False, 1), (True, -1)])
def test_the_nominal_body_axes_are_wangs_two_cases(backwards, sign):
    radial, along, cross = wangs_axes()
    x, y, z = OFFSET
    expected = sign * x * along - sign * y * cross - z * radial
    assert shifts(navmsg.Antenna(OFFSET, backwards)) == pytest.approx(expected, abs=1e-8)


def test_a_positive_first_angle_turns_the_nose_towards_the_orbits_normal():
    """By Eq. 2 and 7, the angles turn the axes from the orbit's to the body's."""
    _, along, cross = wangs_axes()
    found = shifts(navmsg.Antenna((1.0, 0.0, 0.0), attitude=steady(0.3, 0.0, 0.0)))
    assert found == pytest.approx(np.cos(0.3) * along + np.sin(0.3) * cross, abs=1e-8)


@pytest.mark.parametrize("backwards", [False, True])
def test_quaternions_put_the_antenna_where_scipy_and_erfa_do(backwards, tmp_path):
    """A body that tumbles far from any nominal attitude."""
    body_to_gcrf = Rotation.from_rotvec(
        np.outer(SECONDS, [2e-4, 1e-4, -3e-4]) + np.array([0.4, -0.9, 0.6])
    )
    rows = [
        f"{time},{w},{x},{y},{z}"
        for time, (x, y, z, w) in zip(
            format_times(gps_times(SECONDS)), body_to_gcrf.as_quat(), strict=True
        )
    ]
    (tmp_path / "q.csv").write_text("\n".join(["time,q0,q1,q2,q3", *rows]) + "\n")
    days = SECONDS / 86_400
    gcrf_to_fixed = erfa.c2t06a(TT[0], TT[1] + days, TT[0], days - 18 / 86_400, 0, 0)
    expected = erfa.rxp(gcrf_to_fixed, body_to_gcrf.apply(OFFSET))
    antenna = navmsg.Antenna(OFFSET, backwards, navmsg.read_attitude(tmp_path / "q.csv"))
    assert shifts(antenna) == pytest.approx(expected, abs=1e-5)
