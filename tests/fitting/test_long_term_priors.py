"""What two-week sets take from the other satellites, and the forces that they stand for."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting.dynamic_fit import ArcFit
from navmsg.fitting.long_arc import towards_family
from navmsg.fitting.long_clock import without_midnight_steps
from simulator.truth import Elements, Physics, integrate
from tests.closed_forms import START, gps_times

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
NANO = 1e-9
SECONDS = np.arange(-2 * 86_400.0, 0, 900)
BOX_WING = (14.5e-9, 5e-9, 87e-9)  # Montenbruck et al. (2021), Table 3
Y0, ALONG_SPEED = 7, 4  # among the unknowns


def arc_with(y0, sigma):
    """A fit whose Y0 in nm/s² is wholly correlated with a speed: 1 nm/s² goes with −2 mm/s."""
    unknowns, errors = np.zeros((2, 9))
    unknowns[Y0], errors[Y0], errors[ALONG_SPEED] = y0 * NANO, sigma * NANO, -2e-3 * sigma
    return ArcFit(
        0.0, unknowns, np.zeros((1, 3)), np.outer(errors, errors), np.zeros(6), np.eye(6, 9)
    )


def test_the_y0_prior_is_a_kalman_update_by_the_familys_weighted_mean():
    """With a scatter of 0.1, sigmas of 0.1 and 0.3 give the weights 50 and 10. The family's mean is
    (4·50·0.5 + 10·0.71) / 210 = 0.51, and the gain of the weak one is 0.09 / (0.09 + 0.01).
    """
    arcs = {f"E0{k}": arc_with(0.5, 0.1) for k in range(1, 5)} | {"E05": arc_with(0.71, 0.3)}
    strangers = {"E06": arc_with(-0.5, 0.3), "G01": arc_with(0.6, 0.1)}
    solutions = towards_family(arcs | strangers)
    assert solutions["E05"][Y0] / NANO == pytest.approx(0.71 - 0.9 * 0.2)
    assert solutions["E05"][ALONG_SPEED] == pytest.approx(2e-3 * 0.9 * 0.2)
    assert solutions["E01"][Y0] / NANO == pytest.approx(0.5 + 0.5 * 0.01)
    assert [solutions[name][Y0] / NANO for name in strangers] == pytest.approx([-0.5, 0.6])
    del arcs["E01"]  # four are no family
    assert towards_family(arcs)["E05"][Y0] / NANO == pytest.approx(0.71)


def galileo(node, y0):
    physics = Physics(9, box_wing=BOX_WING, empirical=(2 * NANO, y0 * NANO, -NANO))
    return integrate(Elements(23_222e3, 0.98, 0.001, node, node), gps_times(SECONDS), physics)


@pytest.fixture(scope="module")
def tracks():
    return {f"E0{k}": galileo(float(k), 0.5 if k < 5 else 0.75) for k in range(1, 6)}


def floats_of(tracks):
    sets = navmsg.fit(navmsg.Orbits(tracks), "longterm")
    return {one.satellite: floats for one, floats in zip(sets, sets.floats, strict=True)}


def test_a_set_holds_the_forces_and_its_y0_moves_towards_the_family(tracks):
    alone, together = floats_of({"E05": tracks["E05"]})["E05"], floats_of(tracks)["E05"]
    found = [alone[name] / NANO for name in ("d0", "y0", "bc")]
    assert found == pytest.approx([2, 0.75, -1], abs=0.05)
    assert 0.5 * NANO < together["y0"] < alone["y0"] - 0.002 * NANO


def test_a_step_of_all_clocks_at_midnight_is_taken_out_and_the_last_days_datum_kept(tracks):
    """E03 also jumps by itself, and E02 ages, so that it needs a parabola."""
    first_day = SECONDS < -86_400
    clocks = {
        "E01": 1e-4 + 2e-11 * SECONDS,
        "E02": -2e-4 + 1e-11 * SECONDS + 4e-18 * SECONDS**2,
        "E03": 3e-4 + 1e-11 * SECONDS + 1e-6 * first_day,
        "E04": 4e-4 + 3e-11 * SECONDS,
        "E05": 5e-4 + 3e-11 * SECONDS,
    }
    stepped = {n: replace(tracks[n], clocks=clocks[n] + 8e-9 * first_day) for n in clocks}
    floats = floats_of(stepped)
    assert floats["E01"]["af0"] == pytest.approx(1e-4, abs=1e-13, rel=0)
    assert floats["E01"]["af1"] == pytest.approx(2e-11, rel=1e-6, abs=0)
    assert floats["E02"]["af2"] == pytest.approx(4e-18, rel=1e-3, abs=0)
    assert not floats["E03"]["has_clock"]


@pytest.mark.parametrize(
    "earlier", [(60_368.5, 10_000, 270_000, -30_000), (60_366.5, 14_000, 266_000, -22_000)]
)
def test_the_earth_orientation_is_the_line_through_the_last_two_rows(tracks, earlier, tmp_path):
    """An IGS ERP file in µas and 0.1 µs. Its last row lies after the epoch, and is far off."""
    rows = [(60_360.5, 0, 250_000, 0), earlier]
    rows += [(60_369.5, 8_000, 272_000, -34_000), (60_370.5, 90_000, 0, 0)]
    lines = "".join(f"{mjd} {xp} {yp} {ut1}\n" for mjd, xp, yp, ut1 in rows)
    (tmp_path / "a.erp").write_text(f"version 2\nMJD Xpole Ypole UT1R-UTC\n{lines}")
    sets = navmsg.fit(navmsg.Orbits({"E01": tracks["E01"]}), "longterm", eop=tmp_path / "a.erp")
    values, microarcsecond = sets[0].values, np.pi / 648e9
    assert sets[0].reference_time == START
    assert values["xp"] / microarcsecond == pytest.approx(7_000, abs=10)
    assert values["yp"] / microarcsecond == pytest.approx(273_000, abs=10)
    assert values["xp_dot"] / microarcsecond * 86_400 == pytest.approx(-2_000, abs=10)
    assert values["ut1r"] == pytest.approx(-18 - 0.0036, abs=1e-6)


def test_two_days_give_one_set_that_holds_for_14_days_on_each_side(tracks):
    sets = navmsg.fit(navmsg.Orbits({"E01": tracks["E01"]}), "longterm")
    assert not sets.skipped
    assert sets[-1].valid_span == tuple(gps_times([-14 * 86_400, 14 * 86_400]))


@pytest.mark.parametrize(("hole", "left"), [(900, 0.0), (1800, 8e-9)])
def test_a_midnight_step_is_measured_across_half_an_hour_and_no_more(tracks, hole, left):
    clocks = 2e-11 * SECONDS - 8e-9 * (SECONDS < -86_400)
    since_midnight = SECONDS + 86_400
    clocks[(since_midnight >= 0) & (since_midnight < hole)] = np.nan
    found = without_midnight_steps({"E01": replace(tracks["E01"], clocks=clocks)})["E01"]
    assert found[-1] - found[0] - 2e-11 * np.ptp(SECONDS) == pytest.approx(left, abs=1e-15)
