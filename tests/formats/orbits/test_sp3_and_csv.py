import gzip
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.time import SECOND, format_time
from tests.helpers import only_track


@pytest.fixture
def short(orbit):
    return navmsg.Orbits(
        {"G05": replace(only_track(orbit)[:30], clocks=np.linspace(1e-4, 2e-4, 30))}
    )


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "orbit"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return navmsg.read_orbits(path)

    return read_content


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name, track in expected.items():
        assert found[name].times.tolist() == track.times.tolist()
        assert found[name].positions == pytest.approx(track.positions, abs=5.1e-4, rel=0)
        assert found[name].velocities == pytest.approx(track.velocities, abs=1e-6, rel=0)
        assert found[name].clocks == pytest.approx(track.clocks, abs=1e-12, rel=0, nan_ok=True)


@pytest.mark.parametrize("name", ["a.sp3", "a.SP3.gz", "a.sp3.Z", "a.csv", "a.csv.gz"])
@pytest.mark.parametrize("version", "abcd")
def test_files_round_trip(short, tmp_path, name, version):
    navmsg.write_orbits(short, tmp_path / name, sp3_version=version)
    assert_same(navmsg.read_orbits(tmp_path / name), short)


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


@pytest.mark.parametrize("write", [format_sp3, format_orbit_csv])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "  \n\n"),
        lambda text: text.lower(),
        lambda text: text.removesuffix("EOF\n").rstrip(),
    ],
)
def test_the_way_a_file_was_saved_changes_nothing(short, read, write, save):
    assert_same(read(save(write(short))), short)


def test_csv_from_a_european_spreadsheet(short, read):
    rows = [line.split(",")[::-1] for line in format_orbit_csv(short).splitlines()]
    assert_same(read("Orbit\n" + "\n".join(";".join(r).replace(".", ",") for r in rows)), short)


def test_the_time_system_is_applied(short, read):
    tai = read(format_sp3(short).replace(" GPS ccc", " TAI ccc"))
    assert (short.times - tai.times).tolist() == [19 * SECOND] * 30
    with pytest.warns(navmsg.NavmsgWarning, match="GPS is assumed"):
        assert_same(read(format_sp3(short).replace(" GPS ccc", " ccc ccc")), short)


def test_missing_values_become_gaps(short, read):
    both = navmsg.Orbits({**short, "G06": short["G05"][np.r_[:12, 14:30]]})
    with pytest.warns(navmsg.NavmsgWarning, match="2 positions marked as missing"):
        assert_same(read(format_sp3(both)), both)


def test_overlapping_files_join_in_any_order(short, tmp_path):
    for name, rows in (("late.sp3", slice(14, None)), ("early.csv", slice(16))):
        navmsg.write_orbits(navmsg.Orbits({"G05": short["G05"][rows]}), tmp_path / name)
    assert_same(navmsg.read_orbits(tmp_path / "late.sp3", tmp_path / "early.csv"), short)


@pytest.mark.parametrize(
    ("write", "damage", "expected"),
    [
        (format_sp3, lambda t: t.replace(" GPS ccc", " XYZ ccc"), "line 13: unknown time system"),
        (format_sp3, lambda t: t.replace("ITRF ", "J2000"), "line 1: the frame J2000 is inertial"),
        (format_sp3, lambda t: t[: t.index("*  ")], "holds no positions"),
        (format_orbit_csv, lambda t: t.replace("y_m,", "why,"), "line 1: no column y_m"),
        (format_orbit_csv, lambda t: "", "it is empty"),
        (format_orbit_csv, lambda t: b"\x1f\x8b\x08", "compressed data is damaged"),
    ],
)
def test_damage_is_named_with_its_place(short, read, write, damage, expected):
    with pytest.raises(navmsg.NavmsgError, match=f"orbit: .*{expected}"):
        read(damage(write(short)))


def test_a_name_is_never_a_formula_in_csv(short, read):
    odd = navmsg.Orbits({"=1+1": short["G05"]})
    assert ",'=1+1," in format_orbit_csv(odd)
    assert_same(read(format_orbit_csv(odd)), odd)


def test_a_failed_write_leaves_the_old_file(short, tmp_path):
    path = tmp_path / "a.sp3"
    path.write_text("old")
    with pytest.raises(navmsg.NavmsgError, match="cannot name the satellite 'L100'"):
        navmsg.write_orbits(navmsg.Orbits({"L100": short["G05"]}), path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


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


def test_csv_with_no_header_needs_its_columns_named(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("1/2/2024;06:00:00;7000,5;0;1\n1/2/2024;06:00:10;7000;70;1\n")
    with pytest.raises(navmsg.NavmsgError, match=r"line 1: no header .* --columns"):
        navmsg.read_orbits(path)
    with pytest.raises(navmsg.NavmsgError, match=r"line 1: .*day or month first.*_dmy"):
        navmsg.read_orbits(path, columns="date,time,x_km,y_km,z_km")
    for order, day in (("dmy", "02-01"), ("mdy", "01-02")):
        track = navmsg.read_orbits(path, columns=f"date_{order},time,x_km,y_km,z_km")["L01"]
        assert format_time(track.times[1]) == f"2024-{day}T06:00:10"
        assert track.positions[0].tolist() == [7_000_500, 0, 1000]


def test_csv_of_several_satellites_needs_their_names(short, read):
    text = format_orbit_csv(navmsg.Orbits({**short, "G06": short["G05"]})).replace("sat", "prn")
    with pytest.raises(navmsg.NavmsgError, match="no column sat"), pytest.warns(match="prn"):
        read(text)
