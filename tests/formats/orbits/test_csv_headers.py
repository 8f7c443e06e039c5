"""The headers and remarks of CSV. An unexpected warning is an error."""

import pytest

import navmsg
from tests.formats.orbits.sample_orbit import (
    CSV,
    DENSE_TRACK,
    assert_all_but,
    csv_text,
)
from tests.helpers import only_track
from tests.two_body import read_texts

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


@pytest.mark.parametrize("header", ["epoch,x_km,y_km,z_km", "time,x_m,y_m,z_m", "t,a,b,c"])
def test_columns_override_the_header(tmp_path, header):
    body = ""
    for line in CSV.splitlines()[1:]:
        time, _, x, y, z, *_ = line.split(",")
        body += f"{time},{float(x) / 1e3},{float(y) / 1e3},{float(z) / 1e3}\n"
    assert_all_but(read_texts(tmp_path, f"{header}\n{body}", columns="time,x_km,y_km,z_km")["L01"])
    # Beside a file that needs the columns, one with a whole header keeps it.
    assert_all_but(read_texts(tmp_path, body, CSV, columns="time,x_km,y_km,z_km")["L01"])


@pytest.mark.parametrize("columns", [None, "time,x_km,y_km,z_km"])
def test_an_stk_report_is_never_read_as_gps_time(tmp_path, columns):
    text = '"Time (UTCG)","x (km)","y (km)","z (km)"\n2 Apr 2023 00:00:00.000,7000.0,1.0,1.0\n'
    with pytest.raises(navmsg.NavmsgError, match="it is an STK report"):
        read_texts(tmp_path, text, columns=columns)


@pytest.mark.parametrize("word", ["UTC", "TAI", "TT", "EME2000", "inertial"])
@pytest.mark.parametrize("line", [1, 9])
def test_a_remark_on_scale_or_frame_is_pointed_out(tmp_path, word, line):
    lines = csv_text(DENSE_TRACK).split("\n")
    lines.insert(line - 1, f"# all in {word}")
    with pytest.warns(navmsg.NavmsgWarning, match=f"line {line}: .* speaks of {word},"):
        read_texts(tmp_path, "\n".join(lines))


@pytest.mark.parametrize("start", ["", "# "])
def test_a_further_header_is_heeded_or_refused(tmp_path, start):
    first = csv_text(DENSE_TRACK[:40])
    rows = csv_text(DENSE_TRACK[40:]).split()
    # From z back to the time, and so without velocity and clock.
    second = "\n".join(",".join(row.split(",")[4::-1]) for row in rows) + "\n"
    track = only_track(read_texts(tmp_path, first + start + second))
    assert track.positions == pytest.approx(DENSE_TRACK.positions, abs=1e-4, rel=0)
    for text in (first + second.replace("_m", "_km"), first.rstrip() + second):
        with pytest.raises(navmsg.NavmsgError, match=r"line 4[12]: a further header"):
            read_texts(tmp_path, text)
