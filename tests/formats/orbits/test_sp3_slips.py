"""The flags, headers and slips of SP3. An unexpected warning is an error."""

from dataclasses import replace

import numpy as np
import pytest

from navmsg.formats.orbits import sp3
from navmsg.geo.time import SECOND
from tests.formats.orbits.sample_orbit import (
    DENSE_TRACK,
    SECONDS,
    TRACK,
    assert_all_but,
    written,
)
from tests.two_body import read_texts, seconds_of, sp3_text

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


@pytest.mark.parametrize("line", ["*  2024 03 01 00 1x 00.0", "?? 2024 03 01 00 12 00.0"])
def test_positions_after_a_garbled_epoch_get_no_other_time(tmp_path, line):
    text = sp3_text({"L01": TRACK, "L02": TRACK}).replace("*  2024 03 01 00 12 00.00000000", line)
    with pytest.warns(match="3 bad records left out: line 40"):
        assert_all_but(read_texts(tmp_path, text)["L02"], 12)


@pytest.mark.parametrize("by_column", [True, False])
def test_a_flagged_clock_event_is_kept_and_never_interpolated(tmp_path, monkeypatch, by_column):
    stepped = replace(TRACK, clocks=np.where(SECONDS < 900, 1e-4, 2e-4))
    lines = sp3_text({"L01": stepped, "L02": stepped}).split("\n")
    epoch_lines = [index for index, line in enumerate(lines) if line.startswith("*")]
    l02_at_900_s, l01_at_1680_s = epoch_lines[15] + 2, epoch_lines[28] + 1
    lines[l02_at_900_s] = lines[l02_at_900_s].ljust(74) + "E"
    lines[l01_at_1680_s] = lines[l01_at_1680_s].ljust(78) + "M"
    if by_column:
        monkeypatch.setattr(sp3, "pieces_by_line", None)
    else:
        monkeypatch.setattr(sp3, "pieces_by_column", lambda reader, text: None)
    orbits = read_texts(tmp_path, "\n".join(lines))
    assert [seconds_of(t.clock_jumps).tolist() for t in orbits.values()] == [[], [900]]
    assert [seconds_of(t.manoeuvres).tolist() for t in orbits.values()] == [[1680], []]
    around = orbits["L02"][3:].at(TRACK.times[14] + np.arange(-1, 4) * 30 * 10**9)
    assert around.clocks == pytest.approx([1e-4, 1e-4, np.nan, 2e-4, 2e-4], nan_ok=True)
    flagged = [line for line in written(tmp_path, "sp3", orbits["L02"]).split("\n") if line[74:]]
    assert [line[46:] for line in flagged] == [lines[l02_at_900_s][46:]]


def test_a_simulations_perfect_clock_survives_our_sp3(tmp_path):
    text = written(tmp_path, "sp3", replace(TRACK, clocks=np.zeros(30)))
    assert read_texts(tmp_path, text)["L01"].clocks.tolist() == [0] * 30


def test_a_listed_satellite_without_records_is_named(tmp_path):
    with pytest.warns(match="the header lists L02, of which"):
        read_texts(tmp_path, sp3_text({"L01": TRACK}, listed=["L01", "L02", "  0", " 00"]))


@pytest.mark.parametrize("version", "ab")
def test_early_sp3_has_no_time_system(tmp_path, version):
    assert_all_but(read_texts(tmp_path, sp3_text({"L01": TRACK}, version, "XYZ"))["L01"])
    with pytest.warns(match="UTC is ignored"):
        assert_all_but(read_texts(tmp_path, sp3_text({"L01": TRACK}, version, "UTC"))["L01"])


def test_sp3_joined_without_a_line_end_keeps_its_time_system(tmp_path):
    text = sp3_text({"L01": DENSE_TRACK}).rstrip() + sp3_text({"L02": DENSE_TRACK}, scale="TAI")
    assert read_texts(tmp_path, text)["L02"].times[0] == DENSE_TRACK.times[0] - 19 * SECOND
