"""What holds for SP3 and CSV alike."""

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.formats.orbits.sp3_writer import format_sp3
from tests.formats.orbits.same_orbits import assert_same


@pytest.mark.parametrize("name", ["a.sp3", "a.SP3.gz", "a.sp3.Z", "a.csv", "a.csv.gz"])
@pytest.mark.parametrize("version", "abcd")
def test_files_round_trip(short, tmp_path, name, version):
    navmsg.write_orbits(short, tmp_path / name, sp3_version=version)
    assert_same(navmsg.read_orbits(tmp_path / name), short)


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


def test_a_failed_write_leaves_the_old_file(short, tmp_path):
    path = tmp_path / "a.sp3"
    path.write_text("old")
    with pytest.raises(navmsg.NavmsgError, match="cannot name the satellite 'L100'"):
        navmsg.write_orbits(navmsg.Orbits({"L100": short["G05"]}), path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]
