"""Slips in the segments of an OEM. An unexpected warning is an error."""

import pytest

import navmsg
from tests.formats.orbits.sample_orbit import (
    DENSE_TRACK,
    TRACK,
    assert_all_but,
)
from tests.two_body import oem_segment, oem_text, read_texts

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
COVARIANCE = "COVARIANCE_START\nEPOCH = 2024-03-01T00:00:00\n1\n"


def test_a_segment_about_the_moon_costs_only_itself(tmp_path):
    text = oem_text(oem_segment(TRACK[:25]), oem_segment(TRACK[25:], CENTER_NAME="MOON"))
    with pytest.warns(match="5 bad records left out: line 33: the centre is MOON"):
        assert_all_but(read_texts(tmp_path, text)["SAT"], *range(25, 30))


def test_an_oem_of_several_objects_gets_a_warning(tmp_path):
    with pytest.warns(match="one object, and this one holds 2"):
        navmsg.write_orbits(navmsg.Orbits({"L01": TRACK, "L02": TRACK}), tmp_path / "a.oem")


@pytest.mark.parametrize("marker", ["", "META_STRAT"])
@pytest.mark.parametrize("between", ["", COVARIANCE])
@pytest.mark.parametrize("lost", [0, 1])
def test_lost_markers_lose_no_state(tmp_path, recwarn, marker, between, lost):
    segments = [oem_segment(DENSE_TRACK, OBJECT_NAME=name) for name in ("L01", "L02")]
    segments[lost] = segments[lost].replace("META_START", marker)
    orbits = read_texts(tmp_path, oem_text(between.join(segments)))
    assert [len(track) for track in orbits.values()] == [80, 80]


def test_states_before_any_metadata_are_counted(tmp_path):
    bare = oem_segment(DENSE_TRACK[:7]).partition("META_STOP\n")[2]
    with pytest.warns(navmsg.NavmsgWarning, match="7 bad records left out: line 2"):
        read_texts(tmp_path, oem_text(bare, oem_segment(DENSE_TRACK[7:])))
