"""The table [schedule], and what follows from it alone."""

import json

import pytest

import navmsg
from navmsg.firmware.schedule_summary import schedule_summary
from tests.paged import SLOTS, paged_spec, paged_text


def test_lists_rotate_and_nest():
    slots = '[["orbit1", ["news", "weather"]], [{ message = "almanac", each = [3, 4] }]]'
    turns = paged_spec(slots).schedule.turns
    assert [turn.message for turn in turns[::2]] == ["orbit1", "news", "orbit1", "weather"]
    assert [turn.about for turn in turns[1::2]] == [(3,), (4,), (3,), (4,)]


def test_the_schedule_is_no_part_of_the_identity():
    assert paged_spec() == paged_spec('["orbit2", "orbit1"]', "bit_rate = 100")


@pytest.mark.parametrize(
    ("slots", "keys", "complaint"),
    [
        ('["orbit3"]', "bit_rate = 50", "did you mean 'orbit"),
        ("[]", "bit_rate = 50", "must not be empty"),
        ("[3]", "bit_rate = 50", "a turn is a message's name or a table"),
        (SLOTS, "", "'bit_rate' is missing"),
        (SLOTS, "bit_rate = 250", r"must name the time 1.2 s, .* steps of 1 s"),
        (SLOTS, "bit_rate = 50.0001", "three decimals"),
        (SLOTS, 'bit_rate = 50\ntime_mark = "10"', "line_code"),
        ("[{ type = 9 }]", "bit_rate = 50", "pass_other_types"),
        ('[{ message = "news", about = 3 }]', "bit_rate = 50", "0 sets about another"),
        ('[{ message = "almanac", about = [3, 4] }]', "bit_rate = 50", "1 set about another"),
        ('[{ message = "almanac", each = [4, 3] }]', "bit_rate = 50", r"\[first, last\]"),
        ('[{ message = "news", raw = { mode = -1 } }]', "bit_rate = 50", "cannot hold"),
        (
            '[[{ message = "news", repeat = 99991 }], ["news", "weather"]]',
            "bit_rate = 50",
            "repeat",
        ),
    ],
)
def test_a_bad_schedule_is_refused(slots, keys, complaint):
    with pytest.raises(navmsg.SpecError, match=rf"paged.toml: line \d+.*{complaint}"):
        paged_spec(slots, keys)


def test_the_time_to_first_ephemeris_is_that_of_the_closed_form():
    """Two pages, half a cycle apart: wait up to 12 s for either, then 18 s to the other's end."""
    summary = schedule_summary(paged_spec())
    assert (summary.mean_first_ephemeris_s, summary.longest_first_ephemeris_s) == (24, 30)
    assert {repeat.kind: repeat.words for repeat in summary.repeats} == {
        "ephemeris": "24 s",
        "news": "24 s",
        "weather": "48 s",
        "neighbour": "48 s for each satellite",
    }


def test_specs_and_the_document_show_the_schedule(cli, tmp_path):
    (tmp_path / "paged.toml").write_text(paged_text())
    assert "24 s on average and 30 s at most" in cli("specs", "paged.toml").out
    assert json.loads(cli("specs", "paged.toml", "--json").out)["schedule"]["cycle_s"] == 24
    cli("icd", "--spec", "paged.toml", "-o", "icd.md")
    assert "| 4 | 18 | `weather; almanac` |" in (tmp_path / "icd.md").read_text()
    (tmp_path / "paged.toml").write_text(paged_text('["orbit1"]'))
    assert "lacks a message" in cli("specs", "paged.toml").out
