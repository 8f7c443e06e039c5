"""A design changes the ephemeris of a whole message, and none of its other sets."""

from dataclasses import replace

import pytest

import navmsg
from navmsg.designing.own_spec import check_can_be_kept, redesigned
from navmsg.geo.time import SECOND
from tests.codec.whole_message import SPEC, TEXT, spec_from_text

WINDOW = 1200 * SECOND


def test_a_field_of_the_same_parameter_in_another_set_keeps_its_width():
    kp = '{ name = "kp", bits = 8, own_parameter = "kp", set = "weather" },'
    delay = '{ name = "delay", bits = 8, unit = "s", parameter = "af0", set = "weather" },'
    clock = (
        '{ name = "af0", bits = 10, unit = "s", parameter = "af0" }, { name = "spare", bits = 35 }'
    )
    text = TEXT.replace(kp, delay).replace('{ name = "spare", bits = 45 }', clock)
    base = spec_from_text(text, "whole")
    orbit = {"sqrt_a": replace(base.carriers["sqrt_a"], bits=35)}
    af0 = {"af0": replace(base.carriers["af0"], bits=20)}
    spec, _ = redesigned(base, orbit, af0, "wider", None, WINDOW)
    assert [spec.fields[name].bits for name in ("sqrt_a", "af0", "spare")] == [35, 20, 22]
    assert spec.kinds == base.kinds
    assert spec.layouts["weather"].carriers == base.layouts["weather"].carriers
    assert spec.messages[1:] == base.messages[1:]


def test_a_field_that_spans_messages_is_refused_before_any_fit():
    with pytest.raises(navmsg.NavmsgError, match="m0 spans several messages"):
        check_can_be_kept(SPEC, ["m0"], [WINDOW])
