"""When a user on the ground has which set."""

import numpy as np
import pytest

import navmsg
from simulator import simulate
from simulator.columns import Pass
from tests.scenarios import HEADER, LEO, edited_scenario, only_user, write_scenario

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_the_first_ephemeris_takes_one_to_two_cycles_and_errors_delay_it(tmp_path):
    restart = ("mask_deg = 0", 'mask_deg = 0, restart = "2min"')
    clean = simulate(edited_scenario(tmp_path, *LEO, restart), tmp_path / "a", workers=1)
    waits = clean.users[0].series["time_to_first_ephemeris_s"]
    frame = navmsg.load_spec("leo-kepler16").frame_bits / 50
    assert frame - 0.2 <= np.nanmin(waits) < np.nanmax(waits) <= 2 * frame + 0.2
    path = edited_scenario(tmp_path, *LEO, restart, ("rate = 0.0", "rate = 0.002"))
    noisy = only_user(simulate(path, tmp_path / "a", workers=1))
    assert only_user(clean)["rejected_frames"] == 0
    assert noisy["rejected_frames"] > 0
    assert noisy["time_to_first_ephemeris_s"]["max"] > 2 * frame + 0.2


def test_reception_is_the_same_at_any_step(report_and_user):
    _, fine = report_and_user("L01", span="2h", step="2s")
    _, coarse = report_and_user("L01", span="2h", step="10min")
    assert fine["passes"] == coarse["passes"] == 2
    assert 0.9 < fine["valid_share"] < 1
    for key in ("valid_share", "mean_satellites", "time_to_first_ephemeris_s"):
        assert coarse[key] == pytest.approx(fine[key], rel=1e-3)


def test_a_receiver_waits_for_a_two_week_set_only_in_its_first_pass_after_a_restart(tmp_path):
    (tmp_path / "a.toml").write_text(
        f'{HEADER}span = "2d"\nstep = "1h"\n'
        "truth = { gravity_degree = 4, box_wing_nm_s2 = [15, 4.6, 85] }\n"
        'satellite = [{ name = "G01", altitude_km = 20000, inclination_deg = 80 }]\n'
        'message = { spec = "longterm", fit = "1d", uploads_for = "1s" }\n'
        "link = { bit_rate = 2 }\n"
        'user = [{ name = "a", latitude_deg = 85, longitude_deg = 0, restart = "1d" }]\n'
    )
    passes = simulate(tmp_path / "a.toml", tmp_path / "out", workers=1).users[0].passes
    first_of_its_day = np.diff(passes[:, Pass.RISE] // 86_400, prepend=-1) > 0
    assert len(passes) >= 4
    assert 0 <= passes[:, Pass.RISE].min() < passes[:, Pass.SET].max() <= 2 * 86_400
    assert np.array_equal(
        passes[:, Pass.WITH_VALID_SET] < passes[:, Pass.IN_VIEW], first_of_its_day
    )


def test_the_range_jumps_once_for_each_new_set_that_comes_while_the_old_one_holds(tmp_path):
    """Sets for 20 minutes follow each other every 5."""
    message = {"spec": "leo-kepler16", "fit": "20min", "update": "5min"}
    path = write_scenario(tmp_path / "a.toml", message=message, span="40min")
    (user,) = simulate(path, tmp_path / "out", workers=1).users
    jumps = user.series["jump_m"]
    assert len(jumps) == pytest.approx(user.passes[:, Pass.WITH_VALID_SET].sum() / 300, abs=1)
    assert len(jumps) >= 2
    assert (jumps != 0).all()
