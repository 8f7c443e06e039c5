"""SP3, against real files and georinex."""

import gzip
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.time import SECOND, format_time
from tests.formats.orbits.same_orbits import assert_same
from tests.helpers import only_track


@pytest.mark.filterwarnings("ignore")
def test_georinex_reads_our_sp3(short, tmp_path):
    georinex = pytest.importorskip("georinex")
    navmsg.write_orbits(short, tmp_path / "a.sp3")
    found = georinex.load(tmp_path / "a.sp3")
    assert found.position.values[:, 0] * 1e3 == pytest.approx(
        short["G05"].positions, abs=1e-3, rel=0
    )
    assert str(found.time.values[1]).startswith("2025-01-01T00:00:30")


@pytest.mark.filterwarnings("ignore")
def test_a_real_multi_gnss_file_reads_as_in_georinex(data, tmp_path):
    path = tmp_path / "a.sp3"  # some versions of georinex cannot unpack an SP3 file
    path.write_bytes(gzip.decompress((data / "galileo/gbm21872.sp3.gz").read_bytes()))
    peer, ours = pytest.importorskip("georinex").load(path), navmsg.read_orbits(path)
    assert sorted(peer.sv.values) == list(ours)
    assert ours["E14"].positions == pytest.approx(peer.position.sel(sv="E14").values * 1e3)
    assert ours["E14"].clocks == pytest.approx(peer.clock.sel(sv="E14").values * 1e-6)


def test_real_oddities(data):
    touching = only_track(navmsg.read_orbits(data / "leo/ssas6a30.b24011.e24021.DG_.sp3.001.gz"))
    assert np.isnan(touching.clocks).all()
    assert format_time(touching.times[0]).endswith(":41")  # whole minutes of TAI
    with pytest.warns(navmsg.NavmsgWarning, match="wrong unit; scaled by 10"):
        jason = only_track(navmsg.read_orbits(data / "leo/grgja203.b08243.e08247.D_S.sp3.gz"))
    assert 6500 < np.linalg.norm(jason.velocities[0]) < 7500
    ajisai = only_track(navmsg.read_orbits(data / "formats/nsgf.orb.ajisai.211220.v00.sp3"))
    assert format_time(ajisai.times[0]).endswith(":18")  # whole minutes of UTC


def test_the_time_system_is_applied(short, read):
    tai = read(format_sp3(short).replace(" GPS ccc", " TAI ccc"))
    assert (short.times - tai.times).tolist() == [19 * SECOND] * 30
    with pytest.warns(navmsg.NavmsgWarning, match="GPS is assumed"):
        assert_same(read(format_sp3(short).replace(" GPS ccc", " ccc ccc")), short)


def test_sp3_takes_over_99_satellites_and_fractions_of_a_second(short, read):
    track = replace(short["G05"], times=short.times + 123_456_780)
    many = navmsg.Orbits({f"{letter}{n:02d}": track for letter in "GL" for n in range(1, 61)})
    assert_same(read(format_sp3(many)), many)


@pytest.mark.parametrize("record", ["", "PG06" + f"{'NaN':>14}" * 4 + "\n"])
def test_an_absent_or_nan_record_is_a_gap(short, read, record):
    text = format_sp3(navmsg.Orbits({**short, "G06": short["G05"]}))
    with warnings.catch_warnings(action="ignore"):
        found = read(re.sub(r"PG06.*\nVG06.*\n", record, text, count=1))
    assert_same(found, navmsg.Orbits({**short, "G06": short["G05"][1:]}))


def test_a_leap_second_at_the_end_of_a_week_inside_a_utc_file(short, read):
    labels = ["2016 12 31 23 59 59.0", "2016 12 31 23 59 60.0", "2017  1  1  0  0  0.0"]
    records = "".join(f"*  {label}\nPG05{7000:14.6f}{0:14.6f}{0:14.6f}\n" for label in labels)
    found = read(f"#dP2016\n%c G  cc UTC\n{records}")
    assert list(map(format_time, found.times)) == [f"2017-01-01T00:00:{s}" for s in (16, 17, 18)]


@pytest.mark.parametrize("kept", [0, 1, 5])
def test_a_header_cut_short_is_read_as_gps_time(short, read, kept):
    lines = format_sp3(short).splitlines(keepends=True)
    with pytest.warns(navmsg.NavmsgWarning, match="GPS is assumed"):
        assert_same(read("".join(lines[:kept] + lines[22:])), short)


def test_sp3_keeps_the_flag_of_a_manoeuvre(short, read):
    flagged = navmsg.Orbits({"G05": replace(short["G05"], manoeuvres=short.times[15:16])})
    assert read(format_sp3(flagged))["G05"].manoeuvres.tolist() == [short.times[15]]
