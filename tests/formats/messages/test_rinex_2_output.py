"""RINEX 2 navigation files, as other programs read them."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import WEEK
from tests.gnss import HOUR, made, steady

TOE = 2300 * WEEK + 12 * HOUR  # 4 February 2024
GPS = [made("gps-lnav", name, TOE, iode=7, tgd=2**-26) for name in ("G05", "G17")]


def test_gps_sets_come_back_and_other_systems_are_counted(tmp_path):
    with pytest.warns(navmsg.NavmsgWarning, match="RINEX 2 has no record for 1 set of galileo"):
        navmsg.write_sets([*GPS, made("galileo-inav", "E01", TOE)], tmp_path / "a", rinex_version=2)
    assert steady(navmsg.read_sets(tmp_path / "a")) == steady(GPS)


def test_the_columns_are_those_of_table_a4(tmp_path):
    navmsg.write_sets(GPS[:1], tmp_path / "a", rinex_version=2)
    first, *rest = (tmp_path / "a").read_text().split("END OF HEADER\n")[1].splitlines()
    assert first[:41] == " 5 24  2  4 12  0  0.0-9.999983012676D-05"
    assert [len(line) for line in (first, *rest[:6])] == [79] * 7
    assert rest[0][:22] == "    7.000000000000D+00"


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_georinex_reads_the_same_values(tmp_path):
    navmsg.write_sets(GPS, tmp_path / "brdc0350.24n", rinex_version=2)
    peer = pytest.importorskip("georinex").load(tmp_path / "brdc0350.24n").sel(sv="G17")
    assert peer.time.values == [np.datetime64("2024-02-04T12:00")]
    names = {"sqrtA": "sqrt_a", "M0": "m0", "Crs": "crs", "Toe": "time_of_week", "IODE": "issue"}
    for theirs, ours in names.items():
        assert peer[theirs].item() == pytest.approx(GPS[1].values[ours], rel=1e-12)
    assert (peer.GPSWeek.item(), peer.TGD.item()) == (2300, pytest.approx(2**-26, rel=1e-12))


def test_a_year_that_two_digits_cannot_state_is_refused(tmp_path):
    late = made("gps-lnav", "G05", TOE + 3000 * WEEK)
    with pytest.raises(navmsg.NavmsgError, match="cannot state the year 2081"):
        navmsg.write_sets([late], tmp_path / "a", rinex_version=2)
    assert not (tmp_path / "a").exists()
