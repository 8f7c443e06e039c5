"""The order and the sense of the quaternions in attitude files."""

import numpy as np
import pytest

from navmsg.formats.orbits.attitude import read_quaternions


@pytest.mark.parametrize(
    ("frame_a", "frame_b", "kind", "row"),
    [
        ("EME2000", "SC_BODY_1", "FIRST", "0.8 0.6 0 0"),
        ("SC_BODY_1", "ICRF", "LAST", "-0.6 0 0 0.8"),
    ],
)
def test_aem_and_csv_say_the_same(frame_a, frame_b, kind, row, tmp_path):
    (tmp_path / "a.aem").write_text(
        f"CCSDS_AEM_VERS = 1.0\nMETA_START\nREF_FRAME_A = {frame_a}\nREF_FRAME_B = {frame_b}\n"
        "ATTITUDE_DIR = A2B\nTIME_SYSTEM = UTC\nATTITUDE_TYPE ="
        f" QUATERNION\nQUATERNION_TYPE = {kind}\n"
        f"META_STOP\nDATA_START\n2025-001T00:00:00 {row}\n2025-01-01T00:00:10 {row}\nDATA_STOP\n"
    )
    (tmp_path / "a.csv").write_text(
        "time,q0,q1,q2,q3\n2025-01-01T00:00:18,0.8,0.6,0,0\n2025-01-01T00:00:28,0.8,0.6,0,0\n"
    )
    aem_times, aem_quaternions = read_quaternions(tmp_path / "a.aem")
    csv_times, csv_quaternions = read_quaternions(tmp_path / "a.csv")
    assert np.array_equal(aem_times, csv_times)
    assert np.array_equal(aem_quaternions, csv_quaternions)
