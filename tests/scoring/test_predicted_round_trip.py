"""A round trip whose sets are fitted to predictions, and scored against what came."""

import json
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from simulator import simulate_orbit
from tests.closed_forms import START, START_TEXT, unit

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HOUR = 3600.0  # s


def test_the_round_trip_tells_prediction_from_fit(cli):
    navmsg.write_orbits(simulate_orbit(1336e3, 1.15, span="6h", step="30s"), "o.sp3")
    found = json.loads(
        cli("roundtrip", "o.sp3", "--spec", "leo-kepler16", "--predict", "--json").out
    )
    parts = [found[f"{part}_sisre_m"] for part in ("prediction", "fit", "quantisation")]
    assert min(parts) > 0
    assert np.linalg.norm(parts) == pytest.approx(found["decoded_sisre_m"], rel=0.1)


def test_a_predicted_round_trip_says_so():
    orbits = simulate_orbit(1300e3, 1.1, span="4.5h", step="60s", degree=20)
    result = navmsg.roundtrip(orbits, "leo-kepler20", predict=True)
    assert result.to_dict()["basis"]["whole_windows"] == "prediction"
    assert "hindsight" not in str(result)


def test_predicted_sets_owe_nothing_to_the_future_and_are_scored_against_it():
    """Two satellites share four hours. Then one climbs, turns, and changes its clock's rate."""
    plain = simulate_orbit(1336e3, 1.15, start=START_TEXT, span="5h", step="60s")["L01"]
    plain = replace(plain, clocks=np.full(len(plain), 1e-5))
    hours_later = np.maximum((plain.times - START) / 1e9 / HOUR - 4, 0)
    climb = 6.0 * hours_later**2  # m
    other = replace(
        plain,
        positions=plain.positions + climb[:, None] * unit(plain.positions),
        clocks=plain.clocks + 1e-8 * hours_later,
    )

    def round_trip(track, turn):
        def attitude(track, nominal):
            return plain.times, np.outer(hours_later, [turn, 0, 0])

        return navmsg.roundtrip(
            navmsg.Orbits({"L01": track}),
            "leo-kepler22",
            window="20min",
            update="20min",
            quantiser="round",
            predict=True,
            antenna=navmsg.Antenna((1.0, 0.0, 1.0), attitude=attitude),
        )

    expected = round_trip(plain, turn=0.0)
    surprised = round_trip(other, turn=0.1)
    assert surprised.sets == 3
    assert surprised.stream == expected.stream
    assert expected.service_sisre < 0.1
    # At the end the sets are 6 m too low, and their clock is 10 ns behind.
    errors = surprised.service.errors
    assert errors.radial[-1] == pytest.approx(-6.0, abs=0.1)
    assert errors.clock[-1] == pytest.approx(-2.998, abs=0.01)
    assert surprised.shares["prediction"] > 0.99
