"""Fields: their units, their rounding and their range."""

import math

import numpy as np
import pytest

import navmsg
from navmsg.codec.layout import Field
from navmsg.codec.units import parse_unit


def test_units_convert_to_si():
    assert parse_unit("semicircle/s^2") == ("rad/s^2", math.pi)
    assert parse_unit("arcsec/d").factor == pytest.approx(4.848136811e-6 / 86400)
    assert parse_unit("nm/s^2") == ("m/s^2", 1e-9)


def test_ties_round_away_from_zero_like_c():
    values = np.array([0.5, 1.5, 2.5, -0.5, -2.5, 0.49999999999999994])
    assert Field("f", 8, signed=True).to_raw(values).tolist() == [1, 2, 3, -1, -3, 0]


@pytest.mark.parametrize(
    ("value", "raw"), [(0.5, 1), (2.5, 3), (-0.5, -1), (-2.4, -2), (0.49999999999999994, 0)]
)
def test_a_single_value_rounds_in_the_same_way(value, raw):
    assert Field("f", 8, signed=True).nearest_raw(value) == raw


@pytest.mark.parametrize("value", [127.5, -128.5, np.nan, np.inf])
def test_a_value_out_of_range_names_field_value_and_range(value):
    with pytest.raises(navmsg.RangeError, match=rf"'crs' cannot hold {value} m.*-128 to 127 m"):
        Field("crs", 8, signed=True, unit="m").to_raw(np.array([value]))


def test_a_raw_value_out_of_range_is_refused(sets):
    with pytest.raises(navmsg.RangeError, match="'issue' cannot hold the raw value 256"):
        navmsg.ParameterSet(sets[0].spec, {**sets[0].raw, "issue": 256})
