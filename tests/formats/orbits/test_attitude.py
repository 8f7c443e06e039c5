"""Attitude as CSV and as AEM."""

import pytest

from navmsg.formats.orbits.attitude import read_quaternions
from tests.two_body import seconds_of

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
AEM_HEADER = (
    "CCSDS_AEM_VERS = 1.0\nMETA_START\nREF_FRAME_A = ICRF3\nREF_FRAME_B = SC_BODY_1\n"
    "TIME_SYSTEM = GPS\nATTITUDE_TYPE = QUATERNION\nQUATERNION_TYPE = FIRST\nMETA_STOP\n"
)


@pytest.mark.parametrize(("header", "mark"), [("time,q0,q1,q2,q3\n", ","), (AEM_HEADER, " ")])
def test_a_bad_quaternion_costs_only_itself(tmp_path, header, mark):
    rows = {"00:58": "0.6 0.8 0 0", "00:59": "0.6 0.1 0 0", "00:60": "0 0 1 0"}
    body = "".join(f"2024-03-01T{time}:00 {q}\n" for time, q in rows.items())
    (tmp_path / "q").write_text(header + body.replace(" ", mark))
    with pytest.warns(match="1 bad record .* no unit quaternion"):
        times, quaternions = read_quaternions(tmp_path / "q")
    assert seconds_of(times).tolist() == [3480, 3600]
    assert quaternions.tolist() == [[0.6, 0.8, 0, 0], [0, 0, 1, 0]]


def test_a_further_header_of_an_attitude_is_heeded(tmp_path):
    (tmp_path / "q").write_text(
        "time,q0,q1,q2,q3\n2024-03-01T00:00:00,1,0,0,0\n"
        "time,q1,q2,q3,q0\n2024-03-01T00:00:10,0,0,0,1\n"
    )
    _, quaternions = read_quaternions(tmp_path / "q")
    assert quaternions.tolist() == [[1, 0, 0, 0]] * 2
