"""What a two-week set takes from the satellites that are built alike."""

import numpy as np
import pytest

from navmsg.fitting.dynamic_fit import ArcFit
from navmsg.fitting.family_prior import with_family_prior
from tests.two_week_truth import (
    NANO,
    family,
    floats_by_satellite,
)

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
Y0_COLUMN, SPEED_COLUMN = 7, 4  # among the unknowns


def arc_with(y0, sigma):
    """A fit whose Y0 in nm/s² is wholly correlated with a speed: 1 nm/s² goes with −2 mm/s."""
    unknowns, errors = np.zeros((2, 9))
    unknowns[Y0_COLUMN] = y0 * NANO
    errors[Y0_COLUMN] = sigma * NANO
    errors[SPEED_COLUMN] = -2e-3 * sigma
    return ArcFit(
        start=0.0,
        unknowns=unknowns,
        residuals=np.zeros((1, 3)),
        covariance=np.outer(errors, errors),
        end_state=np.zeros(6),
        end_partials=np.eye(6, 9),
        position_partials=np.zeros((1, 3, 9)),
    )


def test_the_y0_prior_is_a_kalman_update_by_the_familys_weighted_mean():
    """With a scatter of 0.1, sigmas of 0.1 and 0.3 give the weights 50 and 10. The family's mean is
    (4·50·0.5 + 10·0.71) / 210 = 0.51, and the gain of the weak one is 0.09 / (0.09 + 0.01).
    """
    arcs = {f"E0{k}": arc_with(0.5, 0.1) for k in range(1, 5)} | {"E05": arc_with(0.71, 0.3)}
    strangers = {"E06": arc_with(-0.5, 0.3), "G01": arc_with(0.6, 0.1)}
    solutions = with_family_prior(arcs | strangers, Y0_COLUMN)
    assert solutions["E05"][Y0_COLUMN] / NANO == pytest.approx(0.71 - 0.9 * 0.2)
    assert solutions["E05"][SPEED_COLUMN] == pytest.approx(2e-3 * 0.9 * 0.2)
    assert solutions["E01"][Y0_COLUMN] / NANO == pytest.approx(0.5 + 0.5 * 0.01)
    assert [solutions[name][Y0_COLUMN] / NANO for name in strangers] == pytest.approx([-0.5, 0.6])
    del arcs["E01"]  # four are no family
    assert with_family_prior(arcs, Y0_COLUMN)["E05"][Y0_COLUMN] / NANO == pytest.approx(0.71)


def test_a_set_holds_the_forces_and_its_y0_moves_towards_the_family():
    by_itself = floats_by_satellite({"E05": family()["E05"]})["E05"]
    together = floats_by_satellite(family())["E05"]
    found = [by_itself[name] / NANO for name in ("d0", "y0", "bc")]
    assert found == pytest.approx([2, 0.75, -1], abs=0.05)
    assert 0.5 * NANO < together["y0"] < by_itself["y0"] - 0.002 * NANO
