"""Frames, Earth orientation and time scales against ERFA, brahe and the IERS."""

import brahe
import erfa
import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE
from scipy.spatial.transform import Rotation

import navmsg
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.orbits import Track
from navmsg.geo.precise_sky import earth_fixed, precise_sky
from navmsg.geo.sky import OCEAN, SUN, Orientation, make_sky, zonal_tides
from navmsg.geo.time import from_calendar
from tests.closed_forms import START, START_MJD, KeplerOrbit, gps_times

ARCSECOND = np.pi / 648_000
SECONDS = np.array([0.0, 5000.0, 40_000.0])
STATES = np.hstack(KeplerOrbit(7.2e6, 0.01, 1.0, 2.0, 3.0).state(SECONDS))
# The tides in the Earth's rotation, which the peers leave out, move a low orbit by 3 cm at most.
TIDES = 0.05  # m


@pytest.fixture(scope="module")
def epochs():
    """SECONDS for brahe, which is given the IERS file that we read too."""
    brahe.set_global_eop_provider(
        brahe.FileEOPProvider.from_standard_file(IERS_A_FILE, True, "Hold")
    )
    start = brahe.Epoch.from_mjd(START_MJD, brahe.TimeSystem.GPS)
    return [start + second for second in SECONDS]


@pytest.mark.parametrize(
    ("frame", "to_gcrf"),
    [
        ("GCRF", lambda epoch, state: state),
        ("EME2000", lambda epoch, state: brahe.state_eme2000_to_gcrf(state)),
        ("MOD", brahe.state_mod_to_gcrf),
        ("TOD", brahe.state_tod_to_gcrf),
        ("TEME", brahe.state_teme_to_gcrf),
    ],
)
def test_an_inertial_orbit_becomes_earth_fixed_as_in_brahe(frame, to_gcrf, epochs):
    given = Track.of(gps_times(SECONDS), STATES[:, :3], STATES[:, 3:])
    track = earth_fixed(given, frame, read_orientation().at)
    for k, epoch in enumerate(epochs):
        expected = brahe.state_gcrf_to_itrf(epoch, to_gcrf(epoch, STATES[k]))
        assert track.positions[k] == pytest.approx(expected[:3], abs=TIDES, rel=0)
        assert track.velocities[k] == pytest.approx(expected[3:], abs=1e-4, rel=0)


def test_samples_a_year_apart_and_in_any_order_become_earth_fixed_as_in_brahe(epochs):
    seconds = np.array([0.0, 3e7, 60.0])
    given = Track(gps_times(seconds), STATES[:, :3], STATES[:, 3:], np.zeros(3))
    track = earth_fixed(given, "GCRF", read_orientation().at)
    for k, second in enumerate(seconds):
        expected = brahe.state_gcrf_to_itrf(epochs[0] + second, STATES[k])
        assert track.positions[k] == pytest.approx(expected[:3], abs=TIDES, rel=0)


# The frame of IAU 1976 and 1980 lies up to 0.07″ off the GCRF.
@pytest.mark.parametrize(("make", "metres"), [(precise_sky, TIDES), (make_sky, 2.5)])
def test_the_integrators_frames_are_brahes(make, metres, epochs):
    sky = make(START, 0, SECONDS[-1], read_orientation().at)
    expected = np.array(list(map(brahe.state_gcrf_to_itrf, epochs, STATES)))
    tolerance = np.repeat([metres, 2e-3 * metres], 3)
    assert (np.abs(to_fixed(sky, SECONDS, STATES) - expected) < tolerance).all()
    assert (np.abs(to_inertial(sky, SECONDS, expected) - STATES) < tolerance).all()


@pytest.mark.parametrize("make", [precise_sky, make_sky])
def test_ut1_gets_its_zonal_tides_back(make):
    """They come to 0.5 ms here: the Earth must be where the IERS has it, to 5 µs."""
    time = START + 18 * 10**9  # midnight in UTC, which the file's row is for
    with open(IERS_A_FILE) as lines:  # noqa: PTH123
        row = next(line for line in lines if line[7:15] == f"{START_MJD}.00")
    xp, yp, ut1_minus_utc = float(row[18:27]), float(row[37:46]), float(row[58:68])
    assert abs(zonal_tides(np.array([time]))[0]) > 1e-4
    sky = make(time, 0, 0, read_orientation().at)
    sky.table[:, OCEAN:SUN] = 0

    day = erfa.DJM0 + START_MJD
    tt, ut1 = (day, 69.184 / 86_400), (day, ut1_minus_utc / 86_400)
    if make is precise_sky:
        expected = erfa.c2t06a(*tt, *ut1, xp * ARCSECOND, yp * ARCSECOND)
    else:
        angle = erfa.gmst82(*ut1) + erfa.nut80(*tt)[0] * np.cos(erfa.obl80(*tt))
        expected = erfa.c2teqx(
            erfa.pnm80(*tt), angle, erfa.pom00(xp * ARCSECOND, yp * ARCSECOND, 0)
        )
    found = to_fixed(sky, np.zeros(3), np.eye(3, 6))[:, :3].T
    about_the_pole = Rotation.from_matrix(found @ expected.T).as_rotvec()[2]
    assert about_the_pole / 7.292e-5 == pytest.approx(0, abs=5e-6)


def axes_in_the_integrator(time, orientation):
    sky = precise_sky(time, 0, 0, orientation)
    return to_fixed(sky, np.zeros(3), np.eye(3, 6))[:, :3].T


def axes_in_the_readers(time, orientation):
    columns = [
        earth_fixed(Track.of([time], [7e6 * axis], [axis]), "GCRF", orientation).positions[0]
        for axis in np.eye(3)
    ]
    return np.column_stack(columns) / 7e6


@pytest.mark.parametrize("axes", [axes_in_the_integrator, axes_in_the_readers])
def test_the_ocean_tides_turn_the_earth_as_in_the_iers_test_case(axes):
    """ORTHO_EOP at MJD 47100 has 71 terms, of which we keep the eight largest."""

    def orientation(times):
        return Orientation(0.0 * times, 0.0 * times, -4.0 - zonal_tides(times))  # UT1 = UTC

    day = erfa.DJM0 + 47_100
    without_tides = erfa.c2t06a(day, 55.184 / 86_400, day, 0, 0, 0)
    found = axes(from_calendar(1987, 11, 1, 0, 0, "0", "UTC"), orientation)
    # The pole's x turns the axes about −y, its y about −x, and UT1 about +z.
    yp, xp, angle = Rotation.from_matrix(found @ without_tides.T).as_rotvec()
    assert np.array([xp, yp]) / ARCSECOND * 1e6 == pytest.approx([-162.84, 117.79], abs=60)
    assert -angle / 7.292e-5 * 1e6 == pytest.approx(-23.39, abs=6)


def test_the_readers_and_the_integrator_turn_the_earth_alike():
    """One is numpy with exact polar motion, and the other compiled with small angles."""
    orientation = read_orientation().at
    given = Track.of(gps_times(SECONDS), STATES[:, :3], STATES[:, 3:])
    track = earth_fixed(given, "GCRF", orientation)
    states = to_fixed(precise_sky(START, 0, SECONDS[-1], orientation), SECONDS, STATES)
    assert track.positions == pytest.approx(states[:, :3], abs=1e-4, rel=0)
    assert track.velocities == pytest.approx(states[:, 3:], abs=1e-6, rel=0)


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "GPS"])
@pytest.mark.parametrize("date", [(1999, 1, 1), (2016, 12, 31), (2017, 1, 1)])
def test_a_files_time_scale_is_brahes(scale, date, tmp_path):
    text = "{}-{:02d}-{:02d}T00:00:30".format(*date)
    (tmp_path / "a.oem").write_text(
        "CCSDS_OEM_VERS = 2.0\nMETA_START\nOBJECT_NAME = L01\nOBJECT_ID = L01\n"
        f"CENTER_NAME = EARTH\nREF_FRAME = ITRF\nTIME_SYSTEM = {scale}\nMETA_STOP\n"
        f"{text} 7000 0 0 0 7 0\n"
    )
    epoch = brahe.Epoch.from_datetime(*date, 0, 0, 30.0, 0.0, getattr(brahe.TimeSystem, scale))
    (time,) = navmsg.read_orbits(tmp_path / "a.oem").times
    assert time / 1e9 == pytest.approx(epoch.gps_seconds(), abs=1e-4, rel=0)
