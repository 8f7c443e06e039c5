"""One bad window, sample or satellite costs only itself, and is counted."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting.quantiser import joint
from navmsg.geo.obstacles import wild_samples
from simulator import simulate_orbit
from tests.helpers import edited_spec, only_track
from tests.provider.tracks import alone, seconds, starts

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_gentle_thrust_costs_the_dynamic_message_its_own_windows(track):
    t = seconds(track)
    climb = 0.5 * 4e-5 * np.maximum(t - 5400, 0) ** 2  # m, from 40 µm/s² in the last 10 minutes
    up = track.positions / np.linalg.norm(track.positions, axis=1, keepdims=True)
    climbing = navmsg.Track.of(track.times, track.positions + up * climb[:, None])[t <= 6000]
    sets = navmsg.fit(alone(climbing), "leo-dynamic")
    assert (len(sets), starts(sets.skipped, track)) == (8, [80])
    assert sets.skipped[0].cause == "out of range"
    assert max(residuals.integers for residuals in sets.residuals.values()) < 0.015


@pytest.mark.parametrize("metres", [50, 3e6])
@pytest.mark.parametrize("row", [0, 190, 479])
def test_a_wild_position_costs_the_windows_around_it(track, row, metres):
    positions = track.positions.copy()
    positions[row] += metres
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
    dense_then_sparse = [*range(280), *range(300, 481, 10)]
    sets = navmsg.fit(alone(track[dense_then_sparse]), "leo-kepler20")
    assert [flag.cause for flag in sets.skipped].count("too sparse") >= 6
    assert len(sets) >= 12
    assert min(starts(sets.skipped, track)) >= 120
    assert sets.interpolation_error < 0.01


def test_eccentric_e14_at_15_minutes_leaves_galileo_its_sets(data):
    day = navmsg.read_orbits(data / "galileo/gbm21873.sp3.gz").select("E01,E02,E14")
    thinned = navmsg.Orbits({name: track[::3] for name, track in day.items()})
    result = navmsg.roundtrip(thinned, "galileo-inav")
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
