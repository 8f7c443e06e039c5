"""Copernicus orbit files (EOF), against those of the producer."""

import re
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.files import io as files
from navmsg.geo.time import SECOND, parse_time
from simulator.truth import Elements, Physics, integrate

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_copernicus_files_join_and_fit(data, cli):
    paths = sorted(data.glob("formats/*RESORB*"))
    assert (
        navmsg.roundtrip(navmsg.read_orbits(paths[0]), "leo-kepler22").to_dict()["decoded_sisre_m"]
        < 0.04
    )
    assert "called L01" in cli("fit", *paths, "--spec", "leo-kepler20", "-o", "s.json").err
    assert "1185 samples" in cli("compare", "s.json", paths[0]).out
    (precise,) = data.glob("formats/*POEORB*")
    assert navmsg.read_orbits(precise)["Sentinel-1A"].times[0] == parse_time("2014-10-04T03:01:10")


def test_a_cut_eof_file_says_so(data):
    with pytest.warns(navmsg.NavmsgWarning, match="143 state vectors, where the header says 9361"):
        navmsg.read_orbits(data.glob("formats/*POEORB*"))


def test_a_written_eof_file_repeats_the_producers(data, tmp_path):
    def column(text, tag):
        return re.findall(rf"<{tag}\b[^>]*>(?:{tag}=)?([^<]*)", text)

    path = min(data.glob("formats/*RESORB*"))
    navmsg.write_orbits(navmsg.read_orbits(path), tmp_path / "again.EOF")
    ours, theirs = (tmp_path / "again.EOF").read_text(), files.read_text(path)
    for tag in ("Mission", "TAI", "UTC", "X", "VZ", "Quality"):
        assert column(ours, tag) == column(theirs, tag) != []
    ut1 = [np.array(column(text, "UT1"), "datetime64[us]") for text in (ours, theirs)]
    assert np.abs(ut1[0] - ut1[1]).max() < np.timedelta64(1, "ms")
    counted = [np.array(column(text, "Absolute_Orbit"), int) for text in (ours, theirs)]
    assert np.ptp(counted[0] - counted[1]) == 0


def test_a_written_eof_file_keeps_a_leap_second_and_a_manoeuvre(tmp_path):
    times = parse_time("2016-12-31T23:59:40", "UTC") + np.arange(50) * SECOND
    track = replace(integrate(Elements(500e3, 0.9), times, Physics(2)), manoeuvres=times[30:31])
    navmsg.write_orbits(navmsg.Orbits({"<&": track}), tmp_path / "a.eof")
    text = (tmp_path / "a.eof").read_text()
    assert re.findall("<UTC>UTC=(.{19})", text)[19:22] == [
        "2016-12-31T23:59:59",
        "2016-12-31T23:59:60",
        "2017-01-01T00:00:00",
    ]
    (tmp_path / "a.eof").write_text(re.sub("<TAI>.*?</TAI>", "", text))
    again = navmsg.read_orbits(tmp_path / "a.eof")["<&"]
    assert np.array_equal(again.times, times)
    assert again.manoeuvres.tolist() == [times[30]]
    with pytest.raises(navmsg.NavmsgError, match="holds one satellite, not 2"):
        navmsg.write_orbits(navmsg.Orbits({"L01": track, "L02": track}), tmp_path / "b.eof")
