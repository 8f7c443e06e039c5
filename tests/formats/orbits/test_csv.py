"""Orbits as CSV."""

import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.geo.time import format_time
from tests.formats.orbits.same_orbits import assert_same


def test_csv_from_a_european_spreadsheet(short, read):
    rows = [line.split(",")[::-1] for line in format_orbit_csv(short).splitlines()]
    assert_same(read("Orbit\n" + "\n".join(";".join(r).replace(".", ",") for r in rows)), short)


def test_a_name_is_never_a_formula_in_csv(short, read):
    odd = navmsg.Orbits({"=1+1": short["G05"]})
    assert ",'=1+1," in format_orbit_csv(odd)
    assert_same(read(format_orbit_csv(odd)), odd)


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
