"""Two-week sets through the command line."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import DAY
from tests.two_week_truth import (
    EPOCH,
    past,
    truth,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_the_commands_report_by_day_and_name_the_screened(cli):
    jump = np.where(truth().times >= EPOCH + 13 * DAY, 1e-6, 0)
    late = replace(truth()["E03"], clocks=truth()["E03"].clocks + jump)
    navmsg.write_orbits(navmsg.Orbits({**truth(), "E03": late}), "truth.sp3")
    navmsg.write_orbits(past(), "past.sp3")
    cli("fit", "past.sp3", "--spec", "longterm", "--sat", "E", "--fit", "2d", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "stream.bin")
    cli("decode", "stream.bin", "-o", "back.json")
    assert Path("back.json").read_text() == Path("sets.json").read_text()
    cli("eval", "stream.bin", "--start", "2021-12-09", "--step", "15min", "-o", "predicted.sp3")
    lines = [
        ("compare", "stream.bin", "truth.sp3", "--out", "out"),
        ("compare", "predicted.sp3", "truth.sp3"),
        ("roundtrip", "truth.sp3", "--spec", "longterm", "--update", "20d"),
    ]
    days = [json.loads(cli(*line, "--json").out)["prediction"]["days"] for line in lines]
    assert all([day["screened"] for day in found[-2:]] == [[], ["E03"]] for found in days)
    assert [found[-1]["sisre_m"] for found in days] == pytest.approx(
        [days[0][-1]["sisre_m"]] * 3, abs=0.01
    )
    assert Path("out/report.html").read_text().count("<img") == 3
