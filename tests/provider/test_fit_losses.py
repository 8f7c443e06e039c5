"""One bad window, clock, sample or satellite costs only itself, and is counted."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.fitting import joint
from navmsg.fitting.clock_breaks import clock_breaks
from navmsg.geo.obstacles import wild_samples
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.helpers import edited_spec, only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def alone(track, name="L74"):
    return navmsg.Orbits({name: track})


def seconds(track):
    return (track.times - track.times[0]) / SECOND


def with_clock(track, extra=0.0):
    """A clock with an offset, a rate, a drift and 20 ps of noise."""
    t = seconds(track)
    noise = np.random.default_rng(1).normal(0, 2e-11, len(t))
    return replace(track, clocks=2e-4 + 1e-11 * t + 1e-18 * t * t + noise + extra)


def starts(flags, track):
    """Minutes from the first sample."""
    return [(flag.start - int(track.times[0])) // MINUTE for flag in flags]


def assert_sent_clocks_are_right(sets, track, limit=1e-10):
    for one in (one for one in sets if one.has_clock):
        first, last = one.valid_span
        part = track[(track.times >= first) & (track.times <= last)]
        sent = only_track(navmsg.evaluate([one], part.times))
        assert np.nanmax(np.abs(sent.clocks - part.clocks)) < limit


@pytest.fixture(scope="module")
def track(orbit):
    return only_track(orbit)


@pytest.fixture(scope="module")
def meo():
    return only_track(simulate_orbit(20_200e3, 0.96, span="16h", step="5min", degree=4))


@pytest.mark.parametrize("size", [3e-9, 1e-6, -13.6e-3])
def test_a_clock_step_costs_the_sets_across_it(track, size):
    stepped = with_clock(track, size * (seconds(track) > 95 * 60) + (size < 0) * 7e-3)
    with pytest.warns(navmsg.NavmsgWarning, match=r"no clock in 2 sets \(clock jump: 2\) for L74"):
        sets = navmsg.fit(alone(stepped), "leo-kepler16")
    assert (len(sets), starts(sets.without_clock, track)) == (23, [80, 90])
    assert_sent_clocks_are_right(sets, stepped)


def test_steps_in_most_windows_hide_none(track):
    t = seconds(track)
    stepped = with_clock(track, 5e-9 * (np.minimum(t, 3.4 * 3600) // 435))
    sets = navmsg.fit(alone(stepped), "leo-kepler16")
    assert [one.has_clock for one in sets] == [False] * 21 + [True] * 2
    assert_sent_clocks_are_right(sets, stepped)


@pytest.mark.parametrize("size", [4e-9, 0.9])
@pytest.mark.parametrize(
    ("row", "lost", "cause"),
    [(0, [0], "clock jump"), (190, [80, 90], "wild clock sample"), (480, [220], "clock jump")],
)
def test_a_wild_clock_sample_costs_the_sets_that_hold_it(track, row, lost, cause, size):
    wild = with_clock(track, size * (np.arange(len(track)) == row))
    sets = navmsg.fit(alone(wild), "leo-kepler16")
    assert starts(sets.without_clock, track) == lost
    assert {flag.cause for flag in sets.without_clock} == {cause}


def test_a_flagged_clock_jump_counts_however_small(track):
    flagged = replace(with_clock(track), clock_jumps=track.times[[190]])
    assert starts(navmsg.fit(alone(flagged), "leo-kepler16").without_clock, track) == [80, 90]


def test_a_change_of_rate_costs_the_sets_across_it(track):
    bent = with_clock(track, 1e-10 * np.maximum(seconds(track) - 95 * 60, 0))
    sets = navmsg.fit(alone(bent), "leo-kepler16")
    assert starts(sets.without_clock, track) == [80, 90]


def test_noise_drift_and_holes_are_no_clock_steps(track):
    t, rng = seconds(track), np.random.default_rng(2)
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
    orbits = navmsg.Orbits({"G01": holed, "G02": replace(meo, clocks=np.nan * t)})
    result = navmsg.roundtrip(orbits, "gps-lnav")
    lost = [(flag["sat"], flag["cause"]) for flag in result.skipped]
    assert lost == [("G01", "clock gap")] * 2 + [("G02", "no clock")] * 7
    assert result.sets == 5
    assert result.decoded_sisre_with_clock < 0.2
    assert all(one.values["af0"] > 1e-4 for one in navmsg.fit(orbits, "gps-lnav"))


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


def test_a_galileo_set_is_fitted_and_used_from_toe_on(meo):
    orbits = alone(with_clock(meo), "E01")
    sets = navmsg.fit(orbits, "galileo-inav")
    assert sets[0].reference_time == meo.times[0]
    assert sets[0].valid_span == (meo.times[0], meo.times[0] + 4 * HOUR)
    # Half a step each of af0, af1 and af2, four hours from toc.
    assert_sent_clocks_are_right(sets, orbits["E01"], 3.2e-10)
    result = navmsg.roundtrip(orbits, "galileo-inav")
    assert result.service.left_out == 0
    assert result.service.errors.position.max() < 1.1 * result.fit.position.max() < 2
    assert result.jumps.times.tolist() == [one.reference_time for one in sets[1:]]


def test_a_gentle_thrust_costs_the_dynamic_message_its_own_windows(track):
    t = seconds(track)
    push = 0.5 * 4e-5 * np.maximum(t - 5400, 0) ** 2  # m, from 40 µm/s² in the last 10 minutes
    up = track.positions / np.linalg.norm(track.positions, axis=1, keepdims=True)
    pushed = navmsg.Track.of(track.times, track.positions + up * push[:, None])[t <= 6000]
    sets = navmsg.fit(alone(pushed), "leo-dynamic")
    assert (len(sets), starts(sets.skipped, track)) == (8, [80])
    assert sets.skipped[0].cause == "out of range"
    assert max(figures.integers for figures in sets.residuals.values()) < 0.015


@pytest.mark.parametrize("metres", [50, 3e6])
@pytest.mark.parametrize("row", [0, 190, 479])
def test_a_wild_position_costs_the_windows_around_it(track, row, metres):
    positions = track.positions + metres * (np.arange(len(track)) == row)[:, None]
    wild = replace(track, positions=positions)
    result = navmsg.roundtrip(alone(wild), "leo-kepler20")
    assert 1 <= len(result.skipped) <= 2
    assert result.decoded.position.max() < 0.5
    assert wild_samples(wild).tolist() == [track.times[row]]


def test_a_satellite_that_cannot_be_carried_costs_only_itself(track):
    others = {
        "L01": only_track(simulate_orbit(1000e3, 0.0, span="1h", degree=4)),
        "L02": only_track(simulate_orbit(9000e3, 1.0, span="1h", degree=4)),
        "L03": track[:121:10],
        "L16384": track[:121],
    }
    with pytest.warns(navmsg.NavmsgWarning, match="20 windows gave no set"):
        sets = navmsg.fit(navmsg.Orbits({"L74": track, **others}), "leo-kepler20")
    assert list(sets) == list(navmsg.fit(alone(track), "leo-kepler20"))
    assert {flag.satellite: flag.cause for flag in sets.skipped} == {
        "L01": "singular",
        "L02": "out of range",
        "L03": "too sparse",
        "L16384": "name or time out of range",
    }
    with pytest.raises(navmsg.RangeError, match="5 of 7 windows cannot be fitted"):
        navmsg.fit(navmsg.Orbits({"L74": track[:61], "L01": others["L01"]}), "leo-kepler20")


def test_a_sparse_stretch_costs_only_its_windows(track):
    sets = navmsg.fit(alone(track[np.r_[:280, 300:481:10]]), "leo-kepler20")
    assert [flag.cause for flag in sets.skipped].count("too sparse") >= 6
    assert len(sets) >= 12
    assert min(starts(sets.skipped, track)) >= 120
    assert sets.interpolation_error < 0.01


def test_eccentric_e14_at_15_minutes_leaves_galileo_its_sets(data):
    day = navmsg.read_orbits(data / "galileo/gbm21873.sp3.gz").select("E01,E02,E14")
    result = navmsg.roundtrip(navmsg.Orbits({n: t[::3] for n, t in day.items()}), "galileo-inav")
    assert {(flag["sat"], flag["cause"]) for flag in result.skipped} == {("E14", "too sparse")}
    assert result.sets + len(result.skipped) == 30


@pytest.mark.parametrize("spoilt", [[3], list(range(14))])
def test_sets_whose_integers_are_bad_are_not_broadcast(orbit, track, monkeypatch, spoilt):
    def partly_rounded(model, fields, samples, values):
        chosen = sound(model, fields, samples, values)
        for name in model.parameters:
            chosen[name][spoilt] = values[name][spoilt]
        chosen["crc"][spoilt] += 3.0
        return chosen

    sound = joint.quantise_jointly
    monkeypatch.setattr(joint, "quantise_jointly", partly_rounded)
    sets = navmsg.fit(orbit, "leo-kepler22")
    assert starts(sets.skipped, track) == [10 * k for k in spoilt]
    assert {flag.cause for flag in sets.skipped} == {"poorly quantised"}
    assert len(sets) == 23 - len(spoilt)


def test_a_single_window_with_bad_integers_is_not_broadcast(track, monkeypatch):
    def shifted(model, fields, samples, values):
        return values | {"crc": values["crc"] + 3.0}

    monkeypatch.setattr(joint, "quantise_jointly", shifted)
    with pytest.raises(navmsg.FitError, match="poorly quantised: 1"):
        navmsg.fit(alone(track[:41]), "leo-kepler22")


def test_a_short_week_field_rolls_over(orbit):
    spec = edited_spec("leo-kepler20", ('"week", bits = 13', '"week", bits = 10'))
    assert navmsg.fit(orbit, spec)[0].raw["week"] == 2347 - 2048
    assert navmsg.roundtrip(orbit, spec).decoded_sisre < 0.04


def test_only_earth_orientation_counts_as_such(orbit):
    spec = edited_spec("leo-kepler20", (r"\[frame\]", "[frame]\npass_other_types = true"))
    result = navmsg.roundtrip(orbit, spec)
    assert result.constellation_bits == 0
    assert "Earth orientation" not in str(result)


def test_a_coarse_layout_and_plain_rounding_lose_no_window(orbit):
    coarse = edited_spec(
        "leo-dynamic", (r'"x", bits = (\d+)(.*?)lsb = [^,]+', r'"x", bits = \1\2lsb = 8')
    )
    with pytest.warns(navmsg.NavmsgWarning, match="quantising raises the median SISRE"):
        assert navmsg.fit(orbit, coarse).skipped == []
    assert navmsg.fit(orbit, "leo-kepler22-compact", quantiser="round").skipped == []


def test_a_fit_that_is_bad_everywhere_is_named(track):
    noise = np.random.default_rng(3).normal(0, 5, track.positions.shape)
    with pytest.warns(navmsg.NavmsgWarning, match=r"poor orbit fit in 23 of 23 sets.*up to [56]\."):
        navmsg.fit(alone(replace(track, positions=track.positions + noise)), "leo-kepler16")


def test_an_orbit_in_a_simpler_field_is_told_so(orbit):
    simple = simulate_orbit(600e3, math.radians(53), span="1h", degree=2)
    with pytest.raises(navmsg.RangeError, match=r"simpler gravity field.*leo-dynamic-lite will do"):
        navmsg.fit(simple, "leo-dynamic")
    narrow = edited_spec("leo-dynamic", (r'"x", bits = \d+', '"x", bits = 12'))
    with pytest.raises(navmsg.RangeError, match="leo-dynamic will do") as caught:
        navmsg.fit(alone(only_track(orbit)[:61]), narrow)
    assert "simpler" not in str(caught.value)


def test_the_fit_command_shows_its_losses_and_keeps_standard_output_for_the_sets(cli, track):
    navmsg.write_orbits(alone(with_clock(track, 1e-6 * (seconds(track) > 5700))), "in.sp3")
    shown = cli("fit", "in.sp3", "--spec", "leo-kepler16", "-o", "sets.json")
    assert "Sets with no clock (2)" in shown.out
    piped = cli("fit", "in.sp3", "--spec", "leo-kepler16", "-o", "-")
    assert piped.out == Path("sets.json").read_text()
    assert "Sets with no clock (2)" in piped.err


@pytest.mark.parametrize("step", ["lsb = 60, offset = 7", "lsb = 11"])
def test_reference_times_are_those_that_the_fields_can_state(track, step):
    spec = edited_spec(
        "leo-kepler20",
        (r'"time_of_week", bits = 20,', f'"time_of_week", bits = 20, {step},'),
        (
            r'\{ name = "has_clock"',
            '{ name = "toc", bits = 10, lsb = 600, unit = "s", parameter = "clock_time" },\n'
            '{ name = "has_clock"',
        ),
    )
    clocked = with_clock(track, 1e-8 * seconds(track))
    result = navmsg.roundtrip(alone(clocked), spec, update="11min")
    assert result.sets >= 20
    assert result.decoded_sisre_with_clock < 0.05


def test_inertial_positions_are_called_so(track):
    x, y, z = track.positions.T
    turned = (x + 1j * y) * np.exp(7.292115e-5j * seconds(track))
    inertial = navmsg.Track.of(track.times, np.column_stack([turned.real, turned.imag, z]))
    with pytest.raises(navmsg.RangeError, match="positions look inertial"):
        navmsg.fit(alone(inertial), "leo-kepler20")
