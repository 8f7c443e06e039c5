"""The accuracy index that the provider computes, and how a round trip scores it."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.accuracy_index import IndexScore
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.catalog import spec_from_text
from navmsg.geo.time import SECOND
from tests.provider.operator_inputs import START
from tests.provider.tracks import HOUR

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")

SCALE = [round(0.01 * 1.2**step, 4) for step in range(50)]


def kepler_with_index(scale, details=""):
    text = navmsg.load_spec("leo-kepler20").text
    head, _, tail = text.partition("\nbits = ")
    field = f'{{ name = "ura", bits = 6, parameter = "accuracy_index"{details} }},\n'
    fields = tail.partition("\n")[2].replace("fields = [\n", f"fields = [\n{field}")
    return spec_from_text(f"{head}\n{fields}\n[accuracy]\nmetres = {scale}\n", "indexed")


@pytest.fixture(scope="module")
def hour(clocked_leo):
    return navmsg.Orbits({"L01": clocked_leo[clocked_leo.times <= START + HOUR]})


def test_with_hindsight_it_is_the_least_that_bounds_each_set(hour):
    for ephemeris in navmsg.fit(hour, kepler_with_index(SCALE)):
        found = navmsg.evaluate([ephemeris], hour["L01"].times)["L01"]
        largest = RangeErrors.between(found, hour["L01"].at(found.times)).sisre.max()
        assert largest <= navmsg.range_accuracy(ephemeris) < 1.2 * largest


def test_a_default_in_the_spec_stands(hour):
    sets = navmsg.fit(hour, kepler_with_index(SCALE, ", default = 40"))
    assert {ephemeris.raw["ura"] for ephemeris in sets} == {40}


def test_errors_beyond_the_scale_give_no_accuracy_and_are_not_bounded(hour):
    score = navmsg.roundtrip(hour, kepler_with_index([1e-5])).accuracy_index
    assert score.without_accuracy == score.samples > 0
    assert (score.bounded_share, score.mean_over_rms) == (0, None)


def test_a_scale_that_cannot_say_so_is_warned_of(hour):
    with pytest.warns(navmsg.NavmsgWarning, match="may pass the worst accuracy"):
        navmsg.fit(hour, kepler_with_index([1e-6 * step for step in range(1, 65)]))


def test_the_score_of_known_errors():
    zeros, clock = np.zeros(4), np.array([1.0, -1.0, 1.0, 5.0])
    errors = RangeErrors(np.arange(4), zeros + 7e6, zeros, zeros, zeros, clock)
    score = IndexScore.of(errors, np.array([2.0, 3.0, np.nan, 4.0]))
    assert (score.bounded_share, score.without_accuracy) == (0.5, 1)
    assert score.mean_over_rms == pytest.approx(3 / np.sqrt(7))


def test_a_predicted_index_follows_a_burn_and_knows_the_noise(clocked_leo):
    track = clocked_leo[clocked_leo.times < START + 5 * HOUR]
    burn = START + 4 * HOUR + 1800 * SECOND
    since_s = np.maximum(track.times - burn, 0)[:, None] / SECOND
    pushed = replace(track, positions=track.positions + 2e-3 * since_s)  # 2 mm/s on each axis
    result = navmsg.roundtrip(
        navmsg.Orbits({"L01": pushed}),
        "leo-pnt",
        predict=True,
        upload="1h",
        clock_update="60s",
        noise=navmsg.InputNoise(clock=1e-9, correlation="1d", seed=1),  # too slow to be seen
    )
    errors = result.service.errors
    stated = navmsg.evaluate(navmsg.decode(result.stream), errors.times)["L01"].accuracies
    assert errors.sisre[-1] > 2 and (errors.sisre <= stated).all()
    assert 0.75 < stated[errors.times < burn].min() < 1.2  # 2.6 ns
    assert stated[-1] < 2 * errors.sisre[-1]
    assert result.to_dict()["accuracy_index"]["mean_m"] == pytest.approx(stated.mean())
