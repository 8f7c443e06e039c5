"""One bad satellite, epoch, clock or sample costs a two-week fit only itself."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting import long_arc
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.sky import make_sky
from navmsg.geo.time import DAY
from tests.fitting.test_long_term import ELAPSED, EPOCH, simulated
from tests.helpers import edited_spec
from tools.data import between

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.fixture(scope="module")
def sky():
    return make_sky(EPOCH, ELAPSED[0], ELAPSED[-1], read_orientation().at)


@pytest.fixture(scope="module")
def days(sky):
    """Two days before the epoch, and two after."""
    orbits = navmsg.Orbits({f"E0{k}": simulated(sky, k) for k in (1, 2, 3)})
    return between(orbits, 0, EPOCH + 2 * DAY)


@pytest.fixture(scope="module")
def past(days):
    return between(days, 0, EPOCH)


def causes(flags):
    return [(flag.satellite, flag.cause) for flag in flags]


def test_a_satellite_out_of_range_costs_only_itself(sky, past):
    high = simulated(sky, 1, 42.164e6)[:192]
    sets = navmsg.fit(navmsg.Orbits({**past, "C01": high, "E99999": past["E01"]}), "longterm")
    assert list(sets) == list(navmsg.fit(past, "longterm"))
    assert causes(sets.skipped) == [
        ("C01", "out of range"),
        ("E99999", "name or time out of range"),
    ]


def test_an_epoch_without_earth_orientation_costs_only_itself(days, monkeypatch):
    def failing(spec, table, epoch):
        if epoch == EPOCH + DAY:
            raise table.out_of_reach(epoch)
        return sound(spec, table, epoch)

    sound = long_arc.fit_orientation
    monkeypatch.setattr(long_arc, "fit_orientation", failing)
    sets = navmsg.fit(days, "longterm", satellites="E01")
    assert [one.reference_time for one in sets] == [EPOCH] * 2 + [EPOCH + 2 * DAY] * 2
    assert causes(sets.skipped) == [("E01", "no Earth orientation")]


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (np.full(192, 0.1), "clock out of range"),
        (2e-8 * (np.arange(192) > 130), "clock jump"),
        (0.0136 * (np.arange(192) >= 96), "clock jump"),  # at midnight
        (1e-7 * (np.arange(192) == 130), "wild clock sample"),
    ],
)
def test_a_bad_clock_costs_one_set_its_clock(past, extra, cause):
    bad = replace(past["E02"], clocks=past["E02"].clocks + extra)
    sets = navmsg.fit(navmsg.Orbits({"E01": past["E01"], "E02": bad}), "longterm")
    assert causes(sets.without_clock) == [("E02", cause)]
    assert [one.has_clock for one in sets[1:]] == [True, False]
    assert sets[1].values["af1"] == pytest.approx(2e-12, rel=1e-3, abs=0)


@pytest.mark.parametrize("metres", [100, 4e7])
def test_a_wild_position_is_left_out_of_the_arc(past, metres):
    track = past["E01"]
    wild = replace(track, positions=track.positions + metres * (np.arange(192) == 70)[:, None])
    with pytest.warns(navmsg.NavmsgWarning, match="1 position left out"):
        result = navmsg.roundtrip(navmsg.Orbits({"E01": wild}), "longterm")
    assert len(result.wild_samples) == result.sets == 1
    assert result.decoded.position.max() < 1


def test_a_layout_too_coarse_for_two_weeks_is_named(past):
    coarse = edited_spec("longterm", (r'("vx", bits = .*?)lsb = [^,]+', r"\1lsb = 0.1"))
    with pytest.warns(navmsg.NavmsgWarning, match="poor orbit fit in 1 of 1 set"):
        navmsg.fit(past, coarse, satellites="E01")
    assert (
        max(figures.integers for figures in navmsg.fit(past, "longterm").residuals.values()) < 0.3
    )
