"""The partials that the fit uses, analytic and numerical."""

import numpy as np
import pytest

from navmsg.models.short_arc import ShortArcModel
from tests.models.example_sets import SHORT_ARC, as_columns, example_set, states_of

TIMES = np.linspace(-900, 900, 7)[None]
ANALYTIC = ["kepler", "cnav", "equinoctial", "kepler-rac"]


def unknowns_of(model, *sets):
    columns = as_columns(*sets)
    return model.to_unknowns(columns) | {"validity": columns["validity"]}


def partial_by(name, linearisation):
    vector, factor = linearisation.columns[name]
    return linearisation.vectors[vector] * factor


@pytest.mark.parametrize("name", SHORT_ARC)
def test_the_fit_and_the_user_compute_the_same_positions(name):
    model, values = example_set(name)
    positions, _ = states_of(model, values, TIMES.ravel())
    fitted = model.linearise(unknowns_of(model, values), TIMES).position
    assert np.abs(fitted.squeeze().T - positions).max() < 1e-6


@pytest.mark.parametrize("name", SHORT_ARC)
def test_partials_match_finite_differences(name):
    model, values = example_set(name)
    unknowns = unknowns_of(model, values)
    linearisation = model.linearise(unknowns, TIMES)
    tolerance = 1e-6 if name in ANALYTIC else 1e-2  # m in 10 m: the others may be approximate
    for unknown in model.unknowns:
        partial = partial_by(unknown, linearisation)
        step = 10 / np.abs(partial).max()
        above = model.positions(unknowns | {unknown: unknowns[unknown] + step}, TIMES)
        below = model.positions(unknowns | {unknown: unknowns[unknown] - step}, TIMES)
        assert (above - below) / 2 == pytest.approx(partial * step, abs=tolerance), unknown


@pytest.mark.parametrize("name", ANALYTIC)
def test_numerical_partials_match_the_analytic_ones_in_every_unit(name):
    model, values = example_set(name)
    unknowns = unknowns_of(model, values)
    analytic = model.linearise(unknowns, TIMES)
    numerical = ShortArcModel.linearise(model, unknowns, TIMES)
    for unknown in model.unknowns:
        expected = partial_by(unknown, analytic)
        error = np.abs(partial_by(unknown, numerical) - expected).max()
        assert error < 1e-9 * np.abs(expected).max(), unknown


def test_a_set_that_is_no_orbit_spoils_no_other_sets_numerical_partials():
    model, values = example_set("equinoctial")
    alone = ShortArcModel.linearise(model, unknowns_of(model, values), TIMES)
    both = unknowns_of(model, values, values | {"a": np.nan})
    together = ShortArcModel.linearise(model, both, TIMES.repeat(2, axis=0))
    for unknown in model.unknowns:
        good, bad = partial_by(unknown, together).swapaxes(0, 1)
        assert np.array_equal(good, partial_by(unknown, alone).squeeze())
        assert np.isnan(bad).all()
