"""Satellites that send a message in pages."""

import numpy as np
import pytest

import navmsg
from navmsg.codec.building import frame_times
from navmsg.geo.time import SECOND
from simulator import simulate
from simulator.columns import Pass
from tests.paged import TEXT, paged_text
from tests.scenarios import write_scenario

pytestmark = [
    pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning"),
    pytest.mark.usefixtures("without_plots"),
]
MESSAGE = {"spec": "paged.toml"}


def run(folder, text, **changes):
    (folder / "paged.toml").write_text(text)
    path = write_scenario(folder / "s.toml", **{"message": MESSAGE} | changes)
    (user,) = simulate(path, folder / "out", workers=1).users
    (stream,) = (folder / "out/streams").iterdir()
    return user.passes, navmsg.decode(stream.read_bytes(), folder / "paged.toml")


def seconds_between_frames(sets):
    ephemerides = (one for one in sets if one.kind == "ephemeris")
    return {int(np.diff(frame_times(one))[0]) / SECOND for one in ephemerides}


@pytest.mark.parametrize(("link", "page_s"), [({}, 6), ({"bit_rate": 150}, 2)])
def test_the_first_ephemeris_comes_when_the_schedule_says(tmp_path, link, page_s):
    """Its two pages are in the first and third slot of four. It waits for no other set."""
    (tmp_path / "values.toml").write_text("[weather]\nvtec = 31\n")
    message = MESSAGE | {"values": "values.toml"}
    (one_pass,), sets = run(tmp_path, paged_text(), message=message, link=link)
    first_page = np.ceil(one_pass[Pass.RISE] / (2 * page_s)) * 2 * page_s
    assert one_pass[Pass.FIRST_EPHEMERIS] == pytest.approx(first_page + 3 * page_s, abs=0.5)
    assert one_pass[Pass.FRAMES] == pytest.approx(one_pass[Pass.IN_VIEW] / page_s, abs=2)
    assert one_pass[Pass.WRONG_SETS] == 0
    assert seconds_between_frames(sets) == {2 * page_s}
    assert {one.values["vtec"] for one in sets if one.kind == "weather"} == {31}


def test_with_no_schedule_the_times_follow_the_bit_rate(tmp_path):
    (one_pass,), sets = run(tmp_path, TEXT)
    assert seconds_between_frames(sets) == {6}
    assert one_pass[Pass.WRONG_SETS] == 0


@pytest.mark.parametrize(
    ("link", "complaint"), [({"other_bits": 9}, "between its sets"), ({"bit_rate": 250}, "1.2 s")]
)
def test_a_link_that_contradicts_the_schedule_is_refused(tmp_path, link, complaint):
    with pytest.raises(navmsg.NavmsgError, match=complaint):
        run(tmp_path, paged_text(), link=link)
