"""The frames and time systems of an OEM, against ERFA and astropy."""

from dataclasses import replace

import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import navmsg
from tests.two_body import dates, oem_segment, oem_text, read_texts, track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
TT_LESS_GPS_S = 51.184
GCRF = track_at(np.arange(12) * 60, rate=0)


@pytest.fixture(autouse=True)
def no_downloads():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.fixture
def moments():
    return Time(dates(GCRF) + np.timedelta64(19, "s"), scale="tai", precision=9)


@pytest.fixture(scope="module")
def table():
    return iers.IERS_B.open()


def read(folder, track, **keys):
    return read_texts(folder, oem_text(oem_segment(track, **keys)))["SAT"]


def turned(track, matrix):
    return replace(
        track,
        positions=erfa.rxp(matrix, track.positions),
        velocities=erfa.rxp(matrix, track.velocities),
    )


@pytest.mark.parametrize(
    ("frame", "matrix"),
    [
        ("TOD", erfa.pnm06a),
        ("TOE_EARTH", erfa.pnm06a),
        ("MOD", erfa.pmat06),
        ("CIRS", erfa.c2i06a),
        ("ICRF3", lambda *_: np.eye(3)),
        ("GCRF2", lambda *_: np.eye(3)),
        ("EME2000", lambda *date: erfa.bp06(*date)[0]),
        ("J2000_ECLIPTIC", lambda *date: erfa.rx(erfa.obl06(erfa.DJ00, 0), erfa.bp06(*date)[0])),
    ],
)
def test_the_frame_epoch_freezes_frames_of_date_only(tmp_path, frame, matrix):
    given = turned(GCRF, matrix(sum(erfa.cal2jd(2020, 1, 1)), TT_LESS_GPS_S / 86_400))
    found = read(tmp_path, given, REF_FRAME=frame, REF_FRAME_EPOCH="2020-001T00:00:00")
    expected = read(tmp_path, GCRF, REF_FRAME="GCRF")
    assert found.positions == pytest.approx(expected.positions, abs=1e-3, rel=0)
    assert found.velocities == pytest.approx(expected.velocities, abs=1e-5, rel=0)


@pytest.mark.parametrize("frame", ["TDR", "GRC", "GTOD", "EFG", "TIRS"])
def test_rotating_frames_of_date_lack_only_polar_motion(tmp_path, moments, table, frame):
    xp, yp = (angle.to_value("rad") for angle in table.pm_xy(moments))
    given = track_at(np.arange(12) * 60)
    expected, found = turned(given, erfa.pom00(xp, yp, 0)), read(tmp_path, given, REF_FRAME=frame)
    # The pole moves positions by 9 m, and the ocean tides, which the table lacks, by 2 cm.
    assert found.positions == pytest.approx(expected.positions, abs=0.04, rel=0)
    assert found.velocities == pytest.approx(expected.velocities, abs=1e-4, rel=0)


@pytest.mark.parametrize("frame", ["ITRF-93", "ITRF-97", "ITRF2020", "WGS84"])
def test_terrestrial_frames_are_taken_as_they_are(tmp_path, frame):
    given = track_at(np.arange(12) * 60)
    found = read(tmp_path, given, REF_FRAME=frame, REF_FRAME_EPOCH="2000-01-01T00:00:00")
    assert found.positions == pytest.approx(given.positions, abs=1e-5, rel=0)


@pytest.mark.parametrize(
    ("scale", "nanoseconds"), [("TDB", 3), ("TCB", 3), ("TCG", 3), ("UT1", 1e5)]
)
def test_time_systems_agree_with_astropy(tmp_path, moments, table, scale, nanoseconds):
    moments.delta_ut1_utc = table.ut1_utc(moments)
    labels = getattr(moments, scale.lower()).isot
    found = read(tmp_path, GCRF, labels=labels, REF_FRAME="ICRF", TIME_SYSTEM=scale)
    assert np.abs(found.times - GCRF.times).max() < nanoseconds


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"TIME_SYSTEM": "MRT"}, "'MRT' counts from an event"),
        ({"TIME_SYSTEM": "SCLK"}, "spacecraft's own clock"),
        ({"REF_FRAME": "TEMEOFEPOCH"}, "lacks REF_FRAME_EPOCH"),
        ({"REF_FRAME": "MCI"}, "the frame MCI"),
    ],
)
def test_what_the_file_does_not_define_is_refused_by_name(tmp_path, keys, cause):
    with pytest.raises(navmsg.NavmsgError, match=cause):
        read(tmp_path, GCRF, **keys)


def test_an_oem_beyond_the_orientation_table_is_read_with_a_note(tmp_path):
    labels = [str(date).replace("2024", "2045") for date in dates(GCRF)]
    with pytest.warns(match="nominal values"):
        found = read(tmp_path, GCRF, labels=labels, REF_FRAME="GCRF")
    days = (erfa.cal2jd(2045, 3, 1)[0], erfa.cal2jd(2045, 3, 1)[1] - 18 / 86400)
    expected = erfa.c2t06a(*days, *days, 0, 0) @ GCRF.positions[0]
    assert np.linalg.norm(found.positions[0] - expected) < 500  # UT1 is within 0.9 s of UTC
