"""CCSDS OEM, against real files and peer libraries."""

import erfa
import numpy as np
import oem
import pytest

import navmsg
from navmsg.files import io as files
from navmsg.geo.series import centuries
from navmsg.geo.time import SECOND, parse_time
from tests.helpers import only_track
from tools.peers import load_satkit, satkit_time

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def segment(rows, frame="ITRF", scale="GPS", extra=""):
    meta = (
        f"OBJECT_NAME = My sat\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\nTIME_SYSTEM ="
        f" {scale}\n{extra}"
    )
    return f"META_START\n{meta}\nMETA_STOP\n" + "".join(f"{row}\n" for row in rows)


def read_oem(folder, *segments):
    (folder / "a.oem").write_text("CCSDS_OEM_VERS = 2.0\n" + "".join(segments))
    return navmsg.read_orbits(folder / "a.oem")


def rows_of(orbit, tmp_path):
    navmsg.write_orbits(orbit, tmp_path / "o.oem")
    return (tmp_path / "o.oem").read_text().split("META_STOP\n")[1].splitlines()


def test_the_grace_c_pair_checks_the_frames(data, tmp_path):
    def track(name, frame):
        text = files.read_text(data / f"formats/GRACE-C_59412_orbit_{name}.orb.gz")
        table = np.array(text.split("end_of_header")[1].split(), float).reshape(-1, 8)[:8000:6]
        times = np.datetime64("2021-07-17") + np.round(table[:, 1] * 1e3).astype("timedelta64[ms]")
        rows = (
            f"{t} {' '.join(map(str, s))}" for t, s in zip(times, table[:, 2:] / 1e3, strict=True)
        )
        return only_track(read_oem(tmp_path, segment(rows, frame, "TT")))

    from_icrf, fixed, from_eme2000 = (
        track("crf", "ICRF"),
        track("trf", "ITRF2014"),
        track("crf", "EME2000"),
    )
    assert np.linalg.norm(from_icrf.positions - fixed.positions, axis=1).max() < 0.05
    assert np.abs(from_icrf.velocities - fixed.velocities).max() < 1e-4
    # The frame bias is 23 mas.
    assert np.linalg.norm(
        from_eme2000.positions - from_icrf.positions, axis=1
    ).max() == pytest.approx(0.77, abs=0.03)


def test_the_iss_is_the_same_as_text_and_as_xml(data):
    text, xml = (only_track(navmsg.read_orbits(path)) for path in sorted(data.glob("formats/ISS*")))
    assert text.times[0] == parse_time("2024-02-16T12:00:18")
    assert np.array_equal(text.times, xml.times)
    assert np.abs(text.positions - xml.positions).max() < 1e-6


@pytest.mark.parametrize("name", ["o.oem", "o.xml"])
def test_an_oem_keeps_the_orbit_and_a_peer_reads_it(orbit, name, tmp_path):
    navmsg.write_orbits(orbit, tmp_path / name)
    assert (
        np.abs(navmsg.read_orbits(tmp_path / name)["L74"].positions - orbit["L74"].positions).max()
        < 1e-5
    )
    states = oem.OrbitEphemerisMessage.open(tmp_path / name).states
    assert 1e3 * states[3].position == pytest.approx(orbit["L74"].positions[3], abs=1e-4)


def test_nothing_is_interpolated_across_segments(orbit, tmp_path):
    rows = rows_of(orbit, tmp_path)
    times = orbit["L74"].times
    *start, speed = rows[100].split()
    after_impulse = " ".join([*start, str(float(speed) + 1e-6)])  # by 1 mm/s
    track = only_track(
        read_oem(tmp_path, segment(rows[:101]), segment([after_impulse, *rows[101:]]))
    )
    between = times[98:102] + SECOND
    assert np.array_equal(track.at(between).times, between[[0, 2, 3]])
    navmsg.write_orbits(navmsg.Orbits({"<&": track}), tmp_path / "again.xml")
    assert navmsg.read_orbits(tmp_path / "again.xml")["<&"].manoeuvres.tolist() == [times[100]]


@pytest.mark.parametrize(
    ("options", "row", "cause"),
    [
        ({"frame": "RTN"}, "2025-01-01T00:00:00 7000 0 0 0 7 0", "line 2: the frame RTN"),
        ({"scale": "MET"}, "2025-01-01T00:00:00 7000 0 0 0 7 0", "time system 'MET'"),
        ({}, "2025-01-01T00:00:00 7000 0 0 0 7", "line 9: expected an epoch and 6"),
        ({}, "2025-01-01T00:00:00 7000 0 0 0 1e300 0", "expected an epoch and 6"),
        ({}, "2025-01-01T00:00:00 7000000 0 0 0 7 0", "check its unit"),
    ],
)
def test_a_bad_oem_gets_one_error(options, row, cause, tmp_path):
    with pytest.raises(navmsg.NavmsgError, match=f"a.oem: .*{cause}"):
        read_oem(tmp_path, segment([row], **options))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE oem [<!ENTITY a "b">]><oem>&a;</oem>', "entity"),
        ("<oem>" + "<a>" * 40, "nested"),
        ("<oem><body></oem>", "not valid XML"),
    ],
)
def test_xml_has_limits(text, cause, tmp_path):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(navmsg.NavmsgError, match=f"a.xml: line 1: .*{cause}"):
        navmsg.read_orbits(tmp_path / "a.xml")


def test_frames_of_date_agree_with_satkit_and_iau_1976(tmp_path):
    time = parse_time("2023-03-01T05:00:00")
    place = np.array([4000.0, -3000.0, 5000.0])

    def fixed(frame, position):
        row = f"2023-03-01T05:00:00 {' '.join(map(str, position))} 0 7 0"
        return only_track(read_oem(tmp_path, segment([row], frame))).positions[0]

    peer = load_satkit().frametransform.qteme2itrf(satkit_time(time)) * (1e3 * place)
    assert np.linalg.norm(fixed("TEME", place) - peer) < 0.2
    date = (erfa.DJ00, centuries(time) * erfa.DJC)
    for frame, matrix in (("MOD", erfa.pmat76(*date)), ("TOD", erfa.pnm80(*date))):
        # The two theories of precession have drifted 0.07 arcseconds apart.
        assert np.linalg.norm(fixed(frame, matrix @ place) - fixed("EME2000", place)) < 3
