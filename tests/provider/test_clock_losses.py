"""A bad stretch of a clock costs only the clocks of its own sets, and is counted."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.fitting.clocks.clock_breaks import clock_breaks
from tests.provider.tracks import alone, assert_sent_clocks_are_right, seconds, starts, with_clock

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize(("offset", "step"), [(0, 3e-9), (0, 1e-6), (7e-3, -13.6e-3)])
def test_a_clock_step_costs_the_sets_across_it(track, offset, step):
    stepped = with_clock(track, np.where(seconds(track) > 95 * 60, offset + step, offset))
    with pytest.warns(navmsg.NavmsgWarning, match=r"no clock in 2 sets \(clock jump: 2\) for L74"):
        sets = navmsg.fit(alone(stepped), "leo-kepler16")
    assert (len(sets), starts(sets.without_clock, track)) == (23, [80, 90])
    assert_sent_clocks_are_right(sets, stepped)


def test_steps_in_most_windows_hide_none(track):
    steps_so_far = np.minimum(seconds(track), 3.4 * 3600) // 435
    stepped = with_clock(track, 5e-9 * steps_so_far)
    sets = navmsg.fit(alone(stepped), "leo-kepler16")
    assert [fitted.has_clock for fitted in sets] == [False] * 21 + [True] * 2
    assert_sent_clocks_are_right(sets, stepped)


@pytest.mark.parametrize("size", [4e-9, 0.9])
@pytest.mark.parametrize(
    ("row", "lost", "cause"),
    [(0, [0], "clock jump"), (190, [80, 90], "wild clock sample"), (480, [220], "clock jump")],
)
def test_a_wild_clock_sample_costs_the_sets_that_hold_it(track, row, lost, cause, size):
    wild = with_clock(track, np.where(np.arange(len(track)) == row, size, 0))
    sets = navmsg.fit(alone(wild), "leo-kepler16")
    assert starts(sets.without_clock, track) == lost
    assert {flag.cause for flag in sets.without_clock} == {cause}


def test_a_flagged_clock_jump_counts_however_small(track):
    flagged = replace(with_clock(track), clock_jumps=track.times[[190]])
    assert starts(navmsg.fit(alone(flagged), "leo-kepler16").without_clock, track) == [80, 90]


def test_a_change_of_rate_costs_the_sets_across_it(track):
    faster = with_clock(track, 1e-10 * np.maximum(seconds(track) - 95 * 60, 0))
    sets = navmsg.fit(alone(faster), "leo-kepler16")
    assert starts(sets.without_clock, track) == [80, 90]


def test_noise_drift_and_holes_are_no_clock_steps(track):
    t = seconds(track)
    rng = np.random.default_rng(2)
    clocks = 1e-12 * t * t + np.cumsum(np.cumsum(rng.normal(0, 1e-9, len(t))))
    clocks[200:260] = np.nan
    assert clock_breaks(replace(track, clocks=clocks)) == []


@pytest.mark.parametrize(
    ("field", "extra"),
    [
        ("af0", lambda t: 0.013 + 0 * t),
        ("af1", lambda t: 2e-7 * t),
        ("af2", lambda t: 2e-12 * (t - 3600) ** 2),
    ],
)
def test_a_clock_beyond_a_field_costs_no_orbit(track, field, extra):
    t = seconds(track)
    result = navmsg.roundtrip(
        alone(with_clock(track, np.where(t <= 6900, extra(t), 0))), "leo-kepler20"
    )
    causes = [flag["cause"] for flag in result.without_clock]
    assert causes == ["clock out of range"] * 10 + ["clock jump"] * 2
    assert f"field '{field}' cannot hold" in result.without_clock[0]["detail"]
    assert result.sets == 23
    assert result.decoded_sisre_with_clock < 0.05


def test_grace_fo_runs_with_its_free_clock(data):
    orbits = navmsg.read_orbits(next(data.glob("leo/GFZOP_RSO_L65*")))
    result = navmsg.roundtrip(orbits, "leo-dynamic")
    assert result.sets == len(result.without_clock) == 83
    assert result.decoded_sisre < 0.01
    assert result.decoded_sisre_with_clock is None


def test_a_clock_that_no_polynomial_follows_is_named(track):
    noisy = with_clock(track, 3e-8 * np.sin(seconds(track) / 60))
    with pytest.warns(navmsg.NavmsgWarning, match="poor clock fit in 23 of 23 sets, for L74"):
        navmsg.fit(alone(noisy), "leo-kepler16")


def test_lnav_leaves_out_the_sets_that_have_no_clock(meo):
    t = seconds(meo)
    holed = with_clock(meo, np.where((t > 6.2 * 3600) & (t < 7.8 * 3600), np.nan, 0))
    orbits = navmsg.Orbits({"G01": holed, "G02": replace(meo, clocks=np.full(len(t), np.nan))})
    result = navmsg.roundtrip(orbits, "gps-lnav")
    lost = [(flag["sat"], flag["cause"]) for flag in result.skipped]
    assert lost == [("G01", "clock gap")] * 2 + [("G02", "no clock")] * 7
    assert result.sets == 5
    assert result.decoded_sisre_with_clock < 0.2
    assert all(fitted.values["af0"] > 1e-4 for fitted in navmsg.fit(orbits, "gps-lnav"))


def test_lnav_without_clocks_says_so_and_scores_none(meo):
    orbits = alone(with_clock(meo), "G01")
    with pytest.warns(navmsg.NavmsgWarning, match="zeros.*must not be broadcast"):
        result = navmsg.roundtrip(orbits, "gps-lnav", clock=False)
    report = result.to_dict()
    assert report["sets"] == 7
    assert report["service"]["clock_m"] is report["jumps"]["clock_m"] is None
    assert report["service"]["worst_user_m"]["max"] < 1


def test_lnav_with_no_clock_that_fits_names_the_way_out(meo):
    with pytest.raises(navmsg.RangeError, match=r"'af0' cannot hold.*clock=False"):
        navmsg.fit(alone(with_clock(meo, 0.01), "G01"), "gps-lnav")


def test_the_fit_command_shows_its_losses_and_keeps_standard_output_for_the_sets(cli, track):
    navmsg.write_orbits(
        alone(with_clock(track, np.where(seconds(track) > 5700, 1e-6, 0))), "in.sp3"
    )
    shown = cli("fit", "in.sp3", "--spec", "leo-kepler16", "-o", "sets.json")
    assert "Sets with no clock (2)" in shown.out
    piped = cli("fit", "in.sp3", "--spec", "leo-kepler16", "-o", "-")
    assert piped.out == Path("sets.json").read_text()
    assert "Sets with no clock (2)" in piped.err
