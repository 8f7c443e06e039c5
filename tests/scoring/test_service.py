"""The budget, the wait for frames and the share of time with service, against known answers."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.service_tables import swamping_rows
from navmsg.accuracy.tables import LengthUnit
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.time import SECOND
from simulator import simulate_orbit
from tests.closed_forms import START, START_TEXT

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HOUR = 3600  # s


@pytest.fixture(scope="module")
def track():
    """With a clock that is 13 ms off and drifts, as GRACE-FO's does."""
    orbit = simulate_orbit(1336e3, 1.15, start=START_TEXT, span="260min", step="20s", degree=30)
    seconds = (orbit["L01"].times - START) / SECOND
    noise = np.random.default_rng(2).normal(0, 1e-11, len(seconds))
    return replace(orbit["L01"], clocks=0.013 + 1.6e-8 * seconds + noise)


def with_step(track, at_s, step_s):
    return replace(track, clocks=track.clocks + step_s * (track.times >= START + at_s * SECOND))


@pytest.fixture(scope="module")
def reset(track):
    """The clock is reset 20 s after a clock update. Gives the input and its round trip."""
    orbits = navmsg.Orbits({"L01": with_step(track, 4 * HOUR + 620, 1e-6)})
    options = {"upload": "1h", "clock_update": "1min", "latency": "30s", "bit_rate": [300, 30]}
    return orbits, navmsg.roundtrip(orbits, "leo-pnt", predict=True, **options)


def test_a_reset_is_scored_until_the_operator_knows_of_it_and_then_counted(reset):
    _, result = reset
    errors = result.service.errors
    wrong = (errors.times[np.abs(errors.clock) > 0.1] - START) // SECOND - 4 * HOUR
    assert wrong.tolist() == [620, 640]
    assert [flag["cause"] for flag in result.lost_clocks] == ["clock jump"]
    at_once = result.deliveries[0]
    assert at_once.time_with_orbit == 1
    assert at_once.time_with_orbit_and_clock == pytest.approx(1 - 60 / 1200)

    budget = result.to_dict()["budget"]
    expected = 1e-6 * SPEED_OF_LIGHT * np.sqrt(2 / result.service.samples_with_clock)
    assert budget["clock_prediction_m"] == pytest.approx(expected, rel=1e-3)
    assert budget["total_m"] == pytest.approx(result.service_sisre_with_clock)
    assert 0 < max(budget["fit_m"], budget["quantisation_m"]) < 0.02
    assert [row["age_s"] for row in budget["clock_by_age"]] == [40, 60, 80]


def test_the_causes_add_up_to_the_error_of_the_decoded_stream(reset):
    orbits, result = reset
    user = navmsg.evaluate(navmsg.decode(result.stream), orbits.times)
    errors, budget = navmsg.compare(user, orbits).errors, result.budget
    for part in ("radial", "clock"):
        causes = [getattr(c, part) for c in (budget.prediction, budget.fit, budget.quantisation)]
        np.testing.assert_allclose(sum(causes), getattr(errors, part), atol=1e-6)
    assert "age of data" in next(result.figures())[0]


def test_a_slow_signal_keeps_a_wrong_clock_for_longer(reset):
    _, result = reset
    at_once, quick, slow = result.deliveries
    assert (quick.mean_clock_wait_s, quick.bit_rate) == (1, 300)  # its page starts the cycle
    assert 10 <= slow.mean_clock_wait_s <= 40  # a page of 10 s, in 2 slots of 5
    assert at_once.sisre_with_clock_m == pytest.approx(result.service_sisre_with_clock)
    assert quick.sisre_with_clock_m == pytest.approx(
        at_once.sisre_with_clock_m * 1.5**0.5, rel=0.02
    )


def test_the_few_epochs_that_swamp_a_figure_are_named():
    times, zeros = START + np.arange(500) * SECOND, np.zeros(500)
    errors = RangeErrors(times, zeros + 7e6, zeros, zeros, zeros, clock=zeros + 0.02)
    assert swamping_rows(errors, LengthUnit("cm", 100)) == []
    errors.clock[[7, 8]] = 4e6
    ((_, text),) = swamping_rows(errors, LengthUnit("cm", 100))
    assert text.startswith("2 of 500 epochs")
    assert text.endswith(":07, hold 100% of the squares; the others have a SISRE of 2.00 cm")


def test_with_hindsight_a_reset_costs_one_clock_update(track):
    hour = with_step(track, 620, 1e-6)[track.times <= START + 1800 * SECOND]
    result = navmsg.roundtrip(navmsg.Orbits({"L01": hour}), "leo-pnt", clock_update="1min")
    assert np.nanmax(np.abs(result.service.errors.clock)) < 0.02
    assert [flag["start"][-5:] for flag in result.lost_clocks] == ["10:00"]
    assert result.deliveries[0].time_with_orbit_and_clock == pytest.approx(1 - 60 / 1800)
