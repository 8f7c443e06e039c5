"""The table [schedule], and what follows from it alone."""

import json
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import navmsg
from navmsg.firmware.compiler import STRICT_FLAGS
from navmsg.firmware.schedule_summary import schedule_summary
from tests.firmware.helpers import SANITISED, needs_compiler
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


PROGRAM = """
#include <stdio.h>
#include "paged.h"
int main(void) {
    unsigned week, millisecond;
    paged_turn turn;
    while (scanf("%u %u", &week, &millisecond) == 2) {
        if (paged_turn_due(week, millisecond, &turn) != PAGED_OK) return 1;
        printf("%d %u %u\\n", turn.message, (unsigned)turn.about, (unsigned)turn.bit);
    }
    return 0;
}
"""


@needs_compiler
@pytest.mark.parametrize("fillers", [1, 9], ids=["restarts weekly", "runs on"])
def test_the_c_names_the_turn_that_python_does(fillers, tmp_path):
    slots = f"""["orbit1", [{{ message = "almanac", each = [1, 11] }}],
        {{ message = "filler", repeat = {fillers} }}]"""
    spec = paged_spec(slots, "bit_rate = 37.5\noffset_s = 5")
    schedule = spec.schedule
    assert bool(schedule.slots_per_week) == (fillers == 1)
    navmsg.generate_c(spec, tmp_path)
    (tmp_path / "main.c").write_text(PROGRAM)
    flags = [*SANITISED, *STRICT_FLAGS]
    subprocess.run(["cc", *flags, "main.c", "paged.c", "-lm"], cwd=tmp_path, check=True)
    times = np.random.default_rng(0).integers((16_384, 604_800_000), size=(200, 2)).tolist()
    times += [[0, 0], [2356, 4_999], [2356, 5_000], [16_383, 604_799_999]]
    asked = "".join(f"{week} {millisecond}\n" for week, millisecond in times)
    answers = subprocess.check_output([tmp_path / "a.out"], input=asked, text=True).splitlines()
    numbers = {message.name: number for number, message in enumerate(spec.messages)}
    for (week, millisecond), answer in zip(times, answers, strict=True):
        time_s = 604_800 * week + Fraction(millisecond, 1000)
        slot = schedule.slot_at(time_s)
        turn, bit = schedule.turn(slot), int((time_s - schedule.start_s(slot)) * schedule.bit_rate)
        assert answer == f"{numbers.get(turn.message, -1)} {sum(turn.about)} {bit}"
