"""One bad satellite, epoch, clock or sample costs a two-week fit only itself."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.time import DAY
from tests.fitting.helpers import causes
from tests.helpers import edited_spec
from tests.two_week_truth import (
    ARC,
    EPOCH,
    GEOSTATIONARY_RADIUS,
    fitted_sets,
    past,
    simulated_track,
    truth,
)
from tools.data import between

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
SAMPLES = np.arange(len(ARC))
FIRST_OF_SECOND_DAY = len(ARC) // 2


def test_a_satellite_out_of_range_costs_only_itself():
    high = simulated_track(1, GEOSTATIONARY_RADIUS)[: len(ARC)]
    sets = navmsg.fit(navmsg.Orbits({**past(), "C01": high, "E99999": past()["E01"]}), "longterm")
    assert list(sets) == list(fitted_sets())
    assert causes(sets.skipped) == [
        ("C01", "out of range"),
        ("E99999", "name or time out of range"),
    ]


def test_an_epoch_without_earth_orientation_costs_only_itself(monkeypatch):
    sound_trend = OrientationTable.trend

    def trend(table, epoch):
        if epoch == EPOCH + DAY:
            raise navmsg.NavmsgError("the table has a gap")
        return sound_trend(table, epoch)

    monkeypatch.setattr(OrientationTable, "trend", trend)
    sets = navmsg.fit(between(truth(), 0, EPOCH + 2 * DAY), "longterm", satellites="E01")
    assert [made.reference_time for made in sets] == [EPOCH] * 2 + [EPOCH + 2 * DAY] * 2
    assert causes(sets.skipped) == [("E01", "no Earth orientation")]


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (np.full(len(ARC), 0.1), "clock out of range"),
        (np.where(SAMPLES > 130, 2e-8, 0), "clock jump"),
        (np.where(SAMPLES >= FIRST_OF_SECOND_DAY, 0.0136, 0), "clock jump"),
        (np.where(SAMPLES == 130, 1e-7, 0), "wild clock sample"),
    ],
)
def test_a_bad_clock_costs_one_set_its_clock(extra, cause):
    bad = replace(past()["E02"], clocks=past()["E02"].clocks + extra)
    sets = navmsg.fit(navmsg.Orbits({"E01": past()["E01"], "E02": bad}), "longterm")
    assert causes(sets.without_clock) == [("E02", cause)]
    _, e01, e02 = sets
    assert e01.has_clock
    assert not e02.has_clock
    assert e01.values["af1"] == pytest.approx(2e-12, rel=1e-3, abs=0)


@pytest.mark.parametrize("metres", [100, 4e7])
def test_a_wild_position_is_left_out_of_the_arc(metres):
    track = past()["E01"]
    positions = track.positions.copy()
    positions[70] += metres
    wild = replace(track, positions=positions)
    with pytest.warns(navmsg.NavmsgWarning, match="1 position left out"):
        result = navmsg.roundtrip(navmsg.Orbits({"E01": wild}), "longterm")
    assert len(result.wild_samples) == result.sets == 1
    assert result.decoded.position.max() < 1


def test_a_layout_too_coarse_for_two_weeks_is_named():
    coarse = edited_spec("longterm", (r'("vx", bits = .*?)lsb = [^,]+', r"\1lsb = 0.1"))
    with pytest.warns(navmsg.NavmsgWarning, match="poor orbit fit in 1 of 1 set"):
        navmsg.fit(past(), coarse, satellites="E01")
    assert max(rms.integers for rms in fitted_sets().residuals.values()) < 0.3
