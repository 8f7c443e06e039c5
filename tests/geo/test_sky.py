"""The series behind the sky table, against ERFA, JPL, the IERS and GRACE-C."""

import gzip

import erfa
import numpy as np
import pytest

from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo import sky
from navmsg.geo.series import ARCSECOND, POWER, TT_MINUS_GPS, centuries, load_series
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, parse_time
from tools.peers import jpl_positions

TIMES = np.random.default_rng(7).integers(parse_time("2000-01-01"), parse_time("2060-01-01"), 300)


def constant_orientation(*values):
    return lambda times: sky.Orientation(*(np.full(len(times), value) for value in values))


def test_nutation_is_the_49_largest_terms_of_erfas_iau_1980():
    assert len(np.unique(load_series("nutation")["psi"][:, :POWER], axis=0)) == 49
    t = centuries(TIMES)
    left_out = np.subtract(sky.nutation(t), erfa.nut80(erfa.DJ00, t * erfa.DJC))
    assert left_out.std(axis=1).max() < 1.2e-3 * ARCSECOND


@pytest.mark.parametrize(("body", "arcseconds"), [("sun", 1.5), ("moon", 0.8)])
def test_sun_and_moon_follow_jpl_de440(body, arcseconds):
    expected = jpl_positions(body.title(), TIMES)
    error = sky.body_position(body, centuries(TIMES)) - expected
    assert np.sqrt(np.sum(error**2) / np.sum(expected**2)) < arcseconds * ARCSECOND


def test_the_rotation_is_erfas_iau_1976_1980():
    epoch = parse_time("2021-12-09")
    elapsed = np.array([-5000.0, 0, 1234.5, 1.2e6])
    xp, yp, ut1r = 1e-6, -2e-6, -18.1

    def nutation(t):
        return erfa.nut80(erfa.DJ00, t * erfa.DJC)

    table = sky.make_sky(epoch, -5000, 1.2e6, constant_orientation(xp, yp, ut1r), nutation)
    table.table[:, sky.OCEAN : sky.SUN] = 0
    times = epoch + (elapsed * SECOND).astype(int)
    day = erfa.DJM0 + GPS_EPOCH_MJD + epoch // DAY
    tt, ut1 = (elapsed + 51.184) / 86400, (elapsed + ut1r + sky.zonal_tides(times)) / 86400
    angle = erfa.gmst82(day, ut1) + erfa.nut80(day, tt)[0] * np.cos(erfa.obl80(day, tt))
    matrices = erfa.c2teqx(erfa.pnm80(day, tt), angle, erfa.pom00(xp, yp, 0))
    states = np.tile([2e7, -1e7, 1.5e7, 1e3, 2e3, 3e3], (4, 1))
    fixed = to_fixed(table, elapsed, states)
    assert fixed[:, :3] == pytest.approx(matrices @ states[0, :3], abs=1e-3, rel=0)
    assert to_inertial(table, elapsed, fixed) == pytest.approx(states, abs=1e-3, rel=0)


def test_zonal_tides_explain_the_fortnightly_wobble_of_the_observed_ut1():
    table = read_orientation()
    rows = (table.times > parse_time("2018-01-01")) & (table.times < parse_time("2024-01-01"))
    regular = sky.Orientation(*table.values[rows].T).ut1r
    tides = sky.zonal_tides(table.times[rows])
    observed, model = np.diff(regular + tides, 2), np.diff(tides, 2)
    assert observed @ model / (model @ model) == pytest.approx(1, abs=0.04)
    assert np.diff(regular, 2).std() < 0.4 * observed.std()  # the rest is weather


def test_the_eight_ocean_terms_approach_the_iers_test_case_of_71():
    epoch = (47100 - GPS_EPOCH_MJD) * DAY + 4 * SECOND
    made = sky.make_sky(epoch, 0, 0, constant_orientation(0.0, 0.0, -4.0))
    (row,) = made.table[made.elapsed == 0]
    angle = row[sky.ANGLE]
    harmonics = [np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)]
    tidal_angle, xp, yp = row[sky.OCEAN : sky.SUN].reshape(3, 4) @ harmonics
    assert np.array([xp, yp]) / ARCSECOND * 1e6 == pytest.approx([-162.84, 117.79], abs=60)
    assert tidal_angle / sky.SPIN_RATE * 1e6 == pytest.approx(-23.39, abs=6)


def test_the_grace_c_pair_checks_the_frames(data):
    def read(frame):
        """Seconds of GPS time from MJD 59412, and states."""
        text = gzip.decompress((data / f"formats/GRACE-C_59412_orbit_{frame}.orb.gz").read_bytes())
        _, body = text.decode().split("end_of_header")
        mjd, tt_seconds, *state = np.loadtxt(body.splitlines()[1:], usecols=range(8))[::20].T
        return (mjd - 59412) * 86400 + tt_seconds - TT_MINUS_GPS / SECOND, np.column_stack(state)

    elapsed, inertial = read("crf")
    _, fixed = read("trf")
    table = sky.make_sky((59412 - GPS_EPOCH_MJD) * DAY, 0, 86400, read_orientation().at)
    positions, velocities = np.hsplit(to_inertial(table, elapsed, fixed), 2)
    true_positions, true_velocities = np.hsplit(inertial, 2)
    assert np.linalg.norm(positions - true_positions, axis=1).max() < 2
    # That is the fixed tilt of the IAU 1976/1980 pole against the ICRF, which a user never sees.
    u, _, v = np.linalg.svd(positions.T @ true_positions)
    assert np.linalg.norm(positions @ u @ v - true_positions, axis=1).max() < 0.03
    assert np.linalg.norm(velocities @ u @ v - true_velocities, axis=1).max() < 2e-4
