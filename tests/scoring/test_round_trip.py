"""What a round trip reports, against its steps taken by hand."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.constants import SPEED_OF_LIGHT
from tests.helpers import edited_spec, only_track


def test_the_round_trip_reports_what_its_steps_give(orbit, sets):
    result = navmsg.roundtrip(orbit, "leo-kepler20")
    by_hand = navmsg.compare(navmsg.evaluate(navmsg.decode(result.stream), orbit.times), orbit)
    assert result.service_sisre == pytest.approx(by_hand.orbit_sisre)
    assert len(result.jumps) == len(sets) - 1
    first_change = result.jumps.times[:1]
    old = only_track(navmsg.evaluate([sets[0]], first_change))
    new = only_track(navmsg.evaluate([sets[1]], first_change))
    assert result.jumps.position[0] == pytest.approx(np.linalg.norm(new.positions - old.positions))


def test_the_round_trip_puts_the_clock_in_its_headline_and_budget(orbit):
    track = only_track(orbit)
    # No parabola follows a clock that alternates by 1 m; the second half has none.
    clocks = np.resize([1.0, -1.0], len(track)) / SPEED_OF_LIGHT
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


def test_only_earth_orientation_counts_as_such(orbit):
    spec = edited_spec("leo-kepler20", (r"\[frame\]", "[frame]\npass_other_types = true"))
    result = navmsg.roundtrip(orbit, spec)
    assert result.constellation_bits == 0
    assert "Earth orientation" not in str(result)
