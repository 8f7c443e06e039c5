"""Antenna offsets from the IGS's own file."""

import pytest

from navmsg.formats.observations.antex import read_antex
from navmsg.geo.time import parse_time


def test_antex_gives_the_antenna_of_the_day(data):
    day = parse_time("2000-01-01")
    antennas = read_antex(data / "onboard/igs14_sats_only.atx.gz")
    (valid,) = (a for a in antennas if a.satellite == "G01" and a.start < day < a.stop)
    assert valid.offsets["1"] == pytest.approx([0.279, 0, 2.3195])
