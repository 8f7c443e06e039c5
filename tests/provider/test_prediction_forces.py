"""Prediction with files of forces, and from input that is noisy, simpler or broken by a gap."""

import math
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.formats.earth.forces import read_forces
from navmsg.geo.time import SECOND
from simulator.truth import Burn, Elements, Physics, integrate
from tests.closed_forms import START
from tools.prediction_accuracy import FES2004, prediction_errors
from tools.readers import SAMPLES

MINUTE = 60 * SECOND
TIMES = START + MINUTE * np.arange(301)
NOW = START + 240 * MINUTE
ORBIT = Elements(1300e3, math.radians(66))
TIDES = SAMPLES / "ocean.tides.dat"


def error_after_an_hour(truth, past=None, **options):
    """The orbit-only SISRE in metres."""
    past = truth if past is None else past
    predicted = navmsg.predict(navmsg.Orbits({"L01": past[past.times <= NOW]}), **options)["L01"]
    return RangeErrors.between(predicted, truth[truth.times >= NOW]).orbit_sisre[-1]


def test_with_fes2004_sentinel_6_is_predicted_to_3_cm_and_with_noise_to_6(sentinel):
    forces = read_forces(FES2004)
    assert rms(prediction_errors(sentinel, 3, forces)[60].orbit_sisre) < 0.03
    assert rms(prediction_errors(sentinel, 3, forces, noise=0.03)[60].orbit_sisre) < 0.06


def test_the_simulators_tides_are_predicted_with_their_file_alone():
    truth = integrate(ORBIT, TIMES, Physics(files=read_forces(TIDES)))
    assert error_after_an_hour(truth, tides=TIDES) < 0.003
    assert error_after_an_hour(truth) > 0.006


def test_the_command_takes_the_files_and_says_what_no_tides_cost(cli):
    files = {"gravity": SAMPLES / "field.gfc", "space_weather": SAMPLES / "space.weather.csv"}
    truth = integrate(Elements(500e3, 1.0), TIMES, Physics(files=read_forces(**files)))
    navmsg.write_orbits(navmsg.Orbits({"L01": truth[truth.times <= NOW]}), "past.csv")
    options = "--gravity", files["gravity"], "--space-weather", files["space_weather"]
    said = cli("predict", "past.csv", *options, "-o", "next.csv").err
    assert "no ocean tides" in said
    assert "seems to be simulated" not in said
    assert (
        math.dist(navmsg.read_orbits("next.csv")["L01"].positions[-1], truth.positions[-1]) < 0.05
    )


@pytest.mark.parametrize(
    ("physics", "found"),
    [(Physics(2, gravity_only=True), "2×2, without"), (Physics(9), "9×9, with Sun")],
)
def test_a_simpler_field_is_found_and_used(physics, found):
    with pytest.warns(navmsg.NavmsgWarning, match=found):
        assert error_after_an_hour(integrate(ORBIT, TIMES, physics)) < 0.01


def test_a_gap_is_bridged_unless_it_hides_a_burn():
    outside_gap = np.abs(TIMES - (NOW - 30 * MINUTE)) > 10 * MINUTE
    quiet = integrate(ORBIT, TIMES, Physics())
    assert error_after_an_hour(quiet, quiet[outside_gap]) < 0.01
    burnt = integrate(ORBIT, TIMES, Physics(), [Burn(NOW - 30 * MINUTE, (0.0, 0.001, 0.0))])
    with pytest.raises(navmsg.NavmsgError, match="a gap lies between"):
        error_after_an_hour(burnt, burnt[outside_gap])


def test_a_decimetre_of_white_noise_is_no_manoeuvre_and_is_averaged():
    truth = integrate(ORBIT, TIMES, Physics())
    noise = np.random.default_rng(1).normal(0, 0.1, truth.positions.shape)
    assert error_after_an_hour(truth, replace(truth, positions=truth.positions + noise)) < 0.1
