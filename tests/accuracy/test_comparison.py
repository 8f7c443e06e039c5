from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.weights import sisre_weights
from navmsg.geo.constants import EARTH_MEAN_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.frames import spin_velocity, unit
from simulator import simulate_orbit
from tests.helpers import only_track


@pytest.mark.parametrize(
    ("km", "radial", "level"),
    [
        (400, 0.419, 0.642),
        (600, 0.488, 0.617),
        (800, 0.540, 0.595),
        (1000, 0.582, 0.575),
        (1200, 0.618, 0.556),
        (1400, 0.648, 0.539),
    ],
)
def test_weights_match_xies_table_2(km, radial, level):
    assert sisre_weights(EARTH_MEAN_RADIUS + km * 1e3) == pytest.approx((radial, level), abs=6e-4)


def test_sisre_and_worst_user_match_users_spread_over_the_earth():
    rng = np.random.default_rng(0)
    satellite = np.array([EARTH_MEAN_RADIUS + 1000e3, 0, 0])
    users = EARTH_MEAN_RADIUS * unit(rng.normal(size=(2_000_000, 3)))
    sight = unit(satellite - users[np.sum((satellite - users) * users, axis=1) > 0])
    for *error, clock in [(1, 0.2, 0.1, 0), (-1, 0.3, 0, 0.5), (0.1, 1, -1, -2), (1, 0.1, 0, 3)]:
        errors = RangeErrors(*np.array([0, satellite[0], *error, clock])[:, None])
        seen = sight @ error
        assert errors.orbit_sisre[0] == pytest.approx(np.sqrt(np.mean(seen**2)), rel=0.01)
        assert errors.worst_user[0] == pytest.approx(np.abs(seen - clock).max(), rel=0.005)


def test_known_offsets_come_out_on_their_axes(orbit):
    track = replace(only_track(orbit), clocks=np.zeros(len(orbit.times)))
    normal = unit(np.cross(track.positions, track.velocities + spin_velocity(track.positions)))
    moved = replace(
        track,
        positions=track.positions + 2 * unit(track.positions) + 3 * normal,
        clocks=track.clocks + 1 / SPEED_OF_LIGHT,
    )
    bare = navmsg.Track.of(track.times, track.positions, clocks=track.clocks)
    errors = navmsg.compare(navmsg.Orbits({"L74": moved}), navmsg.Orbits({"L74": bare})).errors
    found = np.column_stack([errors.radial, errors.along, errors.cross, errors.clock])
    assert np.abs(found - [2, 0, 3, 1]).max() < 1e-6
    assert errors.sisre == pytest.approx(np.hypot(0.54 * 2 - 1, 0.595 * 3), rel=0.01)


def test_two_producers_of_sentinel_6a_agree_across_time_scales(data):
    cnes = navmsg.read_orbits(data / "leo/ssas6a30.b24011.e24021.DG_.sp3.001.gz")
    comparison = navmsg.compare(cnes, navmsg.read_orbits(data / "leo/S6ACPOD22964.sp3.gz"))
    assert comparison.interpolated == len(comparison.errors) > 100
    assert comparison.to_dict()["position_m"]["rms"] < 0.015


def test_the_round_trip_reports_what_its_steps_give(orbit, sets):
    result = navmsg.roundtrip(orbit, "leo-kepler20")
    by_hand = navmsg.compare(navmsg.evaluate(navmsg.decode(result.stream), orbit.times), orbit)
    assert result.service_sisre == pytest.approx(by_hand.orbit_sisre)
    assert len(result.jumps) == len(sets) - 1
    old, new = (only_track(navmsg.evaluate([one], result.jumps.times[:1])) for one in sets[:2])
    assert result.jumps.position[0] == pytest.approx(np.linalg.norm(new.positions - old.positions))


def test_the_report_keeps_a_files_name_as_text(orbit, tmp_path):
    result = navmsg.roundtrip(navmsg.Orbits(orbit, "<script>x</script>"), "leo-kepler16")
    page = navmsg.write_report(result, tmp_path).read_text()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert page.count('src="data:image/png') == page.count("src=") == 3


def test_the_round_trip_puts_the_clock_in_its_headline_and_budget(orbit):
    track = only_track(orbit)
    # No parabola follows a clock that alternates by 1 m; the second half has none.
    clocks = (-1.0) ** np.arange(len(track)) / SPEED_OF_LIGHT
    clocks[241:] = np.nan
    orbits = navmsg.Orbits({"L74": navmsg.Track.of(track.times, track.positions, clocks=clocks)})
    with pytest.warns(navmsg.NavmsgWarning, match="clock gap"):
        result = navmsg.roundtrip(orbits, "leo-kepler22", simulated=False)
    report = result.to_dict()
    assert report["decoded_sisre_m"] < 0.03
    assert report["decoded_sisre_with_clock_m"] == pytest.approx(1, abs=0.01)
    assert report["service_sisre_with_clock_m"] == pytest.approx(1, abs=0.01)
    assert (report["decoded_samples_with_clock"], report["decoded_samples"]) == (11 * 41, 23 * 41)
    assert report["shares_with_clock"]["clock"] > 0.998
    assert sum(report["shares_with_clock"].values()) == pytest.approx(1)
    assert report["fit_share"] + report["quantisation_share"] == pytest.approx(1)
    assert report["basis"]["input"] == "real"
    assert "451 of 943" in str(result)


def test_the_round_trip_says_what_its_figures_are(orbit, tmp_path):
    result = navmsg.roundtrip(orbit, "leo-kepler20")
    report = result.to_dict()
    assert report["basis"] == {
        "whole_windows": "fit with hindsight",
        "in_service": "fit with hindsight",
        "input": "simulated",
        "with_clock": False,
    }
    assert report["service_sisre_with_clock_m"] is report["shares_with_clock"] is None
    for text in (str(result), navmsg.write_report(result, tmp_path).read_text()):
        assert "fit with hindsight" in text
        assert "with clock" not in text


def test_a_predicted_round_trip_says_so():
    orbits = simulate_orbit(1300e3, 1.1, span="4.5h", step="60s", degree=20)
    result = navmsg.roundtrip(orbits, "leo-kepler20", predict=True)
    assert result.to_dict()["basis"]["whole_windows"] == "prediction"
    assert "hindsight" not in str(result)
