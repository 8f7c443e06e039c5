"""Satellites whose clock has a page of its own."""

import numpy as np
import pytest

import navmsg
from simulator import simulate
from simulator.columns import Pass
from tests.scenarios import write_scenario

pytestmark = [
    pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning"),
    pytest.mark.usefixtures("without_plots"),
]


def run(folder, message, bit_rate):
    path = write_scenario(
        folder / "s.toml",
        truth={"gravity_degree": 4, "clock": "ocxo"},
        message=message,
        link={"bit_rate": bit_rate},
    )
    result = simulate(path, folder / "out", workers=1)
    (user,) = result.users
    return user.passes[0], result.to_dict()["users"]["Tromsø"]


@pytest.mark.parametrize("is_scheduled", [True, False])
def test_a_receiver_keeps_up_with_the_clock_pages(tmp_path, is_scheduled):
    text = navmsg.load_spec("leo-pnt").text
    if not is_scheduled:
        text = text[: text.index("[schedule]")]
    (tmp_path / "mine.toml").write_text(text)
    one_pass, report = run(tmp_path, {"spec": "mine.toml", "clock_update": "60s"}, bit_rate=50)
    both_pages_s = one_pass[Pass.FIRST_EPHEMERIS_WITH_CLOCK] - one_pass[Pass.RISE]
    assert 12 <= both_pages_s <= 36
    assert one_pass[Pass.IN_VIEW] > 360  # twice a clock set's validity
    assert one_pass[Pass.MEASUREMENTS_WITHOUT_CLOCK] <= 1
    assert one_pass[Pass.WRONG_SETS] == 0
    assert np.isfinite(report["range_error_m"]["rms"]) and report["range_error_m"]["rms"] < 0.1


@pytest.mark.parametrize(
    ("message", "complaint"),
    [
        ({"spec": "leo-pnt", "latency": "10s"}, "add predict = true"),
        ({"spec": "leo-kepler20", "clock_update": "10s"}, "no clock set of its own"),
    ],
)
def test_an_operation_that_cannot_be_followed_is_refused(tmp_path, message, complaint):
    with pytest.raises(navmsg.NavmsgError, match=complaint):
        run(tmp_path, message, bit_rate=50)
