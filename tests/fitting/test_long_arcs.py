"""Two-week sets, fitted to real and to simulated orbits."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE

import navmsg
from navmsg.geo.time import DAY, SECOND
from tests.closed_forms import gps_times
from tests.fitting.helpers import causes
from tests.two_week_truth import (
    EPOCH,
    GEOSTATIONARY_RADIUS,
    Y0,
    family,
    fitted_sets,
    past,
    simulated_track,
    truth,
)
from tools.data import between, galileo_days
from tools.long_term_accuracy import STARTS, day_14

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize("name", ["longterm", "longterm-gps"])
def test_the_payloads_are_the_143_and_333_bits_of_table_6(name):
    not_in_the_paper = {
        "issue",
        "spare",
        "satellite_system",
        "satellite_number",
        "validity",
        "health",
        "has_clock",
    }
    payloads = []
    for layout in navmsg.load_spec(name).layouts.values():
        fields = layout.fields.items()
        payloads.append(sum(field.bits for key, field in fields if key not in not_in_the_paper))
    assert payloads == [143, 333]


def test_real_galileo_beats_the_paper_on_day_14(data):
    galileo = galileo_days()
    days = [day_14(galileo, "longterm", start) for start in STARTS]
    assert np.median([day["sisre"] for day in days]) < 7
    assert max(day["sisre"] for day in days) < 9
    assert max(day["orbit_sisre"] for day in days) < 4.5


def test_real_gps_and_geo(data):
    assert day_14(galileo_days("G"), "longterm-gps", STARTS[0])["orbit_sisre"] < 8
    with pytest.raises(navmsg.RangeError, match=r"G0.*'d0' cannot hold.*longterm-gps will do"):
        navmsg.fit(galileo_days("G04", slice(2)), "longterm")
    with pytest.raises(navmsg.RangeError, match=r"C01.*field 'x' cannot hold.*no built-in.*--sat"):
        navmsg.fit(galileo_days("C", slice(2)), "longterm")


def test_the_fit_finds_the_simulated_forces_and_clock():
    sets = navmsg.decode(navmsg.encode(fitted_sets()))
    assert [made.satellite for made in sets] == ["", "E01", "E02", "E03"]
    assert all(made.values["y0"] == pytest.approx(Y0, abs=0.15e-9) for made in sets[1:])
    assert all(made.values["af2"] == 0 for made in sets[1:])
    days = navmsg.compare(
        navmsg.evaluate(sets, truth().times), truth(), epoch=EPOCH
    ).prediction.medians()
    assert [day["day"] for day in days] == list(range(1, 15))
    assert days[0]["sisre_m"] < 0.3
    assert days[-1]["clock_m"] < 0.3
    assert days[-1]["orbit_sisre_m"] < 8


def test_nothing_from_the_epoch_on_reaches_the_fit(tmp_path):
    mjd_columns = slice(7, 12)
    epoch_mjd = "59557"
    lines = Path(IERS_A_FILE).read_text().splitlines()
    rows = [line for line in lines if "59550" < line[mjd_columns] < epoch_mjd]
    (tmp_path / "finals").write_text("\n".join(rows))
    assert navmsg.fit(truth(), "longterm", update="30d", eop=tmp_path / "finals") == fitted_sets()


def test_a_drifting_clock_gets_a_parabola_and_a_manoeuvre_no_set():
    t = (past().times - EPOCH) / SECOND
    drifting = replace(past()["E01"], clocks=past()["E01"].clocks + 1e-17 * t * t)
    manoeuvred = replace(
        past()["E02"], positions=past()["E02"].positions + 1e-3 * np.maximum(t + 4e4, 0)[:, None]
    )
    sets = navmsg.fit(navmsg.Orbits({**past(), "E01": drifting, "E02": manoeuvred}), "longterm")
    _, e01, _ = sets
    assert e01.values["af2"] == pytest.approx(1e-17, rel=0.02, abs=0)
    assert causes(sets.skipped) == [("E02", "poor fit")]


def test_two_days_give_one_set_that_holds_for_14_days_on_each_side():
    sets = navmsg.fit(navmsg.Orbits({"E01": family()["E01"]}), "longterm")
    assert not sets.skipped
    assert sets[-1].valid_span == tuple(gps_times([-14 * 86_400, 14 * 86_400]))


def test_impossible_fits_are_explained():
    with pytest.raises(navmsg.FitError, match="6h is too short"):
        navmsg.fit(past(), "longterm", window="6h")
    with pytest.raises(navmsg.FitError, match="no window of 2d"):
        navmsg.fit(between(past(), 0, EPOCH - DAY), "longterm")
    with pytest.raises(navmsg.RangeError, match="cannot hold"):
        navmsg.fit(
            between(navmsg.Orbits({"C01": simulated_track(1, GEOSTATIONARY_RADIUS)}), 0, EPOCH),
            "longterm",
        )
