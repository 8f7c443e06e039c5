import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.frames import orbital_axes
from navmsg.geo.time import SECOND, WEEK
from simulator import simulate_orbit
from tests.helpers import edited_spec, only_track
from tools.data import LEO_FILES, first_day

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
MINUTE = 60 * SECOND
WIDE_SPECS = [f"leo-kepler{n}" for n in (16, 18, "18-rates", 20, 22)] + [
    "leo-equinoctial16",
    "leo-equinoctial22",
]

# Orbit-only SISRE in cm that an independent float implementation reached with 16 to 22 parameters.
INDEPENDENT_FLOATS = {
    "Swarm-A": (24.5, 8.7, 6.2, 4.7),
    "Sentinel-3A": (17.7, 5.0, 2.9, 2.1),
    "Sentinel-6A": (8.0, 1.8, 0.88, 0.54),
    "Jason-2": (8.4, 1.9, 0.89, 0.54),
}


def alone(track, name="L74"):
    return navmsg.Orbits({name: track})


def covers(sets, time):
    return any(one.valid_span[0] < time < one.valid_span[1] for one in sets)


@pytest.mark.parametrize("mission", LEO_FILES)
def test_real_orbits_reach_an_independent_implementation(data, mission):
    orbits = first_day(navmsg.read_orbits(data / LEO_FILES[mission]))
    limits = dict(
        zip((f"leo-kepler{n}" for n in (16, 18, 20, 22)), INDEPENDENT_FLOATS[mission], strict=True)
    )
    limits = {name: 1.1 * cm for name, cm in limits.items()}
    limits["leo-equinoctial22"] = INDEPENDENT_FLOATS[mission][2]
    for spec, cm in limits.items():
        result = navmsg.roundtrip(orbits, spec, window="20min", update="20min")
        assert result.sets >= 71
        assert result.skipped == []
        assert result.decoded_sisre <= min(cm / 100, 1.05 * result.fit_sisre), spec


def test_sentinel_6a_reaches_wangs_2_mm(data):
    orbits = navmsg.read_orbits(data / LEO_FILES["Sentinel-6A"])
    assert navmsg.roundtrip(orbits, "leo-kepler18-rates", window="10min").decoded_sisre < 0.0025


@pytest.mark.parametrize("eccentricity", [0, 0.001, 0.015, 0.03])
@pytest.mark.parametrize("degrees", [0, 0.01, 45, 90, 98])
def test_mengs_model_keeps_under_3_cm_at_1000_km(degrees, eccentricity):
    orbits = simulate_orbit(
        1000e3, math.radians(degrees), eccentricity=eccentricity, span="8h", step="30s"
    )
    assert navmsg.roundtrip(orbits, "leo-equinoctial22").decoded_sisre < 0.03


@pytest.mark.parametrize("degrees", [0, 1, 55, 98, 150])
@pytest.mark.parametrize(("km", "eccentricity"), [(300, 0), (300, 0.03), (2000, 0), (2000, 0.03)])
def test_the_fields_hold_the_corners_of_the_envelope(km, eccentricity, degrees):
    orbits = simulate_orbit(
        km * 1e3,
        math.radians(degrees),
        eccentricity=eccentricity,
        node=km,
        span="3h",
        step="30s",
        area_to_mass=0,
    )
    for spec in (spec for spec in navmsg.builtin_specs() if spec.name in WIDE_SPECS):
        if degrees or spec.model != "kepler":
            for window, limit in (("10min", 0.2), ("30min", 6.0)):
                result = navmsg.roundtrip(orbits, spec, window=window)
                assert result.skipped == []
                assert result.decoded_sisre < limit


def test_a_singular_orbit_names_a_spec_that_will_do():
    with pytest.raises(navmsg.FitError, match=r"singular.*leo-equinoctial22 will do"):
        navmsg.fit(simulate_orbit(1000e3, 0.0, span="1h"), "leo-kepler20")


def test_a_value_that_does_not_fit_names_the_field_and_a_spec_that_will_do(orbit):
    narrow = edited_spec("leo-kepler16", (r'"sqrt_a", bits = \d+', '"sqrt_a", bits = 8'))
    with pytest.raises(navmsg.RangeError, match=r"L74 at 2025.*'sqrt_a'.*range.*leo-\S+ will do"):
        navmsg.fit(orbit, narrow)


def test_an_orbit_beyond_every_spec_says_so():
    with pytest.raises(navmsg.RangeError, match="no built-in spec will do"):
        navmsg.fit(simulate_orbit(9000e3, 1.0, span="1h"), "leo-kepler20")


def test_windows_over_a_gap_are_reported_and_give_no_set(orbit):
    track = only_track(orbit)
    with pytest.warns(navmsg.NavmsgWarning, match=r"3 windows gave no set \(gap: 3\)"):
        sets = navmsg.fit(alone(track[np.r_[:115, 125 : len(track)]]), "leo-kepler20")
    assert not covers(sets, track.times[120])
    assert len(sets) + len(sets.skipped) == 23


def with_burn(track, row, change):
    """The track plus what an along-track impulse does to it, from Hill's equations."""
    axes = orbital_axes(track.positions, track.velocities)
    motion = math.sqrt(EARTH_GM / np.linalg.norm(track.positions[row]) ** 3)
    angle = motion * np.maximum(track.times - track.times[row], 0)[:, None] / SECOND
    shift = axes[:, 0] * 2 * (1 - np.cos(angle)) + axes[:, 1] * (4 * np.sin(angle) - 3 * angle)
    return navmsg.Track.of(track.times, track.positions + shift * change / motion)


@pytest.mark.parametrize("step", ["10s", "60s"])
@pytest.mark.parametrize("change", [0.01, 0.3, 2])
def test_a_manoeuvre_costs_its_own_windows_only(step, change):
    track = only_track(simulate_orbit(800e3, 1.0, span="4h", step=step))
    row = int(np.searchsorted(track.times, track.times[0] + 125 * MINUTE))
    result = navmsg.roundtrip(alone(with_burn(track, row, change)), "leo-kepler20")
    assert [flag["cause"] for flag in result.skipped] == ["manoeuvre or jump"] * 2
    assert not covers(navmsg.decode(result.stream), track.times[row])
    assert result.decoded_sisre < 0.04


def test_a_flagged_manoeuvre_and_a_blunder_are_kept_out(orbit):
    track = only_track(orbit)
    blunder = track.positions + 2.0 * (np.arange(len(track)) == 310)[:, None]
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
    assert navmsg.fit(alone(track[np.r_[:200, 200 : len(track) : 2]]), "leo-kepler16").skipped == []


def test_too_short_an_orbit_is_refused(orbit):
    with pytest.raises(navmsg.FitError, match=r"no window of 20min.*spans 10min"):
        navmsg.fit(alone(only_track(orbit)[:21]), "leo-kepler16")


def test_names_week_rollover_and_fractional_epochs_survive(orbit):
    track = only_track(orbit)
    track = replace(track, times=track.times - track.times[200] + 2300 * WEEK + 123_456_789)
    orbits = navmsg.Orbits(dict.fromkeys(("E01", "L74", "Z16383"), track))
    sets = navmsg.decode(navmsg.encode(navmsg.fit(orbits, "leo-kepler20")))
    assert {one.values["week"] for one in sets} == {2299, 2300}
    assert len({one.issue for one in sets[:20]}) == 20
    comparison = navmsg.compare(navmsg.evaluate(sets, orbits.times), orbits)
    assert list(comparison.satellites) == ["E01", "L74", "Z16383"]
    assert comparison.orbit_sisre < 0.04


def test_a_number_that_frames_cannot_carry_is_refused(orbit):
    with pytest.raises(navmsg.RangeError, match="L16384"):
        navmsg.fit(alone(only_track(orbit), "L16384"), "leo-kepler16")


def test_a_name_that_is_a_word_gets_a_number(orbit):
    with pytest.warns(navmsg.NavmsgWarning, match="Sentinel is called L01"):
        sets = navmsg.fit(alone(only_track(orbit), "Sentinel"), "leo-kepler16")
    assert {one.satellite for one in sets} == {"L01"}


def test_the_clock_is_fitted_where_it_is_sound(orbit):
    track = only_track(orbit)
    t = (track.times - track.times[0]) / SECOND
    clocks = 2e-4 + 3e-9 * t + 1e-14 * t * t + 1e-6 * (t > 3000 + 300)
    clocks[t > 3 * 3600] = np.nan
    sets = navmsg.fit(alone(replace(track, clocks=clocks)), "leo-kepler20")
    assert [flag.cause for flag in sets.without_clock].count("clock jump") == 2
    received = only_track(navmsg.evaluate(sets, track.times))
    known = ~np.isnan(received.clocks)
    assert known[[0, 200, 340]].all()
    assert not known[[110, 400]].any()
    assert received.clocks[known] == pytest.approx(clocks[known], abs=3e-11)


def test_a_receiver_takes_the_nearest_healthy_set(sets):
    time = sets[4].reference_time + 4 * MINUTE
    sick = navmsg.ParameterSet(sets[4].spec, {**sets[4].raw, "health": 1})

    def position(held):
        return only_track(navmsg.evaluate(held, [time])).positions.tolist()

    assert position(sets[::-1]) == position([sets[4]]) != position([sets[5]])
    assert len(navmsg.evaluate([sick, sets[5]], [time])) == 0
    assert len(navmsg.evaluate([sets[0]], [time])) == 0
