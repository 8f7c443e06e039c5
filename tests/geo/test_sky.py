import gzip

import numpy as np
import pytest

import navmsg
from navmsg.dynamics.rotation import to_fixed, to_inertial
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo import sky
from navmsg.geo.series import ARCSECOND, POWER, TT_MINUS_GPS, centuries, load_series
from navmsg.geo.time import DAY, GPS_EPOCH_MJD, SECOND, format_time, parse_time
from tools.peers import jpl_positions

erfa = pytest.importorskip("erfa")
TIMES = np.random.default_rng(7).integers(parse_time("2000-01-01"), parse_time("2060-01-01"), 300)


def test_nutation_is_the_49_largest_terms_of_erfas_iau_1980():
    assert len(np.unique(load_series("nutation")["psi"][:, :POWER], axis=0)) == 49
    t = centuries(TIMES)
    left_out = np.subtract(sky.nutation(t), erfa.nut80(erfa.DJ00, t * erfa.DJC))
    assert left_out.std(axis=1).max() < 1.2e-3 * ARCSECOND


@pytest.mark.parametrize(("body", "arcseconds"), [("sun", 1.5), ("moon", 0.8)])
def test_sun_and_moon_follow_jpl_de440(body, arcseconds):
    expected = jpl_positions(body.title(), TIMES)
    miss = sky.body_position(body, centuries(TIMES)) - expected
    assert np.sqrt(np.sum(miss**2) / np.sum(expected**2)) < arcseconds * ARCSECOND


def test_the_rotation_is_erfas_iau_1976_1980():
    epoch, elapsed = parse_time("2021-12-09"), np.array([-5000.0, 0, 1234.5, 1.2e6])
    xp, yp, ut1r = 1e-6, -2e-6, -18.1

    def nutation(t):
        return erfa.nut80(erfa.DJ00, t * erfa.DJC)

    table = sky.make_sky(
        epoch, -5000, 1.2e6, lambda t: [0 * t + v for v in (xp, yp, ut1r)], nutation
    )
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
    regular, tides = table.values[rows, 2], sky.zonal_tides(table.times[rows])
    observed, model = np.diff(regular + tides, 2), np.diff(tides, 2)
    assert observed @ model / (model @ model) == pytest.approx(1, abs=0.04)
    assert np.diff(regular, 2).std() < 0.4 * observed.std()  # the rest is weather


def test_the_eight_ocean_terms_approach_the_iers_test_case_of_71():
    epoch = (47100 - GPS_EPOCH_MJD) * DAY + 4 * SECOND
    row = sky.make_sky(epoch, 0, 0, lambda t: [0 * t, 0 * t, 0 * t - 4.0]).table[2]
    angle = row[sky.ANGLE]
    waves = [np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)]
    lead, xp, yp = row[sky.OCEAN : sky.SUN].reshape(3, 4) @ waves
    assert np.array([xp, yp]) / ARCSECOND * 1e6 == pytest.approx([-162.84, 117.79], abs=60)
    assert lead / sky.SPIN_RATE * 1e6 == pytest.approx(-23.39, abs=6)


def test_the_grace_c_pair_checks_the_frames(data):
    def read(frame):
        text = gzip.decompress((data / f"formats/GRACE-C_59412_orbit_{frame}.orb.gz").read_bytes())
        return np.loadtxt(text.decode().split("end_of_header")[1].splitlines()[1:])[::20]

    inertial, fixed = read("crf"), read("trf")
    epoch = (59412 - GPS_EPOCH_MJD) * DAY
    elapsed = (inertial[:, 0] - 59412) * 86400 + inertial[:, 1] - TT_MINUS_GPS / SECOND
    ours = to_inertial(sky.make_sky(epoch, 0, 86400, read_orientation().at), elapsed, fixed[:, 2:8])
    assert np.linalg.norm(ours[:, :3] - inertial[:, 2:5], axis=1).max() < 2
    # That is the fixed tilt of the IAU 1976/1980 pole against the ICRF, which a user never sees.
    u, _, v = np.linalg.svd(ours[:, :3].T @ inertial[:, 2:5])
    assert np.linalg.norm(ours[:, :3] @ u @ v - inertial[:, 2:5], axis=1).max() < 0.03
    assert np.linalg.norm(ours[:, 3:] @ u @ v - inertial[:, 5:8], axis=1).max() < 2e-4


def test_an_igs_erp_file_agrees_with_the_iers(data):
    erp = read_orientation([data / "broadcast/igs19P2082.erp.gz"])
    assert format_time(erp.times[0]) == "2019-12-01T12:00:18"
    miss = np.abs(erp.values - np.column_stack(read_orientation().at(erp.times))).max(axis=0)
    assert (miss < [2e-4 * ARCSECOND, 2e-4 * ARCSECOND, 5e-5]).all()


def test_ut1r_runs_smoothly_through_a_leap_second():
    days = parse_time("2016-12-29") + np.arange(6) * DAY
    assert np.abs(np.diff(read_orientation().at(days).ut1r)).max() < 0.002


@pytest.mark.parametrize(
    ("text", "expected"),
    [("hello", "no Earth orientation"), ("MJD X Y UT1-UTC\n58818.5 1 x 3\n", "line 2: expected")],
)
def test_a_wrong_eop_file_is_named(tmp_path, text, expected):
    (tmp_path / "eop").write_text(text)
    with pytest.raises(navmsg.NavmsgError, match=f"eop: {expected}"):
        read_orientation([tmp_path / "eop"])
