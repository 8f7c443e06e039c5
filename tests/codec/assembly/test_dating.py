"""Week numbers that roll over."""

import pytest

import navmsg
from tests.codec.made_sets import TOE
from tests.gnss import made


def test_qzss_without_a_time_counts_its_weeks_from_its_first_launch():
    parameter_set = made("qzss-lnav", "J02", TOE)
    with pytest.warns(navmsg.NavmsgWarning, match="taken to lie in 1600 to 2623"):
        (decoded,) = parameter_set.spec.decode(navmsg.encode([parameter_set]))
    assert decoded.reference_time == TOE
