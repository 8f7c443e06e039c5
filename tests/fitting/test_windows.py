"""Which windows give a set: gaps, manoeuvres and sparse samples."""

import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.frames import orbital_axes
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.fitting.helpers import alone
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
MINUTE = 60 * SECOND


def covers(sets, time):
    spans = [ephemeris.valid_span for ephemeris in sets]
    return any(start < time < stop for start, stop in spans)


def test_windows_over_a_gap_are_reported_and_give_no_set(orbit):
    track = only_track(orbit)
    with_gap = navmsg.Track.concatenate([track[:115], track[125:]])
    with pytest.warns(navmsg.NavmsgWarning, match=r"3 windows gave no set \(gap: 3\)"):
        sets = navmsg.fit(alone(with_gap), "leo-kepler20")
    assert not covers(sets, track.times[120])
    assert len(sets) + len(sets.skipped) == 23


def with_burn(track, row, delta_v):
    """The track plus what an along-track impulse does to it, from Hill's equations."""
    radial, along, _ = orbital_axes(track.positions, track.velocities).transpose(1, 0, 2)
    mean_motion = math.sqrt(EARTH_GM / np.linalg.norm(track.positions[row]) ** 3)
    angle = mean_motion * np.maximum(track.times - track.times[row], 0)[:, None] / SECOND
    shift = radial * 2 * (1 - np.cos(angle)) + along * (4 * np.sin(angle) - 3 * angle)
    return navmsg.Track.of(track.times, track.positions + shift * delta_v / mean_motion)


@pytest.mark.parametrize("step", ["10s", "60s"])
@pytest.mark.parametrize("delta_v", [0.01, 0.3, 2])
def test_a_manoeuvre_costs_its_own_windows_only(step, delta_v):
    track = only_track(simulate_orbit(800e3, 1.0, span="4h", step=step))
    row = int(np.searchsorted(track.times, track.times[0] + 125 * MINUTE))
    result = navmsg.roundtrip(alone(with_burn(track, row, delta_v)), "leo-kepler20")
    assert [flag["cause"] for flag in result.skipped] == ["manoeuvre or jump"] * 2
    assert not covers(navmsg.decode(result.stream), track.times[row])
    assert result.decoded_sisre < 0.04


def test_a_flagged_manoeuvre_and_a_blunder_are_kept_out(orbit):
    track = only_track(orbit)
    blunder = track.positions.copy()
    blunder[310] += 2.0
    sets = navmsg.fit(
        alone(replace(track, positions=blunder, manoeuvres=track.times[[110]])), "leo-kepler16"
    )
    assert [covers(sets, track.times[row]) for row in (110, 210, 310)] == [False, True, False]


def test_sparse_samples_never_flatter(orbit):
    dense = navmsg.roundtrip(orbit, "leo-kepler22")
    sparse = navmsg.roundtrip(alone(only_track(orbit)[::4]), "leo-kepler22")
    assert 0 < sparse.interpolation_error < 0.01
    assert dense.decoded_sisre <= sparse.decoded_sisre < 1.3 * dense.decoded_sisre
    too_sparse = alone(only_track(orbit)[::10])
    with pytest.raises(navmsg.FitError, match=r"every 5min are too sparse.*--allow-sparse"):
        navmsg.fit(too_sparse, "leo-kepler22")
    allowed = navmsg.roundtrip(too_sparse, "leo-kepler22", allow_sparse=True)
    received = navmsg.evaluate(navmsg.decode(allowed.stream), orbit.times)
    assert allowed.decoded_sisre >= navmsg.compare(received, orbit).orbit_sisre


def test_files_of_different_steps_join_without_a_gap(orbit):
    track = only_track(orbit)
    joined = navmsg.Track.concatenate([track[:200], track[200::2]])
    assert navmsg.fit(alone(joined), "leo-kepler16").skipped == []


def test_too_short_an_orbit_is_refused(orbit):
    with pytest.raises(navmsg.FitError, match=r"no window of 20min.*spans 10min"):
        navmsg.fit(alone(only_track(orbit)[:21]), "leo-kepler16")
