"""For how long each signal's sets are used."""

import pytest

import navmsg
from tests.receiver.signal_sets import sent_at, served

FIT_INTERVAL_COLUMNS = slice(23, 42)  # of the last line of a RINEX 3 record


@pytest.mark.parametrize("name", ["galileo-inav", "galileo-fnav"])
def test_a_galileo_set_is_used_for_four_hours_from_its_toe(name):
    assert served([sent_at(name, 11)], [-1, 0, 240, 241]).minutes == [0, 240]


@pytest.mark.parametrize(
    ("flag", "iodc", "hours"),
    [(0, 240, 4), (1, 17, 6), (1, 247, 8), (1, 248, 14), (1, 496, 14), (1, 497, 26), (1, 1022, 26)],
)
def test_the_fit_interval_of_is_gps_200_is_written_read_and_used(tmp_path, flag, iodc, hours):
    iodc_high, iode = divmod(iodc, 256)
    ephemeris = sent_at("gps-lnav", -60, fit_flag=flag, iodc_high=iodc_high, iode=iode)
    navmsg.write_sets([ephemeris], tmp_path / "a.nav")
    last_line = (tmp_path / "a.nav").read_text().splitlines()[-1]
    assert float(last_line[FIT_INTERVAL_COLUMNS]) == hours
    half = 60 * hours // 2  # minutes
    edges = [-half - 1, -half, half, half + 1]
    assert served(navmsg.read_sets(tmp_path / "a.nav"), edges).minutes == [-half, half]


def test_the_fit_flag_of_qzss_does_not_borrow_the_table_of_gps():
    assert served([sent_at("qzss-lnav", -60, fit_flag=1, iode=240)], [60, 61]).minutes == [60]
