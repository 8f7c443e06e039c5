"""Wrong sets under a good parity are held back or pointed out."""

import json
from pathlib import Path

import pytest

import navmsg
from navmsg.codec.building import restamped
from navmsg.geo.time import SECOND
from tests.codec.made_sets import TOE, content
from tests.gnss import made

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def lnav_with_one_wrong_copy(**wrong):
    """Three copies of a set. The first has other values under a good parity, as after a burst."""
    right = made("gps-lnav", "G05", TOE, iode=7)
    first = made("gps-lnav", "G05", TOE, iode=7, **wrong)
    later = [
        restamped(right, [right.transmit_time + (30 * copy + 6 * k) * SECOND for k in range(3)])
        for copy in (1, 2)
    ]
    return right, navmsg.encode([first, *later])


def test_confirmation_holds_back_what_came_only_once(cli):
    right, stream = lnav_with_one_wrong_copy(m0=1.0)
    assert len(right.spec.decode(stream, near=TOE)) == 2
    confirmed = right.spec.decode(stream, near=TOE, confirm=True)
    assert [content(parameter_set) for parameter_set in confirmed] == [content(right)]
    Path("a.bin").write_bytes(stream)
    result = cli("decode", "a.bin", "--near", "2024-02-04", "--confirm", "-o", "a.json", "--json")
    assert json.loads(result.out)["unconfirmed_sets"] == 1
    assert "1 set held back for want of a second copy" in result.err


@pytest.mark.parametrize("wrong", [{"e": 0.3}, {"sqrt_a": 3000}, {"toc": 16.0}, {"i0": -2}])
def test_an_implausible_set_is_pointed_out_or_held_back(cli, wrong):
    right, stream = lnav_with_one_wrong_copy(**wrong)
    Path("a.bin").write_bytes(stream)
    result = cli("decode", "a.bin", "--near", "2024-02-04", "-o", "a.json")
    assert "1 implausible set kept" in result.err
    screened = navmsg.read_sets("a.bin", near=TOE, plausible=True)
    assert [content(parameter_set) for parameter_set in screened] == [content(right)]
    assert screened.counts.implausible_sets == 1
