"""A bad record costs only itself. An unexpected warning is an error."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from tests.formats.orbits.sample_orbit import (
    ENDINGS,
    TRACK,
    assert_all_but,
    written,
)
from tests.two_body import read_texts, seconds_of

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


def place_of_x(text, row):
    """Where the x of a sample stands, in metres or kilometres."""
    x = TRACK.positions[row, 0]
    return re.search(rf"{int(x)}\.\d+|{int(x / 1e3)}\.\d+", text).span()


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("row", [0, 12, 29])
@pytest.mark.parametrize("garbage", ["x7?", '<"&', "1e99"])
def test_a_garbled_sample_costs_only_itself(tmp_path, ending, row, garbage):
    text = written(tmp_path, ending)
    start, end = place_of_x(text, row)
    line = text.count("\n", 0, start) + 1
    with warnings.catch_warnings(record=True, action="always") as caught:
        orbits = read_texts(tmp_path, text[:start] + garbage + text[end:])
    assert f"1 bad record left out: line {line}: " in str(caught[0].message)
    assert_all_but(orbits["L01"], row)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_position_inside_the_earth_costs_only_itself_unless_most_are(tmp_path, ending):
    sunk = replace(TRACK, positions=TRACK.positions.copy())
    sunk.positions[7] /= 2
    with pytest.warns(match="1 bad record .* 3600 km from the Earth's centre"):
        assert_all_but(read_texts(tmp_path, written(tmp_path, ending, sunk))["L01"], 7)
    sunk.positions[10:] /= 2
    with pytest.raises(navmsg.NavmsgError, match=r"line \d+: .*\(21 of 30 records are bad\)"):
        read_texts(tmp_path, written(tmp_path, ending, sunk))


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_cut_of_the_last_record_gives_a_wrong_value(tmp_path, ending):
    text = written(tmp_path, ending)
    for end in range(place_of_x(text, 29)[0], len(text), 3):
        with warnings.catch_warnings(record=True, action="always") as caught:
            track = read_texts(tmp_path, text[:end])["L01"]
        assert len(track) == 30 or (len(track) == 29 and caught)
        assert track.positions[-1] == pytest.approx(
            TRACK.positions[len(track) - 1], abs=1e-3, rel=0
        )
        assert not np.any(np.abs(track.velocities - TRACK.velocities[: len(track)]) > 1e-5)


@pytest.mark.parametrize("tag", ["<OSV>", "</OSV>"])
def test_a_lost_tag_costs_one_state_vector(tmp_path, tag):
    lines = written(tmp_path, "eof").split("\n")
    lines[10] = lines[10].replace(tag, "")
    with pytest.warns(match="1 bad record"):
        assert_all_but(read_texts(tmp_path, "\n".join(lines))["L01"], 5)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    "day_and_time", [(29, 23, 59, 60), (29, 23, 60, 0), (29, 24, 0, 0), (30, 0, 0, 0)]
)
def test_every_reader_carries_a_date_over(tmp_path, ending, day_and_time):
    text = written(tmp_path, ending)
    day, hour, minute, second = day_and_time
    iso = f"2024-02-{day}T{hour:02d}:{minute:02d}:{second:02d}"
    old, new = {
        "sp3": ("*  2024  3  1  0  0  0", f"*  2024  2 {day} {hour} {minute} {second}"),
        "eof": ("TAI=2024-03-01T00:00:19", f"TAI={iso}"),
    }.get(ending, ("2024-03-01T00:00:00", iso))
    assert old in text
    first = read_texts(tmp_path, text.replace(old, new)).times[0]
    assert seconds_of(first) == (-19 if ending == "eof" else 0)
