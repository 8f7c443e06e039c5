"""A fit whose free solution leaves a field."""

import pytest

import navmsg
from tests.helpers import edited_spec

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_term_beyond_its_field_is_held_at_the_edge_and_the_cost_is_told(orbit):
    field = r'"a_ddot", bits = \d+, signed = true, lsb = [^,]+(, offset = [^,]+)?'
    narrow = edited_spec("leo-kepler22", (field, '"a_ddot", bits = 8, signed = true, lsb = 2e-6'))
    with pytest.warns(navmsg.NavmsgWarning, match=r"held at the edge.*cm instead of"):
        result = navmsg.roundtrip(orbit, narrow)
    with_the_term = navmsg.roundtrip(orbit, "leo-kepler22").decoded_sisre
    without_it = navmsg.roundtrip(orbit, "leo-kepler20").decoded_sisre
    assert result.held_at_edge > 5
    assert with_the_term < result.decoded_sisre < without_it


def test_giving_up_states_the_best_inside(orbit):
    field = r'"radial2", bits = \d+, signed = true, lsb = [^,]+(, offset = [^,]+)?'
    narrow = edited_spec(
        "leo-dynamic-lite", (field, '"radial2", bits = 4, signed = true, lsb = 0.01')
    )
    with pytest.raises(navmsg.RangeError, match=r"'radial2' cannot hold.*the best inside errs by"):
        navmsg.fit(orbit, narrow)
